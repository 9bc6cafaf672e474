"""What a clinic decides for all of its patients."""

from typing import Annotated

from pydantic import AfterValidator, Field, StringConstraints

from homereach.outcomes.stop_rules import StopRules
from homereach.outcomes.values import Value, plain_lines

USUAL_ADVICE = (
    "Stop exercising and rest your arm. Call your clinic if it does not ease, or if you are unsure."
)
_DIALLED = frozenset("0123456789+")


def _can_be_dialled(number: str) -> str:
    digits = "".join(each for each in number if each not in " -()./")
    if not (set(digits) <= _DIALLED and digits.removeprefix("+").isdecimal()):
        raise ValueError("must be one telephone number, such as +31 20 123 4567 or 112")
    return number


_Telephone = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=30), AfterValidator(_can_be_dialled)
]


class ClinicSettings(Value):
    telephone: _Telephone | None = Field(default=None, description="The one that patients call.")
    emergency_number: _Telephone | None = None
    advice: Annotated[
        str,
        StringConstraints(strip_whitespace=True, min_length=1, max_length=500),
        AfterValidator(plain_lines),
    ] = Field(default=USUAL_ADVICE, description="What the app says when it ends an exercise.")
    stop_rules: StopRules = StopRules()
    second_person_after_min: int = Field(
        default=60,
        ge=1,
        le=7 * 24 * 60,
        description="How long an urgent alert may stay unacknowledged before they are told.",
    )
    second_person_id: Annotated[str, Field(pattern=r"^\w{1,64}$")] | None = Field(
        default=None, description="An admin. Without one, every admin is told."
    )
