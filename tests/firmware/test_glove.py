"""The glove's scores against the server's. The network is tried with the shipped model on real
recordings of a watch, and all that needs flex sensors on the simulated glove."""

import hashlib
import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from homereach.learn import channels, recognition, scoring, two_sums, windows
from homereach.learn.for_device import model_file
from homereach.learn.model import Model, installed
from homereach.motion.classic_filters import complementary
from homereach.motion.recording import Recording, Track
from homereach.protocol import model_parts
from homereach.simulate import glove
from homereach.simulate.arm import Person
from homereach.simulate.watch_recordings import watch_recording
from tests.firmware.bench import GLOVE_HEAP_KB, NETWORK_HEAP_KB, events, place_in, rows_of, values
from tests.firmware.configs import config
from tests.firmware.served import SPEED, served
from tests.support.everyday import on_sqlite

THREE = ("glove_basket", "glove_kneading", "glove_wrist_and_finger_extension")
BASKET, KNEADING, _ = THREE


@cache
def gloved(exercise, seed=0):
    person = Person(tremor_deg=0.5)
    if exercise is None:
        return glove.resting(12, Person(tremor_deg=2), seed)
    return glove.exercising(exercise, 27, person, seed)


def cut(recording, window_s=4):
    return windows.cut(windows.even_stretches(recording, windows.Layout.of(recording)), window_s)


@cache
def glove_model():
    """A tree that is really grown. The network is the watch's, and serves only as bulk."""
    sums = [two_sums.sums_of(cut(gloved(each, seed=1))) for each in THREE]
    tree = two_sums.grow(np.vstack(sums), np.repeat(range(3), list(map(len, sums))))
    (shipped,) = installed()
    own = {"exercises": THREE, "two_sum_tree": tree, "layout": windows.Layout.of(gloved(BASKET))}
    return Model(shipped.card.model_copy(update=own), shipped.networks)


def as_received(packets):
    signals = {name: values(packets, name) for name in packets[1].samples.signals}
    rate_hz = packets[1].samples.rate_hz
    time_s = np.arange(len(signals["acc"])) / rate_hz
    return Recording({"glove": Track.from_samples(time_s, rate_hz, **signals)})


def install(board, model, planned=(), **fields):
    content = model and model_file(model)
    if content:
        (board.folder / "model").write_bytes(content)
    exercises = [{"exercise": each, "duration_s": 30} for each in planned]
    offer = content and model_parts.offer(model.id, content)
    message = config({"exercises": exercises} if planned else None, model=offer, **fields)
    return board.hears(0, "config", message)


def session(board, rows, rate_hz, configured, heap_kb=GLOVE_HEAP_KB):
    end_s = len(rows) / rate_hz
    script = configured, (0.3, "press"), (end_s, "press")
    packets = board.wire(rows).run(end_s + 8, *script, heap_kb=heap_kb)
    place_in(rows, packets)
    assert not events(packets, "no_stars")
    return packets, next((each.fields for each in events(packets, "stars")), None)


def test_filter_sums_and_front_end_give_the_servers_numbers(board):
    code = """
from array import array
from wearable.glove import front_end, two_sums
from wearable.glove.tilt import Tilt
window, tilt = [array("f", each) for each in given], Tilt(0.02)
answer([tilt.add(list(row)) or tilt.angles[:] for row in zip(*given)])
answer(two_sums.sums_of(window))
work = front_end.channels_of(window)
try:
    while True:
        next(work)
except StopIteration as done:
    answer([list(each) for each in done.value])
"""
    window = cut(gloved(KNEADING))[1]
    angles, sums, found = board.evaluate(code, window.T.tolist())
    turns = Rotation.from_quat(
        complementary(window[:, 3:6], window[:, :3], None, 0.02), scalar_first=True
    )
    assert np.array(angles) == pytest.approx(turns.as_euler("xyz")[:, :2], abs=1e-6)
    assert [sums["acc"], sums["flex"]] == pytest.approx(two_sums.sums_of(window[None])[0], rel=1e-5)
    assert np.transpose(found) == pytest.approx(channels.channels_of(window[None])[0], abs=1e-3)


@pytest.mark.parametrize(
    ("parts", "stars"), [((BASKET,), 5), ((None, KNEADING, None), 3), ((None, None), 0)]
)
def test_without_a_model_stars_go_by_activity_as_on_the_server(board, parts, stars):
    rows = np.vstack([rows_of(gloved(each).tracks["glove"]) for each in parts])
    packets, told = session(board.configure("glove"), rows, 1000 / 47, install(board, None))
    expected = scoring.by_time(as_received(packets), None, None)
    assert (told["stars"], told["basis"]) == (expected.stars, expected.basis) == (stars, "activity")
    assert told["proper_ms"] / 1000 == pytest.approx(expected.proper, abs=2)
    assert told["planned_ms"] / 1000 == pytest.approx(expected.planned, abs=0.1)
    assert [ms for _, ms in board.buzzes].count(300) == stars


