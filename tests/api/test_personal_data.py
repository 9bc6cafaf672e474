import io
import json
from datetime import timedelta
from zipfile import ZipFile

import pytest

from homereach.store import archive_format, erasure, patient_data, patient_export, work
from homereach.store.archive import Archive
from homereach.store.base import Table
from homereach.store.tables import ExerciseSession, InboxPacket
from homereach.times import to_epoch_ms
from tests.support import outbox
from tests.support.everyday import on_postgresql, on_sqlite
from tests.support.furnished import all_rows, furnish
from tests.support.measured import measured
from tests.support.recordings import event, json_session

NAME = "Wilhelmina"


def files(clinic):
    return {str(path) for path in clinic.archive_folder.rglob("*")}


def exported(clinic, patient, **query):
    response = clinic.http.get(f"/api/v1/patients/{patient}/export", params=query)
    assert response.is_success, response.text
    zipped = ZipFile(io.BytesIO(response.content))
    return {name: zipped.read(name) for name in zipped.namelist()}


def packets_in(export):
    parquet = (content for name, content in export.items() if name.endswith(".parquet"))
    return sorted((r.packet.boot, r.packet.seq) for c in parquet for r in archive_format.decode(c))


def session_at(moment, **options):
    return json_session(size=2000, utc_ms=to_epoch_ms(moment), **options)


def test_every_table_is_a_patients_or_known_to_be_something_else():
    """A new table gets a foreign key that leads to the patient, or a line in OTHER_TABLES."""
    own = {table.name for table in patient_data.rows_of("")}
    assert Table.metadata.tables.keys() - own == patient_data.OTHER_TABLES.keys()


@on_sqlite
def test_the_patients_own_copy_leaves_out_what_staff_wrote_and_nothing_else(clinic, patient):
    therapist = clinic.as_new("admin")
    clinic.call("POST", f"/patients/{patient}/scales", {"scale": "pain", "score": 9})
    clinic.work()
    (alert,) = clinic.get("/alerts")["items"]
    for who, path, body in (
        (clinic, f"/patients/{patient}/notes", {"text": "Private note"}),
        (clinic, f"/patients/{patient}/reviews", {"minutes": 5, "activity": "Private call"}),
        (therapist, f"/alerts/{alert['id']}/acknowledge", {"action": "Private advice"}),
    ):
        keyed = {"Idempotency-Key": path}
        assert who.http.post(f"/api/v1{path}", json=body, headers=keyed).is_success
    whole, own = exported(clinic, patient), exported(clinic, patient, staff_notes=False)
    for text in ("Private note", "Private call", "Private advice", therapist.user_id):
        assert text.encode() in b"".join(whole.values())
        assert text.encode() not in b"".join(own.values())
    assert {name for name in whole if whole[name] != own.get(name)} == {
        *(f"tables/{name}.json" for name in ("alert_notices", "alerts", "notes", "reviews")),
        *("README.txt", "manifest.json"),
    }
    assert json.loads(own["tables/reviews.json"])[0]["minutes"] == 5


def test_it_is_decided_for_each_table_that_names_a_user_whether_it_is_for_staff_only():
    naming = {
        table.name
        for table in patient_data.rows_of("")
        if any(key.column.table.name == "users" for key in table.foreign_keys)
    }
    in_part = {column.partition(".")[0] for column in patient_export.STAFF_COLUMNS}
    for_the_patient = {"encouragements", "patient_accounts", "patients", "sign_in_links"}
    assert naming == patient_export.STAFF_TABLES | in_part | for_the_patient


@on_postgresql
def test_the_export_holds_all_of_a_patient_and_erasure_leaves_nothing(clinic):
    other = furnish(clinic, "Other")
    ids = furnish(clinic, NAME)
    patient, device = ids["patient_id"], {"id": ids["device_id"]}
    carer = clinic.as_new("carer", f"carer-of-{NAME}", patient)
    clinic.send(device, json_session(boot=8, size=500)[:2])
    clinic.work()
    message = outbox.post(clinic.database, patient, clinic.now)
    with clinic.database.writing() as tx:
        work.mark_due(tx, work.Kind.SEND, [f"{message}:{ids['contact_id']}"], clinic.now)
    clinic.archive.write(f"sessions/{patient}", clinic.archived(ids["session_id"]))  # of a crash

    export, others_export = exported(clinic, patient), exported(clinic, other["patient_id"])
    assert json.loads(export["tables/patients.json"])[0]["name"] == NAME
    assert ids["step_id"].encode() in export["tables/goal_steps.json"]
    assert carer.username.encode() in export["tables/users.json"]
    sent = [(7, packet["seq"]) for packet in json_session(size=500)] + [(8, 0), (8, 1)]
    assert [key for key in packets_in(export) if key[0] in (7, 8)] == sent
    assert any(name.startswith("samples/everyday/") for name in export)
    for secret in ("argon2", other["patient_id"], other["session_id"], other["step_id"]):
        assert not any(secret.encode() in content for content in export.values())

    others_files = {path for path in files(clinic) if patient not in path}
    clinic.call("DELETE", f"/patients/{patient}")
    assert files(clinic) == others_files
    after = exported(clinic, other["patient_id"])
    assert {name for name in after if after[name] != others_export[name]} == {"manifest.json"}
    carer.call("GET", "/me", expect=401)
    clinic.call("DELETE", f"/contacts/{other['contact_id']}")
    clinic.work(erasure.LOOK_AGAIN_AFTER.total_seconds() + 1)
    assert clinic.heard(device, "config")[-1] is None
    devices = {"device_id", "rings_id", "motion_id"}
    traces = {NAME, message, *(v for k, v in ids.items() if k.endswith("_id") and k not in devices)}
    rows = all_rows(clinic.database)
    assert {t for t in rows if any(trace in str(rows[t]) for trace in traces)} == {
        "audited_patients"
    }
    assert len(rows["refused_packets"]) == 1  # the other patient's
    last, *_ = clinic.get(f"/audit?patient_id={patient}")["items"]
    assert last["text"] == "Test admin – Erase the patient – an erased patient"


