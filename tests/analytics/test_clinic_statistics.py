from datetime import timedelta

import pytest

from homereach.simulate.everyday import day_packets
from homereach.store import scales
from tests.support import everyday
from tests.support.measured import measured

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def results(clinic, topic):
    clinic.work(301)
    return clinic.get(f"/statistics/{topic}")["items"]


def retest(clinic, patient, session_ids, expect=201):
    return clinic.call("POST", f"/patients/{patient}/retests", {"session_ids": session_ids}, expect)


def record(clinic, patient, scale, score, expect=201, **more):
    body = {"scale": scale, "score": score, **more}
    return clinic.call("POST", f"/patients/{patient}/scales", body, expect)


def test_ten_peoples_retests_set_everyones_detectable_change(clinic, patient):
    def headline():
        (item,) = clinic.get(f"/patients/{patient}/progress")["items"]
        return item["headline"], item["since_start"]["noise"]["source"]

    measured(clinic, patient, [60] * 7 + [67] * 7)
    for number in range(10):
        person = clinic.new_patient()
        sessions = measured(
            clinic, person, [50 + 10 * number, 50 + 10 * number + 2 * (-1) ** number]
        )
        named = retest(clinic, person, sessions[::-1])
    assert retest(clinic, person, sessions)["id"] == named["id"]
    (study,) = results(clinic, "reliability")
    assert study["figures"]["sem"] == pytest.approx(2**0.5, abs=0.05)
    assert headline() == ("better", "clinic")
    assert (
        "10 affected arms"
        in clinic.http.get(f"/api/v1/statistics/{study['id']}/bland-altman.svg").text
    )

    clinic.call("PATCH", f"/sessions/{sessions[0]}", {"discarded": True})
    assert results(clinic, "reliability")[0]["people"] == 9
    assert headline() == ("no_detectable_change", "default")
    assert "discarded" in clinic.get(f"/patients/{person}/retests")["items"][0]["left_out"]
    clinic.call("DELETE", f"/patients/{patient}/retests/{named['id']}", expect=404)
    clinic.call("DELETE", f"/patients/{person}/retests/{named['id']}")
    assert clinic.get(f"/patients/{person}/retests")["items"] == []


@on_sqlite
def test_sessions_that_cannot_be_compared_are_no_retest(clinic, patient):
    (first,) = measured(clinic, patient, [60])
    others = {
        "different arms": {"side": "left"},
        "different ways": {"basis": "sensor"},
        "passive": {"mode": "passive"},
        "in doubt": {"doubtful": ["range"]},
        "14 days apart": {"last_days_ago": 15},
    }
    for cause, labels in others.items():
        pair = [first, *measured(clinic, patient, [60], **labels)]
        assert cause in retest(clinic, patient, pair, expect=409)["error"]
    retest(clinic, patient, [first, first], expect=422)
    retest(clinic, patient, [first, *measured(clinic, clinic.new_patient(), [60])], expect=422)


def test_each_persons_latest_goniometer_reading_gives_the_agreement(clinic):
    for range_deg, read_deg in ((60, 57), (90, 86), (120, 115)):
        person = clinic.new_patient()
        earlier, latest = measured(clinic, person, [10, range_deg])
        for session, deg in ((latest, 1), (latest, read_deg), (earlier, 170)):
            clinic.call("PUT", f"/sessions/{session}/goniometer", {"range_deg": deg})
    (study,) = results(clinic, "agreement")
    assert study["figures"]["limits_of_agreement"] == pytest.approx([4 - 1.96, 4 + 1.96])
    plot = f"/statistics/{study['id']}/bland-altman.png"
    assert clinic.http.get(f"/api/v1{plot}").content.startswith(b"\x89PNG")
    assert len(clinic.get(f"/patients/{person}/goniometer-readings")["items"]) == 2
    for session in (earlier, latest):
        clinic.call("DELETE", f"/sessions/{session}/goniometer")
    assert results(clinic, "agreement")[0]["figures"] is None
    assert "Too few people" in clinic.call("GET", plot, expect=409)["error"]


