from streamlit.testing.v1 import AppTest

from homereach.simulate.everyday import day_packets
from homereach_dashboard import api
from tests.support.everyday import SETTLED_S, day_of, days_ago, on_sqlite, send


def tab(patient):
    from homereach_dashboard import arm_use

    arm_use.section(patient)


@on_sqlite
def test_the_therapist_answers_the_question_about_swapped_rings(
    clinic, patient, device, monkeypatch
):
    monkeypatch.setattr(api, "_client", lambda: clinic.http)
    screen = AppTest.from_function(
        tab, args=(clinic.get(f"/patients/{patient}"),), default_timeout=60
    )

    def shown():
        assert not screen.run().exception
        return " ".join(element.proto.body for element in screen.get("html"))

    assert "No arm use was recorded" in shown()
    send(clinic, device, day_packets(days_ago(1), 1, 0.25, seed=1, swapped=True))
    clinic.work(0)
    clinic.work(SETTLED_S)
    assert "on the wrong arms" in shown()
    next(button for button in screen.button if button.label == "Yes, swapped").click()
    assert "on the wrong arms" not in shown()
    assert day_of(clinic, patient, days_ago(1))["affected_use_share"] == 0.25
