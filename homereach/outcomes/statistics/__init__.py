"""Reliability, agreement and correlation. A figure that the data cannot give is None."""
