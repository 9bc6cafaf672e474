"""Where the all-day stream's packets go: to sessions, to the archive, and out after their term."""

import random
import uuid
from dataclasses import replace
from datetime import timedelta

import pytest

from homereach.motion.recording import Recording
from homereach.protocol import binary_form
from homereach.simulate.everyday import arms, day_packets, stream_packets
from homereach.simulate.packets import Boot, blocks
from homereach.store import work
from homereach.store.tables import InboxPacket
from homereach.times import utc_now
from homereach_analytics import assembling, placing
from homereach_analytics.everyday import archiving, retention
from homereach_analytics.handlers import handlers
from tests.support.everyday import (
    ARCHIVED_S,
    SETTLED_S,
    day_of,
    days_ago,
    on_postgresql,
    on_sqlite,
    send,
)
from tests.support.recordings import abduction

START = days_ago(1)
EXERCISE = {"exercise": "shoulder_abduction"}


def bands(seconds, packet_s=10):
    return day_packets(START, seconds / 3600, 0.3, seed=1, place="wrist", packet_s=packet_s)


def markers(from_s, until_s):
    phone = Boot(START)
    return [
        phone.event(from_s * 10**6, "session_start", **EXERCISE),
        phone.event(until_s * 10**6, "session_end"),
    ]


def pass_time(clinic):
    for seconds in (0, SETTLED_S, ARCHIVED_S, ARCHIVED_S):
        clinic.work(seconds)


def archived(clinic):
    names = (
        path.relative_to(clinic.archive_folder) for path in clinic.archive_folder.rglob("*.parquet")
    )
    packets = (received.packet for name in names for received in clinic.archive.read(str(name)))
    return sorted(map(binary_form.encode, packets))


@pytest.fixture
def finishes(monkeypatch):
    """Each time that a session was archived."""
    seen, finish = [], assembling._finish
    monkeypatch.setattr(assembling, "_finish", lambda *given: seen.append(finish(*given)))
    return seen


@on_postgresql
def test_hours_leave_the_inbox_once_over_and_every_packet_is_kept(clinic, patient, device):
    packets = day_packets(utc_now() - timedelta(hours=3), 3, 0.3, seed=1, packet_s=60)
    send(clinic, device, packets)
    pass_time(clinic)
    assert 0 < clinic.count(InboxPacket) <= 2 * 120
    clinic.work(2 * 3600)
    assert (clinic.count(InboxPacket), clinic.sessions(patient)) == (0, [])
    ((_, receipt),) = send(clinic, device, packets[:9])
    assert (receipt.stored, clinic.count(InboxPacket)) == ([(0, 8)], 0)
    assert archived(clinic) == sorted(map(binary_form.encode, packets))


@on_sqlite
@pytest.mark.parametrize("tag", [None, uuid.uuid4()])
def test_a_band_alone_makes_a_session_whose_seconds_are_everyday_use_too(
    clinic, patient, device, tag
):
    (track,) = abduction().tracks.values()
    band, left = Boot(START), arms(120, 0.3, seed=1)[1]
    packets = [band.event(30 * 10**6, "session_start", tag, **EXERCISE)]
    for at_us, samples in blocks(Recording({"right_wrist": track}), 1.0):
        packets.append(band.samples(30 * 10**6 + at_us, samples, tag))
    packets.append(band.event(packets[-1].last_us + 20_000, "session_end", tag))
    send(clinic, device, packets)
    clinic.work()
    (session,) = clinic.sessions(patient)
    assert (session["status"], session["samples"], session["reps"]) == ("analysed", len(track), 20)
    send(clinic, clinic.new_device(patient), stream_packets(START, {"left_wrist": left}))
    pass_time(clinic)
    assert day_of(clinic, patient, START)["worn_s"] == pytest.approx(len(track) / 50, abs=1)
    assert clinic.sessions(patient) == [session]


@pytest.mark.parametrize(
    ("database_url", "order"),
    [("sqlite", "stream first"), ("sqlite", "events first"), ("postgresql", "mixed")],
    indirect=["database_url"],
)
def test_the_stream_joins_the_session_of_its_time_in_any_order(clinic, patient, device, order):
    phone = clinic.new_device(patient, "phone")
    stream, events = bands(1800, packet_s=20), markers(600, 700)
    sends = [(device, stream), *((phone, [marker]) for marker in reversed(events))]
    if order == "events first":
        sends.reverse()
    if order == "mixed":
        sends[:1] = [(device, stream[part::3]) for part in range(3)]
        random.Random(1).shuffle(sends)
    for sender, packets in sends:
        send(clinic, sender, packets)
        pass_time(clinic)
    (session,) = clinic.sessions(patient)
    assert (session["samples"], session["missing_packets"]) == (200, 0)
    assert day_of(clinic, patient, START)["worn_s"] == 1800
    assert clinic.count(InboxPacket) == 0
    assert archived(clinic) == sorted(map(binary_form.encode, stream + events))


