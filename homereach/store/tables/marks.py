from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import Table


class SessionMark(Table):
    """What the therapist has said of a session. It outlasts regrouping and recomputing."""

    __tablename__ = "session_marks"

    # No foreign key, since a late packet can merge that session into another.
    session_id: Mapped[str] = mapped_column(primary_key=True)
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), index=True)
    mode: Mapped[str | None]  # "active" or "passive"; it outweighs what the device said
    discarded: Mapped[bool] = mapped_column(default=False)
    healthy: Mapped[bool] = mapped_column(default=False)
    label: Mapped[str | None]  # the exercise; it outweighs the device and the model
    proper: Mapped[bool | None]  # whether it was done properly, for training
