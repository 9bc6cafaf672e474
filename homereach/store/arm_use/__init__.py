"""Everyday arm use in the database. `queries` is what the other services ask."""
