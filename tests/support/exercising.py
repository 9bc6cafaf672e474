from datetime import timedelta

from homereach.simulate.arm import Person, Posture, Wear, scripts, simulate
from homereach.simulate.packets import Boot
from homereach.times import utc_now
from tests.support.everyday import send

LIFT = "lift"
ONE_SENSOR = Wear(sensors=("upper_arm",), rate_hz=25, magnetometer=False)


def exercise(clinic, device, range_deg=80, reps=10, ago=timedelta(), **labels):
    """A session of the arm model that has just ended. It is measured a second later."""
    script = scripts.repetitions(Posture(shoulder_abduction=range_deg), reps, move_s=1)
    recording = simulate(script, Person(), ONE_SENSOR).recording
    boot = Boot(utc_now() - ago - timedelta(seconds=3 * reps))
    send(clinic, device, boot.session(0, recording, {"exercise": LIFT, **labels}, packet_s=60))


def answer(clinic, device, event, **details):
    send(clinic, device, [Boot(utc_now()).event(0, event, **details)])
