"""Goals and reminders, and their delivery to devices."""
