import csv
import io
from datetime import date

import pytest

from homereach.outcomes import monitoring
from tests.support.everyday import days_ago, on_sqlite, utc
from tests.support.measured import measured
from tests.support.records import download, wear

OF_2026 = monitoring.SHIPPED[date(2026, 1, 1)]


def units(met):
    return {each["code"]: each["units"] for each in map(dict, met)}


@pytest.fixture
def mid_april(time_machine):
    time_machine.move_to(utc(2026, 4, 15, 12))


@pytest.fixture
def monitored(mid_april, clinic):
    """Enrolled on 1 March, with data on 16 days of the first period and 1 of the second."""
    patient = clinic.new_patient(name="=1+1", enrolled_on="2026-03-01")
    measured(clinic, patient, [60] * 16, last_days_ago=15)  # 16 to 31 March
    measured(clinic, patient, [60], last_days_ago=20)
    wear(clinic, patient, days_ago(40), hours=1, use_share=0.2)
    (discarded,) = measured(clinic, patient, [60], last_days_ago=3)
    clinic.call("PATCH", f"/sessions/{discarded}", {"discarded": True})
    for day, minutes, live in (("03-02", 30, False), ("03-31", 15, True), ("04-01", 25, False)):
        review = {"day": f"2026-{day}", "minutes": minutes, "live_contact": live}
        clinic.call("POST", f"/patients/{patient}/reviews", review)
    clinic.work()
    return patient


@pytest.mark.parametrize(
    ("days", "met"), [(1, {}), (2, {"98985": 1}), (15, {"98985": 1}), (16, {"98977": 1})]
)
def test_days_against_the_shipped_thresholds(days, met):
    assert units(OF_2026.met_by_days(days)) == met


@pytest.mark.parametrize(
    ("minutes", "met"),
    [
        (9, {}),
        *((minutes, {"98979": 1}) for minutes in (10, 19)),
        *((minutes, {"98980": 1}) for minutes in (20, 39)),
        (40, {"98980": 1, "98981": 1}),
        (79, {"98980": 1, "98981": 2}),
    ],
)
def test_minutes_count_in_full_steps_and_only_with_a_live_contact(minutes, met):
    assert units(OF_2026.met_by_minutes(minutes, live_contacts=1)) == met
    assert OF_2026.met_by_minutes(minutes, live_contacts=0) == []


def test_days_count_by_thirty_from_enrolment_and_minutes_by_the_month(monitored, clinic):
    found = clinic.get(f"/patients/{monitored}/monitoring")
    assert [
        (p["last"], p["over"], p["days_with_data"], units(p["met"])) for p in found["periods"]
    ] == [
        ("2026-04-29", False, 1, {}),
        ("2026-03-30", True, 16, {"98977": 1}),
    ]
    assert [(m["first"], m["minutes"], units(m["met"])) for m in found["months"]] == [
        ("2026-04-01", 25, {}),
        ("2026-03-01", 45, {"98980": 1, "98981": 1}),
    ]
    for back, query in enumerate(("", "?month=2026-03")):
        (row,) = clinic.get(f"/monitoring{query}")["items"]
        assert (row["periods"], row["month"]) == ([found["periods"][back]], found["months"][back])
        assert row["running_period"] == (None if back else found["periods"][0])
    assert clinic.get("/monitoring?month=2026-02")["items"] == []
    text = download(clinic, "/monitoring.csv?month=2026-03").decode("utf-8-sig")
    days, minutes = csv.DictReader(io.StringIO(text))
    assert (days["patient_name"], days["met"], days["dates"][:10]) == (
        "'=1+1",
        "98977 x1",
        "2026-03-06",
    )
    assert (minutes["met"], minutes["logged_by"]) == ("98980 x1 | 98981 x1", "Test admin")
    for outsider in (clinic.another(), clinic.as_new("therapist")):
        assert outsider.get("/monitoring")["items"] == []
        assert len(download(outsider, "/monitoring.csv").splitlines()) == 1


@on_sqlite
def test_a_clinics_own_thresholds_hold_from_their_date_and_for_it_alone(monitored, clinic):
    def met():
        return [units(m["met"]) for m in clinic.get(f"/patients/{monitored}/monitoring")["months"]]

    own = {"days": [], "minutes": [{"code": "X1", "least": 5}], "source": "Our payer"}
    path, before = "/monitoring/thresholds/2026-04-01", met()
    for contacts in (1, 0):
        terms = {"effective_from": "2026-04-01", "least_live_contacts": contacts}
        clinic.call("POST", "/monitoring/thresholds", own | terms)
    assert met() == [{"X1": 1}, before[1]]
    assert [each["shipped"] for each in clinic.get("/monitoring/thresholds")["items"]] == [
        False,
        True,
    ]
    assert len(clinic.another().get("/monitoring/thresholds")["items"]) == 1
    clinic.another().call("DELETE", path, expect=404)
    clinic.call("DELETE", path)
    assert met() == before
    assert monitoring.in_force(monitoring.SHIPPED, date(2025, 12, 31)) is None


@on_sqlite
def test_minutes_are_logged_by_the_caller_for_a_day_of_care(monitored, clinic):
    therapist, path = clinic.as_new("therapist"), f"/patients/{monitored}/reviews"
    clinic.call("PATCH", f"/patients/{monitored}", {"therapist_id": therapist.user_id})
    for day in ("2026-02-28", "2026-04-16"):
        assert "day" in therapist.call("POST", path, {"minutes": 5, "day": day}, 422)["fields"]
    own = therapist.call("POST", path, {"minutes": 5, "live_contact": True})
    assert (own["day"], own["author_name"]) == ("2026-04-15", "Test therapist")
    newest, by_admin, *_ = therapist.get(path)["items"]
    therapist.call("DELETE", f"/reviews/{by_admin['id']}", expect=403)
    therapist.call("DELETE", f"/reviews/{newest['id']}")
    assert own not in therapist.get(path)["items"]
