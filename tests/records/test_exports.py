import csv
import io

import numpy as np
import pytest
from fhir.resources.R4B.bundle import Bundle
from pyarrow import parquet

from homereach.formats import read_recording
from homereach.motion.recording import Recording, Track
from homereach.simulate.arm import Person, Posture, Wear, scripts, simulate
from homereach.simulate.packets import Boot
from homereach_api import downloads
from homereach_api.exports.tables import TABLES
from tests.support.everyday import days_ago, on_sqlite, send
from tests.support.exercising import exercise
from tests.support.measured import measured
from tests.support.records import download, wear


def rows(clinic, path):
    return list(csv.DictReader(io.StringIO(download(clinic, path).decode("utf-8-sig"))))


def resources(clinic, patient):
    bundle = clinic.get(f"/patients/{patient}/fhir")
    Bundle.model_validate(bundle)
    return bundle, [entry["resource"] for entry in bundle["entry"]]


def coded(found, code):
    return [r for r in found if code in [c["code"] for c in r.get("code", {}).get("coding", [])]]


def test_csv_and_parquet_hold_what_the_routes_give_with_doubts_marked(clinic):
    patient = clinic.new_patient(name="=1+1")
    exercise(clinic, clinic.new_device(patient), reps=4)
    clinic.work()
    measured(clinic, patient, [33], last_days_ago=3, doubtful=["range"], end_missing=True)
    wear(clinic, patient, days_ago(2), hours=2, use_share=0.25)
    clinic.call("POST", f"/patients/{patient}/scales", {"scale": "arat", "score": 40})
    clinic.work()
    path = f"/patients/{patient}/exports"
    text = {name: rows(clinic, f"{path}/{name}.csv") for name in TABLES}
    for name, own in text.items():
        typed = parquet.read_table(io.BytesIO(download(clinic, f"{path}/{name}.parquet")))
        assert (typed.column_names, len(typed)) == (list(own[0]), len(own))
        assert (typed["patient_name"][0].as_py(), own[0]["patient_name"]) == ("=1+1", "'=1+1")
    (doubted, sound), shown = text["sessions"], clinic.sessions(patient)[0]
    assert (sound["reps"], float(sound["rom_deg"]), sound["doubtful"]) == (
        "4",
        shown["rom_deg"],
        "",
    )
    assert (doubted["doubtful"], doubted["doubts"][:7]) == ("range", "The end")
    assert np.median([float(r["range_deg"]) for r in text["repetitions"]]) == shown["rom_deg"]
    (day,), (score,) = text["arm-use-days"], text["scales"]
    assert (day["affected_use_share"], day["judged"]) == ("0.25", "false")
    assert (day["doubts"], score["scale"], score["score"]) == ("too_little_wear", "arat", "40.0")
    assert rows(clinic, f"{path}/sessions.csv?last={doubted['day']}") == [doubted]
    assert rows(clinic, f"{path}/sessions.csv?first={sound['day']}") == [sound]
    clinic.call("GET", f"{path}/sessions.csv?first=2024-02-02&last=2024-02-01", expect=422)
    assert "repetitions" in clinic.call("GET", f"{path}/reps.csv", expect=404)["error"]


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        *((text, f"'{text}") for text in ("=1+1", "+1", "-1+1", "@SUM(A1)", " =1", "\uff1d1")),
        ("a;=1+1", "a;'=1+1"),
        *((text, text) for text in ('Zoë "Z", 肩', "Anne-Marie", "a=b")),
        (-1.5, "-1.5"),
    ],
)
def test_no_text_becomes_a_formula_and_nothing_else_is_changed(value, cell):
    content = downloads.csv(["x"], [{"x": value}]).decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(content))) == [["x"], [cell]]


