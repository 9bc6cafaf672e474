"""From an uploaded file to packets: in memory for a session, in the archive for everyday wear."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import chain
from uuid import uuid4
from zoneinfo import ZoneInfo

from homereach.formats import calendar
from homereach.formats.pieces import Pieces
from homereach.formats.reading import opened
from homereach.formats.source import MAX_STREAMED_BYTES, Source
from homereach.motion.recording import Recording, Track, UnusableRecordingError
from homereach.protocol.packet import SESSION_END, SESSION_START
from homereach.store.archive import Archive
from homereach.store.imports import filing
from homereach.store.imports.packing import Packer
from homereach.store.inbox import Received
from homereach.store.tables import Patient, StreamFile
from homereach.store.tables.imports import Import, ImportKind
from homereach_api.imports import checks
from homereach_api.imports.shapes import ImportOptions


@dataclass
class Reading:
    patient: Patient
    options: ImportOptions
    archive: Archive
    now: datetime
    packer: Packer = field(init=False)
    packets: list[Received] = field(default_factory=list)
    files: list[StreamFile] = field(default_factory=list)
    _sensors: set[str] = field(default_factory=set)
    _warnings: list[str] = field(default_factory=list)

    def read(self, source: Source, progress: Callable[[float], None]) -> None:
        options = self.options
        with opened(source, options.rate_hz, MAX_STREAMED_BYTES) as export:
            self._pieces = Pieces(export, options.rate_hz)
            pieces = iter(self._pieces)
            first = next(pieces)
            self._begin(first)
            for piece in chain([first], pieces):
                self._add(piece)
                progress(self._pieces.share_read)
        if self.packer.session:
            self.packets.append(self.packer.event(SESSION_END, self.packer.last_us + 1))

    def describe(self, row: Import) -> None:
        packer = self.packer
        row.device_id, row.share_read = packer.device_id, 1.0
        row.format, row.sensors = self._pieces.export.format, sorted(self._sensors)
        row.samples = self._pieces.samples.total()
        row.started_at = packer.started_at
        row.ended_at = packer.started_at + timedelta(microseconds=packer.last_us)
        row.warnings = [*self._warnings, *self._pieces.warnings]
        row.session_id = str(packer.session) if packer.session else None

    def discard(self) -> None:
        for name in {file.name for file in self.files}:
            self.archive.remove(name)

    def _begin(self, first: Recording) -> None:
        options = self.options
        checks.require_measurable(self._placed(first), options.kind)
        origin_s = min(float(track.time_s[0]) for track in first.tracks.values())
        zone = calendar.zone_named(options.clock_zone) if options.clock_zone else None
        started_at, self._warnings = calendar.true_start(
            self._pieces.export.clock,
            origin_s,
            options.start,
            zone,
            ZoneInfo(self.patient.time_zone),
        )
        session = uuid4() if options.kind is ImportKind.SESSION else None
        self.packer = Packer(origin_s, started_at.astimezone(UTC), self.now, session)
        if session:
            named = {"exercise": options.exercise, "side": options.side}
            self.packets.append(self.packer.event(SESSION_START, 0, **named))

    def _add(self, piece: Recording) -> None:
        packer, tracks = self.packer, self._placed(piece)
        length_s = max(float(track.time_s[-1]) for track in tracks.values()) - packer.origin_s
        checks.require_timely(packer.started_at, length_s, self.options.kind, self.now)
        self._sensors.update(tracks)
        packets = list(packer.samples(tracks))
        if not packer.session:
            name = self.archive.write(f"everyday/{self.patient.id}", packets)
            self.files += filing.index_of(name, self.patient.id, packets, self.now)
        elif self._pieces.samples.total() <= checks.MOST_SESSION_SAMPLES:
            self.packets += packets
        else:
            raise UnusableRecordingError(
                f"The session is over the limit of {checks.MOST_SESSION_SAMPLES:,} samples."
            )

    def _placed(self, piece: Recording) -> dict[str, Track]:
        return checks.placed(piece.tracks, self.options, only=self._pieces.has_one_sensor)
