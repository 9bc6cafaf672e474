"""Making one recording of several files: which of them to take, and for which sensor."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from homereach.formats import joining
from homereach.formats.export import UNNAMED_SENSOR, Export, Samples
from homereach.formats.source import Source
from homereach.motion.recording import UnusableRecordingError
from homereach.protocol.packet import SENSORS

# Apps save these beside the sensor's own readings.
_SECOND_CHOICE = re.compile(r"high.?g|uncalib|linear|earth|gravity", re.I)
_SIGNALS = {"acc": "acceleration", "gyr": "a gyroscope", "mag": "a compass", "quat": "quaternions"}

Found = tuple[Source, Export]


def together(
    members: Sequence[Source], read: Callable[[Source], Export | None], rate_hz: float | None
) -> Export:
    by_place: defaultdict[str | None, list[Found]] = defaultdict(list)
    refusals = []
    for member in members:
        try:
            if export := read(member):
                by_place[_place_in(member.name)].append((member, export))
        except UnusableRecordingError as error:
            refusals.append(f"{member.name[:80]}: {error}")
    if not by_place:
        unknown = "No file in this folder, archive or workbook is a recording in a known format."
        raise UnusableRecordingError(refusals[0] if refusals else unknown)
    if len(by_place) > 1 and None in by_place:
        raise UnusableRecordingError(
            f"The name {by_place[None][0][0].name[:80]!r} does not say where its sensor was worn, "
            f"as the others do. Put one of these in it: {', '.join(SENSORS)}."
        )
    sensors = {str(p): joining.of_one_sensor(_chosen(own), rate_hz) for p, own in by_place.items()}
    if len(sensors) > 1:
        export = joining.of_sensors(sensors, rate_hz)
    else:
        ((place, export),) = zip(by_place, sensors.values(), strict=True)
        export.blocks = _named(export.blocks, place or UNNAMED_SENSOR)
    if refusals:
        export.warn(f"{len(refusals)} of the files could not be used. Inspect each to see why.")
    return export


def _place_in(file_name: str) -> str | None:
    for place in sorted(SENSORS, key=len, reverse=True):
        if re.search(rf"(?<![a-z]){place.replace('_', '[ _-]?')}(?![a-z])", file_name.lower()):
            return place
    return None


def _named(blocks: Iterator[Samples], place: str) -> Iterator[Samples]:
    for block in blocks:
        names = {name: place if name == UNNAMED_SENSOR else name for name in block.sensors}
        yield replace(block, sensors={names[name]: own for name, own in block.sensors.items()})


def _chosen(found: Sequence[Found]) -> dict[str, Export]:
    parts: dict[str, Export] = {}
    for signal, words in _SIGNALS.items():
        if signal == "quat" and {"acc", "gyr"} <= set(parts):
            continue
        ranked = sorted(
            ((_rank(each), *each) for each in found if signal in each[1].signals),
            key=lambda each: each[0],
        )
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
            raise UnusableRecordingError(
                f"Both {ranked[0][1].name[:80]!r} and {ranked[1][1].name[:80]!r} hold {words}. "
                "Give one recording at a time, or put each sensor's place in its file's name: "
                f"{', '.join(SENSORS)}."
            )
        if ranked:
            parts[signal] = ranked[0][2]
    return parts or {"flex": found[0][1]}


def _rank(found: Found) -> tuple[bool, bool]:
    source, export = found
    return export.gravity_removed, bool(_SECOND_CHOICE.search(source.name))