def test_scores_are_recorded_listed_corrected_and_removed(clinic, patient):
    path, long_ago = f"/patients/{patient}/scales", clinic.now - timedelta(days=30)
    today = record(clinic, patient, "pain", 8)
    record(clinic, patient, "pain", 1, at=long_ago.isoformat())
    earlier = record(clinic, patient, "pain", 2.5, at=(clinic.now - timedelta(days=1)).isoformat())
    arat = record(clinic, patient, "arat", 57)
    corrected = clinic.call("PUT", f"{path}/{today['id']}", {"scale": "pain", "score": 3})
    assert corrected == today | {"score": 3}
    with clinic.database.reading() as tx:
        pain = scales.pain(tx, [patient, "other"], long_ago + timedelta(days=1))
    assert ([score for _, score in pain[patient]], pain["other"]) == ([2.5, 3], [])
    clinic.call("DELETE", f"/patients/{clinic.new_patient()}/scales/{arat['id']}", expect=404)
    clinic.call("DELETE", f"{path}/{earlier['id']}")
    assert [item["score"] for item in clinic.get(path)["items"]] == [57, 3, 1]
    assert clinic.get(f"{path}?scale=arat")["items"] == [arat]


@on_sqlite
def test_a_score_must_lie_on_its_scale_and_in_the_past(clinic, patient):
    greatest = {scale["id"]: scale["greatest"] for scale in clinic.get("/scales")["items"]}
    assert list(greatest.values()) == [10, 10, 66, 57, 5, 5, 5, 42]
    for scale, top in greatest.items():
        record(clinic, patient, scale, top)
        assert f"0 to {top}" in record(clinic, patient, scale, top + 1, 422)["fields"]["score"]
    for scale, score in (("pain", -1), ("pain", True), ("fma_ue", 30.5), ("barthel", 1)):
        record(clinic, patient, scale, score, 422)
    for at in ("2999-01-01T00:00:00Z", "0001-01-01T00:00:00+10:00", "2020-01-01T00:00:00"):
        assert "at" in record(clinic, patient, "pain", 1, 422, at=at)["fields"]


def test_a_scale_is_set_against_the_range_near_its_date(clinic):
    for score in (10, 20, 30, 40, 50):
        person = clinic.new_patient()
        measured(clinic, person, [2 * score - 1, 2 * score, 170, 2 * score - 5, 2 * score], 20)
        measured(clinic, person, [170 - score] * 3, last_days_ago=10)
        record(clinic, person, "fma_ue", score, at=(clinic.now - timedelta(days=22)).isoformat())
        record(clinic, person, "fma_ue", 66)  # nothing was measured near this one
    by_measure = {item["measure"]: item for item in results(clinic, "scales")}
    found = by_measure["range_deg"]
    assert {point["value"] / point["score"] for point in found["points"]} == {2}
    assert found["figures"]["spearman_p"] == pytest.approx(2 / 120)
    assert "So far: 0" in by_measure["affected_use_share"]["problem"]


@on_sqlite
def test_worn_rings_and_the_activity_log_give_a_correlation_and_a_delta(clinic):
    for number in range(8):
        person, share = clinic.new_patient(), 0.1 + 0.06 * number
        clinic.call("PUT", f"/patients/{person}/arm-use/settings", {"least_wear_h": 0.2})
        packets = day_packets(everyday.days_ago(1), 0.5, share, seed=number)
        everyday.send(clinic, clinic.new_device(person, "rings"), packets)
        clinic.work(everyday.SETTLED_S)
        record(clinic, person, "mal_amount", round(8 * share, 1))
    clinic.work(everyday.SETTLED_S)
    clinic.call("POST", "/statistics/recompute")
    by_measure = {item["measure"]: item for item in results(clinic, "scales")}
    assert by_measure["affected_use_share"]["figures"]["pearson_r"] > 0.95
    (refit,) = results(clinic, "delta")
    assert (refit["scale"], refit["people"]) == ("mal_amount", 8)
    assert refit["figures"]["refitted"]["pearson_r"] > 0.9
    assert clinic.get(f"/patients/{person}/arm-use/settings")["delta"] == 0.62
