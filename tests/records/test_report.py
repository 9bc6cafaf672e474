from pypdfium2 import PdfDocument

from homereach_api.exports.report.paper import Paper
from tests.support.everyday import days_ago, on_postgresql, on_sqlite
from tests.support.exercising import exercise
from tests.support.measured import measured
from tests.support.records import download, prescribe, wear

AWKWARD = ("<b>x</b>", "![a](b)", "$x$", "**y**", "{nb}", "Ирина", "王小明", "김민준")


def texts(content):
    assert b"/URI" not in content
    with PdfDocument(content) as document:
        return [" ".join(page.get_textpage().get_text_range().split()) for page in document]


def pages(clinic, patient, query=""):
    return texts(download(clinic, f"/patients/{patient}/report.pdf?{query}"))


@on_postgresql
def test_the_report_says_what_the_patients_page_says_and_judges_a_period_by_itself(clinic):
    patient = clinic.new_patient(simulated=True)
    prescribe(clinic, patient, days=22, repetitions=20)
    measured(clinic, patient, [60] * 14 + [95] * 7, last_days_ago=1)
    measured(clinic, patient, [170, 170], last_days_ago=1, doubtful=["range"])
    wear(clinic, patient, days_ago(2), hours=9, use_share=0.25)
    wear(clinic, patient, days_ago(3), hours=1, use_share=0.9)
    goal = {"kind": "range", "exercise": "lift", "target": 100}
    clinic.call("POST", f"/patients/{patient}/goals", goal)
    clinic.work()
    found = pages(clinic, patient)
    for page in found:
        assert "not a certified medical device" in page
        assert "Simulated data" in page
    (shown,), text = clinic.get(f"/patients/{patient}/progress")["items"], " ".join(found)
    assert f"Lift 60° 95° +35° ±{shown['mdc_deg']:.0f}° Better" in text
    for said in ("From 21 sessions. Left out: 2 in doubt.", "in use 25%", "a range of 100°"):
        assert said in text
    earlier = " ".join(pages(clinic, patient, f"last={days_ago(8).date()}"))
    assert "60° 60° 0°" in earlier
    assert "50% of the 280 prescribed" in " ".join(
        pages(clinic, patient, f"first={days_ago(21).date()}&last={days_ago(8).date()}")
    )
    assert not any(later in earlier for later in ("Better", "a range of", "in use"))


@on_sqlite
def test_whatever_people_typed_stays_text(clinic):
    typed = " ".join(AWKWARD)
    patient = clinic.new_patient(name=f"{typed} \U0010fffd", diagnosis=typed)
    measured(clinic, patient, [60], exercise=typed)
    clinic.call("POST", f"/patients/{patient}/goals", {"kind": "personal", "text": typed})
    text = " ".join(pages(clinic, patient))
    # As the name, in the footer, as the diagnosis, as the goal, and twice as the exercise.
    assert {each: text.count(each) for each in AWKWARD} == dict.fromkeys(AWKWARD, 6)
    assert "[U+10FFFD]" in text
    assert "Simulated" not in text


def test_the_lines_after_one_that_begins_in_another_font_are_in_their_own():
    paper, text = Paper("王小明", "The caution"), "王 " + "Wilhelmina " * 30
    paper.say(text, 18, bold=True)
    paper.grid([["Name"], [text]], (1,))
    (shown,) = texts(bytes(paper.output()))
    assert (shown.count("Wilhelmina"), shown.count("The caution")) == (60, 1)


@on_sqlite
def test_the_report_tells_of_repetitions_past_the_safe_limit(clinic, patient, device):
    prescribe(clinic, patient, safe_limit_deg=70)
    exercise(clinic, device, range_deg=90, reps=3)
    clinic.work()
    text = " ".join(pages(clinic, patient))
    assert "Lift: 3 repetitions went past the safe limit." in text
    assert "not the angle of one joint" in text


@on_sqlite
def test_a_patient_without_data_gets_a_report_that_says_so(clinic, patient):
    (page,) = pages(clinic, patient)
    assert "No exercise of the affected arm was measured" in page
    clinic.another().call("GET", f"/patients/{patient}/report.pdf", expect=404)
