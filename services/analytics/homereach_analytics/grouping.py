"""Sorting a patient's packets into sessions. The order in which they came plays no part."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from uuid import UUID

from homereach.protocol.packet import SESSION_END, SESSION_START
from homereach.store.clock import Source
from homereach_analytics.groups import LONGEST_SESSION_US, Group, Header


@dataclass(frozen=True)
class _Bracket:
    """The numbers, both exclusive, that a session's start and end events enclose in one boot."""

    after_seq: float
    before_seq: float
    group: Group
    closed: bool


def group(headers: Iterable[Header], walls: Mapping[Source, Collection[int]]) -> list[Group]:
    """`walls` are numbers at which sessions begin that are not among the headers."""
    by_source = defaultdict(list)
    for header in sorted(headers, key=lambda h: (h.source, h.seq)):
        by_source[header.source].append(header)
    groups = _Groups()
    brackets = {
        source: _pair_markers(own, sorted(walls.get(source, ())), groups)
        for source, own in by_source.items()
    }
    untagged = defaultdict(list)
    for source, own in by_source.items():
        for header in own:
            if header.is_marker:
                continue
            if header.tag:
                groups.open(header, header.tag).add(header)
            else:
                untagged[source].append(header)
    left = [h for source, own in untagged.items() for h in _fill_brackets(own, brackets[source])]
    _join_by_time(left, groups)
    return sorted(groups.all, key=lambda each: each.first_epoch_us)


class _Groups:
    def __init__(self) -> None:
        self.all: list[Group] = []
        self._by_tag: dict[UUID, Group] = {}

    def open(self, header: Header, tag: UUID | None) -> Group:
        if tag in self._by_tag:
            return self._by_tag[tag]
        self.all.append(Group.around(header, tag))
        if tag:
            self._by_tag[tag] = self.all[-1]
        return self.all[-1]


def _pair_markers(own: Sequence[Header], walls: Sequence[int], groups: _Groups) -> list[_Bracket]:
    markers = [header for header in own if header.is_marker]
    edges = sorted([-inf, *walls, *(marker.seq for marker in markers), inf])
    brackets, index = [], 0
    while index < len(markers):
        first = markers[index]
        at = bisect_left(edges, first.seq)
        pair = markers[index : index + 2]
        if not (pair[-1].seq == edges[at + 1] and _belong_together(first, pair[-1])):
            pair = [first]
        tag = first.tag or pair[-1].tag
        bounds: tuple[float, float] = (
            (first.seq, edges[at + 1])
            if first.event == SESSION_START
            else (edges[at - 1], first.seq)
        )
        # A device need not repeat the tag of its samples in its events.
        tag = tag or _only_tag(own, *bounds)
        opened = groups.open(first, tag)
        for marker in pair:
            opened.add(marker)
        brackets.append(_Bracket(*bounds, opened, closed=len(pair) == 2))
        index += len(pair)
    return brackets


def _belong_together(start: Header, end: Header) -> bool:
    return (
        (start.event, end.event) == (SESSION_START, SESSION_END)
        and (start.tag == end.tag or None in (start.tag, end.tag))
        and end.t_us - start.t_us <= LONGEST_SESSION_US
    )


def _only_tag(own: Sequence[Header], after_seq: float, before_seq: float) -> UUID | None:
    first, stop = (
        bisect_left(own, seq, key=lambda h: h.seq) for seq in (after_seq + 1, before_seq)
    )
    tags = {header.tag for header in own[first:stop] if header.tag}
    return tags.pop() if len(tags) == 1 else None


def _fill_brackets(own: Sequence[Header], brackets: Sequence[_Bracket]) -> list[Header]:
    """Give one boot's packets to that boot's sessions, and return those left over."""
    left = []
    # Outwards from the event, so that a session with one side open grows packet by packet.
    inside = [(header, _enclosing(brackets, header.seq)) for header in own]
    inside.sort(key=lambda pair: pair[0].seq * (1 if pair[1] and pair[1].group.start else -1))
    for header, bracket in inside:
        if bracket and bracket.group.reaches(header):
            bracket.group.add(header)
        # A device may send its last samples after the end event.
        elif timely := next((b.group for b in brackets if b.group.encloses(header)), None):
            timely.add(header)
        elif bracket and bracket.closed:
            bracket.group.add(header)
        else:
            left.append(header)
    return left


def _enclosing(brackets: Sequence[_Bracket], seq: int) -> _Bracket | None:
    before = bisect_left(brackets, float(seq), key=lambda bracket: bracket.after_seq)
    # Two brackets overlap where a start and an end were too far apart to be paired.
    near = brackets[max(before - 2, 0) : before]
    return next((bracket for bracket in near if seq < bracket.before_seq), None)


def _join_by_time(left: Sequence[Header], groups: _Groups) -> None:
    """Join the latest begun session of that time, or else begin one without a start."""
    for header in sorted(left, key=lambda each: each.order):
        fitting = [g for g in groups.all if _fits(g, header)]
        chosen = max(fitting, key=lambda g: (not g.is_loose, g.first_epoch_us), default=None)
        (chosen or groups.open(header, None)).add(header)


def _fits(candidate: Group, header: Header) -> bool:
    # Its own boot's events have already had their say on this packet.
    decided = any(m and m.source == header.source for m in (candidate.start, candidate.end))
    return not decided and candidate.reaches(header) and not candidate.clashes_with(header)
