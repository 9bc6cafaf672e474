"""A plan with a safe limit, and a session that is measured under it."""

from tests.support.past_the_limit import LIMIT_DEG, objects_of

FLEXION = "shoulder_flexion"


def prescribe(clinic, patient, *others, **asked):
    asked = {"exercise": FLEXION, "repetitions": 5, "safe_limit_deg": LIMIT_DEG} | asked
    plan = {"exercises": [asked, *({"exercise": each} for each in others)]}
    clinic.call("POST", f"/patients/{patient}/plans", plan)


def measured(clinic, patient, device, run, **options):
    clinic.send(device, objects_of(run, **{"exercise": FLEXION} | options))
    clinic.work()
    return clinic.get(f"/sessions/{clinic.sessions(patient)[0]['id']}")
