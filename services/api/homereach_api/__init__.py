"""The HTTP API: the one door through which people read and write."""
