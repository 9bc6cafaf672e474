"""From packets in to an alert of a passed safe limit out."""

import csv
from datetime import timedelta

import numpy as np
import pytest

from homereach.protocol import binary_form
from homereach.protocol.json_form import to_object
from homereach.simulate.arm import scripts
from homereach.store import care, inbox
from homereach.store.inbox import Arrival, Received
from homereach.store.tables import SessionResult
from homereach_analytics.coach import brief
from tests.support.everyday import on_sqlite
from tests.support.past_the_limit import (
    ARM,
    ENDING_HIGH,
    HESITATING,
    LIMIT_DEG,
    PASSES_IN,
    SETTING_UP,
    USUAL,
    at,
    changed,
    lifts,
    marked,
    objects_of,
    packets_of,
    run_of,
)
from tests.support.prescribed import FLEXION, measured, prescribe


def alerts(clinic):
    assert not clinic.failing_work()
    return [each for each in clinic.get("/alerts")["items"] if each["kind"] == "overextension"]


def stream(clinic, device, packets, step_s=3):
    """As the packets are measured. Gives how long after the start there was an alert."""
    packets, began_at = list(packets), clinic.now
    for now_s in range(step_s, packets[-1].last_us // 10**6 + step_s + 1, step_s):
        at = began_at + timedelta(seconds=now_s)
        due = [each for each in packets if now_s - step_s <= each.last_us / 1e6 < now_s]
        inbox.store(
            clinic.database, [Arrival(device["id"], binary_form.encode(p), at) for p in due]
        )
        clinic.work(until=at)
        if alerts(clinic):
            return now_s
    return None


@on_sqlite
@pytest.mark.parametrize(("script", "passes"), PASSES_IN.values(), ids=PASSES_IN)
def test_a_passed_limit_raises_an_alert_whatever_was_counted(
    clinic, patient, device, script, passes
):
    prescribe(clinic, patient)
    session = measured(clinic, patient, device, run_of(script))
    assert session["safe_limit"]["passes"] == len(session["limit_passes"]) == passes
    assert session["prescription"]["overextended_reps"] == passes
    told = [(each["evidence"]["reps"], each["evidence"]["peak_deg"]) for each in alerts(clinic)]
    assert told == [(passes, pytest.approx(140, abs=3))] * bool(passes)


@on_sqlite
def test_a_pass_in_a_doubtful_range_is_reported_with_the_reason(clinic, patient, device):
    def off_scale(_, signals):
        signals["acc"] *= 1.15

    prescribe(clinic, patient)
    run = run_of(USUAL + lifts(1, 140))
    session = measured(clinic, patient, device, run, recording=changed(run.recording, off_scale))
    assert "range" in session["doubtful"]
    (alert,) = alerts(clinic)
    assert session["safe_limit"]["doubt"] == session["warnings"][0]
    assert session["warnings"][0] in alert["message"]
    table = clinic.http.get(f"/api/v1/patients/{patient}/exports/sessions.csv").text
    (row,) = csv.DictReader(table.splitlines())
    assert (row["limit_passes"], row["limit_doubt"]) == ("1", session["warnings"][0])
    with clinic.database.reading() as tx:
        assert care.facts(tx, [patient])[patient].overextended_lately == {FLEXION: 1}


@on_sqlite
@pytest.mark.parametrize(("others", "is_told"), [((), True), (("elbow_flexion",), False)])
def test_an_unnamed_session_has_the_limit_of_a_plans_only_exercise(
    clinic, patient, device, others, is_told
):
    prescribe(clinic, patient, *others)
    clinic.send(device, objects_of(run_of(HESITATING, ARM)))
    clinic.work()
    assert ["only one in the plan" in each["message"] for each in alerts(clinic)] == [
        True
    ] * is_told


@on_sqlite
@pytest.mark.parametrize(("highest_deg", "told"), [(120, [True]), (150, [])])
def test_an_unnamed_session_has_the_highest_of_several_limits(
    clinic, patient, device, highest_deg, told
):
    limits_deg = {FLEXION: 100, "shoulder_abduction": highest_deg}
    exercises = [{"exercise": name, "safe_limit_deg": deg} for name, deg in limits_deg.items()]
    clinic.call("POST", f"/patients/{patient}/plans", {"exercises": exercises})
    clinic.send(device, objects_of(run_of(HESITATING)))
    clinic.work()
    assert ["the highest" in each["message"] for each in alerts(clinic)] == told


@on_sqlite
def test_the_coach_takes_only_an_unnamed_sessions_limit_from_the_plan(clinic, patient, device):
    prescribe(clinic, patient, target_deg=90)
    start = Received(device["id"], packets_of(run_of(USUAL))[0], clinic.now + timedelta(seconds=1))
    with clinic.database.reading() as tx:
        told = brief.read(tx, patient, start)
    assert (told.safe_limit_deg, told.meant, told.prescribed) == (LIMIT_DEG, FLEXION, None)


@on_sqlite
@pytest.mark.parametrize(
    ("later", "options", "on_target"),
    [(marked("begin") + lifts(3), {}, 3), (scripts.still(1), {"calibrates": True}, 0)],
    ids=["before the mark", "setting up was left"],
)
def test_a_counted_repetition_past_the_limit_alerts_even_while_setting_up(
    clinic, patient, device, later, options, on_target
):
    prescribe(clinic, patient, target_deg=90)
    run = run_of(scripts.still(4) + lifts(3, 140) + later)
    judged = measured(clinic, patient, device, run, wearable=False, **options)["prescription"]
    assert (judged["overextended_reps"], judged["reps_on_target"]) == (3, on_target)
    (alert,) = alerts(clinic)
    assert "setting up" in alert["message"]


@on_sqlite
def test_a_clipped_gyroscope_hides_no_pass(clinic, patient, device):
    def clip(_, signals):
        signals["gyr"] = signals["gyr"].clip(-2.5, 2.5)

    prescribe(clinic, patient)
    run = run_of(USUAL.move(at(140), 0.8).hold(1).move(at(0), 0.8).hold(1))
    measured(clinic, patient, device, run, recording=changed(run.recording, clip))
    (alert,) = alerts(clinic)
    assert alert["evidence"]["peak_deg"] == pytest.approx(140, abs=5)
    assert "faster than it can measure" in alert["message"]


def test_a_stall_in_a_calibration_alerts_provisionally_and_is_then_put_right(
    clinic, patient, device
):
    prescribe(clinic, patient, safe_limit_deg=55)
    run = run_of(SETTING_UP + scripts.still(2) + lifts(10, 40), ARM)
    packets = packets_of(run, exercise=FLEXION, calibrates=True)
    clinic.send(device, [to_object(each) for each in packets if each.t_us <= 7e6])
    clinic.work()
    clinic.work(after_s=35)
    (early,) = alerts(clinic)
    assert "provisional" in early["message"]
    clinic.send(device, [to_object(each) for each in packets if each.t_us > 7e6])
    clinic.work()
    clinic.work(after_s=60)
    assert clinic.sessions(patient)[0]["safe_limit"]["passes"] == 0
    (late,) = alerts(clinic)
    assert "the session shows no pass" in late["message"]


@on_sqlite
def test_the_other_arm_raises_no_alert(clinic, patient, device):
    prescribe(clinic, patient)
    session = measured(clinic, patient, device, run_of(HESITATING), side="left")
    assert (session["safe_limit"]["passes"], alerts(clinic)) == (1, [])


def test_a_session_whose_end_never_comes_alerts_within_a_minute_and_once(clinic, patient, device):
    prescribe(clinic, patient)
    clinic.send(device, objects_of(run_of(ENDING_HIGH), exercise=FLEXION, ends=False))
    clinic.work(after_s=1)
    clinic.work(after_s=35)
    (alert,) = alerts(clinic)
    assert clinic.sessions(patient)[0]["status"] == "receiving"
    clinic.call("POST", f"/alerts/{alert['id']}/acknowledge")
    clinic.work(after_s=600)
    assert clinic.sessions(patient)[0]["safe_limit"]["passes"] == 1
    assert all(each["acknowledged_at"] for each in alerts(clinic))


@on_sqlite
@pytest.mark.parametrize("opening", [marked("begin"), scripts.still(2)], ids=["marked", "unmarked"])
def test_a_device_that_sends_on_and_on_alerts_within_a_minute(clinic, patient, device, opening):
    prescribe(clinic, patient)
    run = run_of(opening + lifts(5) + lifts(1, 140) + lifts(25))
    passed_s = run.time_s[np.argmax(run.angles_deg[FLEXION] > LIMIT_DEG)]
    told_s = stream(clinic, device, packets_of(run, exercise=FLEXION, ends=False))
    assert passed_s < told_s < passed_s + 55


@on_sqlite
@pytest.mark.parametrize("by", ["app", "announced", "unannounced"])
def test_a_calibration_under_way_is_no_pass(clinic, patient, device, by):
    # The shoulder goes to 70° in it, and the forearm to 100°.
    prescribe(clinic, patient, safe_limit_deg=80 if by == "unannounced" else 55)
    run = run_of(
        SETTING_UP + (marked("begin") if by == "app" else scripts.still(2)) + lifts(10, 40), ARM
    )
    start = {"exercise": FLEXION} | ({"wearable": False} if by == "app" else {})
    packets = packets_of(run, calibrates=by != "unannounced", **start)
    assert stream(clinic, device, packets) is None


@on_sqlite
def test_a_calibration_that_was_left_is_no_pass(clinic, patient, device):
    prescribe(clinic, patient, safe_limit_deg=55)
    run = run_of(scripts.still(5) + lifts(1, 70), ARM)
    measured(clinic, patient, device, run, calibrates=True, wearable=True)
    assert not alerts(clinic)


@on_sqlite
def test_an_open_session_without_a_limit_is_not_measured(clinic, patient, device):
    prescribe(clinic, patient, safe_limit_deg=None)
    clinic.handlers["measure"] = lambda job: pytest.fail("it was measured")
    clinic.send(device, objects_of(run_of(HESITATING), exercise=FLEXION, ends=False))
    clinic.work(after_s=50)
    assert clinic.sessions(patient)[0]["status"] == "receiving"


@on_sqlite
def test_a_result_of_the_first_algorithm_is_still_served(clinic, patient, device):
    prescribe(clinic, patient)
    session_id = measured(clinic, patient, device, run_of(USUAL + lifts(1, 140)))["id"]
    with clinic.database.writing() as tx:
        result = tx.get_one(SessionResult, session_id)
        new = ("safe_limit", "leaning_reps", "limit_passes")
        result.figures = {name: each for name, each in result.figures.items() if name not in new}
        result.detail = {name: each for name, each in result.detail.items() if name not in new}
    old = clinic.get(f"/sessions/{session_id}")
    assert (old["safe_limit"], old["limit_passes"]) == (None, [])
    assert old["prescription"]["overextended_reps"] == 1
