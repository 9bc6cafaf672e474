"""Takes the test machine's time, and asks no server."""

import time

import utime

host = None
takes_ms = 0


def settime():
    until_us = time.elapsed_us + 1000 * takes_ms
    while time.elapsed_us < until_us:
        utime.sleep_ms(1)
    time.set_calendar(utime.time_ns() // 1000)
