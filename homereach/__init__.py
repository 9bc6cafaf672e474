"""Homereach, an open telerehabilitation platform. Not a certified medical device."""

__version__ = "0.1.0"
