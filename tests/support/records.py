"""Plans and arm use of the past, stored at once."""

from datetime import timedelta

from sqlalchemy import insert

from homereach.store import work
from homereach.store.tables import ArmUseQuarter
from homereach.store.tables.arm_use import QUARTER_S


def prescribe(clinic, patient, days=60, **terms):
    since = (clinic.now - timedelta(days=days)).isoformat()
    plan = {"exercises": [{"exercise": "lift", **terms}], "effective_from": since}
    clinic.call("POST", f"/patients/{patient}/plans", plan)


def quarters(patient, start, hours, use_share):
    """Rows of `ArmUseQuarter` for a patient whose right arm is affected."""
    whole = ("worn_s", "left_worn_s", "right_worn_s", "recorded_s", "ratio_s")
    first_s = int(start.timestamp())
    for start_s in range(first_s, first_s + hours * 3600, QUARTER_S):
        yield dict.fromkeys(whole, QUARTER_S) | {
            "patient_id": patient,
            "start_epoch_s": start_s,
            "left_intensity_gs": 90.0,
            "right_intensity_gs": 60.0,
            "left_use_s": 0.5 * QUARTER_S,
            "right_use_s": use_share * QUARTER_S,
            "log_ratio_sum": 100.0,
            "bilateral_use_s": 90,
            "recorded_until_epoch_s": start_s + QUARTER_S,
            "clock_estimated": False,
            "method": "threshold",
            "algorithm_version": "test",
            "pairs": b"",
        }


def wear(clinic, patient, start, hours, use_share):
    with clinic.database.writing() as tx:
        tx.execute(insert(ArmUseQuarter), list(quarters(patient, start, hours, use_share)))
        work.mark_due(tx, work.Kind.SUM_UP, [patient], clinic.now)


def download(clinic, path):
    response = clinic.http.get(f"/api/v1{path}").raise_for_status()
    assert response.headers["Content-Disposition"].startswith("attachment")
    return response.content
