"""The `homereach` command."""
