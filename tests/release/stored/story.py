"""Three days at a made-up clinic, which leave something of every kind. All of it is simulated."""

from datetime import UTC, datetime, timedelta
from uuid import uuid4

import numpy as np

from homereach.protocol import binary_form
from homereach.protocol.packet import Samples, Signal
from homereach.simulate import glove
from homereach.simulate.arm import Person, Posture, Wear, scripts, simulate
from homereach.simulate.everyday import day_packets
from homereach.simulate.packets import Boot
from tests.release.stored.opened import fingerprint
from tests.support import outbox
from tests.support.files import import_file, wrist_table

MONDAY = datetime(2026, 3, 2, 7, tzinfo=UTC)
PASSWORD = "a made-up password, café"
BASKET, KNEADING = "glove_basket", "glove_kneading"
CALIBRATION = scripts.calibration()


def arm(script, *sensors):
    wear = Wear(sensors=sensors or ("upper_arm",), rate_hz=25, magnetometer=False)
    return simulate(script, Person(), wear).recording


def lifts(range_deg, count=3, **pace):
    return scripts.repetitions(Posture(shoulder_abduction=range_deg), count, move_s=1.2, **pace)


def gloved(exercise, seed):
    return glove.exercising(exercise, 30, Person(tremor_deg=0.5), seed)


def odd_packets(boot):
    """A session with each optional part of a packet, and each type of value."""
    chance, tag = np.random.default_rng(0), uuid4()
    acc = chance.normal([0, 0, 9.8], 0.02, (20, 3))
    acc[3, 1] = np.nan
    signals = {
        "acc": Signal(acc),
        "gyr": Signal(chance.integers(-9, 9, (20, 3)).astype(np.int32), 0.001),
        "mag": Signal(chance.normal(30, 1, (20, 3)).astype(np.float32)),
        "flex": Signal(chance.integers(0, 4000, (20, 2)).astype(np.int16)),
        "quat": Signal(np.tile([1.0, 0, 0, 0], (20, 1))),
    }
    samples = Samples("hand", 50, signals, np.arange(20) * 20_000 + chance.integers(0, 99, 20))
    return [
        boot.event(0, "session_start", tag, side="left", mode="passive", maker={"név": [1, "é"]}),
        boot.samples(1000, samples, tag),
        boot.event(500_000, "session_end", tag),
    ]


