from datetime import time, timedelta

from homereach.outcomes.plans import Plan, PlannedExercise
from homereach.simulate.everyday import day_packets
from tests.support.everyday import SETTLED_S, day_of, days_ago, send
from tests.support.measured import measured
from tests.support.recordings import json_session


def items(clinic, patient, route):
    return clinic.get(f"/patients/{patient}/{route}")["items"]


def test_the_therapist_answers_the_question_about_swapped_rings(clinic, patient, device, screen):
    tab = screen("patient.arm_use.tab", patient)
    assert "No arm use was recorded" in tab.draw()
    send(clinic, device, day_packets(days_ago(1), 1, 0.25, seed=1, swapped=True))
    clinic.work(0)
    clinic.work(SETTLED_S)
    assert "on the wrong arms" in tab.draw()
    assert "on the wrong arms" not in tab.press("Yes, swapped")
    assert day_of(clinic, patient, days_ago(1))["affected_use_share"] == 0.25


def test_saving_a_form_untouched_changes_nothing(clinic, patient, screen):
    quiet = {"summary_at": None, "personal_goal_every_days": None, "quiet_from": "20:10:00"}
    clinic.call("PUT", f"/patients/{patient}/reminder-preferences", quiet)
    clinic.call("PUT", f"/patients/{patient}/arm-use/settings", {"left_axis": "-y", "delta": 0.85})
    clinic.call("PATCH", f"/patients/{patient}", {"diagnosis": "Stroke", "tags": ["a", "b"]})
    for function, button, route in (
        ("reminders", "Save preferences", "/reminder-preferences"),
        ("arm_use", "Save settings", "/arm-use/settings"),
        ("details", "Save details", ""),
    ):
        before = clinic.get(f"/patients/{patient}{route}")
        assert "hr-problem" not in screen(f"patient.{function}.tab", patient).press(button)
        assert clinic.get(f"/patients/{patient}{route}") == before


def test_a_refused_plan_keeps_what_was_typed_and_can_become_a_template(clinic, patient, screen):
    tab = screen("patient.plan.tab", patient)
    tab.press("Write a plan")
    assert "give each exercise a name" in tab.press("Save plan")
    typed = {"Exercise": "elbow_flexion", "Target (°)": 90, "Safe limit (°)": 80, "From": time(9)}
    assert "number 1: the target lies past the safe limit" in tab.fill(typed).press("Save plan")
    tab.fill({"Safe limit (°)": 100, "Name of the template": "Elbow"}).press("Save template")
    tab.press("Save plan")

    other = clinic.new_patient()
    tab = screen("patient.plan.tab", other)
    tab.press("Use this template")
    tab.fill({"Safe limit (°)": None}).press("Save plan")
    (first,), (second,) = (items(clinic, each, "plans") for each in (patient, other))
    assert (first["from_time"], first["exercises"][0]["safe_limit_deg"]) == ("09:00:00", 100)
    assert second["exercises"] == [first["exercises"][0] | {"safe_limit_deg": None}]


def test_changing_a_plan_keeps_every_term_that_was_not_touched(clinic, patient, screen):
    terms = dict.fromkeys(PlannedExercise.model_fields, 20) | {"exercise": "lift"}
    times = {"days": [2], "from_time": "08:05", "until_time": "09:00", "draw": 1}
    others = dict.fromkeys(Plan.model_fields.keys() - times.keys(), 20)
    rules = {"pain_from": 5, "limit_passes": None, "rest": "none"}
    plan = others | times | {"exercises": [terms], "stop_rules": rules}
    before = clinic.call("POST", f"/patients/{patient}/plans", plan)
    tab = screen("patient.plan.tab", patient)
    tab.press("Change the plan")
    tab.press("Save plan")
    after = items(clinic, patient, "plans")[0]
    assert after["version"] == 2
    assert [after[name] for name in plan] == [before[name] for name in plan]


def test_a_goal_is_set_changed_and_ended(clinic, patient, screen):
    tab = screen("patient.goals.tab", patient)
    assert "give the exercise and the target" in tab.press("Set goal")
    terms = {"Exercise": "elbow_flexion", "Target (degrees)": 80, "Final aim": 120}
    assert "Elbow flexion: 80°" in tab.fill(terms).press("Set goal")
    tab.fill({"Final aim": None, "Lowest": 70, "Highest": 100}).press("Save goal")
    (goal,) = items(clinic, patient, "goals")
    assert (goal["target"], goal["aim"], goal["automatic"]["highest"]) == (80, None, 100)
    assert "There is no goal yet" in tab.press("Yes, end this goal")


