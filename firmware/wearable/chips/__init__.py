"""Drivers. They know registers and pins, and nothing of packets."""
