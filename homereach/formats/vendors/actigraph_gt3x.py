"""ActiGraph's .gt3x, decoded by pygt3x. That is GPL, so it comes only with the extra `actigraph`.

Its own `FileReader` holds a whole week in memory, so the records are taken one by one.
"""

import io
import json
import struct
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.util import find_spec

import numpy as np

from homereach.formats import dates
from homereach.formats.export import ROWS_A_BLOCK, UNNAMED_SENSOR, Clock, Export, Samples
from homereach.formats.source import Source, naming_faults
from homereach.formats.vendors import headers
from homereach.formats.vendors.actigraph_csv import IDLE_SLEEP
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import GRAVITY_MS2, Floats

_COUNTS_A_G = {"NEO": 341.0, "CLE": 341.0, "MOS": 256.0}  # by serial number, where none is stated
_OF_16_BITS = 26  # the other kinds of record pack a value into 12
_EVENT, _FALLS_ASLEEP, _WAKES = 3, b"\x08", b"\x09"
_TICKS_A_SECOND, _TICKS_TO_1970 = 10**7, 621_355_968 * 10**9
_LONGEST_SLEEP_S, _LONGEST_STEP_BACK_S = 31 * 86_400, 10
_OLD_BYTES_A_BLOCK = 900_000  # two samples take nine bytes
_DAMAGE = (ValueError, KeyError, TypeError, IndexError, ArithmeticError, struct.error)

Rows = Iterator[tuple[Floats, float]]
"""Columns of time and counts, with the share of the file that has been read."""


def read(members: Sequence[Source]) -> Export | None:
    files = {member.name: member for member in members}
    if "info.txt" not in files or not {"log.bin", "activity.bin"} & files.keys():
        return None
    if find_spec("pygt3x") is None:
        raise UnusableRecordingError(
            "Reading .gt3x needs pygt3x, which is GPL and so is not installed with Homereach. "
            "Run: pip install 'homereach[actigraph]'. Or export raw CSV from ActiLife."
        )
    info = files["info.txt"]
    if (rate_hz := headers.rate_hz(headers.value(info, "Sample Rate"))) is None:
        raise UnusableRecordingError("The .gt3x file is damaged: it states no sample rate.")
    zone = headers.value(info, "TimeZone")  # as "-04:00:00" or "01:00:00"
    clock = Clock(rate_hz, utc_offset_s=dates.utc_offset_s(f"+{zone}".replace("+-", "-")))
    export = Export("actigraph_gt3x", frozenset({"acc"}), iter(()), clock)
    export.blocks = _blocks(files, rate_hz, export)
    return export


def _blocks(files: Mapping[str, Source], rate_hz: float, export: Export) -> Iterator[Samples]:
    held: list[Floats] = []
    count, total = 0, 0
    try:
        is_old = "log.bin" not in files
        to_g = (lambda in_g: in_g) if is_old else _calibration(files, rate_hz)

        def block(share_read: float) -> Samples:
            rows = np.vstack(held)
            acc = to_g(rows[:, 1:4]) * GRAVITY_MS2
            return Samples(rows[:, 0], {UNNAMED_SENSOR: {"acc": acc}}, share_read)

        for rows, share_read in (_old_rows if is_old else _rows)(files, rate_hz, export):
            held.append(rows[:, :4])
            count, total = count + len(rows), total + len(rows)
            if count >= ROWS_A_BLOCK:
                yield block(share_read)
                held, count = [], 0
        if count:
            yield block(1.0)
    except _DAMAGE:
        raise UnusableRecordingError("The .gt3x file is damaged.") from None
    if not total:
        raise UnusableRecordingError("The .gt3x file has no raw samples: only counts, or nothing.")


