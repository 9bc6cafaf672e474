"""The magnetometer inside an MPU-9250.

It is reached through that chip's own I²C master. So two of them, which have the same address, can
share a bus, and each reading enters the FIFO with the motion of its moment.
"""

import struct

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from wearable.chips.mpu import Mpu

SCALE = (15, 100)  # µT a count

# The MPU's registers.
_I2C_MST_CTRL = const(0x24)
_I2C_SLV0_ADDR = const(0x25)
_I2C_SLV0_REG = const(0x26)
_I2C_SLV0_CTRL = const(0x27)
_EXT_SENS_DATA = const(0x49)
_I2C_SLV0_DO = const(0x63)
_WAIT_FOR_IT_AT_400_KHZ = const(0x4D)
_READ = const(0x80)
_ENABLE = const(0x80)

# Its own.
_ADDRESS = const(0x0C)
_WIA = const(0x00)
_HXL = const(0x03)
_CNTL1 = const(0x0A)
_ASAX = const(0x10)
_IDENTITY = const(0x48)
_POWER_DOWN = const(0x00)
_FUSE_ROM = const(0x0F)
_16_BITS_AT_100_HZ = const(0x16)
_SATURATED = const(0x08)
_IS_16_BITS = const(0x10)


class Compass:
    def __init__(self, mpu: Mpu) -> None:
        self._mpu = mpu
        self._gains = [256] * 3  # in 256ths

    def start(self) -> Iterator[int]:
        self._mpu.write(_I2C_MST_CTRL, _WAIT_FOR_IT_AT_400_KHZ)
        yield self._transfer(_READ, _WIA, 1)
        if self._mpu.read(_EXT_SENS_DATA)[0] != _IDENTITY:
            raise OSError("the magnetometer does not answer")
        # Every change of mode must pass through power-down.
        yield self._set_mode(_POWER_DOWN)
        yield self._set_mode(_FUSE_ROM)
        yield self._transfer(_READ, _ASAX, 3)
        self._gains = [trim + 128 for trim in self._mpu.read(_EXT_SENS_DATA, 3)]
        yield self._set_mode(_POWER_DOWN)
        yield self._set_mode(_16_BITS_AT_100_HZ)
        # Up to ST2, the reading of which releases the next measurement.
        yield self._transfer(_READ, _HXL, 7)

    def counts(self, data: bytes, at: int) -> tuple[int, ...] | None:
        """In the accelerometer's axes. None beside a magnet."""
        x, y, z, status = struct.unpack_from("<3hB", data, at)
        gains = self._gains
        field = (y * gains[1] + 128) >> 8, (x * gains[0] + 128) >> 8, (128 - z * gains[2]) >> 8
        is_sound = status & (_SATURATED | _IS_16_BITS) == _IS_16_BITS
        return field if is_sound and max(field) < 32768 and min(field) >= -32768 else None

    def _set_mode(self, mode: int) -> int:
        return self._transfer(0, _CNTL1, 1, mode)

    def _transfer(self, direction: int, register: int, count: int, value: int = 0) -> int:
        """The master repeats it at every sample. Returns the time by which it has been done."""
        write = self._mpu.write
        write(_I2C_SLV0_CTRL, 0)
        write(_I2C_SLV0_ADDR, direction | _ADDRESS)
        write(_I2C_SLV0_REG, register)
        write(_I2C_SLV0_DO, value)
        write(_I2C_SLV0_CTRL, _ENABLE | count)
        return 2 * self._mpu.period_ms
