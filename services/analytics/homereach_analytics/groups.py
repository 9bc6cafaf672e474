"""What grouping knows of a packet, and a group of packets that make one session."""

from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID

from homereach.protocol.packet import SESSION_END, SESSION_START
from homereach.store.clock import Source

SILENCE_US = 300_000_000  # ends a session that has no end event
LONGEST_SESSION_US = 7_200_000_000


@dataclass(frozen=True, slots=True)
class Header:
    id: int
    source: Source
    seq: int
    t_us: int
    first_epoch_us: int
    last_epoch_us: int
    received_at: datetime
    tag: UUID | None = None
    event: str | None = None
    sensor: str | None = None
    samples: int = 0
    session_id: str | None = None
    fresh: bool = True

    @property
    def is_marker(self) -> bool:
        return self.event in (SESSION_START, SESSION_END)

    @property
    def order(self) -> tuple[int, Source, int]:
        return self.first_epoch_us, self.source, self.seq


@dataclass(eq=False)
class Group:
    first_epoch_us: int
    last_epoch_us: int
    tag: UUID | None = None
    start: Header | None = None
    end: Header | None = None
    members: list[Header] = field(default_factory=list)
    _spans_us: dict[tuple[str, Source], tuple[int, int]] = field(default_factory=dict)

    @classmethod
    def around(cls, header: Header, tag: UUID | None = None) -> "Group":
        """Empty as yet."""
        return cls(header.first_epoch_us, header.last_epoch_us, tag)

    @property
    def is_loose(self) -> bool:
        """Nobody said that this is a session."""
        return not (self.tag or self.start or self.end)

    @property
    def last_arrival(self) -> datetime:
        return max(header.received_at for header in self.members)

    def add(self, header: Header) -> None:
        self.members.append(header)
        self.first_epoch_us = min(self.first_epoch_us, header.first_epoch_us)
        self.last_epoch_us = max(self.last_epoch_us, header.last_epoch_us)
        if header.event == SESSION_START and (not self.start or header.order < self.start.order):
            self.start = header
        if header.event == SESSION_END and (not self.end or header.order > self.end.order):
            self.end = header
        if header.sensor:
            own = header.first_epoch_us, header.last_epoch_us
            first_us, last_us = self._spans_us.get((header.sensor, header.source), own)
            self._spans_us[header.sensor, header.source] = (
                min(first_us, own[0]),
                max(last_us, own[1]),
            )

    def reach_us(self) -> tuple[int, int]:
        """The times, both exclusive, within which a further sample would belong here."""
        from_us = max(self.first_epoch_us - SILENCE_US, self.last_epoch_us - LONGEST_SESSION_US)
        until_us = min(self.last_epoch_us + SILENCE_US, self.first_epoch_us + LONGEST_SESSION_US)
        return (
            self.start.first_epoch_us - 1 if self.start else from_us,
            self.end.first_epoch_us if self.end else until_us,
        )

    def reaches(self, header: Header) -> bool:
        from_us, until_us = self.reach_us()
        return header.last_epoch_us > from_us and header.first_epoch_us < until_us

    def encloses(self, header: Header) -> bool:
        """Like `reaches`, without the allowance on a side that has no event."""
        during = (
            self.first_epoch_us <= header.last_epoch_us
            and header.first_epoch_us <= self.last_epoch_us
        )
        return during and self.reaches(header)

    def clashes_with(self, header: Header) -> bool:
        """One place on the body cannot give two recordings of one time."""
        return any(
            sensor == header.sensor
            and source != header.source
            and first_us <= header.last_epoch_us
            and header.first_epoch_us <= last_us
            for (sensor, source), (first_us, last_us) in self._spans_us.items()
        )
