"""Reaching tasks: trials and their phases, found in the movement itself, and measured."""
