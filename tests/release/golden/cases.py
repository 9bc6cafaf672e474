"""The golden cases: stored packets go in, and what the workers store comes out."""

from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import time_machine
from sqlalchemy import select

from homereach.motion import exercise
from homereach.motion.arm_use import choices
from homereach.store.tables import ArmUseQuarter, ExerciseSession, SessionResult
from tests.release.comparing import differences
from tests.release.golden import inputs
from tests.support.everyday import ARCHIVED_S, send

RESULTS = Path(__file__).with_name("results")
NOW = inputs.START + timedelta(hours=4)
_TERMS = {"repetitions": 5, "target_deg": 80, "safe_limit_deg": 110}
_PLAN = [
    *({"exercise": name, **_TERMS} for name in ("lift", "shoulder_flexion", "Raise and hold")),
    {"exercise": "drinking", "repetitions": 3},
    {"exercise": "glove_basket", "duration_s": 30},
]
_NOT_RESULTS = {"session_id", "patient_id", "measured_at", "algorithm_version", "pairs"}
_POINTS_KEPT = 12


@dataclass(frozen=True)
class Case:
    algorithm: str
    name: str

    @property
    def version(self):
        return {"sessions": exercise, "arm_use": choices}[self.algorithm].ALGORITHM_VERSION

    @property
    def file(self):
        return RESULTS / self.algorithm / self.version / f"{self.name}.json"

    def results(self, clinic):
        """The clinic must have been made within `at_the_time`."""
        patient = clinic.new_patient(time_zone="UTC", simulated=True)
        device = clinic.new_device(patient)
        measure = _session if self.algorithm == "sessions" else _arm_use
        return measure(clinic, patient, device, self.name)


_SESSIONS = ["sensor", "uncounted_passes", "faulty", "joint", "taught", "reaching"]
CASES = [Case("sessions", name) for name in [*_SESSIONS, "unnamed", "glove"]]
CASES += [Case("arm_use", name) for name in ("rings", "wrists")]


@contextmanager
def at_the_time():
    with time_machine.travel(NOW, tick=False):
        yield


def changes(recorded, found):
    """The margin is for another processor's rounding, and far below what a therapist could see."""
    drawings = [each.get("drawings", {}) for each in (recorded, found)]
    figures = [each | {"drawings": None} for each in (recorded, found)]
    yield from differences(*figures, rel=1e-4, within=1e-4)
    # Drawings are stored rounded to at most a tenth, so a value on an edge may go either way.
    yield from differences(*drawings, ".drawings", within=0.11)


def _session(clinic, patient, device, name):
    plan = {"exercises": _PLAN, "effective_from": (inputs.START - timedelta(hours=1)).isoformat()}
    if name != "unnamed":
        clinic.call("POST", f"/patients/{patient}/plans", plan)
    if name == "taught":
        shown = _measured(clinic, patient, device, "showing")
        lesson = {"name": "Raise and hold", "session_id": shown}
        clinic.call("POST", f"/patients/{patient}/exercises", lesson)
    session_id = _measured(clinic, patient, device, name)
    with clinic.database.reading() as tx:
        result = _columns(tx.get_one(SessionResult, session_id))
        result["exercise"] = tx.get_one(ExerciseSession, session_id).exercise
    drawings = {"arm": result.pop("arm"), "trace": result["detail"].pop("trace")}
    return result | {"drawings": _thinned(drawings)}


def _measured(clinic, patient, device, name):
    send(clinic, device, inputs.packets(name))
    clinic.work(0)
    clinic.work(60)
    return clinic.sessions(patient)[0]["id"]


def _arm_use(clinic, patient, device, name):
    send(clinic, device, inputs.packets(name))
    clinic.work(0)
    clinic.work(ARCHIVED_S)
    with clinic.database.reading() as tx:
        quarters = select(ArmUseQuarter).filter_by(patient_id=patient)
        rows = [_columns(each) for each in tx.scalars(quarters.order_by("start_epoch_s"))]
    day = inputs.START.date()
    (summed,) = clinic.get(f"/patients/{patient}/arm-use/days?first={day}&last={day}")["items"]
    return {"quarters": rows, "day": summed}


def _columns(row):
    names = (column.name for column in row.__table__.columns)
    return {name: getattr(row, name) for name in names if name not in _NOT_RESULTS}


def _thinned(drawn):
    """A few evenly spread points of each series."""
    if isinstance(drawn, dict):
        return {name: _thinned(each) for name, each in drawn.items()}
    if isinstance(drawn, list) and len(drawn) > _POINTS_KEPT:
        return drawn[:: len(drawn) // _POINTS_KEPT]
    return [_thinned(each) for each in drawn] if isinstance(drawn, list) else drawn
