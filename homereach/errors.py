class HomereachError(Exception):
    """A fault that a user can mend. Its message names the cause and is shown as it is."""
