"""Everyday arm use, kept by the quarter of an hour: every time zone's hours are made of those."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import Table

QUARTER_S = 900
SUM_COLUMNS = (
    "worn_s",
    "left_intensity_gs",
    "right_intensity_gs",
    "left_use_s",
    "right_use_s",
    "log_ratio_sum",
    "ratio_s",
    "bilateral_use_s",
)
"""Those of `ArmUseQuarter` that make a `Sums`, with the left arm in the affected one's place."""


class _OfQuarter:
    patient_id: Mapped[str] = mapped_column(
        ForeignKey("patients.id"), primary_key=True, sort_order=-2
    )
    start_epoch_s: Mapped[int] = mapped_column(primary_key=True, sort_order=-1)


class StaleQuarter(_OfQuarter, Table):
    """A quarter whose figures do not yet stand for all that is known."""

    __tablename__ = "stale_quarters"

    due_at: Mapped[datetime]
    causes: Mapped[int]
    # The first sample that changed, which may lie before the quarter; 0 if any may have.
    # With none, the kept seconds need only be summed up again.
    changed_from_epoch_s: Mapped[int | None]


class SensorQuarter(_OfQuarter, Table):
    """One sensor's seconds, which outlive its raw samples."""

    __tablename__ = "sensor_quarters"

    sensor: Mapped[str] = mapped_column(primary_key=True)
    device_id: Mapped[str] = mapped_column(ForeignKey("devices.id"))
    clock_estimated: Mapped[bool]
    samples_removed: Mapped[bool]
    seconds: Mapped[bytes]
    # Where the stream ends for now, so that it can go on without reading the earlier samples.
    bookmark: Mapped[dict[str, Any] | None]


class ArmUseQuarter(_OfQuarter, Table):
    """Sums over the seconds in which both sensors were worn. Sides are as the sensors name them."""

    __tablename__ = "arm_use_quarters"

    worn_s: Mapped[int]
    left_intensity_gs: Mapped[float]
    right_intensity_gs: Mapped[float]
    left_use_s: Mapped[float]
    right_use_s: Mapped[float]
    log_ratio_sum: Mapped[float]  # left over right
    ratio_s: Mapped[int]
    bilateral_use_s: Mapped[int]

    left_worn_s: Mapped[int]
    right_worn_s: Mapped[int]
    recorded_s: Mapped[int]  # by both sensors, worn or not
    recorded_until_epoch_s: Mapped[int | None]
    clock_estimated: Mapped[bool]
    method: Mapped[str]
    algorithm_version: Mapped[str]
    pairs: Mapped[bytes] = mapped_column(deferred=True)


class SensorProfile(Table):
    """What a sensor has shown of itself on this patient."""

    __tablename__ = "sensor_profiles"

    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), primary_key=True)
    device_id: Mapped[str] = mapped_column(ForeignKey("devices.id"), primary_key=True)
    sensor: Mapped[str] = mapped_column(primary_key=True)
    still_poses: Mapped[list[Any]]
    correction: Mapped[dict[str, Any] | None]
    # The seconds for which each of its axes pointed down a swinging arm.
    hanging_s: Mapped[list[Any]]


class ArmUseSettings(Table):
    """A patient without a row has the defaults."""

    __tablename__ = "arm_use_settings"

    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), primary_key=True)
    method: Mapped[str | None]
    beta_g: Mapped[float]
    delta: Mapped[float]
    least_wear_h: Mapped[float]
    left_axis: Mapped[str | None]
    right_axis: Mapped[str | None]


class SidesAnswer(Table):
    """The therapist's word on whether the sensors were on the wrong arms that day."""

    __tablename__ = "sides_answers"

    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), primary_key=True)
    day: Mapped[date] = mapped_column(primary_key=True)
    swapped: Mapped[bool]
    # Of the left sensor over the right one, as the day stood then.
    log_lead: Mapped[float]
    answered_at: Mapped[datetime]
