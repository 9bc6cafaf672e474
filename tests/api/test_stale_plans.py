from concurrent.futures import ThreadPoolExecutor

import pytest

from homereach.outcomes.plans import Plan, PlannedExercise
from homereach.outcomes.stop_rules import StopRuleChanges
from homereach_api import plan_changes
from tests.support.everyday import on_sqlite

LIFT = {"exercise": "shoulder_abduction", "target_deg": 90}


@on_sqlite
@pytest.mark.parametrize(
    ("newer", "told"),
    [
        (
            {"exercises": [LIFT | {"safe_limit_deg": 110}]},
            "Shoulder abduction: the safe limit is now 110° (it was none).",
        ),
        (
            {"exercises": [{"exercise": "reach", "safe_limit_deg": 80}]},
            "Reach was added (number of sets 1, number of repetitions 10, safe limit 80°). "
            "Shoulder abduction was removed.",
        ),
        (
            {"exercises": [LIFT], "from_time": "09:00", "stop_rules": {"rest": "next_day"}},
            "The start of the first round is now 09:00 (it was 10:00). "
            "The rest after a stop is now until the next day (it was the clinic's rule).",
        ),
        ({"exercises": []}, "The plan was ended."),
        ({"exercises": [LIFT]}, "Its terms are the same as before."),
    ],
)
def test_a_stale_draft_is_refused_with_what_changed(clinic, patient, newer, told):
    route, draft = f"/patients/{patient}/plans", {"exercises": [LIFT]}
    clinic.call("POST", route, draft | {"base_version": 0})
    clinic.call("POST", route, newer | {"base_version": 1})
    refusal = clinic.call("POST", route, draft | {"base_version": 1}, expect=409)["error"]
    assert refusal == f"Nothing was saved, because version 2 was written meanwhile. {told}"
    assert "no version 3" in clinic.call("POST", route, draft | {"base_version": 3}, 409)["error"]
    assert clinic.call("POST", route, draft | {"base_version": 2})["version"] == 3
    assert clinic.call("POST", route, draft)["version"] == 4


def test_of_several_first_plans_at_once_only_one_is_saved(clinic, patient):
    def save(_):
        body = {"exercises": [LIFT], "base_version": 0}
        return clinic.http.post(f"/api/v1/patients/{patient}/plans", json=body).status_code

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(save, range(4))) == [201, 409, 409, 409]


def test_every_term_of_a_plan_has_its_words():
    fields = {
        name for kind in (Plan, PlannedExercise, StopRuleChanges) for name in kind.model_fields
    }
    assert fields == {*plan_changes._TERMS, *plan_changes._APART}
