import numpy as np
import pytest

from homereach.motion.recording import Recording
from homereach.simulate.arm import Person, Posture, scripts, simulate
from homereach.simulate.packets import blocks
from tests.support.arm_sessions import boot, packets_of
from tests.support.everyday import on_sqlite, send
from tests.support.exercising import ONE_SENSOR

BENDS = scripts.repetitions(Posture(elbow_flexion=100), 5)


def lifts(count=4, **pose):
    return scripts.repetitions(Posture(**pose), count, hold_s=2, rest_s=1.5)


def lifting(range_deg):
    script = scripts.repetitions(Posture(shoulder_abduction=range_deg), 4, move_s=1)
    return simulate(script, Person(), ONE_SENSOR).recording.tracks["upper_arm"]


def newest(clinic, patient):
    clinic.work()
    return clinic.get(f"/sessions/{clinic.sessions(patient)[0]['id']}")


def test_joint_angles_and_positions_are_served(clinic, patient, device):
    clinic.send(
        device,
        packets_of(
            boot(1), scripts.calibration(scripts.CALIBRATION_MOVEMENTS) + BENDS, "elbow_flexion"
        ),
    )
    session = newest(clinic, patient)
    assert (session["basis"], session["reps"], session["doubtful"]) == ("joint", 5, [])
    assert session["peak_deg"] == pytest.approx(100, abs=4)
    assert session["metrics"]["amplitude_deg"] == pytest.approx(100, abs=4)
    assert session["calibration"]["verdict"] == "good"
    arm = clinic.get(f"/sessions/{session['id']}/arm")
    peak = np.searchsorted(arm["time_s"], session["repetitions"][0]["peak_s"])
    assert arm["angles_deg"]["elbow_flexion"][peak] == pytest.approx(100, abs=5)
    assert arm["positions_m"]["wrist"][0][peak] > arm["positions_m"]["elbow"][0][peak] + 0.2


def test_a_calibration_serves_the_same_wear_only_even_if_it_comes_late(clinic, patient, device):
    on = boot(5)
    calibration = packets_of(on, scripts.calibration(), None)
    clinic.send(device, packets_of(on, BENDS, "elbow_flexion", minute=5))
    clinic.send(device, packets_of(on, BENDS, "elbow_flexion", minute=90))
    clinic.work()
    clinic.send(device, calibration)
    clinic.work()
    much_later, soon_after, _ = clinic.sessions(patient)
    assert (soon_after["basis"], much_later["basis"]) == ("joint", "sensor")
    clinic.call("GET", f"/sessions/{much_later['id']}/arm", expect=404)


def test_an_exercise_taught_one_day_judges_the_next_with_the_strap_turned(clinic, patient, device):
    clinic.send(
        device, packets_of(boot(30), scripts.calibration() + lifts(shoulder_abduction=80), "Lift")
    )
    lesson = {"name": "Lift", "session_id": newest(clinic, patient)["id"], "sensor": "upper_arm"}
    done = (
        lifts(2, shoulder_abduction=80)
        + lifts(1, shoulder_abduction=100)
        + lifts(1, shoulder_abduction=50)
    )
    clinic.send(
        device, packets_of(boot(2), scripts.calibration() + done, "Lift", strap_turn_deg=40)
    )
    clinic.work()
    clinic.call("POST", f"/patients/{patient}/exercises", lesson | {"repetitions": 6}, expect=202)
    session = newest(clinic, patient)
    verdicts = [each["verdict"] for each in session["repetitions"]]
    assert verdicts == ["correct", "correct", "too_large", "too_small"]
    assert session["repetitions"][0]["target_hold_s"] == pytest.approx(2, abs=0.2)
    assert (session["taught"]["prescribed_reps"], session["taught"]["overextended_reps"]) == (6, 1)
    assert session["prescription"]["target_deg"] == pytest.approx(80, abs=3)
    trace = np.array([session["trace"]["time_s"], session["trace"]["angle_deg"]], float)
    for each in session["repetitions"]:
        drawn_deg = np.interp([each["start_s"], each["peak_s"]], *trace)
        assert drawn_deg == pytest.approx([0, each["range_deg"]], abs=4)


