"""Messages for patients, and what was tried to get each one there."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class OutboxMessage(Table):
    """A message for a patient, sent until it has reached them or is no longer wanted."""

    __tablename__ = "outbox"
    __table_args__ = (UniqueConstraint("patient_id", "occasion"),)

    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"))
    kind: Mapped[str]
    # What the message is about, as "2026-03-01 summary"; one occasion gets one message.
    occasion: Mapped[str]
    text: Mapped[str]
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime]
    # Those in which a broker or a server took it; `delivery_attempts` has the failures too.
    attempts: Mapped[int] = mapped_column(default=0)
    last_sent_at: Mapped[datetime | None]
    shown_at: Mapped[datetime | None]
    withdrawn_at: Mapped[datetime | None]
    postponed_until: Mapped[datetime | None]
    skipped_at: Mapped[datetime | None]

    # The first channel that showed or accepted it.
    delivered_at: Mapped[datetime | None]
    delivered_by: Mapped[str | None]
    # How far it has gone from wearable to push to mail, and when it may go further.
    stage: Mapped[int | None]
    next_stage_at: Mapped[datetime | None]

    def is_wanted(self, now: datetime) -> bool:
        settled = self.shown_at or self.withdrawn_at or self.postponed_until or self.skipped_at
        return not settled and now < self.expires_at


class Outcome(StrEnum):
    PUBLISHED = "published"  # a cue went to the broker, which says nothing of the device
    SENDING = "sending"
    ACCEPTED = "accepted"
    FAILED = "failed"  # and worth another try
    REFUSED = "refused"  # for this message
    GONE = "gone"  # for all messages
    INTERRUPTED = "interrupted"  # the sender died, so it may or may not have gone out


class DeliveryAttempt(Table):
    __tablename__ = "delivery_attempts"

    id: Mapped[RandomId]
    message_id: Mapped[str] = mapped_column(ForeignKey("outbox.id", ondelete="CASCADE"), index=True)
    channel: Mapped[str]
    # A device or a contact. No foreign key: the record outlives a contact that is removed.
    recipient_id: Mapped[str]
    outcome: Mapped[str]
    detail: Mapped[str | None]
    at: Mapped[datetime]
    retry_at: Mapped[datetime | None]
    # Cues to one device with one outcome share a row, as they go out every minute.
    times: Mapped[int] = mapped_column(default=1)
    last_at: Mapped[datetime] = mapped_column(index=True)
