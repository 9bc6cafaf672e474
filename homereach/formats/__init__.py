"""Files to recordings, and back."""
