from tests.support.everyday import on_sqlite

PLAN = {"exercises": [{"exercise": "lift", "sets": 2}], "days": [1, 3], "from_time": "09:30"}


def test_a_note_keeps_its_text_and_its_author_and_only_they_or_an_admin_remove_it(clinic):
    therapist = clinic.as_new("therapist")
    notes = f"/patients/{therapist.new_patient()}/notes"
    by_admin = clinic.call("POST", notes, {"text": "Handed over."})
    own = therapist.call("POST", notes, {"text": " <b>x</b>\r\n\r\n\t![a](b) 肩\n"})
    assert (own["text"], own["author_name"]) == ("<b>x</b>\n\n\t![a](b) 肩", "Test therapist")
    assert therapist.get(notes)["items"] == [own, by_admin]
    therapist.call("DELETE", f"/notes/{by_admin['id']}", expect=403)
    clinic.another().call("DELETE", f"/notes/{own['id']}", expect=404)
    clinic.another().call("GET", notes, expect=404)
    therapist.call("DELETE", f"/notes/{own['id']}")
    assert therapist.get(notes)["items"] == [by_admin]
    for text in (" \n", "a\0b", "x" * 10_001):
        assert "text" in clinic.call("POST", notes, {"text": text}, expect=422)["fields"]


@on_sqlite
def test_a_template_serves_its_own_clinic_as_a_plan_that_outlives_it(clinic, patient):
    template, elsewhere = {"name": "Shoulder", "plan": PLAN}, clinic.another()
    clinic.as_new("therapist").call("POST", "/plan-templates", template)
    clinic.call("POST", "/plan-templates", template, expect=409)
    clinic.call("POST", "/plan-templates", {"name": "None", "plan": {"exercises": []}}, expect=422)
    (kept,) = clinic.get("/plan-templates")["items"]
    assert elsewhere.get("/plan-templates")["items"] == []
    elsewhere.call("DELETE", f"/plan-templates/{kept['id']}", expect=404)
    elsewhere.call("POST", "/plan-templates", template)
    clinic.call("POST", f"/patients/{patient}/plans", kept["plan"])
    clinic.call("DELETE", f"/plan-templates/{kept['id']}")
    assert clinic.get("/plan-templates")["items"] == []
    (plan,) = clinic.get(f"/patients/{patient}/plans")["items"]
    assert (plan["days"], plan["from_time"], plan["exercises"][0]["sets"]) == (
        [1, 3],
        "09:30:00",
        2,
    )
