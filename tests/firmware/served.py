"""A test clinic behind a Mosquitto with TLS: the real ingest, and the real downlink."""

import random
import threading
import time
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

from sqlalchemy import select

from homereach.broker import accounts
from homereach.broker.client import Connection, Login
from homereach.local.ports import HOST
from homereach.settings import Settings
from homereach.store import work
from homereach.store.tables import InboxPacket
from homereach_ingest.__main__ import Ingest
from homereach_scoring.__main__ import handlers
from tests.firmware.bench import events, place_in
from tests.firmware.certificates import Certificate
from tests.firmware.relay import Relay
from tests.support.servers import Mosquitto
from tests.support.waiting import eventually

SPEED = 20


@contextmanager
def served(clinic, database_url, folder, certificate=None):
    authority = Certificate("The clinic's authority")
    (folder / "ca.pem").write_bytes(authority.pem)
    certificate = certificate(authority) if certificate else Certificate("localhost", authority)
    with ExitStack() as running:
        broker = running.enter_context(Mosquitto(certificate.with_key()))
        settings = Settings(
            database_url=database_url,
            archive_url="unused",
            redis_url="unused",
            mqtt_broker="mosquitto",
            mqtt_host=HOST,
            mqtt_port=broker.port,
            mqtt_password=broker.password,
            ready_file=folder / "ready",
        )
        accounts.allow_services(settings)
        stop = threading.Event()
        ingest = threading.Thread(target=Ingest(settings).run, args=[stop])
        ingest.start()
        running.callback(ingest.join)
        running.callback(stop.set)
        downlink = running.enter_context(Connection(Login.of_service(settings)))
        relay = running.enter_context(Relay(broker.tls_port))
        eventually(lambda: downlink.ready.is_set() and settings.ready_file.exists())

        def hand_out(board, patient, kind, *words, models=()):
            device = clinic.new_device(patient, kind)
            accounts.add_device(settings, device["id"], device["mqtt_password"])
            tls = "--ca", folder / "ca.pem", "--port", relay.port
            board.configure(kind, *words, device=device, tls=tls, host="localhost")
            configure = handlers(downlink.publish, models)[work.Kind.CONFIGURE]
            clinic.handlers[work.Kind.CONFIGURE] = configure
            clinic.work()
            return device

        yield SimpleNamespace(hand_out=hand_out, relay=relay, publish=downlink.publish)


def fault_run(clinic, relay, board, rows, seed, boots):
    """Sessions in which the network breaks and the power goes, each at random moments."""
    rng = random.Random(seed)
    for _ in range(boots):
        before = len(board.spooled)
        board.power_on((1, "press"), speed=SPEED)
        board.until(lambda before=before: len(board.spooled) > before + 2)
        for state in rng.sample(["open", "open", "cut", "mute"], 4):
            relay.state, until_s = state, board.now_s + rng.uniform(0, 6)
            board.until(lambda until_s=until_s: board.now_s >= until_s)
        time.sleep(rng.uniform(0, 0.03))
        board.kill()
    relay.state = "open"
    board.power_on(speed=SPEED)
    board.until(lambda: board.backlog == 0, "an empty spool")
    board.kill()
    assert not list((board.folder / "spool").iterdir())

    with clinic.database.reading() as tx:
        stored = tx.scalars(select(InboxPacket.payload)).all()
    assert len(set(stored)) == len(stored)
    assert set(board.spooled) <= set(stored)
    # A kill can fall between the spool's write and the note of it.
    assert len(stored) <= len(board.spooled) + boots + 1
    board.spooled = stored
    packets = sorted(board.packets(), key=lambda each: (each.boot, each.seq))
    assert len(events(packets, "session_start")) == boots
    for start in events(packets, "session_start"):
        own = [each for each in packets if each.boot == start.boot]
        assert [each.seq for each in own] == list(range(len(own)))
        place_in(rows, own)
    return packets
