"""A session's archived samples, on one clock and in SI units."""

import io

import pyarrow as pa
from apiflask import HTTPError
from pyarrow import csv
from pydantic import BaseModel, Field

from homereach.formats.writing import own_table
from homereach.motion.recording import Recording, UnusableRecordingError
from homereach.store import tracks
from homereach.store.archive import Archive
from homereach.store.clock import read_clocks
from homereach.store.tables import ExerciseSession
from homereach.times import to_epoch_us
from homereach_api.context import database, get_or_404, settings
from homereach_api.shapes import Line


class SensorChoice(BaseModel):
    sensor: Line | None = Field(default=None, description="Only this one; by default all.")


def table(session_id: str, sensor: str | None) -> pa.Table:
    recording = _recording(session_id)
    if sensor and sensor not in recording.tracks:
        raise HTTPError(422, f"sensor: this session has {', '.join(recording.tracks) or 'none'}.")
    try:
        return own_table(Recording({sensor: recording.tracks[sensor]}) if sensor else recording)
    except UnusableRecordingError as error:
        raise HTTPError(422, f"sensor: {error} Ask for one sensor at a time.") from None


def to_csv(samples: pa.Table) -> bytes:
    csv.write_csv(samples, file := io.BytesIO(), csv.WriteOptions(quoting_header="none"))
    return file.getvalue()


def _recording(session_id: str) -> Recording:
    with database().reading() as tx:
        session = get_or_404(tx, ExerciseSession, session_id)
        clocks = read_clocks(tx, [(each.device_id, each.boot) for each in session.sources])
    if session.archive_file is None:
        raise HTTPError(409, "This session is still arriving. Try again once it has ended.")
    try:
        packets = Archive(settings().archive_url).read(session.archive_file)
    except FileNotFoundError:
        # As when a late packet has just reopened the session.
        raise HTTPError(503, "The session's file is not in the archive just now.") from None
    return tracks.recording_of(packets, clocks, to_epoch_us(session.started_at))
