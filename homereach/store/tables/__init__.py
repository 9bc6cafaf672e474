"""Every table, by subject. A change here needs a migration; a test holds the two together."""

from homereach.store.tables.accounts import Token, User
from homereach.store.tables.devices import Assignment, Boot, Device
from homereach.store.tables.exercises import ShownExercise
from homereach.store.tables.outbox import OutboxMessage
from homereach.store.tables.packets import (
    ArchivedRun,
    DeviceEvent,
    InboxPacket,
    RefusedPacket,
    Stage,
)
from homereach.store.tables.patients import DailyGoal, Patient
from homereach.store.tables.sessions import (
    ExerciseSession,
    SessionResult,
    SessionSource,
    SessionStatus,
)
from homereach.store.tables.work import Work

__all__ = [
    "ArchivedRun",
    "Assignment",
    "Boot",
    "DailyGoal",
    "Device",
    "DeviceEvent",
    "ExerciseSession",
    "InboxPacket",
    "OutboxMessage",
    "Patient",
    "RefusedPacket",
    "SessionResult",
    "SessionSource",
    "SessionStatus",
    "ShownExercise",
    "Stage",
    "Token",
    "User",
    "Work",
]
