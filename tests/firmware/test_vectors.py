"""Firmware and server are held to the same bytes and numbers."""

import ast
import json
import random
import struct
from itertools import pairwise
from pathlib import Path

import pytest

from firmware.build import SOURCE
from homereach.motion.stars import StarBasis, of_time
from homereach.protocol import binary_form, json_form
from homereach.protocol.packet import SENSORS

VECTORS = json.loads(Path(__file__).with_name("vectors.json").read_text("utf-8"))

ENCODE = """
import struct
from wearable import packets
for vector in given:
    told, signals = vector["packet"], vector.get("fractions", ())
    stamps = [told.pop(name, None) for name in ("boot", "seq", "t_us", "utc_ms", "assignment")]
    session = bytes.fromhex(told.pop("session", "").replace("-", "")) or None
    made = packets.head(*stamps + [session, bool(signals)])
    if signals:
        count = len(told["acc"])
        made += packets.samples_head(told["sensor"], vector["period_ms"], count, len(signals))
    for code, name in enumerate(["acc", "gyr", "mag", "flex"]):
        if name in signals:
            made += packets.signal_head(code, len(told[name][0]), signals[name])
            made += b"".join([struct.pack("<h", each) for row in told[name] for each in row])
    answer((made if signals else made + packets.fields(told)).hex())
answer(packets.SENSORS)
"""


def test_both_write_the_same_packets(board):
    *by_firmware, sensors = board.evaluate(ENCODE, VECTORS["packets"])
    assert sensors == list(SENSORS)
    for vector, made in zip(VECTORS["packets"], by_firmware, strict=True):
        by_server = binary_form.encode(json_form.from_object(vector["packet"]))
        assert bytes.fromhex(made) == by_server == bytes.fromhex(vector["bytes"])


def test_both_give_the_same_stars(board):
    code = "from wearable.glove.scorer import stars\n"
    code += "answer([stars(each['proper_ms'], each['planned_ms']) for each in given])"
    by_server = [
        of_time(StarBasis.ACTIVITY, each["proper_ms"] / 1000, 0, each["planned_ms"] / 1000).stars
        for each in VECTORS["stars"]
    ]
    assert board.evaluate(code, VECTORS["stars"]) == [by_server]
    assert by_server == [each["stars"] for each in VECTORS["stars"]]


def test_a_fraction_becomes_the_nearest_double_without_a_float(board):
    rng = random.Random(0)
    fractions = [[rng.getrandbits(rng.randint(1, 90)) + 1 for _ in "ab"] for _ in range(300)]
    fractions.append([2**60 - 1, 2**60])  # rounds up into the next exponent
    code = "from wearable.packets import double\nanswer([double(*each).hex() for each in given])"
    assert board.evaluate(code, fractions) == [
        [struct.pack("<d", a / b).hex() for a, b in fractions]
    ]


def test_outside_the_gloves_scoring_nothing_is_computed_in_floats():
    """The interpreter of these tests has double precision, and so would hide what a board loses."""
    sources = [each for each in SOURCE.glob("wearable/**/*.py") if each.parent.name != "glove"]
    assert len(sources) > 20
    for source in sources:
        for node in ast.walk(ast.parse(source.read_text("utf-8"))):
            assert not isinstance(node, ast.Div), source
            assert not isinstance(getattr(node, "value", None), float), source


def test_time_goes_on_through_many_wraps_and_the_calendar_starts_in_2000(board):
    code = """
import time
from wearable.clock import Clock
clock = Clock()
answer(clock.utc_ms())
clock.confirm(0, 1_797_840_000_001)
for _ in range(1000):
    time.stall(400_001)
    clock.now_us()
answer([clock.now_us(), clock.utc_ms(), Clock().utc_ms()])
"""
    later_ms = 1_797_840_000_001 + 400_001_000
    assert board.evaluate(code) == [None, [400_001_000_000, later_ms, later_ms]]


def test_the_wait_between_tries_doubles_up_to_a_minute_and_is_left_to_chance(board):
    code = """
import time
from wearable.clock import Clock
from wearable.net import link
def refuse(route):
    answer(time.elapsed_us / 1e6)
    raise OSError("refused")
link.Route.open = refuse
failing = link.Link(json.load(open("homereach.json")), Clock(), None)
while time.elapsed_us < 900e6:
    failing.step(True)
    time.stall(20)
"""
    tries_s = board.configure("arm").evaluate(code)
    waits_s = [later - earlier for earlier, later in pairwise(tries_s)]
    for number, wait_s in enumerate(waits_s):
        assert wait_s == pytest.approx(0.75 * min(2**number, 60), rel=1 / 3, abs=0.3)
    assert max(waits_s[6:]) - min(waits_s[6:]) > 5
