"""Flex sensors, the battery, the button and the vibration motor."""

from machine import ADC, Pin
from micropython import const

PRESS, LONG_PRESS = 1, 2

_READINGS = const(4)  # averaged, as the ESP32's converter is noisy
_BOUNCE_MS = const(30)
_LONG_MS = const(2000)
# A lithium-polymer cell under a light load, at 0, 10, ... 100%. Cells differ.
_CELL_MV = (3300, 3680, 3740, 3770, 3790, 3820, 3870, 3920, 3980, 4060, 4200)
_NO_CELL_MV = const(2500)


class Flex:
    def __init__(self, pins: list[int]) -> None:
        self._inputs = [ADC(Pin(pin), atten=ADC.ATTN_11DB) for pin in pins]

    def counts(self) -> tuple[int, ...]:
        """Of 12 bits."""
        sums = [sum(each.read_u16() >> 4 for _ in range(_READINGS)) for each in self._inputs]
        return tuple(total // _READINGS for total in sums)


class Battery:
    """Behind two equal resistors."""

    def __init__(self, pin: int) -> None:
        self._input = ADC(Pin(pin), atten=ADC.ATTN_11DB)

    def percent(self) -> int | None:
        """None where no cell is wired."""
        cell_mv = 2 * sum(self._input.read_uv() for _ in range(_READINGS)) // (1000 * _READINGS)
        if cell_mv < _NO_CELL_MV:
            return None
        for tenth in range(10):
            low, high = _CELL_MV[tenth], _CELL_MV[tenth + 1]
            if cell_mv < high:
                return max(0, 10 * tenth + 10 * (cell_mv - low) // (high - low))
        return 100


class Button:
    """Between its pin and ground."""

    def __init__(self, pin: int) -> None:
        self._pin = Pin(pin, Pin.IN, Pin.PULL_UP)
        self._down_ms: int | None = None
        self._last_down_ms = 0
        self._was_long = False

    def step(self, now_ms: int) -> int | None:
        """A press counts when it ends, and a long one as soon as it is long."""
        if not self._pin.value():
            if self._down_ms is None:
                self._down_ms, self._was_long = now_ms, False
            self._last_down_ms = now_ms
            if now_ms - self._down_ms >= _LONG_MS and not self._was_long:
                self._was_long = True
                return LONG_PRESS
        elif self._down_ms is not None and now_ms - self._last_down_ms >= _BOUNCE_MS:
            held_ms, self._down_ms = self._last_down_ms - self._down_ms, None
            if held_ms >= _BOUNCE_MS and not self._was_long:
                return PRESS
        return None


class Motor:
    def __init__(self, pin: int) -> None:
        self._pin = Pin(pin, Pin.OUT, value=0)
        self._pattern: list[int] = []
        self._is_on = False
        self._until_ms = 0

    def play(self, pattern: tuple[int, ...]) -> None:
        """Milliseconds on, off, on and so forth. It takes the place of what is playing."""
        self._pattern, self._is_on, self._until_ms = list(pattern), False, 0

    def step(self, now_ms: int) -> None:
        if now_ms < self._until_ms:
            return
        self._is_on = bool(self._pattern) and not self._is_on
        if self._pattern:
            self._until_ms = now_ms + self._pattern.pop(0)
        if self._is_on:
            self._pin.on()
        else:
            self._pin.off()