def test_a_score_raises_an_alert_which_can_be_acknowledged(clinic, patient, screen):
    tab = screen("patient.scales.tab", patient)
    assert "hr-problem" in tab.fill({"Scale": "pain", "Score": 11}).press("Record score")
    assert "Pain: 8 of 10" in tab.fill({"Score": 8}).press("Record score")
    clinic.work()
    alerts = screen("patient.alerts.section", patient)
    assert "hr-problem" in alerts.draw()
    assert "10. Acknowledged by Test admin, today" in alerts.press("Acknowledge")


def test_the_verdict_gives_both_ranges_and_the_noise(clinic, patient, screen):
    measured(clinic, patient, [60] * 14 + [90] * 14)
    measured(clinic, patient, [120], side="left")
    clinic.work(600)
    shown = screen("patient.progress.tab", patient).draw()
    assert "Better: 90° now, and 60° at the start. A change of up to" in shown
    assert "From 0 to 2" in shown


def test_a_session_is_marked_labelled_and_taught_from(clinic, patient, device, screen):
    planned = [{"exercise": "shoulder_abduction", "safe_limit_deg": 30}]
    since = (clinic.now - timedelta(30)).isoformat()
    clinic.call(
        "POST", f"/patients/{patient}/plans", {"exercises": planned, "effective_from": since}
    )
    clinic.send(device, json_session(size=500))
    clinic.work()
    tab = screen("patient.sessions.tab", patient)
    assert "20 movements past the safe limit of" in tab.draw()
    tab.press("Mark as passive")
    assert "Discarded. Passive." in tab.press("Discard")
    tab.press("Restore")
    tab.app.session_state[f"Correct the label-{clinic.sessions(patient)[0]['id']}-3"] = True
    tab.draw()
    tab.fill({"This exercise was": "shoulder_flexion", "It was done": True})
    tab.app.session_state[f"Correct the label-{clinic.sessions(patient)[0]['id']}-3"] = True
    tab.press("Save label")
    clinic.work()
    (session,) = clinic.sessions(patient)
    marks = [session[name] for name in ("mode", "discarded", "exercise", "proper")]
    assert marks == ["passive", False, "shoulder_flexion", True]

    tab = screen("patient.plan.tab", patient)
    lesson = {"Name of the exercise": "Lift", "Session in which it was shown": session["id"]}
    assert "Being learnt" in tab.fill(lesson | {"Sets": 3}).press("Teach")
    tab.fill({"Sessions, one or more of each exercise": [session["id"]]}).press("Fit the model")
    clinic.work()
    assert items(clinic, patient, "exercises")[0]["definition"]["sets"] == 3
    assert "knows: Shoulder flexion" in tab.draw()


def test_a_device_is_taken_back_handed_on_and_revoked(clinic, patient, device, screen):
    screen("patient.devices.tab", patient).press("Take back")
    tab = screen("patient.devices.tab", other := clinic.new_patient())
    assert "Arm 1" in tab.fill({"From the shelf": device["id"]}).press("Hand out")
    assert clinic.get("/devices")["items"][0]["patient_id"] == other
    tab.press("Yes, revoke")
    assert clinic.get("/devices")["items"][0]["revoked_at"]


def test_erasure_needs_the_patients_name(clinic, patient, screen, monkeypatch):
    monkeypatch.setattr("homereach_dashboard.links.go", lambda address: None)
    tab, label = screen("patient.details.tab", patient), "Type the patient's name to confirm"
    assert "nothing was erased" in tab.fill({label: "Another"}).press("Erase for good")
    tab.fill({label: "Test patient"}).press("Erase for good")
    assert clinic.get("/patients")["items"] == []


def test_a_device_says_that_it_dropped_samples_and_which_sensor_failed(
    clinic, patient, device, screen
):
    fault = {"event": "sensor_fault", "place": "upper_arm", "reason": "<b>ENODEV</b>"}
    clinic.send(device, [fault | {"boot": 1, "seq": 0, "t_us": 0}])
    clinic.send(device, [{"event": "dropped", "samples": 50, "boot": 1, "seq": 2, "t_us": 0}])
    clinic.work()
    tab = screen("patient.devices.tab", patient)
    shown = tab.draw()
    assert "Dropped samples" in shown
    assert "upper arm sensor, “&lt;b&gt;ENODEV&lt;/b&gt;”" in shown
    tab.press("Take back")
    assert tab.app.selectbox[0].options == ["Arm 1 (dropped samples, sensor fault)"]
