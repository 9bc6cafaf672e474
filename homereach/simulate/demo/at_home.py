"""The demo as a patient and as family see it. The simulated wearables do as the app says."""

from homereach.local.data_dir import Access
from homereach.motion.recording import Recording
from homereach.motion.session import Known, measure_session
from homereach.simulate.coached import CoachedWearer
from homereach.simulate.demo.accounts import CARED_FOR
from homereach.simulate.demo.enrolment import client
from homereach.simulate.demo.people import Story

AT_REST_S = 0.3  # before the first repetition


def wearer(story: Story) -> CoachedWearer:
    """Who does the story's own exercise, whichever was asked for."""

    def doing(exercise: str | None) -> tuple[Recording, float]:
        _, recording = story.movement(story.person.side, 1, 0)
        found = measure_session(recording, Known(story.person.side, exercise))
        if not (found.calibration and found.count.reps):
            return recording, 0
        return recording, found.count.repetitions[0].start_s - AT_REST_S

    return CoachedWearer(doing)


def print_links(access: Access) -> None:
    """New ones at each start, since a link works once."""
    with client(access) as api:
        patients = api.get("/patients?limit=500").raise_for_status().json()["items"]
        for patient in (p for p in patients if p["simulated"] and p["name"] == CARED_FOR):
            path = f"/patients/{patient['id']}"
            carers = api.get(f"{path}/carers").raise_for_status().json()["items"]
            for body in ({}, *({"carer_id": each["id"]} for each in carers[:1])):
                answer = api.post(f"{path}/links", json=body)
                if answer.is_success:  # not so if somebody has disabled the account
                    link = answer.json()
                    print(f"{link['display_name']} opens the app at {link['url']}", flush=True)
