"""Samples that never came."""

from collections.abc import Iterator

import numpy as np

from homereach.motion.plausibility import usable_stretches
from homereach.motion.quality.findings import ANGLES, EVERY_FIGURE, Code, Figure, Finding, Severity
from homereach.motion.recording import Track

SHORTEST_MISSED_END_S = 2.0  # sensors take a moment to start and stop
MUCH_MISSING_SHARE = 0.2  # the median range of the rest may then not stand for the session
NOTED_LOSS_SHARE = 0.02
LOWEST_SOUND_RATE_HZ = 10.0


def gaps(track: Track, span_s: tuple[float, float]) -> Iterator[Finding]:
    """Even a short gap costs the repetition that it cuts, and the joint angles while it lasts."""
    session_s = span_s[1] - span_s[0]
    # What lies between two gaps but is too short to measure is missing as well.
    kept_s = [track.time_s[[rows.start, rows.stop - 1]] for rows in usable_stretches(track)]
    holes_s = np.diff(np.concatenate([span_s[:1], *kept_s, span_s[1:]]))[::2]
    counted = holes_s > 0
    if kept_s:
        counted[[0, -1]] = holes_s[[0, -1]] >= SHORTEST_MISSED_END_S
    if not counted.any():
        return
    missing_s, count = float(holes_s[counted].sum()), int(counted.sum())
    much = missing_s > MUCH_MISSING_SHARE * session_s
    yield Finding(
        Code.GAP,
        Severity.SEVERE if missing_s > session_s / 2 else Severity.DOUBTFUL,
        f"{missing_s:.1f} s of {session_s:.0f} s are missing, in "
        f"{'1 gap' if count == 1 else f'{count} gaps'}. What was done then is not measured.",
        EVERY_FIGURE if much else (Figure.COUNT,),
    )


def thinning(track: Track) -> Iterator[Finding]:
    """Holes short enough to be bridged, which matter only once too few samples are left."""
    steps = len(track) - len(track.stretches)
    if steps < 1:
        return
    covered_s = sum(float(np.ptp(track.time_s[rows])) for rows in track.stretches)
    received_hz = steps / covered_s
    # A clock may run some percent off its nominal rate. Far off, the usual step is no guide: most
    # samples were lost, or they were stamped in bursts.
    steady = 0.8 < track.rate_hz * track.period_s < 1.5
    lost_share = 1 - received_hz * (track.period_s if steady else 1 / track.rate_hz)
    if received_hz < 0.99 * LOWEST_SOUND_RATE_HZ:
        message = f"Only {received_hz:.0f} samples a second arrived, too few for a brisk movement."
        yield Finding(Code.LOW_RATE, Severity.DOUBTFUL, message, ANGLES)
    elif lost_share > NOTED_LOSS_SHARE:
        message = f"{lost_share:.0%} of the samples were lost, a few at a time, and were bridged."
        if lost_share > MUCH_MISSING_SHARE:
            yield Finding(Code.SCATTERED_LOSS, Severity.DOUBTFUL, message, ANGLES)
        else:
            yield Finding(Code.SCATTERED_LOSS, Severity.NOTE, message)
