"""Clinics, and who may sign in to them."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class Role(StrEnum):
    ADMIN = "admin"
    THERAPIST = "therapist"
    PATIENT = "patient"
    CARER = "carer"
    # Other systems.
    READER = "reader"
    WRITER = "writer"


class Clinic(Table):
    __tablename__ = "clinics"

    id: Mapped[RandomId]
    name: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[datetime]


class User(Table):
    """A person or another system. Staff are disabled, never deleted, as records name them."""

    __tablename__ = "users"

    id: Mapped[RandomId]
    clinic_id: Mapped[str] = mapped_column(ForeignKey("clinics.id"), index=True)
    role: Mapped[str]
    display_name: Mapped[str]
    # None for a system, which has only its token.
    username: Mapped[str | None] = mapped_column(unique=True)
    password_hash: Mapped[str | None]
    created_at: Mapped[datetime]
    disabled_at: Mapped[datetime | None]

    @property
    def disabled(self) -> bool:
        return self.disabled_at is not None


class PatientAccount(Table):
    """Ties the account of a patient, or of a carer, to that patient."""

    __tablename__ = "patient_accounts"

    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"), primary_key=True)
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), index=True)
    # For a carer: since when the patient consents. None while they do not.
    consented_at: Mapped[datetime | None]


class Token(Table):
    __tablename__ = "tokens"

    secret_hash: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"), index=True)
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime]


class SignInAttempts(Table):
    """The attempts on a user name since its last success, whether anyone has that name or not."""

    __tablename__ = "sign_in_attempts"

    # A hash, since people type passwords into the wrong box.
    name_hash: Mapped[str] = mapped_column(primary_key=True)
    attempts: Mapped[int]
    last_at: Mapped[datetime] = mapped_column(index=True)
