"""An ESP32's `machine`, wired as docs/firmware.md says."""

import errno
import time

import utime

chips = {}  # by SDA pin and address
button_down_until_us = 0
cell_mv = 3870
on_buzz = None


class Pin:
    IN, OUT, PULL_UP = 1, 3, 2

    def __init__(self, number, mode=None, pull=None, *, value=None):
        self.number, self.mode, self.pull, self.on_since_us = number, mode, pull, None

    def value(self):
        assert (self.number, self.mode, self.pull) == (27, Pin.IN, Pin.PULL_UP)
        return int(time.elapsed_us >= button_down_until_us)

    def on(self):
        assert (self.number, self.mode) == (26, Pin.OUT)
        self.on_since_us = self.on_since_us or time.elapsed_us

    def off(self):
        if self.on_since_us:
            on_buzz(self.on_since_us // 1000, (time.elapsed_us - self.on_since_us) // 1000)
        self.on_since_us = None


class ADC:
    ATTN_11DB = 3

    def __init__(self, pin, *, atten):
        assert 32 <= pin.number <= 39, "the other converter does not work beside Wi-Fi"
        self.number = pin.number

    def read_u16(self):
        count = round(chips[21, 0x68].row[9 + (32, 33).index(self.number)])
        return count << 4 | count >> 8

    def read_uv(self):
        assert self.number == 35
        return cell_mv * 500


class I2C:
    def __init__(self, number, *, scl, sda, freq):
        self.sda = sda.number

    def chip(self, address):
        chip = chips.get((self.sda, address))
        if not (chip and chip.is_plugged):
            raise OSError(errno.ENODEV)
        return chip

    def readfrom_mem(self, address, register, count):
        return self.chip(address).read(register, count)

    def writeto_mem(self, address, register, values):
        for at, value in enumerate(values):
            self.chip(address).write(register + at, value)


class RTC:
    def datetime(self, fields):
        year, month, day, _, hour, minute, second, us = fields
        utc_s = utime.mktime((year, month, day, hour, minute, second, 0, 0, 0))  # TZ is UTC
        time.set_calendar(utc_s * 10**6 + us)


class WDT:
    def __init__(self, *, timeout):
        pass

    def feed(self):
        pass
