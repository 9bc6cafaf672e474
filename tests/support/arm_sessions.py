"""Sessions of the arm model, sent to a clinic."""

from datetime import timedelta

from homereach.protocol.json_form import to_object
from homereach.simulate.arm import Person, Wear, simulate
from homereach.simulate.packets import Boot
from homereach.times import utc_now


def boot(hours_ago):
    return Boot(utc_now() - timedelta(hours=hours_ago))


def packets_of(on, script, exercise, minute=0, **wear):
    recording = simulate(script, Person(), Wear(magnetometer=False, **wear)).recording
    packets = on.session(minute * 60_000_000, recording, {"exercise": exercise}, packet_s=10)
    return [to_object(packet) for packet in packets]
