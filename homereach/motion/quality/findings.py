"""The report and its vocabulary. Codes are stored: add to them, and rename none."""

from dataclasses import dataclass
from enum import StrEnum


class Figure(StrEnum):
    COUNT = "count"
    RANGE = "range"
    JOINT_ANGLES = "joint_angles"


class Severity(StrEnum):
    NOTE = "note"  # worth mending, but every figure stands
    DOUBTFUL = "doubtful"  # the figures that it names may be off
    SEVERE = "severe"  # the figures that it names are probably wrong


class Code(StrEnum):
    GAP = "gap"
    SCATTERED_LOSS = "scattered_loss"
    LOW_RATE = "low_rate"
    SENSOR_STUCK = "sensor_stuck"
    GYROSCOPE_SILENT = "gyroscope_silent"
    GYROSCOPE_SATURATED = "gyroscope_saturated"
    ACCELEROMETER_SATURATED = "accelerometer_saturated"
    ACCELEROMETER_OFF_SCALE = "accelerometer_off_scale"
    MAGNETIC_DISTURBANCE = "magnetic_disturbance"
    CALIBRATION_FAIR = "calibration_fair"
    CALIBRATION_POOR = "calibration_poor"
    IMPOSSIBLE_ANGLE = "impossible_angle"
    JOINT_ANGLES_DOUBTFUL = "joint_angles_doubtful"
    UNLIKE_REPETITIONS = "unlike_repetitions"


ANGLES = (Figure.RANGE, Figure.JOINT_ANGLES)
EVERY_FIGURE = tuple(Figure)


@dataclass(frozen=True)
class Finding:
    code: Code
    severity: Severity
    message: str  # for the therapist
    doubts: tuple[Figure, ...] = ()  # empty exactly for a note
    sensor: str | None = None


@dataclass(frozen=True)
class QualityReport:
    findings: tuple[Finding, ...]  # the gravest first

    @property
    def doubtful(self) -> frozenset[Figure]:
        """The figures to show with their reasons, and to keep out of goals and scores."""
        return frozenset(figure for finding in self.findings for figure in finding.doubts)
