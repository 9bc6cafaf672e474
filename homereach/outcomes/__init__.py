"""Measures to goals and reminders. Pure: rules take `now` as an argument."""
