"""Wires up the fakes as `bench.json` says, acts out its script, and runs the firmware's main.py.

What the test needs to know is printed, in lines that begin with @.
"""

import gc
import json
import sys
import time

import chips
import machine
import network
import ntptime

with open("bench.json") as file:
    bench = json.load(file)
for sda, address, identity, rows, pace in bench["chips"]:
    machine.chips[sda, address] = chips.Mpu(identity, rows, pace)
machine.on_buzz = lambda at_ms, ms: print("@buzz", at_ms, ms)
network.in_reach, ntptime.takes_ms = bench["in_reach"], bench["ntp_takes_ms"]
time.speed = bench["speed"]
machine.button_down_until_us = int(bench["script"][:1] == [[0, "press"]])
if bench["utc_s"]:
    time.set_calendar(bench["utc_s"] * 10**6)
if bench["tflm"]:
    sys.modules["microlite"] = __import__("tflm")

from wearable import app, spool  # noqa: E402
from wearable.net import route  # noqa: E402

running, next_look_us = None, 0
plain_append, plain_init = spool.Spool.append, app.App.__init__


def append(self, packet, is_event):
    if kept := plain_append(self, packet, is_event):
        sys.stdout.write("@spooled ")
        for at in range(0, len(packet), 128):
            sys.stdout.write(packet[at : at + 128].hex())
        print()
    return kept


def init(self, settings):
    global running
    running = self
    plain_init(self, settings)


def failing_handshake(ms):
    time.stall(ms)
    raise OSError("a slow handshake")


def act(action, *details):
    chip = machine.chips.get((21, 0x68))
    if action == "press":
        machine.button_down_until_us = time.elapsed_us + 1000 * (details[0] if details else 100)
    elif action == "stall":
        time.stall(details[0])
    elif action == "plug":
        chip.is_plugged = details[0]
    elif action == "brown_out":
        chip.reset()
    elif action == "cell":
        machine.cell_mv = details[0]
    elif action == "handshakes_take":
        route.Route.open = lambda _: failing_handshake(details[0])
    elif action == "hear":
        with open(details[1], "rb") as file:
            running.receive(details[0], memoryview(file.read()))
    elif action == "cut":
        spool.Spool.append = lambda *_: True
        sys.exit()


def on_sleep():
    global next_look_us
    script = bench["script"]
    while script and 1000 * script[0][0] <= time.elapsed_us:
        act(*script.pop(0)[1:])
    if time.elapsed_us >= next_look_us:
        next_look_us = time.elapsed_us + 500_000
        gc.collect()
        print("@state", time.elapsed_us // 1000, len(running.spool), gc.mem_alloc())


spool.Spool.append, app.App.__init__, time.on_sleep = append, init, on_sleep
__import__("main")
