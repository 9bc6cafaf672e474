"""Sessions that therapists have labelled, read through the API, which checks and audits it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import httpx

from homereach.api_client import PREFIX, connected, json_of
from homereach.errors import HomereachError
from homereach.formats import read_recording
from homereach.formats.source import Source
from homereach.learn.examples import MOST_RECORDINGS, Dataset, Example
from homereach.learn.windows import Layout
from homereach.store.tracks import to_be_measured


def of_clinic(api_url: str, kit: str | None) -> Dataset:
    with connected(api_url) as api:
        return read_labelled(api, kit)


def read_labelled(api: httpx.Client, kit: str | None = None) -> Dataset:
    """Simulated patients serve only in a clinic where no others are labelled."""
    listed = list(_listed(api))
    sessions = [each for each in listed if not each["simulated"]] or listed
    if not sessions:
        raise HomereachError("No session that this token may read has been labelled yet.")
    if len(sessions) > MOST_RECORDINGS:
        raise HomereachError(f"There are over {MOST_RECORDINGS} labelled sessions, the limit.")
    people: dict[str, int] = {}
    by_kit = defaultdict(list)
    for each in sessions:
        example = _example(api, each, people.setdefault(each["patient_id"], len(people) + 1))
        by_kit["+".join(Layout.of(example.recording).places)].append(example)
    kit = kit or (next(iter(by_kit)) if len(by_kit) == 1 else None)
    if kit is None or kit not in by_kit:
        kits = ", ".join(f"{name} ({len(own)} sessions)" for name, own in sorted(by_kit.items()))
        raise HomereachError(f"One model is for one kit. Choose it with --kit: {kits}.")
    whose = "simulated patients" if sessions[0]["simulated"] else "patients"
    return Dataset(
        by_kit[kit], f"labelled sessions of the clinic's {whose}", listed[0]["clinic_id"]
    )


def _listed(api: httpx.Client) -> Iterator[dict[str, Any]]:
    path = f"{PREFIX}/labelled-sessions?limit=500"
    while path:
        page = json_of(_get(api, path))
        yield from page["items"]
        path = page["next"]


def _example(api: httpx.Client, session: dict[str, Any], person: int) -> Example:
    name = f"Session {session['id']}"
    table = _get(api, f"{PREFIX}/sessions/{session['id']}/samples.parquet").content
    side = session["side"]
    try:
        recording = to_be_measured(read_recording(Source(name, table)), side)
    except HomereachError as error:
        raise HomereachError(f"{name}: {error}") from None
    return Example(name, recording, str(person), session["exercise"], side, session["proper"])


def _get(api: httpx.Client, path: str) -> httpx.Response:
    response = api.get(path)
    if not response.is_success:
        raise HomereachError(
            f"{response.url}: {json_of(response).get('error', response.status_code)}"
        )
    return response
