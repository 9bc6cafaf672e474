import numpy as np
import pytest

from homereach.motion.alignment import ClockLead, clock_lead
from homereach.motion.orientation import orient_stretches
from homereach.simulate.arm import Person, Posture, Wear, scripts, simulate

LIFTS = scripts.repetitions(Posture(shoulder_flexion=90), 4)


def forearm_lead(script, person=None, **clocks):
    run = simulate(script, person, Wear(("upper_arm", "forearm"), magnetometer=False, **clocks))
    upper_arm, forearm = map(orient_stretches, run.recording.tracks.values())
    return clock_lead(forearm, upper_arm)


@pytest.mark.parametrize("tremor_deg", [0, 1])
@pytest.mark.parametrize("offset_s", [-0.3, -0.03, 0.05, 0.2])
def test_an_offset_is_found_to_less_than_a_sample(offset_s, tremor_deg):
    lead = forearm_lead(LIFTS, Person(tremor_deg=tremor_deg), clock_offset_s={"forearm": offset_s})
    assert lead.offset_s == pytest.approx(offset_s, abs=0.01)


def test_a_drift_is_found_in_a_long_session():
    lead = forearm_lead(LIFTS * 30, clock_drift_ppm={"forearm": 300})
    assert lead.reading_at(np.array([0, 400.0])) == pytest.approx([0, 400.12], abs=0.01)


@pytest.mark.parametrize(
    "script",
    [scripts.still(20), scripts.calibration_movement("elbow_flexion", 6)],
    ids=["rest", "only one moves"],
)
def test_clocks_are_trusted_where_the_sensors_do_not_move_together(script):
    assert forearm_lead(script, clock_offset_s={"forearm": 0.2}) == ClockLead()


def test_clocks_that_agree_are_left_alone():
    assert forearm_lead(LIFTS + scripts.drinking(2)) == ClockLead()
