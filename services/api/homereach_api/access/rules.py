"""The table of who may use which route. A route that is not here is refused to everyone."""

from dataclasses import dataclass

from homereach.store.base import Table
from homereach.store.tables import Device, ExerciseSession, OutboxMessage, Patient, Role, User
from homereach.store.tables.audit import AuditKind
from homereach.store.tables.care import Alert, GoalStep, StoredGoal
from homereach.store.tables.contacts import Contact
from homereach.store.tables.harm import ExerciseRest
from homereach.store.tables.imports import Import
from homereach.store.tables.notes import Note, Review
from homereach.store.tables.notices import StaffContact
from homereach.store.tables.patient_app import SignInLink
from homereach.store.tables.progress import GoniometerReading, Statistic
from homereach.store.tables.templates import PlanTemplate

ADMIN = frozenset({Role.ADMIN})
STAFF = ADMIN | {Role.THERAPIST}
# With the clinic's other systems. A reader is refused all but GET, whatever the rule says.
CLINIC = STAFF | {Role.WRITER, Role.READER}
PATIENT = frozenset({Role.PATIENT})
CARER = frozenset({Role.CARER})
PEOPLE = STAFF | PATIENT | CARER
EVERYONE = frozenset(Role)


@dataclass(frozen=True)
class Rule:
    roles: frozenset[Role]
    # For the audit trail, to follow "may" or "tried to". A read that names no patient is not kept.
    words: str
    # The table of the path's first id, where it is not the one in `PATH_IDS`.
    table: type[Table] | None = None
    # Where it is more than a read or a change.
    kind: AuditKind | None = None
    # For a change that a program sends again and again: an hour of them makes one entry.
    repeats: bool = False


OPEN = frozenset({"GET /health", "GET /openapi.json", "POST /tokens", "POST /link-sign-ins"})
OPEN |= {"GET /app/", "GET /app/<path:name>"}
# A device may also use this route for itself, with its own password.
FOR_DEVICES = "POST /devices/<device_id>/packets"

# The first id in a path must be of a row that the caller may see. None: it names no row.
PATH_IDS: dict[str, type[Table] | None] = {
    "alert_id": Alert,
    "contact_id": Contact,
    "device_id": Device,
    "effective_from": None,
    "goal_id": StoredGoal,
    "import_id": Import,
    "link_id": SignInLink,
    "motion_id": None,
    "note_id": Note,
    "patient_id": Patient,
    "reminder_id": OutboxMessage,
    "rest_id": ExerciseRest,
    "review_id": Review,
    "session_id": ExerciseSession,
    "staff_contact_id": StaffContact,
    "statistic_id": Statistic,
    "step_id": GoalStep,
    "system_id": User,
    "template_id": PlanTemplate,
    "user_id": User,
}

_P = "/patients/<patient_id>"
_S = "/sessions/<session_id>"
_EXPORT = AuditKind.EXPORT

