"""Recordings that came as files. Each stands for a device that was lent once, and sent packets."""