def test_without_tensorflow_the_tree_judges_each_window_as_on_the_server(board):
    rows = np.vstack([rows_of(gloved(each).tracks["glove"]) for each in (KNEADING, BASKET)])[:800]
    configured = install(board, glove_model(), [KNEADING])
    packets, told = session(board.configure("glove"), rows, 1000 / 47, configured)
    answers = two_sums.decide(glove_model().card.two_sum_tree, cut(as_received(packets)))
    assert 0 < told["proper_ms"] == 4000 * np.sum(answers == 1) < 4000 * len(answers)
    assert (told["basis"], told["planned_ms"]) == ("recognition", 30_000)


@pytest.mark.parametrize(
    ("side", "planned", "judges_proper"),
    [("right", (), False), ("left", ("shoulder_flexion",), True), ("right", ("pendulum",), False)],
)
def test_with_tensorflow_the_int8_network_gives_the_servers_stars(
    board, side, planned, judges_proper
):
    (shipped,) = installed()
    layout = replace(shipped.card.layout, worn=("glove",), sensor="glove")
    card = shipped.card.model_copy(update={"layout": layout, "judges_proper": judges_proper})
    model, board.network = Model(card, shipped.networks), shipped.networks["int8"]
    done = [("shoulder_flexion", 1100), ("trapezius_row", 400)]
    rows = np.vstack([rows_of(watch_recording(2, side, e).tracks["forearm"])[:n] for e, n in done])
    board.configure("glove", "--rate", 50)
    pins = json.loads((board.folder / "homereach.json").read_text())["pins"] | {"flex": []}
    board.configure("glove", "--rate", 50, pins=pins)
    configured = install(board, model, planned, side=side)
    packets, told = session(board, rows, 50, configured, NETWORK_HEAP_KB)

    found = recognition.by_model(model, as_received(packets), side)
    assert found.exercise == "shoulder_flexion"
    if planned == ("pendulum",):
        assert told is None
        return
    expected = scoring.by_time(as_received(packets), found.exercise, found, 30 if planned else None)
    assert (told["exercise"], told["basis"]) == (found.exercise, expected.basis)
    assert (told["stars"], told["proper_ms"]) == (expected.stars, 1000 * expected.proper)


def test_a_glove_that_is_put_down_ends_its_session(board):
    rows = rows_of(gloved(BASKET).tracks["glove"])
    rows = np.vstack([rows[:200], np.tile(rows[199] * ([1] * 3 + [0] * 3 + [1] * 5), (4500, 1))])
    packets = board.configure("glove").wire(rows).run(200, (1, "press"), heap_kb=GLOVE_HEAP_KB)
    # It moves for 9 s, and the filter takes a few more to settle.
    assert 189 < events(packets, "session_end")[0].t_us / 1e6 < 199


def test_a_model_with_a_wrong_checksum_or_another_models_part_is_not_taken(board, rows):
    content = model_file(glove_model())
    parts, stale = model_parts.parts(content), model_parts.parts(content + b" ")[0]
    parts[3] = parts[3][:-1] + b"?"
    script = [board.hears(0, "config", config(model=model_parts.offer("m", content)))]
    script += [board.hears(0.5, "config/model/0", stale[:-9])]
    script += [board.hears(1, f"config/model/{at}", part) for at, part in enumerate(parts)]
    (refusal,) = board.configure("glove").wire(rows).run(2, *script, heap_kb=GLOVE_HEAP_KB)
    assert refusal.fields == {
        "event": "model_refused",
        "model": "m",
        "reason": "its checksum is wrong",
    }
    assert not list(board.folder.glob("model*"))


@on_sqlite
def test_the_clinics_model_comes_down_in_parts(
    clinic, patient, database_url, tmp_path, board, rows
):
    own = glove_model()
    foreign = Model(own.card.model_copy(update={"clinic_id": "x", "name": "x"}), own.networks)
    with served(clinic, database_url, tmp_path) as platform:
        platform.hand_out(board.wire(rows), patient, "glove", models=[foreign, *installed(), own])
        board.power_on(speed=SPEED, heap_kb=GLOVE_HEAP_KB)
        (stored,) = board.until(lambda: events(board.packets(), "model_stored"))
    offer = json.loads((board.folder / "care.json").read_text())["model"]
    assert stored.fields["model"] == offer["id"] == own.id
    content = (board.folder / "model").read_bytes()
    assert hashlib.sha256(content).hexdigest() == offer["sha256"]
    assert content.endswith(own.networks["int8"])
