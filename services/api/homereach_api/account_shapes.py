"""The bodies of the routes for users, carers and other systems' tokens."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from homereach.store import accounts
from homereach.store.tables import Role
from homereach_api.shapes import Answer, Body, Line, Page

Username = Annotated[str, Field(max_length=200), AfterValidator(accounts.checked_username)]
Password = Annotated[
    str,
    Field(min_length=accounts.SHORTEST_PASSWORD, max_length=accounts.LONGEST_PASSWORD),
    AfterValidator(accounts.checked_password),
]


class NewAccount(Body):
    username: Username = Field(description="Unique on the platform; case does not matter.")
    display_name: Line
    password: Password | None = Field(default=None, description="By default one is made up.")


class NewUser(NewAccount):
    role: Literal["admin", "therapist", "patient"] = Field(
        description="A carer is added under the patient."
    )
    patient_id: Line | None = Field(default=None, description="For the role patient.")


class UserChange(Body):
    """What is left out stays. A new password, or disabling, ends the user's sign-ins."""

    role: Literal["admin", "therapist"] | None = None
    display_name: Line | None = None
    password: Password | None = None
    disabled: bool | None = None


class UserAnswer(Answer):
    id: str
    username: str
    display_name: str
    role: Role
    disabled: bool
    has_password: bool = Field(
        description="If not, the account signs in by a link, and its user name is made up."
    )
    created_at: datetime
    patient_id: str | None = Field(default=None, description="Of a patient or a carer.")


class MadeUp(Answer):
    password: str | None = Field(description="Where it was made up; shown this once.")


class AddedUser(MadeUp, UserAnswer):
    pass


class UserPage(Page):
    items: list[UserAnswer]


class Therapist(Answer):
    id: str
    display_name: str
    role: Role


class TherapistPage(Page):
    items: list[Therapist]


class NewCarer(NewAccount):
    consent: bool = Field(default=False, description="Whether the patient has consented already.")


class Carer(UserAnswer):
    consented_at: datetime | None = Field(description="Null while the patient does not consent.")


class AddedCarer(MadeUp, Carer):
    pass


class CarerPage(Page):
    items: list[Carer]


class NewSystemToken(Body):
    name: Line = Field(description="Of the system, as the audit trail will show it.")
    role: Literal["reader", "writer"] = "reader"
    expires_in_days: int = Field(default=365, ge=1, le=3650)


class SystemToken(Answer):
    id: str
    name: str
    role: Role
    created_at: datetime
    expires_at: datetime | None


class IssuedSystemToken(SystemToken):
    token: str = Field(description="Shown this once.")


class SystemTokenPage(Page):
    items: list[SystemToken]