@on_sqlite
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_samples_are_read_back_as_they_were_sent(clinic, patient, device, suffix, tmp_path):
    script = scripts.repetitions(Posture(elbow_flexion=90), 2, move_s=1)
    worn = simulate(script, Person(), Wear(sensors=("upper_arm", "forearm"), rate_hz=50))
    upper_arm, full = worn.recording.tracks["upper_arm"], worn.recording.tracks["forearm"]
    slower = Track.from_samples(full.time_s[::2] + 0.007, 25, full.acc[::2], full.gyr[::2])
    sent = Recording({"upper_arm": upper_arm, "forearm": slower})
    send(clinic, device, Boot(days_ago(1)).session(0, sent, {}))
    clinic.work()
    path = f"/sessions/{clinic.sessions(patient)[0]['id']}/samples.{suffix}"
    (file := tmp_path / "samples").write_bytes(download(clinic, path))
    read = read_recording(file)
    assert (read.tracks.keys(), read.all_warnings) == (sent.tracks.keys(), ())
    for sensor, track in sent.tracks.items():
        assert read.tracks[sensor].time_s == pytest.approx(track.time_s, abs=0.001)
        assert read.tracks[sensor].rate_hz == pytest.approx(track.rate_hz)
        for name, values in track.signals.items():
            assert read.tracks[sensor].signals[name] == pytest.approx(values, abs=0.003)
    file.write_bytes(download(clinic, f"{path}?sensor=forearm"))
    assert list(read_recording(file).tracks) == ["forearm"]
    assert "upper_arm" in clinic.call("GET", f"{path}?sensor=hand", expect=422)["error"]
    clinic.another().call("GET", path, expect=404)


@on_sqlite
def test_the_fhir_bundle_is_valid_whole_and_withholds_what_is_in_doubt(clinic):
    patient = clinic.new_patient(name="<b>x</b>", simulated=True)
    measured(clinic, patient, [70], last_days_ago=2)
    measured(clinic, patient, [170], last_days_ago=1, doubtful=["range"], end_missing=True)
    clinic.call("PATCH", f"/sessions/{measured(clinic, patient, [5])[0]}", {"discarded": True})
    wear(clinic, patient, days_ago(3), hours=9, use_share=0.25)
    wear(clinic, patient, days_ago(2), hours=1, use_share=0.9)
    clinic.call("POST", f"/patients/{patient}/scales", {"scale": "pain", "score": 0})
    bundle, found = resources(clinic, patient)

    def values(code):
        return [each.get("valueQuantity", {}).get("value") for each in coded(found, code)]

    assert (values("range-of-repetition"), values("pain")) == ([70, None], [0])
    assert values("affected-use-share") == [25, None]
    assert [each["valueInteger"] for each in coded(found, "repetitions")] == [10, 10]
    assert "never arrived" in coded(found, "range-of-repetition")[1]["note"][0]["text"]
    assert found[0]["name"] == [{"text": "<b>x</b>"}]
    assert all("simulated" in [tag["code"] for tag in each["meta"]["tag"]] for each in found)
    # The library checks neither enumerations nor references.
    statuses = {(each["resourceType"], each["status"]) for each in found[1:]}
    assert statuses == {("Procedure", "completed"), ("Observation", "final")}
    urls = [entry["fullUrl"] for entry in bundle["entry"]]
    links = {
        r["reference"] for each in found[1:] for r in (each["subject"], *each.get("partOf", []))
    }
    assert (len(set(urls)), links <= set(urls)) == (len(urls), True)
    assert resources(clinic, patient)[1] == found


@on_sqlite
def test_only_an_unaided_joint_angle_from_neutral_takes_a_code_for_active_range(clinic, patient):
    script = scripts.calibration() + scripts.repetitions(Posture(shoulder_abduction=100), 3)
    worn = simulate(script, Person(), Wear(sensors=("trunk", "upper_arm", "forearm")))
    device, labels = clinic.new_device(patient), {"exercise": "shoulder_abduction"}
    send(clinic, device, Boot(days_ago(1)).session(0, worn.recording, labels, packet_s=20))
    exercise(clinic, device, reps=3, **labels)  # one sensor, and no calibration
    clinic.work()
    (active,) = coded(resources(clinic, patient)[1], "41381-5")
    assert active["valueQuantity"]["value"] == pytest.approx(100, abs=5)
    assert active["bodySite"]["coding"][0]["code"] == "91774008"
    clinic.call("PATCH", f"/sessions/{clinic.sessions(patient)[1]['id']}", {"mode": "passive"})
    _, found = resources(clinic, patient)
    assert (len(coded(found, "41381-5")), len(coded(found, "364564000"))) == (0, 1)
