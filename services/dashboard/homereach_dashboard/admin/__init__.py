"""What only an admin sees."""
