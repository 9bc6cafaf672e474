"""Training and evaluation, which need the `train` extra. No service imports this."""
