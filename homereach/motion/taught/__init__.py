"""Exercises taught by showing: teach one, then follow it live or measure a stored session."""

from homereach.motion.taught.assessment import TaughtRepetition
from homereach.motion.taught.corrections import Correction
from homereach.motion.taught.definition import TaughtExercise
from homereach.motion.taught.live import Feedback, LiveTracker
from homereach.motion.taught.session import Summary, TaughtSession, measure_taught
from homereach.motion.taught.teaching import teach

__all__ = [
    "Correction",
    "Feedback",
    "LiveTracker",
    "Summary",
    "TaughtExercise",
    "TaughtRepetition",
    "TaughtSession",
    "measure_taught",
    "teach",
]
