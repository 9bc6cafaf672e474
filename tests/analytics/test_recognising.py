from datetime import timedelta
from io import BytesIO
from zipfile import ZipFile

import pytest

from homereach.motion.catalogue import GLOVE_EXERCISES
from homereach.motion.session.calibrating import between
from homereach.simulate import glove
from homereach.simulate.arm import Person, Posture, scripts, simulate
from homereach.simulate.watch_recordings import watch_recording
from homereach.store.tables.enrolments import Enrolment
from homereach.store.tables.marks import SessionMark
from tests.support.arm_sessions import boot
from tests.support.everyday import on_sqlite, send
from tests.support.exercising import ONE_SENSOR

ABDUCTION, ROW = "shoulder_abduction", "bent_over_row"
BASKET, KNEADING, ROLLING = "glove_basket", "glove_kneading", "glove_rolling"
LONG_AGO = 100  # hours


class Wearer:
    """Each session is an hour after the one before."""

    def __init__(self, clinic, patient, device):
        self.clinic, self.patient, self.device, self.hours_ago = clinic, patient, device, 48
        self.enrolment = f"/patients/{patient}/enrolment"

    def does(self, recording, exercise=None):
        self.hours_ago -= 1
        labels = {"exercise": exercise} if exercise else {}
        send(self.clinic, self.device, boot(self.hours_ago).session(0, recording, labels, 20))
        self.clinic.work()
        return self.clinic.sessions(self.patient)[0]

    def is_prescribed(self, *exercises, **terms):
        plan = {"exercises": [{"exercise": name, **terms} for name in exercises]}
        since = self.clinic.now - timedelta(hours=LONG_AGO)
        plan["effective_from"] = since.isoformat()
        self.clinic.call("POST", f"/patients/{self.patient}/plans", plan)

    def marks(self, session, **marks):
        self.clinic.call("PATCH", f"/sessions/{session['id']}", marks)
        return self.again(session)

    def again(self, session):
        self.clinic.work()
        return self.clinic.get(f"/sessions/{session['id']}")

    def enrols(self, *sessions):
        self.clinic.call("POST", self.enrolment, {"session_ids": [s["id"] for s in sessions]})
        self.clinic.work()
        return self.clinic.get(self.enrolment)

    def progress(self):
        items = self.clinic.get(f"/patients/{self.patient}/progress")["items"]
        return [each["exercise"] for each in items]


@pytest.fixture
def wearer(clinic, patient, device):
    return Wearer(clinic, patient, device)


def watch(exercise):
    return watch_recording(3, "right", exercise)


def gloved(exercise, seed, duration_s=30):
    return glove.exercising(exercise, duration_s, Person(tremor_deg=0.5), seed)


def test_a_session_without_a_name_gets_one_until_the_therapist_corrects_it(clinic, wearer):
    wearer.is_prescribed(ABDUCTION, "shoulder_flexion", repetitions=20)
    session = wearer.does(watch(ABDUCTION))
    assert (session["exercise"], session["named_by"]) == (ABDUCTION, "model")
    assert session["recognition"]["model"] == clinic.get("/models")["items"][0]["id"]
    assert (session["stars"], session["differs_from_prescribed"]) == (5, False)
    assert wearer.progress() == [ABDUCTION]

    session = wearer.marks(session, label="Wall slide", proper=False)
    assert (session["exercise"], session["named_by"]) == ("Wall slide", "therapist")
    assert (session["prescription"], session["differs_from_prescribed"]) == (None, True)
    assert wearer.progress() == ["Wall slide"]

    session = wearer.marks(session, label=None)
    assert (session["exercise"], session["named_by"]) == (ABDUCTION, "model")
    assert (session["label"], session["proper"]) == (None, False)


@on_sqlite
def test_another_exercise_than_was_started_is_flagged_until_a_label_settles_it(wearer):
    session = wearer.does(watch(other := "shoulder_external_rotation"), ABDUCTION)
    assert (session["exercise"], session["recognition"]["exercise"]) == (ABDUCTION, other)
    assert (session["differs_from_prescribed"], session["stars"]) == (True, None)
    assert "looks like shoulder external rotation" in session["warnings"][0]
    assert session["doubtful"] == ["range"]
    session = wearer.marks(session, label=ABDUCTION)
    assert session["doubtful"] == []
    assert (session["differs_from_prescribed"], session["stars"]) == (False, 5)


@on_sqlite
def test_a_guess_that_is_unsure_names_nothing_and_feeds_no_progress(wearer):
    session = wearer.does(between(watch(ABDUCTION), 0, 9))
    found = session["recognition"]
    assert (found["answer"], found["exercise"], session["exercise"]) == ("unsure", ABDUCTION, None)
    assert wearer.progress() == []


@on_sqlite
def test_a_model_cannot_rule_out_an_exercise_that_it_does_not_know(wearer):
    wearer.is_prescribed("Wall slide")
    for session in (wearer.does(watch(ABDUCTION)), wearer.does(watch(ABDUCTION), "Wall slide")):
        assert session["recognition"]["answer"] == "exercise"
        assert (session["named_by"] == "model", session["differs_from_prescribed"]) == (False,) * 2


