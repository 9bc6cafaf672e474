"""What the coach says of an exercise. Each message holds the whole state, so any may be lost."""

from typing import Literal

from pydantic import BaseModel, Field

from homereach.live import streams

Stage = Literal["waiting", "calibrating", "exercising", "ended"]
Fault = Literal["safe_limit", "trunk_lean"]


class PatientFeedback(BaseModel):
    session: str | None = Field(description="The session's UUID, if it was started with one.")
    exercise: str | None
    stage: Stage = Field(description="`waiting` until samples come.")
    at_s: float = Field(description="The newest sample's time since the session began.")
    still: bool = Field(description="Whether the arm has been held still for the last second.")
    count: int = 0
    planned_reps: int | None = None
    stars: int = 0
    range_deg: float | None = Field(default=None, description="From the start pose.")
    target_deg: float | None = None
    safe_limit_deg: float | None = None
    past_safe_limit: bool = False
    limit_passes: int = Field(default=0, description="Of the safe limit, so far in this session.")
    start_raised_deg: float = Field(
        default=0, description="The limit stays put, so it is this much nearer the present start."
    )
    leaning: bool = Field(default=False, description="The trunk leans more than allowed just now.")
    last_fault: Fault | None = Field(
        default=None, description="Why the newest counted repetition earned nothing."
    )
    phase: str | None = None
    hold_left_s: float = 0
    correction: str | None = None
    correction_words: str | None = None
    calibration_advice: list[str] = Field(default=[], description="If it has to be done again.")


class StaffFeedback(PatientFeedback):
    side: str = "right"
    plane_error_deg: float | None = None
    last_range_deg: float | None = Field(default=None, description="Of the last repetition.")
    last_verdict: str | None = Field(default=None, description="Only in a taught exercise.")
    warnings: list[str] = []
    arm: dict[str, list[float]] = Field(
        default={}, description="Which way each segment points: forward, left and up."
    )
    arm_is_calibrated: bool = False


_FOR_STAFF_ALONE = StaffFeedback.model_fields.keys() - PatientFeedback.model_fields.keys()


def entry_of(patient_id: str, feedback: StaffFeedback) -> streams.Entry:
    return {
        b"patient_id": patient_id.encode(),
        b"staff": feedback.model_dump_json().encode(),
        b"patient": feedback.model_dump_json(exclude=_FOR_STAFF_ALONE).encode(),
    }
