"""What each release stored, opened by today's code at the moment at which it was left."""

import json
import shutil
from datetime import datetime, timedelta
from hashlib import sha256

import numpy as np
import psycopg
import pytest
import time_machine
from sqlalchemy import update
from typer.testing import CliRunner

from homereach.cli.main import app as command_line
from homereach.local import first_accounts
from homereach.local.data_dir import DataDir
from homereach.protocol import binary_form
from homereach.protocol.decoding import decode
from homereach.protocol.json_form import to_object
from homereach.simulate.spool import Spool
from homereach.store import migrations
from homereach.store.database import Database
from homereach.store.tables.contacts import Contact
from tests.firmware.bench import Board, compile_all
from tests.release import records
from tests.release.comparing import assert_none, differences
from tests.release.stored.opened import OpenedClinic, fingerprint, rows_of
from tests.support.receivers import MailServer, WebServer

pytestmark = pytest.mark.parametrize("release", records.RELEASES)
on_sqlite = pytest.mark.parametrize("dialect", ["sqlite"])
HARM = ("pain", "overextension")


@pytest.fixture(params=["sqlite", "postgresql"])
def dialect(request):
    return request.param


@pytest.fixture
def folder(release, dialect, tmp_path):
    shutil.unpack_archive(records.KEPT / release / records.STORED, tmp_path)
    return tmp_path / dialect


@pytest.fixture
def record(folder):
    return json.loads((folder / "record.json").read_text())


@pytest.fixture
def new_postgres_database(request):
    """Gives the URL of a database without tables."""

    def new():
        server = request.getfixturevalue("postgres")
        url = server.new_database()
        request.addfinalizer(lambda: server.drop_database(url))
        with psycopg.connect(url) as connection:
            connection.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
        return url

    return new


@pytest.fixture
def stored_url(folder, dialect, new_postgres_database):
    """That of the database as the release left it."""
    if dialect == "sqlite":
        return DataDir(folder / "data").database_url
    with psycopg.connect(url := new_postgres_database()) as connection:
        connection.execute((folder / "dump.sql").read_text())
    return url


@pytest.fixture
def push_service(monkeypatch):
    with WebServer() as service, MailServer() as mail_server:
        monkeypatch.setenv("HOMEREACH_PUSH_ORIGINS", service.origin)
        monkeypatch.setenv("HOMEREACH_MAIL_URL", mail_server.url)
        yield service


@pytest.fixture
def clock(record):
    with time_machine.travel(datetime.fromisoformat(record["now"]), tick=False) as clock:
        yield clock


@pytest.fixture
def open_clinic(record, clock, push_service, request):
    def open_clinic(url, data_folder):
        migrations.upgrade(database := Database(url))
        database.engine.dispose()
        clinic = OpenedClinic(url, data_folder, record["tokens"]["admin"])
        request.addfinalizer(clinic.close)
        return clinic

    return open_clinic


@pytest.fixture
def opened(open_clinic, stored_url, folder):
    return open_clinic(stored_url, folder / "data")


@pytest.fixture
def work_for(opened, record, clock, push_service):
    """Lets time pass with the workers running. Pushes go to this test's own service."""
    with opened.database.writing() as tx:
        moved = push_service.origin + "/push/" + Contact.id
        tx.execute(update(Contact).filter_by(channel="push").values(address=moved))

    def work_for(**time):
        opened.work(0)
        clock.shift(timedelta(**time))
        opened.work(0)
        assert not opened.failing_work()

    return work_for


def changed_rows(before, after):
    # A migration may make work due sooner, so of that table only the rows themselves are held.
    before = before | {"work": {key: {} for key in before["work"]}}
    return differences(before, after, "table", may_add=True)


def changed_answers(clinic, record):
    for who, answers in record["answers"].items():
        with clinic.signed_in(record["tokens"][who]):
            for path, answer in answers.items():
                where = f"GET {path} as the {who}: "
                yield from differences(answer, clinic.get(path), where, may_add=True, rel=1e-9)


def harm_alerts(clinic, patient):
    """Those that still wait for a person."""
    alerts = clinic.get(f"/alerts?patient_id={patient}")["items"]
    return {a["id"]: a["kind"] for a in alerts if a["kind"] in HARM and not a["acknowledged_at"]}


def test_its_migrations_are_never_edited(release):
    for line in (records.KEPT / release / "migrations.sha256").read_text().splitlines():
        checksum, name = line.split()
        found = sha256((records.MIGRATIONS / name).read_bytes()).hexdigest()
        assert found == checksum, f"{name} has been released. Add a migration instead."


def test_every_row_sample_and_answer_outlasts_the_migrations(
    stored_url, folder, record, open_clinic
):
    before = rows_of(stored_url)
    clinic = open_clinic(stored_url, folder / "data")
    assert_none(changed_rows(before, rows_of(stored_url)))
    assert clinic.held_packets() == record["held_packets"]
    assert_none(changed_answers(clinic, record))


