"""What the checked inputs of the rules have in common."""

import re
from datetime import time
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field


def _on_the_patients_clock(value: time) -> time:
    if value.tzinfo:
        raise ValueError("takes no offset; it follows the patient's time zone")
    return value


def plain_lines(text: str) -> str:
    text = "\n".join(text.splitlines())
    if re.search(r"[\x00-\x08\x0e-\x1f\x7f]", text):
        raise ValueError("must be without control characters")
    return text


ClockTime = Annotated[time, AfterValidator(_on_the_patients_clock)]
ExerciseName = Annotated[str, Field(pattern=r"^[^\x00-\x1f\x7f]{1,60}$")]


class Value(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
