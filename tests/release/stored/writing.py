"""Has the checked-out code write a data folder on each database, and notes what it answers."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import time_machine

from homereach.local import first_accounts
from homereach.local.data_dir import DataDir, Installation
from homereach.protocol import binary_form
from homereach.protocol.decoding import decode
from homereach.simulate.spool import Spool
from homereach.store import migrations
from homereach.store.database import Database
from tests.firmware.bench import Board, compile_all, rows_of
from tests.release.interfaces import routes
from tests.release.stored.opened import OpenedClinic, fingerprint
from tests.release.stored.story import MONDAY, PASSWORD, Story, arm, lifts
from tests.support.receivers import MailServer, WebServer
from tests.support.servers import Postgres, postgres_folder

# These answer with a stream, or with the state of other servers.
_NOT_OF_THE_DATA = ("/live", "/health")


def write(target):
    with TemporaryDirectory() as scratch, Postgres() as postgres:
        root = Path(scratch, "stored")
        _write_installation(root / "sqlite", None)
        _write_installation(root / "postgresql", postgres.new_database())
        with tarfile.open(target, "w:xz") as packed:
            for folder in sorted(root.iterdir()):
                packed.add(folder, folder.name, filter=_without_owner)


def _without_owner(member):
    member.uid = member.gid = member.mtime = 0
    member.uname = member.gname = ""
    return member


def _write_installation(folder, postgres_url):
    data, installation = DataDir(folder / "data"), Installation()
    data.make_folders()
    url = postgres_url or data.database_url
    with (
        WebServer() as push_service,
        MailServer() as mail_server,
        patch.dict(
            os.environ,
            HOMEREACH_PUSH_ORIGINS=push_service.origin,
            HOMEREACH_MAIL_URL=mail_server.url,
            HOMEREACH_DATABASE_URL=url,
        ),
        time_machine.travel(MONDAY) as clock,
    ):
        migrations.upgrade(database := Database(url))
        first_accounts.prepare(database, installation, "Test clinic")
        database.engine.dispose()
        data.write_installation(installation)
        clinic = OpenedClinic(url, data.path, installation.token)
        (story := Story(clinic, clock, push_service)).tell()
        record = _write_devices(folder, story) | _record(story, installation)
        assert not clinic.failing_work()
        clinic.close()
        backup = ["backup", folder / "backup", "--data-dir", data.path]
        subprocess.run([sys.executable, "-m", "homereach", *backup], check=True)
    if postgres_url:
        (folder / "dump.sql").write_text(_dump(postgres_url))
    else:
        with closing(sqlite3.connect(data.path / "homereach.sqlite")) as file:
            file.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    (folder / "record.json").write_text(json.dumps(record, indent=1))


def _dump(url):
    """Plain statements, without the settings and psql commands that differ between versions."""
    command = [postgres_folder() / "pg_dump", "--inserts", "--no-owner", "--no-privileges", url]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.split("\n")
    of_a_version = ("SET ", "\\restrict", "\\unrestrict", "-- ")
    return "\n".join(line for line in lines if not line.startswith(of_a_version))


def _write_devices(folder, story):
    """What devices hold that the platform has not had yet, and packets in their binary form."""
    virtual = story.session_packets("other arm", arm(lifts(70, 4)), "lift")
    spool = Spool(folder / "virtual-spool")
    for packet in virtual:
        spool.keep(packet)
    (folder / "packets").mkdir()
    for packet in story.odd_packets:
        (folder / "packets" / str(packet.seq)).write_bytes(binary_form.encode(packet))
    with TemporaryDirectory() as scratch:
        board = Board(compile_all(Path(scratch)), Path(scratch, "flash"))
        # So small a spool has short files: one is sealed, and one still open when the power is cut.
        words = ("arm", "--sensor", "upper_arm", "--rate", 25)
        board.configure(*words, device=story.devices["board"], spool_bytes=200_000)
        board.wire(rows_of(arm(lifts(60, 12, rest_s=1)).tracks["upper_arm"]))
        board.run(43, (0.1, "press"), (41.8, "press"), utc_s=int(story.clinic.now.timestamp()))
        shutil.copytree(board.folder / "spool", folder / "flash" / "spool")
        shutil.copy(board.folder / "homereach.json", folder / "flash")
    story.clock.shift(timedelta(minutes=1))
    return {
        "virtual_spool": [fingerprint(each) for each in virtual],
        "firmware_spool": [fingerprint(decode(each)) for each in board.spooled],
        "binary_packets": [fingerprint(each) for each in story.odd_packets],
    }


def _record(story, installation):
    clinic, now = story.clinic, story.clinic.now
    tokens = story.tokens | {"admin": installation.token}
    with time_machine.travel(now, tick=False):
        answers = {}
        for who, token in tokens.items():
            paths = _paths(story, now) if who == "admin" else _own_paths(story)
            with clinic.signed_in(token):
                given = {path: clinic.http.get(f"/api/v1{path}") for path in paths}
            answers[who] = {path: each.json() for path, each in given.items() if each.is_success}
    held = clinic.held_packets()
    assert story.sent <= set(held)
    return {
        "now": now.isoformat(),
        "patients": [story.first, story.second],
        "devices": story.devices,
        "tokens": tokens,
        "passwords": {"admin": installation.password, "therapist": PASSWORD, "carer": PASSWORD},
        "unused_link": story.unused_link,
        "held_packets": held,
        "answers": answers,
    }


def _own_paths(story):
    return ["/me", *(f"/patients/{story.first}/{each}" for each in ("summary", "today", "plans"))]


def _paths(story, now):
    """Each route that answers with JSON, for each patient, session, device and reminder."""
    patients = [story.first, story.second]

    def ids_of(below):
        pages = (story.clinic.get(f"/patients/{each}/{below}") for each in patients)
        return [item["id"] for page in pages for item in page["items"]]

    ids = {
        "{patient_id}": patients,
        "{session_id}": ids_of("sessions"),
        "{reminder_id}": ids_of("reminders"),
        "{device_id}": [each["id"] for each in story.devices.values()],
    }
    paths = ["/alerts?cleared=true"]
    for route, about in routes.describe().items():
        path = route.removeprefix("GET /api/v1").replace("{exercise}", "lift")
        is_json = "application/json" in about["answers"].get("200", {})
        if route.startswith("GET") and is_json and not path.endswith(_NOT_OF_THE_DATA):
            name = next((each for each in ids if each in path), None)
            paths += [path.replace(name, each) for each in ids[name]] if name else [path]
    # Reading adds to the audit trail, so it is asked for only as far as it went before.
    until = f"{now - timedelta(seconds=1):%Y-%m-%dT%H:%M:%SZ}"
    return [f"/audit?limit=500&until={until}" if each == "/audit" else each for each in paths]
