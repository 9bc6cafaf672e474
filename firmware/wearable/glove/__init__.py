"""Stars on the glove: the only code that computes in floating point."""
