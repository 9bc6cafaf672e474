"""Samples to measures. Pure NumPy and SciPy: no database, network or clock."""
