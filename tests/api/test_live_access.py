import pytest

from homereach_api import live
from homereach_api.access import lasting
from tests.support.everyday import on_postgresql

ENDS = {
    "signed out": lambda who, patient: ("DELETE", "/tokens/current", None),
    "disabled": lambda who, patient: ("PATCH", f"/users/{who.user_id}", {"disabled": True}),
    "handed over": lambda who, patient: ("PATCH", f"/patients/{patient}", {"therapist_id": None}),
    "erased": lambda who, patient: ("DELETE", f"/patients/{patient}", None),
}


@on_postgresql
@pytest.mark.parametrize("end", ENDS)
def test_a_live_stream_ends_with_the_access_of_its_listener(clinic, monkeypatch, end):
    monkeypatch.setattr(lasting, "CHECK_EVERY_S", 0)
    monkeypatch.setattr(live, "HEARTBEAT_S", 0)
    monkeypatch.setattr(clinic.app.extensions["hub"], "latest", lambda _: {b"staff": b"90"})
    therapist = clinic.as_new("therapist")
    patient = therapist.new_patient()
    asking = {"Accept": "text/event-stream"}
    with therapist.http.stream("GET", f"/api/v1/patients/{patient}/live", headers=asking) as stream:
        events = stream.iter_bytes()
        assert b'"feedback":90' in next(events)
        assert [next(events) for _ in range(3)] == [b":\n\n"] * 3
        (therapist if end == "signed out" else clinic).call(*ENDS[end](therapist, patient))
        assert b'"feedback":null' in next(events)
        assert next(events, None) is None
