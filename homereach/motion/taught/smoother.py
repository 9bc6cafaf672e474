"""Smoothing that needs no later samples, for poses that are still arriving."""

import numpy as np
from scipy.signal import butter, sosfilt, sosfilt_zi

from homereach.motion.quaternions import angle_between_rad, continuous
from homereach.motion.sampling import unit
from homereach.motion.units import Floats

SPEED_OVER_S = 0.25
LAG_PERIODS = 2.613 / (2 * np.pi)  # this filter's delay, in periods of its cut-off
LAG_S = 0.5  # the smoothed poses are never further behind than this


class Smoother:
    """For one stretch without gaps. How it is cut into pieces does not change the result."""

    def __init__(self, first_pose: Floats, rate_hz: float, band_hz: float) -> None:
        self._sections = butter(4, min(band_hz, 0.4 * rate_hz), fs=rate_hz, output="sos")
        self._state = sosfilt_zi(self._sections)[:, :, None] * first_pose
        self._last = first_pose
        lag = max(1, round(SPEED_OVER_S * rate_hz))
        self._lag_s = lag / rate_hz
        self._recent = np.tile(first_pose[:4], (lag, 1))

    def update(self, poses: Floats) -> tuple[Floats, Floats, Floats]:
        """The poses with their signs made to agree, the same smoothed, and the speed in deg/s."""
        joined = np.concatenate([self._last[None], poses])
        quats = [continuous(joined[:, at : at + 4])[1:] for at in range(0, len(self._last), 4)]
        poses = np.concatenate(quats, axis=1)
        smooth, self._state = sosfilt(self._sections, poses, axis=0, zi=self._state)
        arm = np.concatenate([self._recent, unit(smooth[:, :4])])
        lag = len(self._recent)
        self._last, self._recent = poses[-1], arm[-lag:]
        return poses, smooth, np.degrees(angle_between_rad(arm[:-lag], arm[lag:])) / self._lag_s