@on_sqlite
def test_a_label_outlasts_a_late_packet(clinic, wearer, device):
    packets = boot(1).session(0, watch(ROW), {"exercise": ABDUCTION}, 5)
    late = packets.pop(3)
    send(clinic, device, packets)
    clinic.work(after_s=30)
    session = wearer.marks(clinic.sessions(wearer.patient)[0], label=ROW)
    assert (session["missing_packets"], session["stars"]) == (1, None)
    send(clinic, device, [late])
    session = wearer.again(session)
    assert (session["exercise"], session["stated_exercise"], session["stars"]) == (
        ROW,
        ABDUCTION,
        5,
    )


@on_sqlite
@pytest.mark.parametrize(
    ("terms", "proper", "stars"),
    [({}, 6, 3), ({"target_deg": 85}, 4, 2), ({"safe_limit_deg": 75}, 2, 1)],
)
def test_stars_count_the_repetitions_within_the_plan(wearer, terms, proper, stars):
    wearer.is_prescribed("lift", repetitions=10, **terms)
    full, short = (Posture(shoulder_abduction=deg) for deg in (85, 65))
    script = scripts.repetitions(full, 4) + scripts.repetitions(short, 2)
    session = wearer.does(simulate(script, Person(), ONE_SENSOR).recording, "lift")
    judged = {"basis": "repetitions", "proper": proper, "planned": 10, "unit": "repetitions"}
    assert (session["stars"], session["stars_judged"]) == (stars, judged)
    assert session["recognition"] is None


def test_a_glove_starts_on_activity_and_becomes_specific_through_enrolment(clinic, wearer):
    assert [each["id"] for each in clinic.get("/glove-exercises")["items"]] == [*GLOVE_EXERCISES]
    assert clinic.get(wearer.enrolment)["status"] == "none"
    wearer.is_prescribed(BASKET, KNEADING, duration_s=60)
    shown = [wearer.does(gloved(name, seed=1), name) for name in (BASKET, KNEADING)]
    home = wearer.does(gloved(KNEADING, seed=2, duration_s=60))
    assert [(s["stars"], s["stars_judged"]["basis"]) for s in shown] == [(3, "activity")] * 2
    assert (home["exercise"], home["recognition"]) == (None, None)

    enrolment = wearer.enrols(*shown)
    assert (enrolment["status"], enrolment["exercises"]) == ("ready", [BASKET, KNEADING])
    home = wearer.again(home)
    assert (home["exercise"], home["recognition"]["model"]) == (KNEADING, enrolment["model"])
    assert (home["stars"], home["stars_judged"]["basis"]) == (5, "recognition")
    assert wearer.does(gloved(ROLLING, seed=3), BASKET)["stars"] == 0

    clinic.call("DELETE", wearer.enrolment, expect=204)
    assert (wearer.again(home)["exercise"], clinic.get(wearer.enrolment)["model"]) == (None, None)


@on_sqlite
def test_enrolment_names_what_is_wrong_and_keeps_what_was_learnt(clinic, wearer):
    def refusal(session_id):
        body = {"session_ids": [session_id]}
        return clinic.call("POST", wearer.enrolment, body, expect=422)["error"]

    guessed = wearer.does(watch(ABDUCTION))
    assert "needs a label" in refusal(guessed["id"])
    assert "no session" in refusal("elsewhere")
    good = wearer.marks(guessed, label="Wall slide")
    model = wearer.enrols(good)["model"]

    brief = wearer.enrols(good, wearer.does(between(watch(ROW), 0, 9), ROW))
    assert (brief["status"], brief["model"]) == ("failed", model)
    assert "only 8 s of movement" in brief["problem"]
    assert "one kit" in wearer.enrols(good, wearer.does(gloved(BASKET, 1), BASKET))["problem"]
    wearer.marks(good, proper=False)
    assert "not done properly" in refusal(good["id"])


@on_sqlite
def test_correcting_an_enrolled_sessions_label_corrects_the_enrolment(clinic, wearer):
    shown = wearer.does(gloved(BASKET, seed=1), ROLLING)
    wearer.enrols(shown)
    wearer.marks(shown, label=BASKET)
    assert clinic.get(wearer.enrolment)["exercises"] == [BASKET]


@on_sqlite
def test_enrolment_and_labels_go_with_the_patient(clinic, wearer):
    wearer.enrols(wearer.marks(wearer.does(gloved(BASKET, seed=1)), label=BASKET))
    export = ZipFile(BytesIO(clinic.http.get(f"/api/v1/patients/{wearer.patient}/export").content))
    for table in ("enrolments", "session_marks"):
        (name,) = (each for each in export.namelist() if table in each)
        assert BASKET in export.read(name).decode()
    clinic.call("DELETE", f"/patients/{wearer.patient}")
    assert (clinic.count(Enrolment), clinic.count(SessionMark)) == (0, 0)
