"""The columns that Movella DOT and Xsens MT Manager have in common."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.formats import columns, delimited, text_tables
from homereach.formats.delimited import Header
from homereach.formats.export import UNNAMED_SENSOR, Clock, Export, Samples, refuse_counts
from homereach.formats.layouts import Column, Layout
from homereach.formats.source import Source
from homereach.formats.vendors import headers
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import GRAVITY_MS2, Floats

COUNTERS = ("packetcounter", "counter")
TICKS = "sampletimefine"
TICKS_WRAP_AT = 2**32

_NAMES = {
    "acc": ["acc_x acc_y acc_z"],
    "gyr": ["gyr_x gyr_y gyr_z"],
    "mag": ["mag_x mag_y mag_z"],
    "free": ["freeacc_x freeacc_y freeacc_z", "freeacc_e freeacc_n freeacc_u"],
    "dv": ["dv[1] dv[2] dv[3]", "velinc_x velinc_y velinc_z"],
    "dq": ["dq_w dq_x dq_y dq_z", "oriinc_q0 oriinc_q1 oriinc_q2 oriinc_q3"],
    "quat": ["quat_w quat_x quat_y quat_z", "quat_q0 quat_q1 quat_q2 quat_q3"],
    "euler": ["euler_x euler_y euler_z", "roll pitch yaw"],
    "matrix": [" ".join(f"mat[{row}][{column}]" for row in "123" for column in "123")],
}
_KNOWN = {TICKS, *COUNTERS, *(n for sets in _NAMES.values() for s in sets for n in s.split())}
_RESTORED = "The acceleration was saved without gravity, which was put back from the orientation."


def find_header(source: Source) -> tuple[Header, dict[str, int]] | None:
    """With the place of each name."""
    if not headers.find(source, rf"{TICKS}|packetcounter|^\W*// *(?:sample|update) rate"):
        return None
    header = delimited.find_header(source.opening, lambda name: columns.plain(name) in _KNOWN)
    if header is None:
        return None
    return (header, {columns.plain(name): at for at, name in enumerate(header.names)})


def export(
    name: str, source: Source, header: Header, time: Column | None, clock: Clock, gyr_factor: float
) -> Export:
    found = _present(source, header)
    used = {
        "acc": next((kind for kind in ("acc", "dv", "free") if kind in found), None),
        "gyr": next((kind for kind in ("gyr", "dq") if kind in found), None),
        "mag": "mag" if "mag" in found else None,
    }
    if used["acc"] in (None, "free") or not used["gyr"]:
        used["quat"] = next((kind for kind in ("quat", "matrix", "euler") if kind in found), None)
    kinds = {signal: kind for signal, kind in used.items() if kind}
    if not kinds.keys() - {"mag"}:
        if headers.find(source, "raw_?acc|acc_?raw"):
            raise refuse_counts("a sensor's uncalibrated counts")
        raise UnusableRecordingError("The file has no samples of acceleration or orientation.")
    signals = {
        (UNNAMED_SENSOR, kind): [
            Column(at, gyr_factor if kind == "gyr" else 1) for at in found[kind]
        ]
        for kind in kinds.values()
    }
    read = text_tables.export(name, source, header, Layout(time, signals), clock)
    rate_hz = _rate_hz(source, header, time, clock) if {"dv", "dq"} & {*kinds.values()} else 0
    read.signals, read.blocks = frozenset(kinds), _converted(read.blocks, rate_hz)
    if kinds.get("acc") == "free" and "quat" in kinds:
        read.warn(_RESTORED)
    read.gravity_removed = kinds.get("acc") == "free" and "quat" not in kinds
    return read


def _present(source: Source, header: Header) -> dict[str, list[int]]:
    """Columns that were chosen for the export, but never recorded, are there and empty."""
    places = {columns.plain(name): at for at, name in enumerate(header.names)}
    found = {}
    for kind, spellings in _NAMES.items():
        for names in map(str.split, spellings):
            own = [places[name] for name in names if name in places]
            if kind in ("acc", "gyr") and 0 < len(own) < len(names):
                lacking = " or ".join(name for name in names if name not in places)
                raise UnusableRecordingError(f"The table has no column {lacking}.")
            filled = (len(text_tables.first_values(source, header, at)) for at in own)
            if len(own) == len(names) and any(filled):
                found[kind] = own
    return found


def _rate_hz(source: Source, header: Header, time: Column | None, clock: Clock) -> float:
    """Increments are those of one period, also where packets were lost."""
    if clock.rate_hz:
        return clock.rate_hz
    if time and time.factor and not clock.counts_samples:
        steps = np.diff(text_tables.first_values(source, header, time.place))
        if (steps > 0).any():
            return 1 / float(np.quantile(steps[steps > 0], 0.1) * time.factor)
    raise UnusableRecordingError(
        "The file has increments and no rate. Export it with Acc and Gyr, or with SampleTimeFine."
    )


def _converted(blocks: Iterator[Samples], rate_hz: float) -> Iterator[Samples]:
    for block in blocks:
        with np.errstate(all="ignore"):
            signals = _signals(block.sensors[UNNAMED_SENSOR], rate_hz)
        yield replace(block, sensors={UNNAMED_SENSOR: signals})


def _signals(saved: Mapping[str, Floats], rate_hz: float) -> dict[str, Floats]:
    signals = {name: saved[name] for name in ("acc", "gyr", "mag", "quat") if name in saved}
    if "dv" in saved:
        signals["acc"] = saved["dv"] * rate_hz
    if "dq" in saved:
        turns, sound = _rotations("quat", saved["dq"])
        signals["gyr"] = turns.as_rotvec() * rate_hz * sound
    for kind in {"euler", "matrix"} & saved.keys():
        turns, sound = _rotations(kind, saved[kind])
        signals["quat"] = turns.as_quat(scalar_first=True) * sound
    if "free" in saved:
        signals["acc"] = saved["free"]
        if "quat" in signals:  # free acceleration is along the earth's axes
            turns, sound = _rotations("quat", signals["quat"])
            upward: Sequence[float] = (0, 0, GRAVITY_MS2)
            signals["acc"] = turns.apply(saved["free"] + upward, inverse=True) * sound
    return signals


def _rotations(kind: str, values: Floats) -> tuple[Rotation, Floats]:
    """With a column that is 1 for the rows that hold a rotation, and NaN for the others."""
    sound = (np.abs(values) <= 360).all(axis=1, keepdims=True)
    if kind == "euler":
        turns = Rotation.from_euler("xyz", np.where(sound, values, 0), degrees=True)
    elif kind == "matrix":
        matrices = np.where(sound, values, 0).reshape(-1, 3, 3)
        sound &= (np.abs(np.linalg.det(matrices) - 1) < 0.1)[:, None]
        turns = Rotation.from_matrix(np.where(sound[:, None], matrices, np.eye(3)))
    else:
        sound &= (np.abs(values) > 0.25).any(axis=1, keepdims=True)
        turns = Rotation.from_quat(np.where(sound, values, (1, 0, 0, 0)), scalar_first=True)
    return turns, np.where(sound, 1.0, np.nan)
