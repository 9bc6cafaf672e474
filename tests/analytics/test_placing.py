import time

import pytest

from tests.support.recordings import event, json_session


@pytest.fixture
def next_patient(clinic, device):
    patient = clinic.new_patient()
    clinic.call("PUT", f"/devices/{device['id']}/wearer", {"patient_id": patient})
    return patient


def ms_from_now(seconds):
    return int((time.time() + seconds) * 1000)


def waiting(clinic):
    return clinic.get("/devices")["items"][0]["packets_without_wearer"]


def test_a_returned_device_gives_its_backlog_to_whoever_wore_it(
    clinic, patient, device, next_patient
):
    clinic.send(device, json_session(boot=1, utc_ms=ms_from_now(-3600)))
    clinic.send(device, json_session(boot=2, utc_ms=ms_from_now(1), size=100))
    clinic.work()
    (earlier,), (later,) = clinic.sessions(patient), clinic.sessions(next_patient)
    assert earlier["started_at"] < later["started_at"]


def test_a_stated_assignment_outweighs_the_clock(clinic, patient, device, next_patient):
    clinic.send(device, json_session(utc_ms=ms_from_now(1), assignment=device["assignment"]))
    clinic.work()
    assert (len(clinic.sessions(patient)), len(clinic.sessions(next_patient))) == (1, 0)


def test_an_assignment_of_another_device_counts_for_nothing(clinic, patient, device):
    stranger = clinic.new_patient()
    clinic.send(device, json_session(assignment=clinic.new_device(stranger)["assignment"]))
    clinic.work()
    assert (len(clinic.sessions(patient)), len(clinic.sessions(stranger))) == (1, 0)


def test_data_that_could_be_either_patients_waits_until_a_clock_settles_it(
    clinic, patient, device, next_patient
):
    packets = json_session(size=5000)[:2]
    packets[1] |= {"acc": [[0, 0, 9.8]], "gyr": [[0, 0, 0]]}
    clinic.send(device, packets)
    clinic.work()
    assert clinic.sessions(patient) == clinic.sessions(next_patient) == []
    assert waiting(clinic) == 2
    clinic.send(device, [event(2, utc_ms=ms_from_now(-3600))])
    clinic.work()
    assert (len(clinic.sessions(patient)), waiting(clinic)) == (1, 0)
