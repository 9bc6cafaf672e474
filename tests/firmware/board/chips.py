"""The MPU-6050, MPU-9250 and AK8963 as their registers show them.

They play files of float32 rows (acc in g, gyr in °/s, field in µT, two flex counts), and convert
them by whatever ranges, rate and FIFO contents the registers ask for.
"""

import struct
import time

ROW_BYTES = 44


def counts(values, per_unit):
    return [max(-32768, min(round(each * per_unit), 32767)) for each in values]


class Ak8963:
    TRIMS = (176, 150, 120)

    def __init__(self):
        self.mode = 0
        self.field = (0, 0, 0)

    def write(self, register, value):
        # It heeds a new mode only when it is powered down.
        if register == 0x0A and (value & 15 == 0 or self.mode & 15 == 0):
            self.mode = value

    def read(self, register, count):
        registers = bytearray(0x13)
        registers[0] = 0x48
        if self.mode & 15 == 15:
            registers[0x10:] = bytes(self.TRIMS)
        if self.mode & 15 in (2, 6):
            x, y, z = self.field
            own = [each * 256 / (trim + 128) for each, trim in zip((y, x, -z), self.TRIMS)]
            status = self.mode & 0x10 | (8 if sum(map(abs, own)) >= 4912 else 0)
            per_ut = 1 / (0.15 if self.mode & 0x10 else 0.6)
            registers[3:10] = struct.pack("<3hB", *counts(own, per_ut) + [status])
        return registers[register : register + count]


class Mpu:
    def __init__(self, identity, rows, pace=1.0):
        self.identity, self.pace = identity, pace
        self.fifo_size = 1024 if identity == 0x68 else 512
        self.compass = Ak8963() if identity in (0x71, 0x73) else None
        self.rows = open(rows, "rb")  # noqa: SIM115
        self.row = (0,) * 11
        self.is_plugged = True
        self.reset()

    def reset(self):
        self.registers = bytearray(128)
        self.registers[0x75] = self.identity
        self.registers[0x6B] = 0x40 if self.identity == 0x68 else 0x01
        self.fifo = b""
        self.sampled_us = time.elapsed_us

    def write(self, register, value):
        self.catch_up()
        if register == 0x6B and value & 0x80:
            self.reset()
        elif register == 0x6A and value & 0x04:
            if not value & 0x40:  # the MPU-6050 resets its FIFO only while it is off
                self.fifo = b""
            self.registers[register] = value & ~0x04
        else:
            self.registers[register] = value

    def read(self, register, count):
        self.catch_up()
        if register == 0x74:
            taken, self.fifo = self.fifo[:count], self.fifo[count:]
            return taken + bytes(count - len(taken))
        self.registers[0x72:0x74] = struct.pack(">H", len(self.fifo))
        taken = bytes(self.registers[register : register + count])
        if register == 0x3A:
            self.registers[register] = 0
        return taken

    def catch_up(self):
        registers = self.registers
        base_us = 1000 if 0 < registers[0x1A] & 7 < 7 else 125
        period_us = round(base_us * (1 + registers[0x19]) / self.pace)
        if registers[0x6B] & 0x40 or not (registers[0x6A] & 0x60):
            self.sampled_us = time.elapsed_us
        self.sampled_us = max(self.sampled_us, time.elapsed_us - 10_000_000)  # no FIFO holds more
        while self.sampled_us + period_us <= time.elapsed_us:
            self.sampled_us += period_us
            self.sample()

    def sample(self):
        registers, wanted = self.registers, self.registers[0x23]
        if is_queuing := wanted and registers[0x6A] & 0x40:
            if not (row := self.rows.read(ROW_BYTES)):
                self.rows.seek(0)
                row = self.rows.read(ROW_BYTES)
            self.row = struct.unpack("<11f", row)
        external = self.run_master()
        if not is_queuing:
            return
        acc = counts(self.row[:3], 16384 >> (registers[0x1C] >> 3 & 3))
        gyr = counts(self.row[3:6], 32768 / (250 << (registers[0x1B] >> 3 & 3)))
        words = (acc if wanted & 0x08 else []) + ([0] if wanted & 0x80 else [])
        words += [each for each, bit in zip(gyr, (0x40, 0x20, 0x10)) if wanted & bit]
        self.fifo += struct.pack(f">{len(words)}h", *words) + (external if wanted & 1 else b"")
        if len(self.fifo) > self.fifo_size:
            self.fifo = self.fifo[-self.fifo_size :]
            registers[0x3A] |= registers[0x38] & 0x10

    def run_master(self):
        address, register, control = self.registers[0x25:0x28]
        is_on = self.registers[0x6A] & 0x20 and control & 0x80
        if not (is_on and self.compass and address & 0x7F == 0x0C):
            return b""
        if not address & 0x80:
            self.compass.write(register, self.registers[0x63])
            return b""
        self.compass.field = self.row[6:9]
        external = self.compass.read(register, control & 15)
        self.registers[0x49 : 0x49 + len(external)] = external
        return bytes(external)
