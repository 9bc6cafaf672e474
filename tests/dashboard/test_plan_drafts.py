from hypothesis import given
from hypothesis import strategies as st

from homereach.outcomes import plans
from homereach_dashboard.patient import plan_terms
from homereach_dashboard.patient.plan_merge import merge

LIFT = {"exercise": "shoulder_abduction"}
CATCH_UP = "Bring the changes into my draft"


def write(clinic, patient, *exercises, **terms):
    clinic.call("POST", f"/patients/{patient}/plans", {"exercises": list(exercises), **terms})


def newest(clinic, patient):
    return clinic.get(f"/patients/{patient}/plans")["items"][0]


def test_a_stale_draft_keeps_what_was_typed_and_takes_in_the_colleagues_limit(
    clinic, patient, screen
):
    write(clinic, patient, LIFT)
    tab = screen("patient.plan.tab", patient)
    tab.press("Change the plan")
    write(clinic, patient, LIFT | {"safe_limit_deg": 110}, stop_rules={"pain_from": 5})
    assert "the safe limit is now 110°" in tab.fill({"Repetitions": 25}).press("Save plan")
    assert newest(clinic, patient)["version"] == 2
    tab.press(CATCH_UP)
    assert "pain score of 5 or more (set by this plan)" in tab.press("Save plan")
    (saved,) = newest(clinic, patient)["exercises"]
    assert (saved["repetitions"], saved["safe_limit_deg"]) == (25, 110)


def test_where_two_first_plans_differ_the_therapist_must_choose(clinic, patient, screen):
    tab = screen("patient.plan.tab", patient)
    tab.press("Write a plan")
    write(clinic, patient, LIFT | {"safe_limit_deg": 110, "target_deg": 80}, {"exercise": "reach"})
    typed = {"Exercise": LIFT["exercise"], "Target (°)": 90, "Safe limit (°)": 130}
    assert "Shoulder abduction, Safe limit (°)" in tab.fill(typed).press("Save plan")
    assert "give your choice" in tab.fill({"Which is to hold?": True}).press(CATCH_UP)
    tab.fill({"Which is to hold?": False}, nth=1).press(CATCH_UP)
    tab.press("Save plan")
    lift, reach = newest(clinic, patient)["exercises"]
    assert (lift["target_deg"], lift["safe_limit_deg"], reach["exercise"]) == (90, 110, "reach")


def test_a_plan_is_not_ended_before_its_newest_version_was_shown(clinic, patient, screen):
    write(clinic, patient, LIFT)
    tab = screen("patient.plan.tab", patient)
    write(clinic, patient, LIFT | {"sets": 2})
    assert "the number of sets is now 2" in tab.press("Yes, end the plan")
    assert newest(clinic, patient)["exercises"]
    assert "There is no plan" in tab.press("Yes, end the plan")


def test_stop_rules_and_trunk_lean_go_from_the_form_through_a_template(clinic, patient, screen):
    clinic.call("PUT", "/clinic/settings", {"stop_rules": {"limit_passes": 2}})
    tab = screen("patient.plan.tab", patient)
    tab.press("Write a plan")
    assert "The clinic's: 2" in [field.placeholder for field in tab.app.number_input]
    rules = {"At a pain score of": 5, "Afterwards, that exercise and its reminders": "next_day"}
    tab.fill(
        rules
        | {"Exercise": "elbow_flexion", "Trunk lean (°)": 25, "Name of the template": "Gentle"}
    )
    tab.press("Save template")

    other = clinic.new_patient()
    tab = screen("patient.plan.tab", other)
    tab.press("Use this template")
    shown = tab.press("Save plan")
    assert "Up to 25°" in shown
    assert "pass 2 of the safe limit (set by the clinic)" in shown
    saved = newest(clinic, other)["stop_rules"]
    assert saved == {"pain_from": 5, "limit_passes": None, "rest": "next_day"}
    assert plan_terms.USUAL_MAX_TRUNK_LEAN_DEG == plans.USUAL_MAX_TRUNK_LEAN_DEG


def test_a_term_that_the_form_has_no_field_for_is_kept(clinic, patient, screen, monkeypatch):
    monkeypatch.delitem(plan_terms.AMOUNTS, "safe_limit_deg")
    write(clinic, patient, LIFT | {"safe_limit_deg": 110})
    tab = screen("patient.plan.tab", patient)
    tab.press("Change the plan")
    tab.press("Save plan")
    saved = newest(clinic, patient)
    assert (saved["version"], saved["exercises"][0]["safe_limit_deg"]) == (2, 110)


_TERMS = st.fixed_dictionaries(
    {"sets": st.sampled_from([1, 2]), "limit": st.sampled_from([None, 90, 110])}
)
_PLANS = st.dictionaries(st.sampled_from("abc"), _TERMS, min_size=1)


@given(_PLANS, _PLANS, _PLANS)
def test_no_change_of_either_side_is_lost_without_a_question(base, mine, theirs):
    def as_plan(exercises):
        return {"days": [1], "exercises": [{"exercise": n, **e} for n, e in exercises.items()]}

    merged = merge(*map(as_plan, (base, mine, theirs)))
    result = {each["exercise"]: each for each in merged.plan["exercises"]}
    asked = {clash.place[1:] for clash in merged.clashes}
    for side in (mine, theirs):
        for name in "abc":
            for term in ("sets", "limit"):
                was, changed, now = (p.get(name, {}).get(term) for p in (base, side, result))
                assert changed in (was, now) or asked & {(name,), (name, term)}
