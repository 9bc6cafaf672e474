"""An ESP32's `time`: ticks of 30 bits, and an epoch of 2000.

It moves only when the firmware sleeps, so that a busy test machine overflows no FIFO.
"""

import utime

EPOCH_S = 946_684_800
_WRAP = 1 << 30

elapsed_us = 0
calendar_us = 0  # at boot
speed = None  # against real time; None is as fast as it goes
on_sleep = None


def ticks_us():
    return (elapsed_us - 1_500_000) % _WRAP  # so that every test meets a wrap


def ticks_diff(later, earlier):
    return (later - earlier + _WRAP // 2) % _WRAP - _WRAP // 2


def time_ns():
    return (calendar_us + elapsed_us) * 1000


def gmtime(seconds=None):
    return utime.gmtime((time_ns() // 10**9 if seconds is None else seconds) + EPOCH_S)[:8]


def set_calendar(utc_us):
    global calendar_us
    calendar_us = utc_us - EPOCH_S * 10**6 - elapsed_us


def stall(ms):
    global elapsed_us
    elapsed_us += 1000 * ms


def sleep_ms(ms):
    stall(ms)
    if speed:
        utime.sleep_us(1000 * ms // speed)
    if on_sleep:
        on_sleep()
