"""ActiLife's CSV: ten lines of banner, then acceleration in g, with or without names and times."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from homereach.formats import dates, delimited, text_tables
from homereach.formats.columns import DEGREE
from homereach.formats.export import UNNAMED_SENSOR, Clock, Export, Samples, refuse_counts
from homereach.formats.layouts import Column, Layout, in_a_row
from homereach.formats.source import Source
from homereach.formats.vendors import headers
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.sampling import runs_of
from homereach.motion.units import GRAVITY_MS2

IDLE_SLEEP = "The device was in idle sleep at times. Its last reading stands for those, as at rest."
_SHORTEST_SLEEP_ROWS = 300
_FACTORS = {"acc": GRAVITY_MS2, "gyr": DEGREE}
_NUMBER = re.compile(r"\s*[-−+]?\d+([.,]\d+)?(e[-+]?\d+)?\s*", re.I)


def read(source: Source) -> Export | None:
    if not headers.find(source, "created by actigraph"):
        return None
    if re.search("[1-9]", headers.value(source, r"Epoch Period \(hh:mm:ss\)")):
        raise refuse_counts("activity counts summed over epochs")
    stated = re.sub("[^dmy]", "", (headers.find(source, r"date format (\S+)") or "").lower())
    order = "".join(dict.fromkeys(stated))
    header, layout = _table(source)
    started = " ".join(headers.value(source, f"Start {part}") for part in ("Date", "Time"))
    start_s = dates.moment_s(started, order)
    rate_hz = headers.rate_hz(headers.find(source, r" at (\d+) ?Hz"))
    clock = Clock(rate_hz, start_s=start_s, set_at_s=start_s)
    export = text_tables.export(
        "actigraph_csv", source, header, replace(layout, date_order=order), clock
    )
    export.blocks = _noting_sleep(export.blocks, export)
    return export


def _table(source: Source) -> tuple[delimited.Header, Layout]:
    named = text_tables.named_columns(source)
    if named and "acc" in named[1].signal_names:
        layout = named[1]
        signals = {
            key: [Column(column.place, _FACTORS.get(key[1], 1.0)) for column in own]
            for key, own in layout.signals.items()
        }
        return named[0], replace(layout, signals=signals)
    # Older versions call the axes Axis1 to Axis3, or nothing.
    header = delimited.find_rows(
        source.opening,
        lambda cells: len(cells) in (3, 4) and any(map(_NUMBER.fullmatch, cells[-3:])),
    )
    if header is None:
        raise UnusableRecordingError(
            "The file has ActiGraph's banner, but no raw samples below it."
        )
    acc = in_a_row(len(header.names) - 3, GRAVITY_MS2)
    time = Column(0, None) if len(header.names) == 4 else None
    return header, Layout(time, {(UNNAMED_SENSOR, "acc"): acc})


def _noting_sleep(blocks: Iterator[Samples], export: Export) -> Iterator[Samples]:
    for block in blocks:
        for signals in block.sensors.values():
            acc = signals.get("acc", np.empty((0, 3)))
            frozen = (acc[1:] == acc[:-1]).all(axis=1) & acc[1:].any(axis=1)
            if any(run.stop - run.start >= _SHORTEST_SLEEP_ROWS for run in runs_of(frozen)):
                export.warn(IDLE_SLEEP)
        yield block
