"""The rate at which a sensor really sampled, whatever was stated and however much was lost."""

import numpy as np

from homereach.motion.conversions import LATEST_S
from homereach.motion.recording import UnusableRecordingError, longest_bridge_s
from homereach.motion.units import Floats

RATE_TOLERANCE = 0.05
_NOTABLE_LOSS = 0.01


def true_rate(
    time_s: Floats, in_header_hz: float | None, given_hz: float | None, shared: bool
) -> tuple[float, list[str]]:
    """With any doubts. `shared` rows are those of several sensors, which may take turns."""
    steps_s = np.diff(np.unique(time_s[np.abs(time_s) < LATEST_S]))
    if not len(steps_s):
        raise UnusableRecordingError("The recording is too short: its time never advances.")
    period_s, doubts = max(float(np.median(steps_s)), 1e-12), []
    steps_s = steps_s[steps_s <= longest_bridge_s(period_s)]
    candidates_s = [float(np.quantile(steps_s, 0.1)) if len(steps_s) else period_s, period_s]
    if in_header_hz:
        candidates_s.insert(0, 1 / in_header_hz)
    beats = next((each for s in candidates_s if (each := _beats(steps_s, s)) is not None), None)
    if beats is not None and not shared:
        period_s = float(steps_s.sum() / beats.sum())
        if (lost := 1 - len(beats) / beats.sum()) >= _NOTABLE_LOSS:
            doubts.append(
                f"{lost:.0%} of the samples at {1 / period_s:.4g} Hz were lost, a few at a time."
            )
    elif len(steps_s) and not shared:
        period_s = max(float(steps_s.mean()), 1e-12)  # stamped on arrival, so unevenly
    for stated_hz in filter(None, dict.fromkeys((in_header_hz, given_hz))):
        if abs(stated_hz * period_s - 1) > RATE_TOLERANCE:
            doubts.append(
                f"The file's times give {1 / period_s:.4g} Hz and were used, not {stated_hz:g} Hz."
            )
    return 1 / period_s, doubts


def _beats(steps_s: Floats, period_s: float) -> Floats | None:
    """How many periods each step spans, if all keep to that beat and some span only one."""
    if not len(steps_s) or period_s < 1e-9:
        return None
    periods = steps_s / period_s
    beats = np.maximum(periods.round(), 1)
    on_beat = np.abs(periods - beats) < 0.15
    return beats if on_beat.mean() > 0.95 and (on_beat & (beats == 1)).mean() > 0.05 else None
