"""One arm's whole recording as seconds, from pieces that need not fit in memory together."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from homereach.motion.arm_use import stillness
from homereach.motion.arm_use.correction import Correction, better_correction
from homereach.motion.arm_use.gmac import WARM_UP_S
from homereach.motion.arm_use.seconds import Seconds, seconds_of, sound_samples, whole_second
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.sampling import lengths
from homereach.motion.units import GRAVITY_MS2, Floats

Pieces = Iterable[tuple[Floats, Floats]]
"""Times and accelerations, roughly in order of time."""

LATEST_ROW_S = 60  # how far a row may lie behind those of an earlier piece
MOST_TOO_LATE_SHARE = 0.01
_OPENING_SAMPLES = 100_000


@dataclass(frozen=True)
class Reduced:
    seconds: Seconds
    correction: Correction | None
    left_out: int  # samples that were faulty, repeated or too late


def reduce_recording(read: Callable[[], Pieces], *, with_gmac: bool = False) -> Reduced:
    """It is read a second time if its still moments show the sensor to be off."""
    reduced = _reduce(read(), None, with_gmac)
    if correction := better_correction(stillness.still_poses(reduced.seconds)[:, :3], None):
        del reduced
        return _reduce(read(), correction, with_gmac)
    return reduced


def _reduce(pieces: Pieces, correction: Correction | None, with_gmac: bool) -> Reduced:
    parts, done_s, rate_hz, left_out = [], -np.inf, 0.0, 0
    time_s, acc = np.empty(0), np.empty((0, 3))
    for new_s, new_acc in pieces:
        if (late := new_s < done_s - 0.5).any():
            _require_order(late, new_s)
            new_s, new_acc, left_out = new_s[~late], new_acc[~late], left_out + int(late.sum())
        if len(time_s):
            new_s, new_acc = np.concatenate([time_s, new_s]), np.concatenate([acc, new_acc])
        time_s, acc = sound_samples(new_s, new_acc)
        left_out += len(new_s) - len(time_s)
        if not len(time_s):
            continue
        rate_hz = rate_hz or _rate_hz(time_s[:_OPENING_SAMPLES], acc[:_OPENING_SAMPLES])
        # Not the very last time, which one corrupt row could put years ahead.
        until_s = max(whole_second(time_s[-100:][0]) - LATEST_ROW_S, done_s)
        seconds = seconds_of(time_s, acc, rate_hz, correction, with_gmac=with_gmac)
        parts.append(seconds.between(done_s, until_s))
        done_s, kept = until_s, np.searchsorted(time_s, until_s - (WARM_UP_S if with_gmac else 2))
        time_s, acc = time_s[kept:], acc[kept:]
    rest = seconds_of(time_s, acc, rate_hz, correction, with_gmac=with_gmac)
    seconds = Seconds.joined([*parts, rest.between(done_s, np.inf)])
    if not seconds:
        raise UnusableRecordingError("The recording is too short: it has no whole second.")
    return Reduced(seconds, correction, left_out)


def _rate_hz(time_s: Floats, acc: Floats) -> float:
    """Counted, since samples that are stamped in bursts have no usual step."""
    size_ms2 = float(np.median(lengths(acc)))
    if not 0.6 < size_ms2 / GRAVITY_MS2 < 4:
        raise UnusableRecordingError(
            f"The acceleration has no gravity in it, or is in another unit: its usual size is "
            f"{size_ms2:.3g}, and with gravity in m/s² it would be about {GRAVITY_MS2:.1f}."
        )
    if time_s[-1] - time_s[0] < 0.5:
        raise UnusableRecordingError("The recording is too short: it has no whole second.")
    if (step_s := float(np.median(np.diff(time_s)))) > 1.01:
        raise UnusableRecordingError(
            f"The samples are {step_s:.3g} s apart, but there must be at least one a second. "
            "Check that the time is in seconds."
        )
    return float(np.median(np.unique(np.floor(time_s), return_counts=True)[1]))


def _require_order(late: np.ndarray, time_s: Floats) -> None:
    if late.mean() > MOST_TOO_LATE_SHARE and late.sum() > 100:
        raise UnusableRecordingError(
            f"The time goes back to {time_s[late][0]:g} s. A long recording must be in order of "
            "time: sort it, or save each recording as a file of its own."
        )