RULES = {
    # Accounts
    "GET /me": Rule(EVERYONE, "read their own account"),
    "DELETE /tokens/current": Rule(PEOPLE, "sign out", kind=AuditKind.SIGN_IN),
    "PUT /me/password": Rule(PEOPLE, "change their own password"),
    "GET /users": Rule(ADMIN, "list users"),
    "POST /users": Rule(ADMIN, "add a user"),
    "PATCH /users/<user_id>": Rule(ADMIN, "change a user"),
    "GET /therapists": Rule(CLINIC, "list therapists"),
    "GET /system-tokens": Rule(ADMIN, "list systems' tokens"),
    "POST /system-tokens": Rule(ADMIN, "issue a system's token"),
    "DELETE /system-tokens/<system_id>": Rule(ADMIN, "revoke a system's token"),
    "GET /audit": Rule(ADMIN, "search the audit trail"),
    "GET /clinic/settings": Rule(CLINIC, "read the clinic's settings"),
    "PUT /clinic/settings": Rule(ADMIN, "change the clinic's settings"),
    "GET /staff-contacts": Rule(STAFF, "list where staff are told of urgent alerts"),
    "POST /staff-contacts": Rule(STAFF, "add a contact for urgent alerts"),
    "DELETE /staff-contacts/<staff_contact_id>": Rule(STAFF, "remove a contact for urgent alerts"),
    # Patients
    "POST /patients": Rule(CLINIC, "enrol the patient"),
    "GET /patients": Rule(CLINIC, "list patients"),
    f"GET {_P}": Rule(CLINIC, "read the patient's details"),
    f"PATCH {_P}": Rule(CLINIC, "change the patient's details"),
    f"DELETE {_P}": Rule(ADMIN, "erase the patient", kind=AuditKind.ERASURE),
    f"GET {_P}/export": Rule(STAFF, "export all of the patient's data", kind=_EXPORT),
    f"GET {_P}/summary": Rule(EVERYONE, "read the summary"),
    f"GET {_P}/carers": Rule(STAFF | PATIENT, "list carers"),
    f"POST {_P}/carers": Rule(STAFF, "add a carer"),
    f"PUT {_P}/carers/<user_id>/consent": Rule(STAFF | PATIENT, "give consent to a carer"),
    f"DELETE {_P}/carers/<user_id>/consent": Rule(STAFF | PATIENT, "withdraw consent from a carer"),
    # The patient's app
    f"POST {_P}/links": Rule(STAFF, "make a link to sign in with"),
    f"GET {_P}/links": Rule(STAFF, "list links to sign in with"),
    "DELETE /links/<link_id>": Rule(STAFF, "revoke a link and its sign-in"),
    f"GET {_P}/live": Rule(STAFF | PATIENT, "follow an exercise live"),
    f"GET {_P}/today": Rule(STAFF | PATIENT, "read what is to be done today"),
    f"POST {_P}/today/postpone": Rule(STAFF | PATIENT, "postpone a round of exercise"),
    f"POST {_P}/today/skip": Rule(STAFF | PATIENT, "skip a round of exercise"),
    f"POST {_P}/ratings": Rule(STAFF | PATIENT, "rate pain or effort"),
    f"GET {_P}/safety": Rule(PEOPLE, "read the stop rules and whom to call"),
    f"POST {_P}/problems": Rule(PEOPLE, "report that something is wrong"),
    f"POST {_P}/stops": Rule(STAFF | PATIENT, "report a stop at the safe limit"),
    f"POST {_P}/encouragements": Rule(STAFF | CARER, "send a word of encouragement"),
    # Devices
    "POST /devices": Rule(CLINIC, "register a device"),
    "GET /devices": Rule(CLINIC, "list devices"),
    "PATCH /devices/<device_id>": Rule(CLINIC, "rename a device"),
    "PUT /devices/<device_id>/wearer": Rule(CLINIC, "hand out a device"),
    "DELETE /devices/<device_id>/wearer": Rule(CLINIC, "take back a device"),
    "DELETE /devices/<device_id>": Rule(CLINIC, "revoke a device"),
    FOR_DEVICES: Rule(CLINIC, "send a device's data", repeats=True),
    "GET /devices/<device_id>/refused-packets": Rule(CLINIC, "read a device's refused packets"),
    "GET /unplaced-data": Rule(STAFF, "list data whose wearer is unknown"),
    "POST /devices/<device_id>/placements": Rule(STAFF, "place data with the patient"),
    "DELETE /devices/<device_id>/unplaced-data/<boot>": Rule(
        ADMIN, "erase data whose wearer is unknown", kind=AuditKind.ERASURE
    ),
    f"POST {_P}/imports": Rule(CLINIC, "import a recording"),
    f"GET {_P}/imports": Rule(CLINIC, "list imported recordings"),
    "DELETE /imports/<import_id>": Rule(CLINIC, "take back an imported recording"),
    # The caseload
    "GET /caseload": Rule(CLINIC, "read the caseload"),
    "GET /cohorts": Rule(CLINIC, "compare groups of patients"),
    f"POST {_P}/notes": Rule(STAFF, "write a note"),
    f"GET {_P}/notes": Rule(STAFF, "read notes"),
    "DELETE /notes/<note_id>": Rule(STAFF, "remove a note"),
    "POST /plan-templates": Rule(STAFF, "add a plan template"),
    "GET /plan-templates": Rule(CLINIC, "list plan templates"),
    "DELETE /plan-templates/<template_id>": Rule(STAFF, "remove a plan template"),
    # Exports and remote monitoring
    f"GET {_P}/exports/<table>.csv": Rule(CLINIC, "download a table of figures", kind=_EXPORT),
    f"GET {_P}/exports/<table>.parquet": Rule(CLINIC, "download a table of figures", kind=_EXPORT),
    f"GET {_S}/samples.csv": Rule(CLINIC, "download a session's samples", kind=_EXPORT),
    f"GET {_S}/samples.parquet": Rule(CLINIC, "download a session's samples", kind=_EXPORT),
    f"GET {_P}/report.pdf": Rule(CLINIC, "download the progress report", kind=_EXPORT),
    f"GET {_P}/fhir": Rule(CLINIC, "download the FHIR bundle", kind=_EXPORT),
    f"POST {_P}/reviews": Rule(STAFF, "log minutes of review"),
    f"GET {_P}/reviews": Rule(CLINIC, "read logged minutes"),
    "DELETE /reviews/<review_id>": Rule(STAFF, "remove logged minutes"),
    f"GET {_P}/monitoring": Rule(CLINIC, "read the evidence for billing"),
    "GET /monitoring": Rule(CLINIC, "read the evidence for billing"),
    "GET /monitoring.csv": Rule(CLINIC, "download the evidence for billing", kind=_EXPORT),
    "GET /monitoring/thresholds": Rule(CLINIC, "read the billing thresholds"),
    "POST /monitoring/thresholds": Rule(ADMIN, "set the billing thresholds"),
    "DELETE /monitoring/thresholds/<effective_from>": Rule(ADMIN, "remove billing thresholds"),
    # Sessions and exercises
    f"GET {_P}/sessions": Rule(CLINIC, "read sessions"),
    f"GET {_S}": Rule(CLINIC, "read sessions"),
    f"GET {_S}/arm": Rule(CLINIC, "read sessions"),
    f"PATCH {_S}": Rule(CLINIC, "mark a session"),
    f"POST {_S}/recompute": Rule(CLINIC, "have a session measured again"),
    "GET /exercise-names": Rule(CLINIC, "list the names of exercises"),
    "GET /motions": Rule(CLINIC, "list motions"),
    "PUT /motions/<motion_id>": Rule(STAFF, "set a motion's usual range"),
    f"POST {_P}/exercises": Rule(CLINIC, "teach an exercise"),
    f"GET {_P}/exercises": Rule(CLINIC, "read taught exercises"),
    "GET /glove-exercises": Rule(CLINIC | PATIENT, "list the glove's exercises"),
    "GET /labelled-sessions": Rule(CLINIC, "list sessions to train a model on"),
    "GET /models": Rule(CLINIC, "list models"),
    f"POST {_P}/enrolment": Rule(CLINIC, "adapt recognition to the patient"),
    f"GET {_P}/enrolment": Rule(CLINIC, "read how recognition was adapted"),
    f"DELETE {_P}/enrolment": Rule(CLINIC, "delete how recognition was adapted"),
    # Arm use
    f"GET {_P}/arm-use/recent": Rule(CLINIC, "read arm use"),
    f"GET {_P}/arm-use/hours": Rule(CLINIC, "read arm use"),
    f"GET {_P}/arm-use/days": Rule(CLINIC, "read arm use"),
    f"GET {_P}/arm-use/weeks": Rule(CLINIC, "read arm use"),
    f"GET {_P}/arm-use/density": Rule(CLINIC, "read arm use"),
    f"GET {_P}/arm-use/settings": Rule(CLINIC, "read arm use"),
    f"PUT {_P}/arm-use/settings": Rule(CLINIC, "change how arm use is measured"),
    f"PUT {_P}/arm-use/days/<day>/sides": Rule(CLINIC, "say on which arms the sensors were"),
    f"POST {_P}/arm-use/recompute": Rule(CLINIC, "have arm use measured again"),
    # Plans, goals and alerts
    f"POST {_P}/plans": Rule(CLINIC, "write a plan"),
    f"GET {_P}/plans": Rule(CLINIC | PATIENT, "read the plan"),
    f"GET {_P}/rounds": Rule(CLINIC | PATIENT, "read the plan"),
    f"GET {_P}/adherence": Rule(CLINIC | PATIENT, "read adherence"),
    f"POST {_P}/goals": Rule(CLINIC, "set a goal"),
    f"GET {_P}/goals": Rule(CLINIC, "read goals"),
    "PATCH /goals/<goal_id>": Rule(CLINIC, "change a goal"),
    "DELETE /goals/<goal_id>": Rule(CLINIC, "end a goal"),
    "POST /goal-steps/<step_id>/decision": Rule(STAFF, "decide on a goal's next step"),
    "GET /alerts": Rule(CLINIC, "read alerts"),
    "POST /alerts/<alert_id>/acknowledge": Rule(STAFF, "acknowledge an alert"),
    f"GET {_P}/rests": Rule(CLINIC, "read which exercises rest"),
    "DELETE /rests/<rest_id>": Rule(STAFF, "let a resting exercise go on"),
    # Reminders and contacts
    f"GET {_P}/reminder-preferences": Rule(CLINIC | PATIENT, "read reminders"),
    f"PUT {_P}/reminder-preferences": Rule(CLINIC | PATIENT, "change how reminders are given"),
    f"GET {_P}/reminders": Rule(CLINIC | PATIENT, "read reminders"),
    "POST /reminders/<reminder_id>/postpone": Rule(CLINIC | PATIENT, "postpone a reminder"),
    "POST /reminders/<reminder_id>/skip": Rule(CLINIC | PATIENT, "skip a round of exercise"),
    "GET /reminders/<reminder_id>/attempts": Rule(CLINIC, "read reminders"),
    "GET /channels": Rule(CLINIC | PATIENT, "list channels"),
    "GET /push-key": Rule(CLINIC | PATIENT, "read the push key"),
    f"POST {_P}/contacts": Rule(CLINIC | PATIENT, "add a contact"),
    f"POST {_P}/push-subscriptions": Rule(CLINIC | PATIENT, "add a browser as a contact"),
    f"GET {_P}/contacts": Rule(CLINIC | PATIENT, "read contacts"),
    "PATCH /contacts/<contact_id>": Rule(CLINIC | PATIENT, "change a contact"),
    "DELETE /contacts/<contact_id>": Rule(CLINIC | PATIENT, "remove a contact"),
    # Progress and scales
    f"GET {_P}/progress": Rule(CLINIC, "read progress"),
    f"GET {_P}/progress/<path:exercise>": Rule(CLINIC, "read progress"),
    "GET /scales": Rule(CLINIC | PATIENT, "list scales"),
    f"POST {_P}/scales": Rule(CLINIC, "record a score"),
    f"GET {_P}/scales": Rule(CLINIC, "read scores"),
    f"PUT {_P}/scales/<score_id>": Rule(CLINIC, "correct a score"),
    f"DELETE {_P}/scales/<score_id>": Rule(CLINIC, "remove a score"),
    # The clinic's statistics
    f"POST {_P}/retests": Rule(CLINIC, "name two sessions as test and retest"),
    f"GET {_P}/retests": Rule(CLINIC, "read retests"),
    f"DELETE {_P}/retests/<retest_id>": Rule(CLINIC, "take back a retest"),
    f"PUT {_S}/goniometer": Rule(CLINIC, "enter a goniometer reading"),
    # A reading outlives a session that is merged into another.
    f"DELETE {_S}/goniometer": Rule(CLINIC, "remove a goniometer reading", GoniometerReading),
    f"GET {_P}/goniometer-readings": Rule(CLINIC, "read goniometer readings"),
    "GET /statistics/references": Rule(CLINIC, "read the clinic's statistics"),
    "GET /statistics/reliability": Rule(CLINIC, "read the clinic's statistics"),
    "GET /statistics/agreement": Rule(CLINIC, "read the clinic's statistics"),
    "GET /statistics/scales": Rule(CLINIC, "read the clinic's statistics"),
    "GET /statistics/delta": Rule(CLINIC, "read the clinic's statistics"),
    "GET /statistics/<statistic_id>/bland-altman.png": Rule(CLINIC, "read the clinic's statistics"),
    "GET /statistics/<statistic_id>/bland-altman.svg": Rule(CLINIC, "read the clinic's statistics"),
    "POST /statistics/recompute": Rule(CLINIC, "have the clinic's statistics computed again"),
}
