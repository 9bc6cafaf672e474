"""A module for each vendor's files. docs/formats.md says how to add one."""
