"""Every table, by subject. A change here needs a migration; a test holds the two together."""

from homereach.store.tables import (
    audit,
    care,
    clinic_settings,
    contacts,
    days,
    enrolments,
    erasures,
    harm,
    imports,
    kept_answers,
    marks,
    monitoring,
    notes,
    notices,
    patient_app,
    placements,
    progress,
    scales,
    templates,
)
from homereach.store.tables.accounts import Clinic, PatientAccount, Role, Token, User
from homereach.store.tables.arm_use import (
    ArmUseQuarter,
    ArmUseSettings,
    SensorProfile,
    SensorQuarter,
    SidesAnswer,
    StaleQuarter,
)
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
from homereach.store.tables.patients import FormerTimeZone, Patient
from homereach.store.tables.sessions import (
    ExerciseSession,
    SessionResult,
    SessionSource,
    SessionStatus,
)
from homereach.store.tables.stream import StreamBoot, StreamFile, StreamWindow
from homereach.store.tables.work import Work

__all__ = [
    "ArchivedRun",
    "ArmUseQuarter",
    "ArmUseSettings",
    "Assignment",
    "Boot",
    "Clinic",
    "Device",
    "DeviceEvent",
    "ExerciseSession",
    "FormerTimeZone",
    "InboxPacket",
    "OutboxMessage",
    "Patient",
    "PatientAccount",
    "RefusedPacket",
    "Role",
    "SensorProfile",
    "SensorQuarter",
    "SessionResult",
    "SessionSource",
    "SessionStatus",
    "ShownExercise",
    "SidesAnswer",
    "Stage",
    "StaleQuarter",
    "StreamBoot",
    "StreamFile",
    "StreamWindow",
    "Token",
    "User",
    "Work",
    "audit",
    "care",
    "clinic_settings",
    "contacts",
    "days",
    "enrolments",
    "erasures",
    "harm",
    "imports",
    "kept_answers",
    "marks",
    "monitoring",
    "notes",
    "notices",
    "patient_app",
    "placements",
    "progress",
    "scales",
    "templates",
]
