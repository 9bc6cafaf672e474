"""Which streamed packets join a session. The stream never decides where a session ends."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from homereach.store.clock import bounded_us
from homereach_analytics.groups import Group, Header

# A band does not fall silent when the exercise ends, so a lost event needs another limit.
LONGEST_OPEN_US = 900_000_000
# The everyday movement in a long packet must not pass for repetitions.
LONGEST_OVERHANG_US = 10_000_000


@dataclass(frozen=True)
class Window:
    from_epoch_us: int
    until_epoch_us: int

    def takes(self, first_epoch_us: int, last_epoch_us: int) -> bool:
        """Whether a packet over that time belongs to the session."""
        if last_epoch_us < self.from_epoch_us or first_epoch_us >= self.until_epoch_us:
            return False
        inside_us = min(last_epoch_us, self.until_epoch_us) - max(
            first_epoch_us, self.from_epoch_us
        )
        return last_epoch_us - first_epoch_us - inside_us <= max(inside_us, LONGEST_OVERHANG_US)


def window_of(group: Group, events_us: Collection[int]) -> Window:
    """Of a group as yet without the stream. `events_us` are where any session starts or ends."""
    from_us = group.start.first_epoch_us if group.start else group.first_epoch_us
    until_us = group.end.first_epoch_us if group.end else group.last_epoch_us + 1
    if not any(header.samples for header in group.members):
        if group.start and not group.end:
            later_us = (at for at in events_us if at > from_us)
            until_us = min([from_us + LONGEST_OPEN_US, *later_us])
        elif group.end and not group.start:
            earlier_us = (at for at in events_us if at < until_us)
            from_us = max([until_us - LONGEST_OPEN_US, *earlier_us])
    return Window(bounded_us(from_us), bounded_us(until_us))


def share_out(stream: Iterable[Header], sessions: Sequence[tuple[Group, Window]]) -> list[Header]:
    """Add each packet to the session of its time, and return those that have none."""
    left = []
    for header in sorted(stream, key=lambda each: each.order):
        fitting = [
            (_marked_by(group, header), not group.is_loose, window.from_epoch_us, place)
            for place, (group, window) in enumerate(sessions)
            if window.takes(header.first_epoch_us, header.last_epoch_us)
            and not group.clashes_with(header)
        ]
        if fitting:
            sessions[max(fitting)[-1]][0].add(header)
        else:
            left.append(header)
    return left


def _marked_by(group: Group, header: Header) -> bool:
    return any(marker and marker.source == header.source for marker in (group.start, group.end))
