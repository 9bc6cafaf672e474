"""A patient's record as a FHIR R4 bundle. What has no known standard code takes a local one."""

from collections.abc import Iterator
from typing import Any
from uuid import NAMESPACE_URL, uuid5

from homereach.motion.catalogue import MOTIONS
from homereach.motion.quality import Figure
from homereach.motion.session import Basis
from homereach.outcomes.scales import SCALES, Scale
from homereach_api.exports import doubts, words
from homereach_api.exports.record import Record
from homereach_api.session_shapes import SessionSummary

Resource = dict[str, Any]

LOINC, SNOMED, UCUM = "http://loinc.org", "http://snomed.info/sct", "http://unitsofmeasure.org"
LOCAL, LOCAL_IDS = "urn:homereach:codes", "urn:homereach:ids"

_EXERCISE_THERAPY, _JOINT_RANGE, _EXERCISE_DURATION = "229065009", "364564000", "55411-3"
_SHOULDERS = {"left": "91775009", "right": "91774008"}
_ACTIVE_RANGES = {
    "shoulder_flexion": "41389-8",
    "shoulder_extension": "41385-6",
    "shoulder_abduction": "41381-5",
    "shoulder_external_rotation": "41387-2",
    "shoulder_internal_rotation": "41391-4",
}


def bundle(record: Record) -> Resource:
    patient = record.patient
    tags = [{"system": LOCAL, "code": "not-a-medical-device", "display": doubts.NO_DEVICE}]
    if patient.simulated:
        tags.append({"system": LOCAL, "code": "simulated", "display": "Simulated data"})
    person = _resource("Patient", patient.id) | {"name": [{"text": patient.name}]}
    # One of a healthy reference person, or a discarded one, says nothing of this patient.
    kept = (s for s in record.sessions if s.reps is not None and not (s.discarded or s.healthy))
    about = [each for session in kept for each in _of_session(record, session)]
    about += [*_arm_use(record), *_scores(record)]
    resources = [person, *(each | {"subject": _reference(person)} for each in about)]
    return {
        "resourceType": "Bundle",
        "meta": {"tag": tags},
        "type": "collection",
        "timestamp": record.now.isoformat(),
        # Tagged one by one as well, since a receiver takes the bundle apart.
        "entry": [{"fullUrl": _url(r), "resource": r | {"meta": {"tag": tags}}} for r in resources],
    }


def _of_session(record: Record, session: SessionSummary) -> Iterator[Resource]:
    side, passive = session.side or record.patient.affected_side, session.mode == "passive"
    name = f"{words.exercise(session.exercise)} ({'passive' if passive else 'active'}, {side} arm)"
    start, end = (record.local(at).isoformat() for at in (session.started_at, session.ended_at))
    when, notes = {"start": start, "end": end}, doubts.of_session(session)
    procedure = _resource("Procedure", session.id) | {
        "status": "completed",
        "code": _concept(name, (SNOMED, _EXERCISE_THERAPY)),
        "performedPeriod": when,
    }
    yield procedure
    shared = {"partOf": [_reference(procedure)], "effectivePeriod": when}
    shared |= {"note": [{"text": each} for each in notes]} if notes else {}

    def observed(key: str, code: Resource, value: Resource, rests_on: Figure) -> Resource:
        sound = rests_on not in session.doubtful
        return _observation(f"{session.id}-{key}", code, value if sound else None) | shared

    count = _concept(f"Repetitions: {name}", (LOCAL, "repetitions"))
    yield observed("repetitions", count, {"valueInteger": session.reps}, Figure.COUNT)
    lasted_min = (session.ended_at - session.started_at).total_seconds() / 60
    duration = _concept("Exercise duration", (LOINC, _EXERCISE_DURATION))
    yield observed("duration", duration, _quantity(lasted_min, "min"), Figure.COUNT)
    if session.rom_deg is not None and session.basis and session.range_of:
        how = {
            "method": _concept(words.basis(session.basis, session.range_of), (LOCAL, session.basis))
        }
        travel = _concept(f"Range from start to peak: {name}", (LOCAL, "range-of-repetition"))
        yield observed("range", travel, _quantity(session.rom_deg, "deg"), Figure.RANGE) | how
    # The standard codes mean a joint's angle from neutral, which only a calibration gives.
    motion = MOTIONS.get(session.exercise or "") if session.basis is Basis.JOINT else None
    if motion and session.peak_deg is not None:
        loinc = [(LOINC, code)] if not passive and (code := _ACTIVE_RANGES.get(motion.id)) else []
        joint, *_ = motion.id.split("_")
        site = [(SNOMED, _SHOULDERS[side])] if joint == "shoulder" and side in _SHOULDERS else []
        reach = _concept(f"Range of joint movement: {name}", *loinc, (SNOMED, _JOINT_RANGE))
        peak = observed("peak", reach, _quantity(session.peak_deg, "deg"), Figure.RANGE)
        yield peak | {"bodySite": _concept(f"{side} {joint}".capitalize(), *site)}


def _arm_use(record: Record) -> Iterator[Resource]:
    code = _concept("Use of the affected arm, of the time worn", (LOCAL, "affected-use-share"))
    for day, use in record.arm_use.items():
        share = use.measures.affected_use_share
        value = _quantity(100 * share, "%") if use.judged and share is not None else None
        notes = [
            f"Worn for {use.worn_s / 3600:.1f} h.",
            *map(doubts.OF_ARM_USE.get, sorted(use.doubts)),
        ]
        yield _observation(f"{record.patient.id}-use-{day}", code, value) | {
            "effectiveDateTime": day.isoformat(),
            "note": [{"text": each} for each in notes],
        }


def _scores(record: Record) -> Iterator[Resource]:
    for each in record.scores:
        scale = SCALES[Scale(each.scale)]
        code = _concept(f"{scale.name}, 0 to {scale.greatest}", (LOCAL, each.scale))
        value = {"valueQuantity": {"value": each.score, "unit": "points"}}
        when = {"effectiveDateTime": record.local(each.at).isoformat()}
        yield _observation(each.id, code, value) | when


def _observation(key: str, code: Resource, value: Resource | None) -> Resource:
    """A doubtful value is withheld, since a receiving system would chart it and drop the note."""
    absent = {"dataAbsentReason": _concept("Measured, but in doubt", (LOCAL, "doubtful"))}
    return _resource("Observation", key) | {"status": "final", "code": code} | (value or absent)


def _resource(kind: str, key: str) -> Resource:
    """The same in every export, so that a receiver can tell what it has already."""
    uuid = uuid5(NAMESPACE_URL, f"{LOCAL_IDS}:{kind}:{key}")
    identifier = {"system": LOCAL_IDS, "value": key}
    return {"resourceType": kind, "id": str(uuid), "identifier": [identifier]}


def _url(resource: Resource) -> str:
    return f"urn:uuid:{resource['id']}"


def _reference(resource: Resource) -> Resource:
    return {"reference": _url(resource)}


def _concept(text: str, *codes: tuple[str, str]) -> Resource:
    coding = [{"system": system, "code": code} for system, code in codes]
    return {"coding": coding, "text": text} if coding else {"text": text}


def _quantity(value: float, unit: str) -> Resource:
    return {"valueQuantity": {"value": round(value, 1), "unit": unit, "system": UCUM, "code": unit}}
