from datetime import timedelta
from urllib.parse import quote

import pytest
from sqlalchemy import select

from homereach.store import progress, work
from homereach.store.tables import Work
from tests.support.exercising import exercise
from tests.support.measured import measured

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def lift(clinic, patient):
    clinic.work()
    (item,) = clinic.get(f"/patients/{patient}/progress")["items"]
    return item


def declines(clinic, patient):
    with clinic.database.reading() as tx:
        return progress.declines(tx, [patient])[patient]


def mark(clinic, session_ids, **marks):
    for session_id in session_ids:
        clinic.call("PATCH", f"/sessions/{session_id}", marks)


def test_samples_become_a_headline_and_a_score_against_the_other_arm(clinic, patient, device):
    for days_ago, range_deg in {12: 50, 11: 52, 10: 54, 3: 80, 2: 82, 1: 84}.items():
        exercise(clinic, device, range_deg, reps=4, ago=timedelta(days_ago))
    exercise(clinic, device, 140, reps=4, side="left")
    item = lift(clinic, patient)
    assert (item["exercise"], item["headline"], item["sessions"]) == ("lift", "better", 6)
    assert item["change_deg"] == pytest.approx(30, abs=2)
    assert item["weeks"][-1]["headline"] == "better"
    totals = clinic.get(f"/patients/{patient}/progress")["total_scores"]
    assert totals == [{"reference": "other_arm", "score": 2, "exercises": 1}]
    detail = clinic.get(f"/patients/{patient}/progress/lift")
    assert detail["matrices"][0]["points"] == [[2] * row for row in range(6)]
    assert len(detail["days"]) == 6


@on_sqlite
def test_only_sound_unaided_sessions_of_the_affected_arm_count(clinic, patient):
    measured(clinic, patient, [60] * 14)
    for labels in ({"mode": "passive"}, {"side": "left"}, {"doubtful": ["range"]}):
        measured(clinic, patient, [150] * 4, **labels)
    for marks in ({"discarded": True}, {"healthy": True}):
        mark(clinic, measured(clinic, patient, [150] * 4), **marks)
    item = lift(clinic, patient)
    assert (item["change_deg"], item["sessions"], item["sessions_left_out"]) == (0, 14, 8)


def test_a_decline_is_told_until_its_sessions_are_discarded(clinic, patient):
    sessions = measured(clinic, patient, [60] * 7 + [100] * 7 + [75] * 7)
    work.perform(
        clinic.database, work.Kind.PROGRESS, patient, clinic.handlers["progress"], clinic.now
    )
    with clinic.database.reading() as tx:
        assert patient in tx.scalars(select(Work.subject).filter_by(kind=work.Kind.REVIEW)).all()
    item = lift(clinic, patient)
    assert (item["against"], item["since_start"]["change_deg"]) == ("best", 15)
    assert declines(clinic, patient) == {"lift": (-25, item["mdc_deg"])}
    mark(clinic, sessions[-7:], discarded=True)
    assert (lift(clinic, patient)["headline"], declines(clinic, patient)) == ("better", {})


@on_sqlite
def test_a_headline_lapses_by_itself_and_the_weeks_stay(clinic, patient):
    measured(clinic, patient, [60] * 7 + [90] * 7)
    weeks = lift(clinic, patient)["weeks"]
    clinic.work(timedelta(days=16).total_seconds())
    item = lift(clinic, patient)
    assert (item["headline"], item["weeks"]) == ("too_little_data", weeks)


def test_a_healthy_mark_gives_others_a_score_for_as_long_as_it_stands(clinic, patient):
    measured(clinic, patient, [50, 70, 60])
    simulated = clinic.new_patient(simulated=True)
    mark(clinic, measured(clinic, simulated, [160]), healthy=True)
    mark(clinic, measured(clinic, clinic.new_patient(), [160], basis="sensor"), healthy=True)
    assert lift(clinic, patient)["scores"] == []
    healthy = measured(clinic, clinic.new_patient(), [150, 170])
    mark(clinic, healthy, healthy=True)
    (score,) = lift(clinic, patient)["scores"]
    assert score["score"] == pytest.approx(4 / 3)
    assert score["made_of"]["metrics"]["amplitude_deg"] == 160
    assert len(clinic.get("/statistics/references")["items"]) == 3
    mark(clinic, healthy, healthy=False)
    assert lift(clinic, patient)["scores"] == []


@on_sqlite
def test_an_exercise_may_have_any_name(clinic, patient):
    measured(clinic, patient, [50], exercise="in/out 90°")
    clinic.work()
    # Not through httpx, whose WSGI transport mangles a path that is not ASCII.
    path = f"/api/v1/patients/{patient}/progress/{quote('in/out 90°', safe='')}"
    token = {"Authorization": clinic.http.headers["Authorization"]}
    assert clinic.app.test_client().get(path, headers=token).json["days"][0]["range_deg"] == 50
    clinic.call("GET", f"/patients/{patient}/progress/lift", expect=404)
