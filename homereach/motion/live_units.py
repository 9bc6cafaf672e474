"""The units of samples that are still arriving, found by the rule for stored ones."""

from collections.abc import Mapping

import numpy as np

from homereach.motion.conversions import Conversion, conversion_of
from homereach.motion.plausibility import could_be_in_degrees, turns_with_gravity
from homereach.motion.units import Floats

LONGEST_OPEN_S = 600.0  # by then the units are taken as they seem
MOVED_FOR_S = 10.0
FIRST_LOOK_S = 0.5
# In a deg/s that was taken for rad/s, this is a slow movement; in rad/s no arm keeps it up.
FAST = 12.0


class LiveUnits:
    """One sensor's. A still arm does not show them, so `conversion` may change later on.

    The samples are looked at ever more seldom, and again when the gyroscope's values have doubled.
    """

    def __init__(self) -> None:
        self.conversion = Conversion()
        self.is_settled = False
        self._is_trusted = False
        self._heard: list[tuple[Floats, Floats, Floats]] = []
        self._heard_s, self._looked_s, self._look_at_s = 0.0, 0.0, 0.0
        self._fastest = 1.0  # at the last look

    def hear(self, time_s: Floats, rate_hz: float, signals: Mapping[str, Floats]) -> None:
        if self.is_settled or not {"acc", "gyr"} <= signals.keys():
            return
        self._heard.append((time_s, signals["acc"], signals["gyr"]))
        self._heard_s += len(time_s) / rate_hz
        fastest = float(np.abs(signals["gyr"]).max())
        is_faster = fastest > 2 * self._fastest
        # Fast values are all but proof, which the rule accepts once there are enough of them.
        is_pending = fastest > FAST and "gyr" not in self.conversion.factors and self._may_look()
        if self._heard_s >= self._look_at_s or is_faster or is_pending:
            self._fastest = max(self._fastest, fastest)
            self._look()

    def are_trusted(self) -> bool:
        """Whether an angle may be believed. Ask only when it matters, as it may look again."""
        if self._heard and not self._is_trusted and self._may_look():
            self._look()
        return self._is_trusted or not self._heard

    def _may_look(self) -> bool:
        return self._heard_s - self._looked_s > max(0.2, 0.02 * self._heard_s)

    def _look(self) -> None:
        time_s, acc, gyr = (np.concatenate(each) for each in zip(*self._heard, strict=True))
        self._heard = [(time_s, acc, gyr)]
        self._looked_s = self._heard_s
        self._look_at_s = max(FIRST_LOOK_S, 1.5 * self._heard_s)
        self.conversion = conversion_of(time_s, {"acc": acc, "gyr": gyr})
        sound = np.isfinite(acc).all(axis=1) & np.isfinite(gyr).all(axis=1)
        signals = self.conversion.applied({"acc": acc[sound], "gyr": gyr[sound]})
        converted = time_s[sound], signals["acc"], signals["gyr"]
        is_proven = turns_with_gravity(*converted)
        self._is_trusted = (
            is_proven or "gyr" in self.conversion.factors or not could_be_in_degrees(*converted)
        )
        if (is_proven and self._heard_s > MOVED_FOR_S) or self._heard_s > LONGEST_OPEN_S:
            self.is_settled, self._heard = True, []
