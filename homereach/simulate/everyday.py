"""A simulated day of a sensor on each arm, with a known share of use.

The day is made of bouts whose intensities keep clear of the usual thresholds. It shows that the
measures are computed and carried rightly, and says nothing of how well they fit real arms.
"""

import secrets
from collections.abc import Mapping
from datetime import datetime
from enum import IntEnum
from typing import Literal

import numpy as np

from homereach.motion.units import GRAVITY_MS2, Floats, Indices
from homereach.protocol.packet import Packet, Samples, Signal
from homereach.times import to_epoch_ms

Place = Literal["finger", "wrist"]

BOUT_S = 30
COUNT_MS2 = GRAVITY_MS2 / 4096
NOISE_G = 0.002
USUAL_BILATERAL_PART = 0.6
_OTHER_ARM_PART, _WALKING_PART = 0.35, 0.06  # of the time in which the affected arm is not used


class _Bout(IntEnum):
    BOTH = 0
    HELPING = 1  # the affected arm holds while the other works
    OTHER_ARM = 2
    WALKING = 3
    REST = 4


# For each kind of bout, the lowest and highest intensity of the affected arm and of the other.
_INTENSITIES_G = np.array(
    [
        [(0.15, 0.26), (0.17, 0.27)],
        [(0.11, 0.16), (0.31, 0.50)],
        [(0.01, 0.07), (0.14, 0.42)],
        [(0.055, 0.08), (0.06, 0.09)],
        [(0.002, 0.012), (0.003, 0.016)],
    ]
)


def arms(
    duration_s: int,
    use_share: float,
    *,
    seed: int,
    place: Place = "finger",
    bilateral_share: float | None = None,
    rate_hz: int = 1,
) -> tuple[Floats, Floats]:
    """Acceleration in m/s² of the affected arm and the other. The x axis points to the hand."""
    if bilateral_share is None:
        bilateral_share = USUAL_BILATERAL_PART * use_share
    if not 0 <= bilateral_share <= use_share <= 1:
        raise ValueError("the shares must keep to 0 <= bilateral_share <= use_share <= 1")
    chance = np.random.default_rng(seed)
    bouts = _bouts(-(-duration_s // BOUT_S), use_share, bilateral_share, chance)
    affected, other = (
        _arm(bouts, side, place, rate_hz, chance)[: duration_s * rate_hz] for side in (0, 1)
    )
    return affected, other


def lying_still(duration_s: int, rate_hz: int = 1, seed: int = 0) -> Floats:
    """As on a nightstand."""
    noise_g = np.random.default_rng(seed).normal(0, NOISE_G, (duration_s * rate_hz, 3))
    return np.asarray((noise_g + np.array([0, 0, 1])) * GRAVITY_MS2)


def stream_packets(
    start: datetime, acc_by_sensor: Mapping[str, Floats], rate_hz: int = 1, packet_s: int = 900
) -> list[Packet]:
    """A boot of its own, from the full second at `start`. Each packet states the time of day."""
    boot, start_ms, size = (
        secrets.randbits(53),
        to_epoch_ms(start) // 1000 * 1000,
        rate_hz * packet_s,
    )
    counts = {
        name: np.round(acc / COUNT_MS2).astype(np.int16) for name, acc in acc_by_sensor.items()
    }
    pieces = sorted(
        (row // rate_hz, name) for name, own in counts.items() for row in range(0, len(own), size)
    )
    packets = []
    for seq, (at_s, name) in enumerate(pieces):
        signal = Signal(counts[name][at_s * rate_hz :][:size], COUNT_MS2)
        samples = Samples(name, rate_hz, {"acc": signal})
        packets.append(Packet(boot, seq, at_s * 10**6, start_ms + at_s * 1000, samples=samples))
    return packets


def day_packets(
    start: datetime,
    hours: float,
    use_share: float,
    *,
    seed: int,
    affected_side: str = "right",
    place: Place = "finger",
    bilateral_share: float | None = None,
    rate_hz: int = 1,
    packet_s: int = 900,
    swapped: bool = False,
) -> list[Packet]:
    """The packets of so many hours of wear."""
    both = arms(
        round(hours * 3600),
        use_share,
        seed=seed,
        place=place,
        bilateral_share=bilateral_share,
        rate_hz=rate_hz,
    )
    sides = ("left", "right") if (affected_side == "left") != swapped else ("right", "left")
    by_sensor = {f"{side}_{place}": acc for side, acc in zip(sides, both, strict=True)}
    return stream_packets(start, by_sensor, rate_hz, packet_s)


def _bouts(
    count: int, use_share: float, bilateral_share: float, chance: np.random.Generator
) -> Indices:
    """In a random order, with busy and quiet hours."""
    idle_parts = np.cumsum([_OTHER_ARM_PART, _WALKING_PART])
    edges = [bilateral_share, use_share, *(use_share + (1 - use_share) * idle_parts)]
    # Busiest about every four hours, as at meals.
    rhythm = np.cos(2 * np.pi * np.arange(count) * BOUT_S / (4.3 * 3600))
    ranks = np.argsort(np.argsort(chance.normal(size=count) - 0.5 * rhythm))
    return np.searchsorted(edges, (ranks + 0.5) / count)


def _arm(
    bouts: Indices, side: int, place: Place, rate_hz: int, chance: np.random.Generator
) -> Floats:
    low_g, high_g = _INTENSITIES_G[bouts.repeat(BOUT_S), side].T
    intensity_g = low_g + (high_g - low_g) * chance.beta(2, 2, len(low_g))
    wave = np.sin(8.0 * np.arange(len(low_g) * rate_hz) / rate_hz + 1).reshape(-1, rate_hz)
    size_g = 1 + wave * (intensity_g / np.abs(wave).mean(axis=1))[:, None]

    in_use = bouts <= (_Bout.OTHER_ARM if side else _Bout.HELPING)
    # An idle wrist hangs, so that GMAC and the threshold agree; an idle finger lies anyhow.
    hangs = (bouts == _Bout.WALKING) | (place == "wrist")
    lowest_deg = np.where(in_use, 15, -85)
    pitch_deg = chance.uniform(lowest_deg, np.where(~in_use & hangs, -65, 60))
    pitch = np.radians(pitch_deg).repeat(BOUT_S)
    roll = chance.uniform(-np.pi, np.pi, len(bouts)).repeat(BOUT_S)
    roll += in_use.repeat(BOUT_S) * chance.uniform(-0.8, 0.8, len(roll))  # a working hand turns
    level = np.cos(pitch)
    up = np.column_stack([np.sin(pitch), level * np.sin(roll), level * np.cos(roll)])
    acc_g = up.repeat(rate_hz, axis=0) * size_g.reshape(-1, 1)
    return np.asarray((acc_g + chance.normal(0, NOISE_G, acc_g.shape)) * GRAVITY_MS2)
