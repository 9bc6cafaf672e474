"""A whole session's measures against the bare orientation filter, on simulated samples.

python benchmarks/session_speed.py
"""

import sys
import time
from collections.abc import Callable

from vqf import offlineVQF

from homereach.motion.recording import Recording
from homereach.motion.session import Basis, Known, measure_session
from homereach.simulate.arm import Posture, scripts, simulate

MOST_TIMES_THE_FILTER = 8
MOST_FOR_TEN_TIMES_THE_LENGTH = 12
KNOWN = Known("right", "shoulder_abduction")


def session(minutes: float) -> Recording:
    """Four sensors at 50 Hz: a calibration, and then repetitions of 3.5 s."""
    repetitions = scripts.repetitions(
        Posture(shoulder_abduction=90), round((60 * minutes - 30) / 3.5)
    )
    return simulate(scripts.calibration() + repetitions).recording


def bare_filter(recording: Recording) -> None:
    for track in recording.tracks.values():
        offlineVQF(track.gyr, track.acc, track.mag, 1 / track.rate_hz)


def least_times_s(runs: list[Callable[[], object]], turns: int = 7) -> list[float]:
    """Processor time, taking turns, so that a busy machine bears on all alike."""
    times_s = [float("inf")] * len(runs)
    for _ in range(turns):
        for number, run in enumerate(runs):
            began_s = time.process_time()
            run()
            times_s[number] = min(times_s[number], time.process_time() - began_s)
    return times_s


def main() -> int:
    short, long = session(3), session(30)
    for recording in (short, long):
        if measure_session(recording, KNOWN).count.basis is not Basis.JOINT:
            sys.exit("The calibration was not found, so joint angles would not be timed.")
    filter_s, short_s, long_s = least_times_s(
        [
            lambda: bare_filter(short),
            lambda: measure_session(short, KNOWN),
            lambda: measure_session(long, KNOWN),
        ]
    )
    print(
        f"3 minutes: {short_s:.3f} s, {short_s / filter_s:.1f} times the filter's {filter_s:.3f} s"
    )
    print(f"30 minutes: {long_s:.3f} s, {long_s / short_s:.1f} times that")
    too_slow = short_s / filter_s > MOST_TIMES_THE_FILTER
    return int(too_slow or long_s / short_s > MOST_FOR_TEN_TIMES_THE_LENGTH)


if __name__ == "__main__":
    sys.exit(main())