def test_its_backup_is_restored_whole(
    stored_url, dialect, folder, record, open_clinic, new_postgres_database, monkeypatch
):
    target = DataDir(folder / "restored")
    url = target.database_url if dialect == "sqlite" else new_postgres_database()
    monkeypatch.setenv("HOMEREACH_DATABASE_URL", url)
    words = ["restore", str(folder / "backup"), "--data-dir", str(target.path)]
    done = CliRunner().invoke(command_line, words, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    assert_none(changed_rows(rows_of(stored_url), rows_of(url)))
    clinic = open_clinic(url, target.path)
    assert clinic.held_packets() == record["held_packets"]
    clinic.new_patient()  # The audit trail's numbers must go on from the last one.


@on_sqlite
def test_its_passwords_links_and_installation_still_let_people_in(opened, record, folder):
    installation = DataDir(folder / "data").read_installation()
    first_accounts.prepare(opened.database, installation, "Another name")
    assert installation.token == record["tokens"]["admin"]
    assert installation.password == record["passwords"]["admin"]
    for username, password in record["passwords"].items():
        token = opened.call("POST", "/tokens", {"username": username, "password": password})[
            "token"
        ]
        with opened.signed_in(token):
            assert opened.get("/me")["username"] == username
    signed_in = opened.call("POST", "/link-sign-ins", {"secret": record["unused_link"]})
    assert signed_in["patient_id"] == record["patients"][1]


def test_the_workers_carry_on_with_its_waiting_packets(opened, record, work_for):
    first, second = record["patients"]
    work_for(minutes=5)
    work_for(minutes=5)

    # This session has no calibration of its own, so it needs the stored one and the lesson.
    taught = opened.get(f"/sessions/{opened.sessions(first)[0]['id']}")
    assert (taught["status"], taught["basis"], taught["doubtful"]) == ("analysed", "taught", [])
    assert [each["verdict"] for each in taught["repetitions"]] == ["correct"] * 3
    assert taught["rom_deg"] == pytest.approx(80, abs=3)

    gloved = opened.sessions(second)[0]
    model = record["answers"]["admin"][f"/patients/{second}/enrolment"]["model"]
    assert (gloved["exercise"], gloved["named_by"]) == ("glove_kneading", "model")
    assert gloved["recognition"]["model"] == model

    today = opened.get(f"/patients/{first}/arm-use/recent")["today"]
    assert today["worn_s"] == 0.6 * 3600
    assert today["affected_use_share"] == pytest.approx(0.3, abs=0.01)
    assert set(record["held_packets"]) <= set(opened.held_packets())


def test_its_open_alerts_of_harm_stay_open_and_its_acknowledged_ones_are_not_raised_again(
    opened, record, work_for
):
    first, second = record["patients"]
    waiting = harm_alerts(opened, second)
    assert sorted(waiting.values()) == sorted(HARM)
    for patient in (first, second):
        for session in opened.sessions(patient):
            if session["exercise"] == "lift":
                opened.call("POST", f"/sessions/{session['id']}/recompute")
    for _ in range(2):
        work_for(hours=12)
        assert (harm_alerts(opened, first), harm_alerts(opened, second)) == ({}, waiting)


@on_sqlite
def test_its_push_subscription_still_gets_reminders_signed_with_its_key(
    record, work_for, push_service
):
    for _ in range(12):
        work_for(minutes=10)
    key = record["answers"]["admin"]["/push-key"]["public_key"]
    assert push_service.posts
    assert all(key in post.headers["Authorization"] for post in push_service.posts)


@on_sqlite
def test_its_binary_packets_read_the_same_and_are_known_as_repeats(opened, record, folder):
    payloads = [file.read_bytes() for file in sorted((folder / "packets").iterdir())]
    packets = [decode(each) for each in payloads]
    assert [fingerprint(each) for each in packets] == record["binary_packets"]
    assert [binary_form.encode(each) for each in packets] == payloads
    (receipt,) = opened.receive(record["devices"]["other arm"]["id"], payloads)
    assert (list(receipt.stored), list(receipt.refused)) == ([(0, len(packets) - 1)], [])
    assert opened.held_packets() == record["held_packets"]


def delivered(clinic, device, payloads, work_for):
    """The session that the packets become, when the device sends them with its own password."""
    with clinic.signed_in(device["mqtt_password"]):
        clinic.send(device, [to_object(decode(each)) for each in payloads])
    work_for(minutes=5)
    return clinic.sessions(device["patient_id"])[0]


@on_sqlite
def test_a_virtual_wearables_spool_becomes_its_session(opened, record, folder, work_for):
    payloads = Spool(folder / "virtual-spool").due()
    assert [fingerprint(decode(each)) for each in payloads] == record["virtual_spool"]
    session = delivered(opened, record["devices"]["other arm"], payloads, work_for)
    assert (session["exercise"], session["reps"], session["missing_packets"]) == ("lift", 4, 0)
    assert session["rom_deg"] == pytest.approx(70, abs=3)


_DRAIN = """
from wearable.packets import number_of
from wearable.spool import Spool

spool = Spool("spool")
while len(spool):
    packet = spool.next_to_send(0)
    boot, seq = number_of(packet)
    answer(packet.hex())
    spool.settle({"boot": boot, "stored": [[seq, seq]]})
"""


@on_sqlite
def test_todays_firmware_starts_on_its_flash_and_gives_up_all_of_its_spool(
    opened, record, folder, work_for, tmp_path
):
    (compiled := tmp_path / "firmware").mkdir()
    board = Board(compile_all(compiled), folder / "flash")
    assert board.wire(np.zeros((50, 11))).run(2) == []
    assert board.backlog == len(record["firmware_spool"])
    payloads = [bytes.fromhex(each) for each in board.evaluate(_DRAIN)]
    assert sorted(fingerprint(decode(each)) for each in payloads) == sorted(
        record["firmware_spool"]
    )
    session = delivered(opened, record["devices"]["board"], payloads, work_for)
    assert (session["reps"], session["missing_packets"]) == (12, 0)
    assert session["rom_deg"] == pytest.approx(60, abs=3)
