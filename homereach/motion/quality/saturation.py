"""Movement past the most that a sensor can measure."""

from collections.abc import Iterator

import numpy as np

from homereach.motion.quality.findings import ANGLES, Code, Finding, Severity
from homereach.motion.recording import Track
from homereach.motion.sampling import runs_of
from homereach.motion.units import GRAVITY_MS2, Floats, Mask

# Just under the least full scales that sensors are set to: 125 deg/s and 2 g.
_LEAST_GYR_RADS = np.radians(115)
_LEAST_ACC_MS2 = 1.85 * GRAVITY_MS2
_FLAT_WITHIN = 0.001
_STEEP_BY = 0.02  # two samples beside a flat top; a smooth peak has lost under 0.01 there
_FEWEST_SAMPLES = 3
_HARMLESS_ACC_SHARE = 0.05


def saturation(track: Track) -> Iterator[Finding]:
    if track.gyr is not None and (clipped := int(clipped_turns(track.gyr).sum())):
        yield Finding(
            Code.GYROSCOPE_SATURATED,
            Severity.DOUBTFUL,
            f"For {clipped * track.period_s:.2f} s the sensor turned faster than it can measure, "
            "so angles may be too small. Set its gyroscope to a wider range.",
            ANGLES,
        )
    if track.acc is not None and (clipped := int(_clipped(track.acc, _LEAST_ACC_MS2).sum())):
        # The vertical is averaged over seconds, so a knock does not move it.
        harmless = clipped < _HARMLESS_ACC_SHARE * len(track)
        yield Finding(
            Code.ACCELEROMETER_SATURATED,
            Severity.NOTE if harmless else Severity.DOUBTFUL,
            f"For {clipped * track.period_s:.2f} s the sensor was moved harder than it can "
            "measure. Set its accelerometer to a wider range.",
            () if harmless else ANGLES,
        )


def clipped_turns(gyr: Floats) -> Mask:
    return _clipped(gyr, _LEAST_GYR_RADS)


def _clipped(values: Floats, least_full_scale: float) -> Mask:
    """Full scales are not reported, so look for tops that are cut flat at an axis's extreme."""
    clipped = np.zeros(len(values), dtype=bool)
    for signal in (*values.T, *-values.T):
        if signal.max() >= least_full_scale and (flat := _flat_tops(signal, values)).any():
            # A sensor's own calibration leaves a cut slightly uneven, but one brief top that is
            # only nearly flat may be chance.
            exact = np.ptp(signal[flat]) == 0
            clipped |= flat & (exact or flat.sum() >= 2 * _FEWEST_SAMPLES)
    return clipped


def _flat_tops(signal: Floats, all_axes: Floats) -> Mask:
    top, flat = signal.max(), np.zeros(len(signal), dtype=bool)
    for run in runs_of(signal >= (1 - _FLAT_WITHIN) * top):
        beside = signal[[max(run.start - 2, 0), min(run.stop + 1, len(signal) - 1)]]
        cut = run.stop - run.start >= _FEWEST_SAMPLES and beside.max() < (1 - _STEEP_BY) * top
        flat[run] = cut and np.ptp(all_axes[run], axis=0).any()  # not one reading, repeated
    return flat
