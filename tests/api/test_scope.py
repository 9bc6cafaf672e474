"""What the walk over the routes does not reach: queries, cursors, second ids and the workers."""

from tests.support.everyday import on_postgresql, on_sqlite
from tests.support.measured import measured

UNKNOWN = "0" * 16


def ids(page):
    return [item["id"] for item in page["items"]]


def test_another_clinics_id_is_answered_as_one_that_does_not_exist(clinic, patient, device):
    other = clinic.another()
    own = other.new_patient()
    own_device, (own_session,) = other.new_device(own)["id"], measured(other, own, [60])
    (session,) = measured(clinic, patient, [60])
    score = clinic.call("POST", f"/patients/{patient}/scales", {"scale": "pain", "score": 1})["id"]
    carer = clinic.as_new("carer", patient=patient).user_id
    mine = f"/patients/{own}"

    def requests(patient, user, device, session, score, carer):
        yield "GET", f"/devices?patient_id={patient}", None, 404
        yield "GET", f"/alerts?patient_id={patient}", None, 404
        yield "GET", f"/audit?patient_id={patient}", None, 404
        yield "GET", f"/audit?user_id={user}", None, 404
        yield "GET", f"/patients?after={patient}", None, 422
        yield "GET", f"/caseload?after={patient}", None, 422
        yield "GET", f"/devices?after={device}", None, 422
        yield "GET", f"{mine}/sessions?after={session}", None, 422
        yield "PUT", f"/devices/{own_device}/wearer", {"patient_id": patient}, 404
        yield "PATCH", mine, {"therapist_id": user}, 404
        yield "POST", f"{mine}/exercises", {"name": "A", "session_id": session}, 404
        yield "POST", f"{mine}/retests", {"session_ids": [own_session, session]}, 404
        yield "DELETE", f"{mine}/scales/{score}", None, 404
        yield "DELETE", f"{mine}/carers/{carer}/consent", None, 404

    foreign = requests(patient, clinic.user_id, device["id"], session, score, carer)
    for one, unknown in zip(foreign, requests(*[UNKNOWN] * 6), strict=True):
        assert other.call(*one) == other.call(*unknown)


def test_a_patient_and_their_device_go_with_a_handover(clinic):
    first, second = clinic.as_new("therapist"), clinic.as_new("therapist")
    patient, unassigned = first.new_patient(), clinic.new_patient()
    worn, free = first.new_device(patient)["id"], clinic.new_device(None)["id"]
    assert (ids(first.get("/patients")), ids(first.get("/devices"))) == ([patient], [worn, free])
    assert (ids(second.get("/patients")), ids(second.get("/devices"))) == ([], [free])

    first.call("PATCH", f"/patients/{patient}", {"therapist_id": None}, 422)
    first.call("PATCH", f"/patients/{patient}", {"therapist_id": second.user_id})
    assert (ids(first.get("/patients")), ids(first.get("/devices"))) == ([], [free])
    assert ids(second.get("/patients")) == [patient]
    assert set(ids(clinic.get("/patients"))) == {patient, unassigned}


@on_sqlite
def test_a_carer_sees_effort_and_only_while_the_patient_consents(clinic):
    patient = clinic.new_patient(diagnosis="Stroke")
    measured(clinic, patient, [61.5] * 9)
    clinic.call("POST", f"/patients/{patient}/goals", {"kind": "personal", "text": "Cook"})
    added = clinic.call(
        "POST", f"/patients/{patient}/carers", {"username": "c", "display_name": "C"}
    )
    carer, own = clinic.as_new("therapist"), clinic.as_new("patient", patient=patient)
    token = clinic.call("POST", "/tokens", {"username": "c", "password": added["password"]})[
        "token"
    ]
    carer.http.headers["Authorization"] = f"Bearer {token}"
    path, consent = (
        f"/patients/{patient}/summary",
        f"/patients/{patient}/carers/{added['id']}/consent",
    )
    carer.call("GET", path, expect=404)

    assert own.call("PUT", consent)["consented_at"]
    assert carer.get("/me")["patient_id"] == patient
    summary = carer.get(path)
    assert ([day["reps"] for day in summary["days"]], len(summary["sessions"])) == ([10] * 7, 7)
    assert summary["personal_goals"] == [{"text": "Cook", "reached": False}]
    assert "Stroke" not in str(summary)
    assert "_deg" not in str(summary)

    own.call("DELETE", consent)
    carer.call("GET", path, expect=404)
    assert carer.get("/me")["patient_id"] is None


@on_sqlite
def test_each_clinic_has_its_own_usual_ranges(clinic):
    def usual(view):
        (motion,) = (m for m in view.get("/motions")["items"] if m["id"] == "elbow_flexion")
        return motion["usual_range_deg"]

    other, textbook = clinic.another(), usual(clinic)
    clinic.call("PUT", "/motions/elbow_flexion", {"usual_range_deg": 99})
    assert (usual(clinic), usual(other)) == (99, textbook)


@on_postgresql
def test_statistics_are_computed_for_each_clinic_alone(clinic):
    def study(view):
        patient = view.new_patient()
        sessions = measured(view, patient, [60, 62])
        view.call("POST", f"/patients/{patient}/retests", {"session_ids": sessions})
        view.call("PUT", f"/sessions/{sessions[0]}/goniometer", {"range_deg": 61})
        view.call("POST", f"/patients/{patient}/scales", {"scale": "mal_amount", "score": 2})
        (healthy,) = measured(view, view.new_patient(), [150])
        view.call("PATCH", f"/sessions/{healthy}", {"healthy": True})
        return patient

    def people(view):
        topics = "references", "reliability", "agreement", "scales"
        return [max(s["people"] for s in view.get(f"/statistics/{t}")["items"]) for t in topics]

    other, bare, therapist = clinic.another(), clinic.another(), clinic.as_new("therapist")
    study(clinic), study(other)
    own, unstudied = study(therapist), bare.new_patient()
    measured(bare, unstudied, [60, 62])
    clinic.work(301)
    assert (people(clinic), people(other)) == ([2] * 4, [1] * 4)
    assert bare.get("/statistics/delta")["items"] == []
    assert clinic.get(f"/patients/{own}/progress")["items"][0]["scores"]
    assert not bare.get(f"/patients/{unstudied}/progress")["items"][0]["scores"]
    (seen,) = therapist.get("/statistics/reliability")["items"]
    assert {point["patient_id"] for point in seen["points"]} == {own, None}
