from dataclasses import replace

import pytest

from homereach.errors import HomereachError
from homereach.learn.datasets.clinic import read_labelled
from homereach.learn.model import for_clinic, installed
from homereach.simulate import glove
from homereach.simulate.arm import Person
from homereach.simulate.watch_recordings import watch_recording
from tests.support.arm_sessions import boot
from tests.support.everyday import on_sqlite, send

WATCH = watch_recording(3, "right", "pendulum")


def marked(clinic, recording, stated, patient=None, **marks):
    patient = patient or clinic.new_patient()
    labels = {"exercise": stated} if stated else {}
    send(clinic, clinic.new_device(patient), boot(1).session(0, recording, labels, 20))
    clinic.work()
    clinic.call("PATCH", f"/sessions/{clinic.sessions(patient)[0]['id']}", marks)
    clinic.work()


def test_training_takes_what_this_clinics_therapists_vouched_for(clinic):
    marked(clinic, WATCH, "wrong", label="corrected")
    marked(clinic, WATCH, "stated", proper=False)
    marked(clinic, WATCH, None, proper=True)  # its name is only the model's guess
    marked(clinic, WATCH, None, label="discarded", discarded=True)
    marked(clinic, WATCH, None, clinic.new_patient(simulated=True), label="simulated")
    marked(clinic.another(), WATCH, None, label="elsewhere")
    found = read_labelled(clinic.http)
    taken = [(each.exercise, each.proper, each.side) for each in found.examples]
    assert taken == [("corrected", None, "right"), ("stated", False, "right")]
    assert found.clinic_id == clinic.id
    sent, read = WATCH.tracks["forearm"], found.examples[0].recording.tracks["forearm"]
    assert read.acc == pytest.approx(sent.acc, abs=0.01)


@on_sqlite
def test_of_several_kits_one_must_be_chosen(clinic):
    with pytest.raises(HomereachError, match="labelled yet"):
        read_labelled(clinic.http)
    marked(clinic, WATCH, None, label="swing")
    marked(clinic, glove.exercising("glove_basket", 20, Person()), None, label="basket")
    with pytest.raises(HomereachError, match=r"--kit: forearm \(1 sessions\), glove"):
        read_labelled(clinic.http)
    assert [each.exercise for each in read_labelled(clinic.http, "glove").examples] == ["basket"]


def test_a_clinics_model_serves_no_other():
    (shipped,) = installed()
    own = replace(shipped, card=shipped.card.model_copy(update={"clinic_id": "a"}))
    assert [for_clinic([own, shipped], each) for each in "ab"] == [[own, shipped], [shipped]]
