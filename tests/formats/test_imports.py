import io
import json
import zipfile
from contextlib import nullcontext
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from sqlalchemy import update
from typer.testing import CliRunner

from homereach.cli import uploading
from homereach.cli.main import app
from homereach.formats import export, text_tables
from homereach.formats.writing import own_table
from homereach.simulate.everyday import arms
from homereach.store.tables import InboxPacket
from homereach.store.tables.imports import Import
from tests.formats.vendor_files import FILES, WEARER
from tests.support.everyday import day_of, days_ago, on_sqlite
from tests.support.files import import_file, wrist_table
from tests.support.furnished import all_rows
from tests.support.recordings import abduction, json_session

LEFT = {"kind": "everyday", "sensor": "left_wrist"}


def imports(clinic, patient):
    return clinic.get(f"/patients/{patient}/imports")["items"]


def files(clinic):
    return list(clinic.archive_folder.rglob("*.parquet"))


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(export, "ROWS_A_BLOCK", 4000)
    monkeypatch.setattr(text_tables, "CHARACTERS_A_BLOCK", 100_000)


def test_a_session_is_measured_as_if_a_device_had_sent_it_and_stored_once(clinic, patient, device):
    clinic.send(device, json_session(size=500))
    table = own_table(abduction()).to_pandas()
    options = {"kind": "session", "exercise": "shoulder_abduction", "start": "2025-07-01T09:00"}
    stored = import_file(clinic, patient, table, **options)
    again = import_file(clinic, patient, table, expect=200, **options)
    assert (again["id"], again["already_stored"]) == (stored["id"], True)
    clinic.work()
    clinic.work()
    by_id = {each["id"]: each for each in clinic.sessions(patient)}
    imported, (sent,) = by_id.pop(stored["session_id"]), by_id.values()
    assert (imported["status"], imported["started_at"]) == ("analysed", "2025-07-01T07:00:00Z")
    for figure in ("samples", "reps", "rom_deg", "exercise"):
        assert imported[figure] == pytest.approx(sent[figure], abs=0.01)
    assert [each["id"] for each in clinic.get("/devices")["items"]] == [device["id"]]

    clinic.call("DELETE", f"/imports/{stored['id']}", expect=409)
    clinic.call("PATCH", f"/sessions/{stored['session_id']}", {"discarded": True})
    clinic.call("DELETE", f"/imports/{stored['id']}")
    assert imports(clinic, patient) == []


def test_everyday_wear_bypasses_the_inbox_and_can_be_taken_back(clinic, patient, small_pieces):
    start, stored = days_ago(2), []
    both = arms(1200, 0.3, seed=1, place="finger", bilateral_share=0.2, rate_hz=10)
    for side, acc in zip(("right", "left"), both, strict=True):
        table = pd.DataFrame(acc, columns=["ax", "ay", "az"])
        table["time"] = pd.date_range(start.replace(tzinfo=None), periods=len(acc), freq="100ms")
        stored.append(import_file(clinic, patient, table, kind="everyday", sensor=f"{side}_finger"))
    assert (clinic.count(InboxPacket), len(files(clinic)) > 2) == (0, True)
    archived = (
        clinic.archive.read(str(f.relative_to(clinic.archive_folder))) for f in files(clinic)
    )
    packets = sorted((r.packet for own in archived for r in own), key=lambda packet: packet.t_us)
    right = [p.samples.signals["acc"].in_si_units() for p in packets if "right" in p.samples.sensor]
    np.testing.assert_allclose(np.vstack(right), both[0], atol=5.1e-6)
    clinic.work()
    day = day_of(clinic, patient, start)
    assert (day["worn_s"], day["affected_use_share"]) == (1200, 0.3)

    for each in stored:
        clinic.call("DELETE", f"/imports/{each['id']}")
    clinic.work()
    assert (day_of(clinic, patient, start)["worn_s"], files(clinic)) == (0, [])


@on_sqlite
def test_a_fault_late_in_a_file_leaves_nothing_behind(clinic, patient, small_pieces):
    table = pd.concat([wrist_table(600), wrist_table(100)])
    answer = import_file(clinic, patient, table, expect=422, start="2025-07-01T09:00", **LEFT)
    assert "goes back" in answer["error"]
    assert (clinic.count(Import), files(clinic)) == (0, [])


@on_sqlite
def test_a_refusal_names_the_field_that_settles_it(clinic, patient):
    table, options = wrist_table(10).drop(columns="time_s"), {"kind": "everyday"}
    for field, value in {
        "rate_hz": 25,
        "sensor": "left_wrist",
        "start": "2025-10-26T02:30",
    }.items():
        assert [*import_file(clinic, patient, table, 422, **options)["fields"]] == [field]
        options[field] = value
    assert [*import_file(clinic, patient, table, 422, **options)["fields"]] == ["clock_zone"]
    options["clock_zone"] = "+01:00"
    for cause, wrong in {
        "2020": {"start": "2019-01-01T09:00"},
        "gyroscope": {"kind": "session"},
    }.items():
        assert cause in import_file(clinic, patient, table, 422, **options | wrong)["error"]
    assert import_file(clinic, patient, table, **options)["started_at"] == "2025-10-26T01:30:00Z"


@on_sqlite
def test_a_reading_that_was_cut_off_is_taken_over_after_a_while(clinic, patient):
    import_file(clinic, patient, FILES["geneactiv_csv"], **LEFT)
    for since, status in ((timedelta(), 409), (timedelta(minutes=3), 201)):
        with clinic.database.writing() as tx:
            tx.execute(update(Import).values(device_id=None, advanced_at=clinic.now - since))
        import_file(clinic, patient, FILES["geneactiv_csv"], status, **LEFT)


@on_sqlite
def test_only_the_samples_are_kept_and_they_go_with_the_patient(clinic, patient):
    import_file(clinic, patient, FILES["geneactiv_csv"], name=f"{WEARER}.csv", **LEFT)
    clinic.work()
    exported = zipfile.ZipFile(
        io.BytesIO(clinic.http.get(f"/api/v1/patients/{patient}/export").content)
    )
    assert json.loads(exported.read("tables/imports.json"))[0]["samples"] == 200
    assert sum(name.startswith("samples/everyday/") for name in exported.namelist()) == 1
    assert "Surname" not in f"{all_rows(clinic.database)}{[f.read_bytes() for f in files(clinic)]}"
    assert "Import a recording" in json.dumps(clinic.get("/audit"))
    clinic.call("DELETE", f"/patients/{patient}")
    clinic.work()
    assert (clinic.count(Import), files(clinic)) == (0, [])


@on_sqlite
def test_the_command_sends_a_folder_as_one_recording(clinic, patient, tmp_path, monkeypatch):
    monkeypatch.setattr(uploading, "connected", lambda *_: nullcontext(clinic.http))
    zipfile.ZipFile(io.BytesIO(FILES["phyphox zip"])).extractall(folder := tmp_path / "phone")
    command = ["import", str(folder), str(folder), "--patient", "test PATIENT", "--as", "session"]

    def run(*more):
        result = CliRunner().invoke(app, [*command, "--sensor", "hand", "--json", *more])
        return [json.loads(line) for line in result.stdout.splitlines()]

    assert run()[0]["error"].startswith("--start: The file does not tell when")
    found = run("--start", "2025-07-01T09:00")
    assert [(each["samples"], each["already_stored"]) for each in found] == [
        (200, False),
        (200, True),
    ]
