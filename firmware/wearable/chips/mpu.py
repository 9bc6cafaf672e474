"""The MPU-6050 and the MPU-9250, which sample by their own clock into their FIFO."""

import struct

from machine import I2C
from micropython import const

from wearable.chips.ak8963 import Compass

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_SMPLRT_DIV = const(0x19)
_CONFIG = const(0x1A)
_GYRO_CONFIG = const(0x1B)
_ACCEL_CONFIG = const(0x1C)
_ACCEL_CONFIG_2 = const(0x1D)
_FIFO_EN = const(0x23)
_INT_ENABLE = const(0x38)
_INT_STATUS = const(0x3A)
_USER_CTRL = const(0x6A)
_PWR_MGMT_1 = const(0x6B)
_FIFO_COUNT = const(0x72)
_FIFO_R_W = const(0x74)
_WHO_AM_I = const(0x75)

_RESET = const(0x80)
_GYRO_CLOCK = const(0x01)
_QUEUE_MOTION = const(0x78)
_QUEUE_SLAVE_0 = const(0x01)
_FIFO_ON = const(0x40)
_MASTER_ON = const(0x20)
_FIFO_RESET = const(0x04)
_OVERFLOW = const(0x10)

_MPU_6050 = const(0x68)
_MPU_6500 = const(0x70)  # an MPU-9250 without the magnetometer, and often sold as one
_MPU_9250 = const(0x71)
_MPU_9255 = const(0x73)
_MOTION_BYTES = const(12)
_FIELD_BYTES = const(7)
_ACC_RANGES_G = (2, 4, 8, 16)
_GYR_RANGES_DPS = (250, 500, 1000, 2000)
_PI_E15 = 3_141_592_653_589_793


class FifoOverflow(Exception):
    pass


class Mpu:
    def __init__(self, bus: I2C, address: int, rate_hz: int, acc_g: int, gyr_dps: int) -> None:
        self.period_ms = 1000 // rate_hz  # the chip divides 1 kHz by a whole number
        # A count in m/s² and in rad/s, as fractions.
        self.acc_scale = (acc_g * 980_665, 100_000 << 15)
        self.gyr_scale = (gyr_dps * _PI_E15, 180 * 10**15 << 15)
        self._bus, self._address = bus, address
        self._ranges = _ACC_RANGES_G.index(acc_g), _GYR_RANGES_DPS.index(gyr_dps)
        self._fifo_bytes, self._frame_bytes = 512, _MOTION_BYTES
        self._compass: Compass | None = None

    @property
    def fifo_ms(self) -> int:
        """How long it can be left unread."""
        return (self._fifo_bytes - 1) // self._frame_bytes * self.period_ms

    def read(self, register: int, count: int = 1) -> bytes:
        return self._bus.readfrom_mem(self._address, register, count)

    def write(self, register: int, value: int) -> None:
        self._bus.writeto_mem(self._address, register, bytes([value]))

    def start(self, with_field: bool) -> Iterator[int]:
        """Yields the milliseconds to wait, so that other sensors are read meanwhile."""
        identity = self.read(_WHO_AM_I)[0]
        if identity not in (_MPU_6050, _MPU_6500, _MPU_9250, _MPU_9255):
            raise OSError(f"WHO_AM_I is 0x{identity:02x}: neither an MPU-6050 nor an MPU-9250")
        self.write(_PWR_MGMT_1, _RESET)
        yield 100
        self.write(_PWR_MGMT_1, _GYRO_CLOCK)
        yield 100
        # A low-pass filter of 42, 20 or 10 Hz: the widest that is under half the rate.
        low_pass = 3 if self.period_ms < 12 else 4 if self.period_ms < 25 else 5
        self.write(_CONFIG, low_pass)
        if identity != _MPU_6050:
            self.write(_ACCEL_CONFIG_2, low_pass)
        self.write(_SMPLRT_DIV, self.period_ms - 1)
        self.write(_ACCEL_CONFIG, self._ranges[0] << 3)
        self.write(_GYRO_CONFIG, self._ranges[1] << 3)
        self.write(_INT_ENABLE, _OVERFLOW)
        self._compass = None
        if with_field and identity in (_MPU_9250, _MPU_9255):
            self.write(_USER_CTRL, _MASTER_ON)
            self._compass = Compass(self)
            yield from self._compass.start()
        self._fifo_bytes = 1024 if identity == _MPU_6050 else 512
        self._frame_bytes = _MOTION_BYTES + (_FIELD_BYTES if self._compass else 0)
        self.empty_fifo()

    def empty_fifo(self) -> None:
        master = _MASTER_ON if self._compass else 0
        self.write(_FIFO_EN, 0)
        self.write(_USER_CTRL, master)
        self.write(_USER_CTRL, master | _FIFO_RESET)
        self.read(_INT_STATUS)  # which clears it
        self.write(_USER_CTRL, master | _FIFO_ON)
        self.write(_FIFO_EN, _QUEUE_MOTION | (_QUEUE_SLAVE_0 if self._compass else 0))

    def frames_waiting(self) -> int:
        count: int = struct.unpack(">H", self.read(_FIFO_COUNT, 2))[0]
        if count >= self._fifo_bytes:
            raise FifoOverflow
        return count // self._frame_bytes

    def take(self, frames: int) -> bytes:
        """An overflow overwrites part of a frame, after which no byte's meaning is certain."""
        data = self.read(_FIFO_R_W, frames * self._frame_bytes)
        if self.read(_INT_STATUS)[0] & _OVERFLOW:
            raise FifoOverflow
        return data

    def counts(self, data: bytes, frame: int) -> list[tuple[int, ...] | None]:
        """Of acc, gyr and mag, in the accelerometer's axes."""
        at = frame * self._frame_bytes
        motion = struct.unpack_from(">6h", data, at)
        field = self._compass.counts(data, at + _MOTION_BYTES) if self._compass else None
        return [motion[:3], motion[3:], field]