def _calibration(files: Mapping[str, Source], rate_hz: float) -> Callable[[Floats], Floats]:
    from pygt3x.calibration import CalibrationV2Service

    stated = json.loads(files["calibration.json"].text) if "calibration.json" in files else {}
    if not dict(stated).get("isCalibrated", True):
        if stated["calibrationMethod"] != 2:
            raise UnusableRecordingError("The .gt3x file holds uncalibrated counts of a new kind.")
        service = CalibrationV2Service(stated, int(rate_hz))
        return lambda counts: np.asarray(service.calibrate_samples(counts))
    info = files["info.txt"]
    scale = float(headers.value(info, "Acceleration Scale").replace(",", ".") or 0)
    scale = scale or _COUNTS_A_G.get(headers.value(info, "Serial Number")[:3], 0)
    if not 1 <= scale < 1e6:
        raise UnusableRecordingError("The .gt3x file does not say how many counts make one g.")
    return lambda counts: counts / scale


def _rows(files: Mapping[str, Source], rate_hz: float, export: Export) -> Rows:
    from pygt3x import activity_payload as payloads
    from pygt3x.reader import LogReader

    decoders = {
        0: payloads.read_activity1_payload,
        _OF_16_BITS: payloads.read_activity2_payload,
        27: payloads.read_activity3_payload,
    }
    log, last, asleep, at_s = files["log.bin"], None, False, 0
    with naming_faults(), log.open() as file:
        for record in iter(LogReader(file).read_event, None):
            if not record.is_checksum_valid:
                export.warn("Some records were damaged, and have been left out.")
                continue
            kind, at_s = record.header.event_type, record.header.timestamp
            share_read = file.tell() / log.size_bytes
            if kind == _EVENT and record.payload in (_FALLS_ASLEEP, _WAKES):
                if asleep and last is not None and record.payload == _WAKES:
                    yield from _at_rest(last, at_s, rate_hz, share_read, export)
                    last = np.array([at_s - 1 / rate_hz, *last[1:]])
                asleep = record.payload == _FALLS_ASLEEP
            elif kind in decoders and len(record.payload) >= 6:  # one byte marks a USB connection
                if last is not None and 0 <= last[0] - at_s < _LONGEST_STEP_BACK_S:
                    export.warn(
                        "The clock was set back a little. Seconds that came twice count once."
                    )
                    continue
                rows = decoders[kind](_whole_samples(kind, record.payload), at_s, rate_hz)
                last, asleep = rows[-1, :4], False
                yield rows, share_read
    if asleep and last is not None:
        yield from _at_rest(last, at_s, rate_hz, 1.0, export)


def _whole_samples(kind: int, payload: bytes) -> bytes:
    return payload[: len(payload) // 6 * 6] if kind == _OF_16_BITS else payload


def _at_rest(last: Floats, until_s: int, rate_hz: float, share_read: float, export: Export) -> Rows:
    """It sleeps only while it lies still. As a gap, an arm at rest would drop out of arm use."""
    if 0 < (span_s := until_s - last[0]) <= _LONGEST_SLEEP_S:
        export.warn(IDLE_SLEEP)
        count = round(span_s * rate_hz)
        for first in range(1, count, ROWS_A_BLOCK):
            time_s = last[0] + np.arange(first, min(first + ROWS_A_BLOCK, count)) / rate_hz
            yield np.column_stack([time_s, np.tile(last[1:], (len(time_s), 1))]), share_read


def _old_rows(files: Mapping[str, Source], rate_hz: float, export: Export) -> Rows:
    """The first format has bare samples, which pygt3x gives in g."""
    from pygt3x.activity_payload import read_nhanes_payload

    ticks = int(headers.value(files["info.txt"], "Start Date"))
    start_s, count = (ticks - _TICKS_TO_1970) / _TICKS_A_SECOND, 0
    with naming_faults(), files["activity.bin"].open() as file:
        while len(packed := file.read(_OLD_BYTES_A_BLOCK)) >= 9:
            rows = read_nhanes_payload(io.BytesIO(packed[: len(packed) // 9 * 9]), 0, rate_hz)
            rows[:, 0] += start_s + count / rate_hz
            count += len(rows)
            yield rows, file.tell() / files["activity.bin"].size_bytes
