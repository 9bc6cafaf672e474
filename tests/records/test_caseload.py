import pytest
from sqlalchemy import event

from homereach.outcomes.goals import StepStatus
from homereach.store.tables.care import GoalStep
from tests.support.everyday import days_ago, on_sqlite
from tests.support.measured import measured
from tests.support.records import prescribe, wear


def names(clinic, query=""):
    return [each["name"] for each in clinic.get(f"/caseload?{query}")["items"]]


def settled(clinic, **fields):
    """A patient with a device, who needs nothing."""
    patient = clinic.new_patient(**fields)
    clinic.new_device(patient)
    return patient


def test_a_row_gives_the_same_figures_as_the_patients_own_pages(clinic):
    therapist = clinic.as_new("therapist")
    patient = settled(therapist, diagnosis="Stroke", tags=["home"])
    prescribe(clinic, patient, repetitions=20)
    measured(clinic, patient, [60] * 7 + [90] * 7, last_days_ago=3)
    measured(clinic, patient, [90])
    clinic.call("POST", f"/patients/{patient}/goals", {"kind": "repetitions", "target": 30})
    wear(clinic, patient, days_ago(2), hours=10, use_share=0.3)
    wear(clinic, patient, days_ago(3), hours=2, use_share=0.9)  # too short to be judged
    clinic.work()
    (case,) = therapist.get("/caseload")["items"]
    assert (case["diagnosis"], case["tags"]) == ("Stroke", ["home"])
    assert case["therapist_name"] == "Test therapist"
    assert case["adherence_share"] == pytest.approx(5 * 10 / (7 * 20))
    assert case["adherence_share"] == clinic.get(f"/patients/{patient}/adherence?days=8")["share"]
    assert (case["trend"]["headline"], case["trend"]["change_deg"]) == ("better", 30)
    assert case["arm_use_share"] == pytest.approx(0.3)
    today = case["reps_today"], case["prescribed_reps_today"], case["daily_goal_reps"]
    assert today == (10, 20, 30)
    assert case["last_data_at"] == clinic.sessions(patient)[0]["started_at"]


@on_sqlite
def test_the_most_urgent_come_first_and_leave_once_they_are_seen_to(clinic):
    settled(clinic, name="Ann")
    clinic.new_patient(name="Bo")
    waiting, hurting = settled(clinic, name="Cy"), settled(clinic, name="Di")
    clinic.call("POST", f"/patients/{hurting}/scales", {"scale": "pain", "score": 8})
    goal = clinic.call("POST", f"/patients/{waiting}/goals", {"kind": "repetitions", "target": 30})
    terms = {"previous": 30, "target": 40, "reason": "Met", "status": StepStatus.PROPOSED}
    with clinic.database.writing() as tx:
        tx.add(GoalStep(id="step", goal_id=goal["id"], created_at=clinic.now, **terms))
    clinic.work()
    page = clinic.get("/caseload")
    assert [(c["name"], [r["message"] for r in c["reasons"]]) for c in page["items"]] == [
        ("Di", ["Pain reached 8 out of 10."]),
        ("Cy", ["A goal step waits for your approval."]),
        ("Bo", ["Newly enrolled, and has no device yet."]),
        ("Ann", []),
    ]
    assert (page["total"], page["needing_attention"]) == (4, 3)
    clinic.call("POST", f"/alerts/{page['items'][0]['reasons'][0]['alert_id']}/acknowledge")
    clinic.call("DELETE", f"/goals/{goal['id']}")
    assert names(clinic, "needs_attention=true") == ["Bo"]
    assert names(clinic, "needs_attention=false") == ["Ann", "Cy", "Di"]


@on_sqlite
def test_a_loss_in_one_exercise_is_not_hidden_by_a_gain_in_another(clinic, patient):
    measured(clinic, patient, [60] * 7 + [120] * 7)
    measured(clinic, patient, [90] * 7 + [70] * 7, exercise="turn")
    clinic.work()
    trend = clinic.get("/caseload")["items"][0]["trend"]
    assert (trend["headline"], trend["exercise"], trend["change_deg"]) == ("worse", "turn", -20)


@on_sqlite
def test_yesterdays_count_is_not_shown_as_todays_while_the_workers_are_away(
    clinic, patient, time_machine
):
    measured(clinic, patient, [60])
    clinic.work()
    time_machine.move_to(days_ago(-1, hour=0))
    assert clinic.get("/caseload")["items"][0]["reps_today"] is None
    clinic.work()
    assert clinic.get("/caseload")["items"][0]["reps_today"] == 0


@on_sqlite
def test_search_and_filters_heed_neither_case_nor_accents(clinic):
    therapist = clinic.as_new("therapist")
    settled(therapist, name="Zoë Åberg", diagnosis="Stroke", tags=["Group A"])
    settled(clinic, name="Ирина 100%", diagnosis="stroke", tags=["group a", "rural"])
    settled(clinic, name="Max", diagnosis="Frozen shoulder")
    assert names(clinic, "search=aberg+ZOE") == ["Zoë Åberg"]
    assert names(clinic, "search=ирина") == names(clinic, "search=%25") == ["Ирина 100%"]
    assert names(clinic, "search=frozen") == ["Max"]
    both = ["Zoë Åberg", "Ирина 100%"]
    assert names(clinic, "tag=GROUP+A") == names(clinic, "diagnosis=STROKE") == both
    assert names(clinic, "tag=group") == []
    assert names(clinic, f"therapist_id={therapist.user_id}") == ["Zoë Åberg"]
    assert clinic.get("/caseload?search=max")["choices"] == {
        "tags": ["Group A", "rural"],
        "diagnoses": ["Frozen shoulder", "Stroke"],
        "therapists": [{"id": therapist.user_id, "name": "Test therapist"}],
    }


@on_sqlite
def test_pages_keep_the_filter_and_the_number_of_queries_does_not_grow(clinic):
    for name in "ABCDE":
        measured(clinic, settled(clinic, name=name, tags=["x"] if name != "B" else []), [60])
    clinic.work()
    queries = []
    engine = clinic.app.extensions["database"].engine
    event.listen(engine, "before_cursor_execute", lambda *call: queries.append(call))
    first = clinic.get("/caseload?tag=x&limit=1")
    for_one = len(queries)
    assert len(names(clinic)) == 5
    assert len(queries) == 2 * for_one
    assert names(clinic, first["next"].partition("?")[2].replace("limit=1", "limit=9")) == [*"CDE"]
    clinic.call("GET", "/caseload?after=nobody", expect=422)


@on_sqlite
def test_nobody_sees_another_caseload_or_another_clinic(clinic):
    patient = settled(clinic, diagnosis="Stroke", tags=["home"], enrolled_on="2024-01-01")
    measured(clinic, patient, [60], last_days_ago=7)
    clinic.work()
    for outsider in (clinic.as_new("therapist"), clinic.another()):
        page, cohorts = outsider.get("/caseload"), outsider.get("/cohorts")
        assert (page["items"], page["total"], any(page["choices"].values())) == ([], 0, False)
        assert (cohorts["items"], cohorts["exercises"]) == ([], [])