@on_sqlite
@pytest.mark.parametrize("end", ["sent", "lost"])
def test_the_stream_neither_prolongs_a_session_nor_keeps_reopening_it(
    clinic, patient, device, finishes, end
):
    both = Boot(START)
    exercise = both.session(0, abduction(), EXERCISE)
    send(clinic, device, exercise if end == "sent" else exercise[:-1])
    clinic.work(ARCHIVED_S)
    stream = [both.samples(packet.t_us, packet.samples) for packet in bands(600, packet_s=5)]
    for first in range(0, len(stream), 40):
        send(clinic, device, stream[first : first + 40])
        clinic.work(0)
        clinic.work(ARCHIVED_S)
    (session,) = clinic.sessions(patient)
    own = len(abduction().tracks["forearm"])
    assert session["samples"] - own == pytest.approx(2 * own / 50, abs=10)
    assert (session["reps"], len(finishes)) == (20, 2)


@on_sqlite
def test_what_a_ring_loses_casts_no_doubt_on_a_session_of_other_sensors(clinic, patient, device):
    stream = bands(100, packet_s=5)
    send(clinic, clinic.new_device(patient), stream[:4] + stream[6:])
    send(clinic, device, Boot(START).session(0, abduction(), EXERCISE))
    clinic.work()
    (session,) = clinic.sessions(patient)
    assert (session["reps"], session["missing_packets"]) == (20, 0)
    assert session["samples"] > len(abduction().tracks["forearm"])


@on_sqlite
def test_a_bands_session_without_an_end_stops_at_a_limit_or_at_the_next(clinic, patient, device):
    phone = clinic.new_device(patient, "phone")
    send(clinic, phone, markers(100, 200)[:1])
    send(clinic, device, bands(3600))
    pass_time(clinic)
    assert [session["samples"] for session in clinic.sessions(patient)] == [2 * 900]
    send(clinic, phone, markers(400, 450))
    pass_time(clinic)
    assert [session["samples"] for session in clinic.sessions(patient)] == [2 * 50, 2 * 300]


@on_sqlite
def test_a_stream_joins_its_session_once_its_time_is_known(clinic, patient, device):
    *early, last = bands(600)
    send(clinic, clinic.new_device(patient, "phone"), markers(100, 200))
    send(clinic, device, [replace(packet, utc_ms=None) for packet in early])
    pass_time(clinic)
    clinic.work(2 * 3600)
    send(clinic, device, [last])
    pass_time(clinic)
    (session,) = clinic.sessions(patient)
    assert (session["samples"], session["clock_estimated"]) == (200, False)


@on_postgresql
def test_packets_that_a_session_takes_while_they_are_archived_stay_with_it(
    clinic, patient, device, monkeypatch
):
    stream, events, move = bands(600), markers(100, 200), archiving._move
    phone = clinic.new_device(patient, "phone")

    def with_a_session_in_between(*given):
        monkeypatch.setattr(archiving, "_move", move)
        send(clinic, phone, events)
        placing.place_due(clinic.database, clinic.now)
        kind = work.Kind.ASSEMBLE
        work.perform(clinic.database, kind, patient, clinic.handlers[kind], clinic.now)
        move(*given)

    monkeypatch.setattr(archiving, "_move", with_a_session_in_between)
    send(clinic, device, stream)
    pass_time(clinic)
    assert [session["samples"] for session in clinic.sessions(patient)] == [200]
    assert archived(clinic) == sorted(map(binary_form.encode, stream + events))


@on_sqlite
def test_a_new_packet_makes_assembling_read_only_that_packet(clinic, patient, device, monkeypatch):
    *early, last = day_packets(utc_now() - timedelta(minutes=10), 1 / 6, 0.3, seed=1, packet_s=5)
    send(clinic, device, early)
    pass_time(clinic)
    assert clinic.count(InboxPacket) == len(early)
    send(clinic, clinic.new_device(patient), [Boot(utc_now()).event(0, "set_start")])
    clinic.work()
    read, write = [], assembling._write
    monkeypatch.setattr(
        assembling, "_write", lambda job, view: read.extend(view.headers) or write(job, view)
    )
    send(clinic, device, [last])
    pass_time(clinic)
    assert [header.seq for header in read if header.samples] == [last.seq]


@on_postgresql
def test_samples_go_after_their_term_and_the_summaries_stay(clinic, patient, device):
    packets = day_packets(START, 1, 0.3, seed=1, packet_s=60)
    late = [packets.pop(20), packets.pop(20)]
    send(clinic, device, packets)
    pass_time(clinic)
    clinic.work(100 * 86_400)
    before = day_of(clinic, patient, START)
    assert (before["worn_s"], len(archived(clinic))) == (3540, len(packets))

    settings = clinic.app.extensions["settings"].model_copy(update={"everyday_retention_days": 30})
    clinic.handlers |= handlers(settings)
    retention.look_at_everyone(clinic.database, clinic.now)
    clinic.work()
    assert (archived(clinic), day_of(clinic, patient, START)) == ([], before)

    clinic.call("POST", f"/patients/{patient}/arm-use/recompute")
    assert "updating" in day_of(clinic, patient, START)["doubts"]
    clinic.work()
    assert day_of(clinic, patient, START) == before

    send(clinic, device, packets[:4] + late)
    pass_time(clinic)
    assert (day_of(clinic, patient, START)["worn_s"], len(archived(clinic))) == (3600, 2)
    clinic.call("PUT", f"/patients/{patient}/arm-use/settings", {"delta": 0.3})
    clinic.work(31 * 86_400)
    after = day_of(clinic, patient, START)
    assert (after["worn_s"], archived(clinic)) == (3600, [])
    assert 0 < after["bilateral_use_share"] < before["bilateral_use_share"]
