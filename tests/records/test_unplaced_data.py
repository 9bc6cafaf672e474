import pytest

from tests.support.everyday import on_sqlite
from tests.support.recordings import abduction, json_session

LATER_US = 900_000_000


@pytest.fixture
def lent_on(clinic, device):
    """A second wearer, after whom data without a time could be either's."""
    patient = clinic.new_patient(name="Second")
    clinic.call("PUT", f"/devices/{device['id']}/wearer", {"patient_id": patient})
    return patient


def waiting(clinic):
    return clinic.get("/unplaced-data")["items"]


def place(clinic, device, patient, expect=None):
    body = {"boot": 7, "patient_id": patient}
    return clinic.call("POST", f"/devices/{device['id']}/placements", body, expect)


def send(clinic, device, packets):
    clinic.send(device, packets)
    clinic.work()


@pytest.fixture
def an_hour_later(time_machine, clinic, lent_on):
    time_machine.move_to(clinic.now)
    time_machine.shift(3600)


@pytest.mark.usefixtures("an_hour_later")
def test_placed_data_is_measured_with_what_comes_later_of_its_boot(
    clinic, patient, device, lent_on
):
    packets = json_session(size=1000)
    send(clinic, device, packets[:2])
    send(clinic, device, json_session(boot=8, size=1000))
    by_boot = {each["boot"]: each for each in waiting(clinic)}
    (track,) = abduction().tracks.values()
    assert (by_boot[7]["samples"], by_boot[8]["samples"]) == (1000, len(track))
    assert (by_boot[7]["sessions_started"], by_boot[7]["clock_estimated"]) == (1, True)
    assert [each["patient_id"] for each in by_boot[7]["candidates"]] == [lent_on, patient]
    assert place(clinic, device, patient) == {"packets": 2}
    place(clinic, device, lent_on, expect=409)
    send(clinic, device, packets[2:])
    (session,) = clinic.sessions(patient)
    assert (session["status"], session["reps"], session["samples"]) == ("analysed", 20, len(track))
    assert ([each["boot"] for each in waiting(clinic)], clinic.sessions(lent_on)) == ([8], [])


@on_sqlite
@pytest.mark.usefixtures("an_hour_later")
def test_a_placement_ends_when_the_device_changes_hands(clinic, device, lent_on, time_machine):
    first = json_session(size=1000)
    send(clinic, device, [first[0], *first[2:]])
    place(clinic, device, lent_on)
    third = clinic.new_patient()
    time_machine.shift(1)
    clinic.call("PUT", f"/devices/{device['id']}/wearer", {"patient_id": third})
    time_machine.shift(2 * LATER_US / 1e6)
    send(clinic, device, json_session(first_seq=len(first), t_us=LATER_US, size=1000))
    assert [each["sessions_started"] for each in waiting(clinic)] == [1]
    place(clinic, device, third)
    send(clinic, device, [first[1]])
    for wearer in (lent_on, third):
        assert [each["reps"] for each in clinic.sessions(wearer)] == [20]


@on_sqlite
@pytest.mark.usefixtures("an_hour_later")
def test_waiting_data_names_nobody_outside_the_caseload(clinic, patient, device, lent_on):
    therapist, elsewhere = clinic.as_new("therapist"), clinic.another()
    send(clinic, device, json_session(size=1000)[:2])
    assert waiting(therapist) == waiting(elsewhere) == []
    place(elsewhere, device, elsewhere.new_patient(), expect=404)
    clinic.call("PATCH", f"/patients/{lent_on}", {"therapist_id": therapist.user_id})
    assert [each["name"] for each in waiting(therapist)[0]["candidates"]] == ["Second", None]
    place(therapist, device, patient, expect=404)
    assert len(waiting(clinic)) == 1


def test_refused_packets_are_listed_with_their_reasons(clinic, device):
    start = json_session(size=1000)[0]
    clinic.send(device, [start])
    clinic.send(device, [start | {"exercise": "other"}])
    clinic.send(device, [{"boot": 7, "seq": 1, "t_us": 0, "sensor": "ear", "acc": [[0, 0, 9]]}])
    path = f"/devices/{device['id']}/refused-packets"
    first = clinic.get(f"{path}?limit=1")
    second = clinic.http.get(first["next"]).json()
    assert (first["items"][0]["seq"], second["items"][0]["seq"], second["next"]) == (1, 0, None)
    assert "already used" in second["items"][0]["reason"]
    clinic.another().call("GET", path, expect=404)
