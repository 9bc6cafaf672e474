"""Who may do what: every route of the OpenAPI document, written apart from the API's own rules.

The letters are the roles that get in: admin, the patient's therapist, the patient, a carer with
consent, and a system that reads or writes. With a body, the request is one that succeeds; a number
is the status that those who get in are given instead.
"""

from tests.support.clinic import PASSWORD
from tests.support.furnished import PLAN

ROLES = dict(
    zip("atpcrw", ("admin", "therapist", "patient", "carer", "reader", "writer"), strict=True)
)
ANYONE = "anyone"
P, S, D = "/patients/{patient_id}", "/sessions/{session_id}", "/devices/{device_id}"
_NEW = {"username": "new", "display_name": "New"}
_PAIR = {"session_ids": ["{first_id}", "{second_id}"]}
_SCORE = {"scale": "pain", "score": 2}

WHO_MAY = {
    "GET /health": [ANYONE],
    "POST /tokens": [ANYONE, {"username": "admin", "password": PASSWORD}],
    "DELETE /tokens/current": ["atpc"],
    "GET /me": ["atpcrw"],
    "PUT /me/password": ["atpc", {"current_password": PASSWORD, "new_password": PASSWORD + "2"}],
    "GET /users": ["a"],
    "POST /users": ["a", _NEW | {"role": "patient", "patient_id": "{patient_id}"}],
    "PATCH /users/{user_id}": ["a", {"display_name": "Other"}],
    "GET /therapists": ["atrw"],
    "GET /system-tokens": ["a"],
    "POST /system-tokens": ["a", {"name": "Billing"}],
    "DELETE /system-tokens/{system_id}": ["a"],
    "GET /audit": ["a"],
    # Patients
    "GET /patients": ["atrw"],
    "POST /patients": ["atw", {"name": "New", "affected_side": "left", "time_zone": "UTC"}],
    f"GET {P}": ["atrw"],
    f"PATCH {P}": ["atw", {"tags": ["x"]}],
    f"DELETE {P}": ["a"],
    f"GET {P}/export": ["at"],
    f"GET {P}/summary": ["atpcrw"],
    f"GET {P}/carers": ["atp"],
    f"POST {P}/carers": ["at", _NEW],
    f"PUT {P}/carers/{{user_id}}/consent": ["atp"],
    f"DELETE {P}/carers/{{user_id}}/consent": ["atp"],
    "GET /caseload": ["atrw"],
    "GET /cohorts": ["atrw"],
    f"GET {P}/notes": ["at"],
    f"POST {P}/notes": ["at", {"text": "Seen today"}],
    "DELETE /notes/{note_id}": ["at"],
    # Devices
    "GET /devices": ["atrw"],
    "POST /devices": ["atw", {"kind": "arm", "patient_id": "{patient_id}"}],
    f"DELETE {D}": ["atw"],
    f"PUT {D}/wearer": ["atw", {"patient_id": "{patient_id}"}],
    f"DELETE {D}/wearer": ["atw"],
    f"POST {D}/packets": ["atw", []],
    f"GET {D}/refused-packets": ["atrw"],
    "GET /unplaced-data": ["at"],
    f"POST {D}/placements": ["at", {"boot": 1, "patient_id": "{patient_id}"}, 409],
    # Sessions and exercises
    f"GET {P}/sessions": ["atrw"],
    f"GET {S}": ["atrw"],
    f"PATCH {S}": ["atw", {"discarded": True}],
    f"GET {S}/arm": ["atrw", None, 404],
    f"POST {S}/recompute": ["atw"],
    "GET /motions": ["atrw"],
    "PUT /motions/{motion_id}": ["at", {"usual_range_deg": 150}],
    f"GET {P}/exercises": ["atrw"],
    f"POST {P}/exercises": ["atw", {"name": "Raise", "session_id": "{session_id}"}],
    "GET /glove-exercises": ["atprw"],
    "GET /models": ["atrw"],
    f"GET {P}/enrolment": ["atrw"],
    f"POST {P}/enrolment": ["atw", {"session_ids": ["{session_id}"]}],
    f"DELETE {P}/enrolment": ["atw"],
    # Arm use
    f"GET {P}/arm-use/recent": ["atrw"],
    f"GET {P}/arm-use/hours": ["atrw"],
    f"GET {P}/arm-use/days": ["atrw"],
    f"GET {P}/arm-use/weeks": ["atrw"],
    f"GET {P}/arm-use/density": ["atrw"],
    f"GET {P}/arm-use/settings": ["atrw"],
    f"PUT {P}/arm-use/settings": ["atw", {}],
    f"PUT {P}/arm-use/days/{{day}}/sides": ["atw", {"swapped": True}],
    f"POST {P}/arm-use/recompute": ["atw"],
    # Plans, goals and alerts
    f"GET {P}/plans": ["atprw"],
    f"POST {P}/plans": ["atw", PLAN],
    f"GET {P}/rounds": ["atprw"],
    f"GET {P}/adherence": ["atprw"],
    "GET /plan-templates": ["atrw"],
    "POST /plan-templates": ["at", {"name": "Second", "plan": PLAN}],
    "DELETE /plan-templates/{template_id}": ["at"],
    f"GET {P}/goals": ["atrw"],
    f"POST {P}/goals": ["atw", {"kind": "personal", "text": "Cook"}],
    "PATCH /goals/{goal_id}": ["atw", {"target": 11}],
    "DELETE /goals/{goal_id}": ["atw"],
    "POST /goal-steps/{step_id}/decision": ["at", {"approve": True}],
    "GET /alerts": ["atrw"],
    "POST /alerts/{alert_id}/acknowledge": ["at"],
    # Reminders and contacts
    f"GET {P}/reminder-preferences": ["atprw"],
    f"PUT {P}/reminder-preferences": ["atpw", {}],
    f"GET {P}/reminders": ["atprw"],
    "POST /reminders/{reminder_id}/postpone": ["atpw", {}],
    "POST /reminders/{reminder_id}/skip": ["atpw"],
    "GET /reminders/{reminder_id}/attempts": ["atrw"],
    "GET /channels": ["atprw"],
    "GET /push-key": ["atprw"],
    f"GET {P}/contacts": ["atprw"],
    f"POST {P}/contacts": ["atpw", {"channel": "mail", "address": "new@example.org"}],
    f"POST {P}/push-subscriptions": ["atpw", {}, 422],
    "PATCH /contacts/{contact_id}": ["atpw", {"full_text": True}],
    "DELETE /contacts/{contact_id}": ["atpw"],
    # Progress, scales and the clinic's statistics
    f"GET {P}/progress": ["atrw"],
    f"GET {P}/progress/{{exercise}}": ["atrw"],
    "GET /scales": ["atprw"],
    f"GET {P}/scales": ["atrw"],
    f"POST {P}/scales": ["atw", _SCORE],
    f"PUT {P}/scales/{{score_id}}": ["atw", _SCORE],
    f"DELETE {P}/scales/{{score_id}}": ["atw"],
    f"GET {P}/retests": ["atrw"],
    f"POST {P}/retests": ["atw", _PAIR],
    f"DELETE {P}/retests/{{retest_id}}": ["atw"],
    f"PUT {S}/goniometer": ["atw", {"range_deg": 85}],
    f"DELETE {S}/goniometer": ["atw"],
    f"GET {P}/goniometer-readings": ["atrw"],
    "GET /statistics/references": ["atrw"],
    "GET /statistics/reliability": ["atrw"],
    "GET /statistics/agreement": ["atrw"],
    "GET /statistics/scales": ["atrw"],
    "GET /statistics/delta": ["atrw"],
    "POST /statistics/recompute": ["atw"],
    "GET /statistics/{statistic_id}/bland-altman.png": ["atrw", None, 409],
    "GET /statistics/{statistic_id}/bland-altman.svg": ["atrw", None, 409],
}