@on_sqlite
def test_a_late_backlog_is_dropped_and_the_other_wearers_keep_theirs(clinic, time_machine):
    def an_hour_passes():
        time_machine.shift(3600)
        return clinic.now - timedelta(minutes=30)

    time_machine.move_to(clinic.now)
    before, erased, after = (clinic.new_patient() for _ in range(3))
    device, stated, times = clinic.new_device(None), {}, {}
    for wearer in (before, erased, after):
        loan = clinic.call("PUT", f"/devices/{device['id']}/wearer", {"patient_id": wearer})
        stated[wearer], times[wearer] = loan["assignment"], an_hour_passes()
    archived = session_at(times[erased], boot=1)
    clinic.send(device, archived)
    clinic.work()
    clinic.send(device, session_at(times[erased], boot=2))  # received, and not yet placed
    clinic.call("DELETE", f"/patients/{erased}")

    (receipt,) = clinic.send(device, archived)
    assert receipt["stored"] == [[0, len(archived) - 1]]
    clinic.send(device, [*session_at(times[erased], boot=3), event(99, "hello", boot=3)])
    clinic.send(device, session_at(times[after], boot=4, assignment=stated[erased]))
    clinic.send(device, session_at(times[before], boot=5))
    clinic.send(device, session_at(times[after], boot=6))
    clinic.work()
    assert [len(clinic.sessions(wearer)) for wearer in (before, after)] == [1, 1]
    assert (clinic.count(ExerciseSession), clinic.count(InboxPacket)) == (2, 0)
    assert not all_rows(clinic.database)["device_events"]


@on_sqlite
@pytest.mark.parametrize("worn_before", [False, True])
def test_data_without_a_time_is_dropped_only_if_it_can_be_nobody_elses(
    clinic, patient, time_machine, worn_before
):
    time_machine.move_to(clinic.now)
    device = clinic.new_device(clinic.new_patient() if worn_before else None)
    clinic.call("PUT", f"/devices/{device['id']}/wearer", {"patient_id": patient})
    time_machine.shift(3600)
    clinic.send(device, json_session(size=2000))
    clinic.work()
    assert clinic.get("/unplaced-data")["items"]
    clinic.call("DELETE", f"/patients/{patient}")
    clinic.work()
    assert bool(clinic.count(InboxPacket)) == worn_before
    clinic.call(
        "DELETE", f"/devices/{device['id']}/unplaced-data/7", None, 204 if worn_before else 409
    )
    clinic.send(device, json_session(size=2000))
    assert not clinic.count(InboxPacket)


@on_sqlite
def test_a_crash_leaves_the_whole_patient_or_an_erasure_that_finishes(clinic, patient, device):
    def crash(*_, **__):
        raise OSError

    clinic.send(device, json_session(size=2000))
    clinic.work()
    packets, rows = clinic.archived(clinic.sessions(patient)[0]["id"]), all_rows(clinic.database)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("homereach.store.audit.enter", crash)  # the last step before the commit
        clinic.call("DELETE", f"/patients/{patient}", expect=500)
    assert all_rows(clinic.database) == rows
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Archive, "remove_patient", crash)
        clinic.call("DELETE", f"/patients/{patient}")
    assert patient in str(files(clinic))
    clinic.work()
    assert patient not in str(files(clinic))
    clinic.archive.write(f"sessions/{patient}", packets)  # by a worker that was still busy
    clinic.work(erasure.LOOK_AGAIN_AFTER.total_seconds())
    assert patient not in str(files(clinic))


def test_a_worker_that_is_busy_with_an_erased_patient_writes_nothing(clinic, patient):
    def busy(job):
        clinic.call("DELETE", f"/patients/{patient}")
        with job.writing():
            wrote.append(job)

    wrote = []
    measured(clinic, patient, [60])
    work.perform(clinic.database, work.Kind.SUM_UP, patient, busy, clinic.now)
    clinic.call("GET", f"/patients/{patient}", expect=404)
    assert not wrote


@on_sqlite
def test_an_export_begins_again_when_a_file_moves_and_names_one_that_is_lost(
    clinic, patient, device, monkeypatch
):
    def after_a_late_packet(archive, name):
        monkeypatch.setattr(Archive, "read_bytes", read_bytes)
        clinic.send(device, [late])
        clinic.work()
        return read_bytes(archive, name)

    packets, read_bytes = json_session(size=500), Archive.read_bytes
    late = packets.pop(1)
    clinic.send(device, packets)
    clinic.work(30)
    monkeypatch.setattr(Archive, "read_bytes", after_a_late_packet)
    assert packets_in(exported(clinic, patient)) == [(7, seq) for seq in range(len(packets) + 1)]

    (file,) = clinic.archive_folder.rglob("*.parquet")
    file.unlink()
    (missing,) = json.loads(exported(clinic, patient)["manifest.json"])["missing_files"]
    assert missing.endswith(file.name)
