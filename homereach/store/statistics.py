"""The clinic's stored statistics, and what they mean for a patient's progress."""

import hashlib
import json
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any

from pydantic_core import to_jsonable_python
from sqlalchemy import select

from homereach.motion.metrics_vector import MetricsVector
from homereach.outcomes.progress.course import Measure
from homereach.outcomes.progress.noise import Noise
from homereach.outcomes.progress.score import Reference
from homereach.store import work
from homereach.store.database import Transaction
from homereach.store.measured_sessions import REFERENCES, MeasuredSession
from homereach.store.progress import measure_of
from homereach.store.tables import Patient
from homereach.store.tables.progress import Statistic

LONGEST_RETEST = timedelta(days=14)


class Topic(StrEnum):
    """With a clinic, each is the subject of the work that computes it."""

    REFERENCES = REFERENCES
    RELIABILITY = "reliability"
    AGREEMENT = "agreement"
    SCALES = "scales"
    DELTA = "delta"


def mark_due(tx: Transaction, clinic_id: str, topics: Iterable[Topic], at: datetime) -> None:
    """Call it before marking other work: a worker holds these rows while it marks patients."""
    work.mark_due(tx, work.Kind.STATISTICS, [work.in_clinic(clinic_id, t) for t in topics], at)


def new(topic: Topic, about: Mapping[str, Any], **results: Any) -> Statistic:
    """`about` tells it from the others of its topic, and must hold "simulated"."""
    label = json.dumps(list(about.values()))
    return Statistic(
        topic=topic,
        label=label,
        simulated=about["simulated"],
        exercise=about.get("exercise"),
        content=to_jsonable_python({**about, **results}, inf_nan_mode="null"),
    )


def replace(
    tx: Transaction, clinic_id: str, topic: Topic, statistics: Iterable[Statistic], now: datetime
) -> set[str]:
    """Make these the topic's only ones. Returns the exercises for which anything changed."""
    stored = select(Statistic).filter_by(clinic_id=clinic_id, topic=topic)
    former = {each.id: each for each in tx.scalars(stored)}
    changed = set()
    for statistic in statistics:
        identity = f"{clinic_id}{topic}{statistic.label}".encode()
        statistic.id, statistic.clinic_id = hashlib.sha256(identity).hexdigest()[:16], clinic_id
        before = former.pop(statistic.id, None)
        if before is None or before.content != statistic.content:
            changed.add(statistic.exercise)
        statistic.computed_at = now
        tx.merge(statistic)
    for statistic in former.values():
        changed.add(statistic.exercise)
        tx.delete(statistic)
    return set(filter(None, changed))


def healthy_references(
    tx: Transaction, exercises: Collection[str], patient: Patient
) -> dict[Measure, Reference]:
    return {
        measure: Reference(MetricsVector(**found["metrics"]), found["people"], found["sessions"])
        for measure, found in _by_measure(tx, Topic.REFERENCES, exercises, patient)
    }


def noises(tx: Transaction, exercises: Collection[str], patient: Patient) -> dict[Measure, Noise]:
    """From retests of affected arms alone, since healthy ones repeat better."""
    return {
        measure: Noise.from_retests(found["figures"]["sem"], found["people"])
        for measure, found in _by_measure(tx, Topic.RELIABILITY, exercises, patient)
        if found["arms"] == "affected" and found["figures"]
    }


def fault_of_reading(session: MeasuredSession | None) -> str | None:
    """Why a goniometer reading of this session cannot be used."""
    if session is None:
        return "A session was discarded, or has not been measured."
    if measure_of(session) is None:
        return "A session names no exercise, has no range, or has figures that are in doubt."
    return None


def fault_of_retest(first: MeasuredSession | None, second: MeasuredSession | None) -> str | None:
    """Why these two cannot be used as test and retest."""
    fault = fault_of_reading(first) or fault_of_reading(second)
    if fault or first is None or second is None:
        return fault
    if first.passive or second.passive:
        return "A session was passive."
    if (first.side, first.healthy) != (second.side, second.healthy):
        return "The sessions are of different arms, or only one is marked healthy."
    if measure_of(first) != measure_of(second):
        return "The sessions are of different exercises, or were measured in different ways."
    if abs(second.started_at - first.started_at) > LONGEST_RETEST:
        return f"The sessions are more than {LONGEST_RETEST.days} days apart."
    return None


def _by_measure(
    tx: Transaction, topic: Topic, exercises: Collection[str], patient: Patient
) -> list[tuple[Measure, dict[str, Any]]]:
    peers = {"clinic_id": patient.clinic_id, "simulated": patient.simulated}
    query = select(Statistic.content).filter_by(topic=topic, **peers)
    contents = tx.scalars(query.where(Statistic.exercise.in_(exercises)))
    return [(Measure(*(each[name] for name in Measure._fields)), each) for each in contents]