class Story:
    """The first patient's alerts are acknowledged, and the second one's stay open."""

    def __init__(self, clinic, clock, push_service):
        self.clinic, self.clock, self.push_service = clinic, clock, push_service
        self.tokens, self.devices, self.sent = {}, {}, set()

    def tell(self):
        self._staff()
        about = {"simulated": True, "therapist_id": self.therapist, "tags": ["test data"]}
        self.first = self.clinic.new_patient(name="Test patient \\N 'é' 名", **about)
        self.second = self.clinic.new_patient(
            name="Test patient two", time_zone="America/New_York", diagnosis="Made up", **about
        )
        for name, kind, patient in [
            ("arm", "arm", self.first),
            ("rings", "rings", self.first),
            ("board", "arm", self.first),
            ("other arm", "arm", self.second),
            ("glove", "glove", self.second),
        ]:
            self.devices[name] = self.clinic.new_device(patient, kind)
        self._family()
        self._plans()
        self._teaching()
        self._enrolment()
        self._live_for(days=1)
        self._paperwork()
        self._live_for(days=1)
        self._harm()
        self._leave_packets_waiting()

    def boot(self, device):
        return Boot(self.clinic.now, self.devices[device]["assignment"])

    def session_packets(self, device, recording, exercise=None, boot=None):
        """Those of a session that starts now. The clock moves on to after its end."""
        boot, labels = boot or self.boot(device), {"exercise": exercise} if exercise else {}
        packets = boot.session(boot.t_us(self.clinic.now), recording, labels, packet_s=10)
        self.clock.shift(timedelta(minutes=2))
        return packets

    def _send(self, device, packets):
        self.sent |= {fingerprint(each) for each in packets if each.samples}
        self.clinic.receive(self.devices[device]["id"], map(binary_form.encode, packets))

    def _exercise(self, device, *session):
        self._send(device, self.session_packets(device, *session))
        self._live_for(seconds=30)
        return self.clinic.sessions(self.devices[device]["patient_id"])[0]["id"]

    def _live_for(self, **time):
        """In steps, so that the reminders of each part of a day are sent."""
        end = self.clinic.now + timedelta(**time)
        self.clinic.work(0)
        while self.clinic.now < end:
            self.clock.move_to(min(end, self.clinic.now + timedelta(hours=3)))
            self.clinic.work(0)

    def _add(self, patient, below, **body):
        return self.clinic.call("POST", f"/patients/{patient}/{below}", body)

    def _sign_in(self, username):
        body = {"username": username, "password": PASSWORD}
        self.tokens[username] = self.clinic.call("POST", "/tokens", body)["token"]

    def _staff(self):
        user = {"username": "therapist", "display_name": "Test therapist", "password": PASSWORD}
        self.therapist = self.clinic.call("POST", "/users", user | {"role": "therapist"})["id"]
        self.tokens["system"] = self.clinic.call("POST", "/system-tokens", {"name": "Test"})[
            "token"
        ]

    def _family(self):
        account = {"username": "carer", "display_name": "Test carer", "password": PASSWORD}
        carer = self._add(self.first, "carers", **account)["id"]
        self.clinic.call("PUT", f"/patients/{self.first}/carers/{carer}/consent")
        secret = self._add(self.first, "links")["url"].partition("#link=")[2]
        signed_in = self.clinic.call("POST", "/link-sign-ins", {"secret": secret})
        self.tokens["patient"] = signed_in["token"]
        with self.clinic.signed_in(self.tokens["patient"]):
            outbox.subscribe(self.clinic, self.first, self.push_service)
        outbox.add_contact(self.clinic, self.second, "patient@example.org")
        self.unused_link = self._add(self.second, "links")["url"].partition("#link=")[2]

    def _plans(self):
        lift = {"exercise": "lift", "repetitions": 3, "target_deg": 80}
        self._add(self.first, "plans", exercises=[lift])
        limited = lift | {"safe_limit_deg": 110}
        plan = {"exercises": [limited, {"exercise": "Raise and hold"}], "interval_min": 240}
        self._add(self.first, "plans", **plan)
        self.clinic.call("POST", "/plan-templates", {"name": "Test template", "plan": plan})
        with_glove = [{"exercise": name, "duration_s": 30} for name in (BASKET, KNEADING)]
        self._add(self.second, "plans", exercises=[limited, *with_glove])
        self._add(self.first, "goals", kind="repetitions", target=20)
        self._add(self.first, "goals", kind="personal", text="Hang up the washing")
        goal = self._add(self.second, "goals", kind="range", exercise="lift", target=85)
        self.clinic.call("PATCH", f"/goals/{goal['id']}", {"target": 90})
        self.clinic.call("PUT", f"/patients/{self.first}/reminder-preferences", {"tone": "direct"})

    def _teaching(self):
        shown = arm(CALIBRATION + lifts(80, 2, hold_s=2), "upper_arm", "forearm")
        session = self._exercise("arm", shown, "Raise and hold")
        self._add(self.first, "exercises", name="Raise and hold", session_id=session)
        self._live_for(seconds=30)

    def _enrolment(self):
        shown = [self._exercise("glove", gloved(name, 1), name) for name in (BASKET, KNEADING)]
        self._add(self.second, "enrolment", session_ids=shown)
        self._live_for(seconds=30)

    def _paperwork(self):
        call, pair = self.clinic.call, [self._exercise("arm", arm(lifts(82)), "lift") for _ in "12"]
        self._add(self.first, "retests", session_ids=pair)
        call("PUT", f"/sessions/{pair[0]}/goniometer", {"range_deg": 80})
        call("PATCH", f"/sessions/{pair[1]}", {"proper": True})
        call("PUT", "/motions/shoulder_flexion", {"usual_range_deg": 165})
        call("PUT", f"/patients/{self.first}/arm-use/settings", {"least_wear_h": 1})
        thresholds = {"effective_from": "2026-01-01", "days": [], "minutes": [], "source": "Test"}
        call("POST", "/monitoring/thresholds", thresholds)
        self._add(self.first, "scales", scale="fma_ue", score=30)
        self._add(self.first, "notes", text="A test note\nwith a second line, and a \\.")
        worn = {"kind": "everyday", "sensor": "left_wrist", "start": "2026-03-02T09:00"}
        import_file(self.clinic, self.second, wrist_table(20), **worn)
        self.odd_packets = odd_packets(self.boot("other arm"))
        self._live_for(minutes=1)
        self._send("other arm", self.odd_packets)
        self.clinic.receive(self.devices["arm"]["id"], [b'{"boot": 9, "seq": 1}'])

    def _harm(self):
        for name in ("therapist", "carer"):
            self._sign_in(name)
        for device, patient in (("arm", self.first), ("other arm", self.second)):
            self._exercise(device, arm(lifts(85) + lifts(125, 1)), "lift")
            self._add(patient, "ratings", scale="pain", score=8, at=self.clinic.now.isoformat())
        self._live_for(minutes=15)
        with self.clinic.signed_in(self.tokens["therapist"]):
            for alert in self.clinic.get(f"/alerts?patient_id={self.first}")["items"]:
                self.clinic.call("POST", f"/alerts/{alert['id']}/acknowledge")
            self._add(self.first, "reviews", minutes=10, activity="A test call")
        with self.clinic.signed_in(self.tokens["carer"]):
            self._add(self.first, "encouragements", text="A test greeting")

    def _leave_packets_waiting(self):
        """What waits can only be measured with the stored calibration, lesson, model and stream."""
        worn = day_packets(self.clinic.now, 0.6, 0.3, seed=1, packet_s=300)
        self._live_for(minutes=40)
        self._send("rings", worn[:-4])
        boot, sensors = self.boot("arm"), ("upper_arm", "forearm")
        bends = scripts.repetitions(Posture(elbow_flexion=100), 3, move_s=1.2)
        self._exercise("arm", arm(CALIBRATION + bends, *sensors), "elbow_flexion", boot)
        self._live_for(minutes=5)
        held = arm(scripts.still(2) + lifts(80, hold_s=2), *sensors)
        self._send("arm", self.session_packets("arm", held, "Raise and hold", boot))
        self._send("glove", self.session_packets("glove", gloved(KNEADING, 2)))
        self._send("rings", worn[-4:])
