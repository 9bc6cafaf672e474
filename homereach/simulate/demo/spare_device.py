"""A device that is back on the shelf, with a session that nothing ties to a patient."""

from pathlib import Path

from homereach.local.data_dir import Access
from homereach.protocol.json_form import to_object
from homereach.simulate.demo.enrolment import client
from homereach.simulate.demo.people import STORIES
from homereach.simulate.packets import Boot

BORROWED_BY = "Jo Demo"
PACKET_S = 20
FAULT = {"event": "sensor_fault", "place": "forearm", "reason": "it has stopped sampling"}


def lend_and_take_back(access: Access, folder: Path) -> None:
    """Once. It has no clock, one of its packets is damaged, and a sensor has failed."""
    if (mark := folder / "spare-device.done").exists():
        return
    mark.touch()
    (story,) = (each for each in STORIES if each.person.name == BORROWED_BY)
    exercise, recording = story.movement(story.person.side, 1, 0)
    session = Boot(None).session(0, recording, {"exercise": exercise}, PACKET_S)
    packets = [to_object(packet) for packet in session]
    damaged = packets[1] | {"seq": len(packets), "rate_hz": 0}
    fault = FAULT | {"boot": damaged["boot"], "seq": len(packets) + 1, "t_us": packets[-1]["t_us"]}
    with client(access) as api:
        added = api.post("/devices", json={"kind": "arm"}).raise_for_status().json()
        device = f"/devices/{added['id']}"
        for patient in api.get("/patients").raise_for_status().json()["items"]:
            if patient["simulated"] and patient["name"] == BORROWED_BY:
                api.put(f"{device}/wearer", json={"patient_id": patient["id"]}).raise_for_status()
        api.delete(f"{device}/wearer").raise_for_status()
        api.post(f"{device}/packets", json=[*packets, damaged, fault]).raise_for_status()