def test_teaching_from_stillness_or_with_a_wrong_number_names_the_cause(clinic, patient, device):
    clinic.send(device, packets_of(boot(1), scripts.still(10), None))
    route, lesson = (
        f"/patients/{patient}/exercises",
        {"name": "A", "session_id": newest(clinic, patient)["id"]},
    )
    assert "sets" in clinic.call("POST", route, lesson | {"sets": 0}, expect=422)["error"]
    clinic.call("POST", f"/patients/{clinic.new_patient()}/exercises", lesson, expect=422)
    clinic.call("POST", route, lesson)
    clinic.work()
    (exercise,) = clinic.get(route)["items"]
    assert exercise["status"] == "failed"
    assert "No repetition" in exercise["problem"]


def test_a_reaching_task_is_served_with_its_phases(clinic, patient, device):
    clinic.send(
        device, packets_of(boot(1), scripts.calibration() + scripts.drinking(2), "drinking")
    )
    session = newest(clinic, patient)
    assert [len(trial["phases"]) for trial in session["trials"]] == [7, 7]
    assert session["sparc"] < 0


def test_a_clinic_can_set_its_own_usual_range(clinic):
    clinic.call("PUT", "/motions/shoulder_flexion", {"usual_range_deg": 165})
    ranges = {each["id"]: each["usual_range_deg"] for each in clinic.get("/motions")["items"]}
    assert (len(ranges), ranges["shoulder_flexion"], ranges["elbow_flexion"]) == (16, 165, 150)


@on_sqlite
@pytest.mark.parametrize(("labels", "range_deg"), [({}, 40), ({"side": "left"}, 120)])
def test_of_two_bands_that_of_the_sessions_arm_is_measured(
    clinic, patient, device, labels, range_deg
):
    both = Recording({"left_wrist": lifting(120), "right_wrist": lifting(40)})
    send(clinic, device, boot(1).session(0, both, labels))
    assert newest(clinic, patient)["rom_deg"] == pytest.approx(range_deg, abs=3)


@on_sqlite
def test_the_other_arms_band_alone_counts_for_nothing(clinic, patient, device):
    send(clinic, device, boot(1).session(0, Recording({"left_wrist": lifting(120)}), {}))
    session = newest(clinic, patient)
    assert session["doubtful"] == ["count", "range"]
    assert "other arm" in session["warnings"][0]
    assert not any(day["reps"] for day in clinic.get(f"/patients/{patient}/adherence")["days"])


@on_sqlite
@pytest.mark.parametrize(
    ("before_s", "after_s", "doubtful"), [(5, 5, False), (0, 30, True), (30, 0, True)]
)
def test_a_sensor_that_runs_for_part_of_a_session_leaves_a_doubt(
    clinic, patient, device, before_s, after_s, doubtful
):
    on = boot(1)
    packets = [on.event(0, "session_start")]
    for at_us, samples in blocks(Recording({"forearm": lifting(80)}), 1):
        packets.append(on.samples(before_s * 10**6 + at_us, samples))
    packets.append(on.event(packets[-1].last_us + after_s * 10**6, "session_end"))
    send(clinic, device, packets)
    session = newest(clinic, patient)
    assert (session["reps"], "count" in session["doubtful"]) == (4, doubtful)


@on_sqlite
def test_side_and_mode_are_read_in_any_case(clinic, patient, device):
    labels = {"side": "Left", "mode": "PASSIVE"}
    send(clinic, device, boot(1).session(0, Recording({"forearm": lifting(80)}), labels))
    session = newest(clinic, patient)
    assert (session["side"], session["mode"]) == ("left", "passive")


@on_sqlite
def test_a_corrected_side_has_the_sessions_measured_anew(clinic, patient, device):
    both = Recording({"left_wrist": lifting(120), "right_wrist": lifting(40)})
    send(clinic, device, boot(1).session(0, both, {}))
    clinic.work()
    clinic.call("PATCH", f"/patients/{patient}", {"affected_side": "left"})
    assert newest(clinic, patient)["rom_deg"] == pytest.approx(120, abs=3)
