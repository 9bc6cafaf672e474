"""Time since boot, and the time of day.

All in whole numbers: an ESP32's floats have 24 bits, which would put `utc_ms` a minute off.
"""

import time
from time import ticks_diff, ticks_us  # type: ignore[attr-defined]

from machine import RTC
from micropython import const

_EPOCH_S = 946_684_800 if time.gmtime(0)[0] == 2000 else 0
_EARLIEST_YEAR = const(2025)  # after a power cut the board's calendar starts again at its epoch


class Clock:
    def __init__(self) -> None:
        self.is_confirmed = False  # by the platform
        self._ticks: int = ticks_us()
        self._us = 0
        self._start_utc_us: int | None = None
        self.read_calendar()

    def now_us(self) -> int:
        """Ticks wrap every 18 minutes, so this must be called at least every 8."""
        ticks = ticks_us()
        self._us += ticks_diff(ticks, self._ticks)
        self._ticks = ticks
        return self._us

    def now_ms(self) -> int:
        return self.now_us() // 1000

    def utc_ms(self, t_us: int | None = None) -> int | None:
        if self._start_utc_us is None:
            return None
        return (self._start_utc_us + (self.now_us() if t_us is None else t_us)) // 1000

    def read_calendar(self) -> None:
        """The board's own, which lasts through a reset and which NTP sets."""
        if not self.is_confirmed and time.gmtime()[0] >= _EARLIEST_YEAR:
            self._start_utc_us = time.time_ns() // 1000 + _EPOCH_S * 1_000_000 - self.now_us()

    def confirm(self, t_us: int, utc_ms: int) -> None:
        """Also sets the board's calendar, by which TLS judges a certificate's dates."""
        self._start_utc_us, self.is_confirmed = utc_ms * 1000 - t_us, True
        utc_s, us = divmod(self._start_utc_us + self.now_us(), 1_000_000)
        year, month, day, hour, minute, second, weekday = time.gmtime(utc_s - _EPOCH_S)[:7]
        RTC().datetime((year, month, day, weekday, hour, minute, second, us))
