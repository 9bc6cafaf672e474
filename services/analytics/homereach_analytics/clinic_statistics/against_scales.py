"""The clinic's scores set against the sensors' measures. Each person gives one point."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from typing import Any

import numpy as np

from homereach.motion.units import Floats
from homereach.outcomes.scales import Scale
from homereach.outcomes.statistics import delta
from homereach.outcomes.statistics.samples import Correlation, TooLittleDataError
from homereach.store import statistics
from homereach.store.database import Database
from homereach.store.statistics import Topic
from homereach.store.tables.progress import Statistic
from homereach_analytics.clinic_statistics.near_scores import SensorMeasure, scored_patients

LEAST_PEOPLE = 5  # with four, even a perfect order has p = 0.08
# Listed even without a point, so that the work stays due until sensor data comes.
_ALWAYS = SensorMeasure("affected_use_share")


def correlations(database: Database, clinic_id: str, now: datetime) -> Iterator[Statistic]:
    points: dict[tuple[bool, Scale, SensorMeasure], dict[str, dict[str, Any]]] = defaultdict(dict)
    for scored in scored_patients(database, clinic_id, list(Scale), now):
        patient, near = scored.patient, cache(scored.measures_near)
        for scale, score, day in scored.scores:
            points.setdefault((patient.simulated, scale, _ALWAYS), {})
            for measure, value in near(day).items():
                point = {"patient_id": patient.id, "day": day, "score": score, "value": value}
                points[patient.simulated, scale, measure].setdefault(patient.id, point)
    for (simulated, scale, measure), people in points.items():
        about = {"simulated": simulated, "scale": scale, **measure._asdict()}
        yield statistics.new(Topic.SCALES, about, **_correlated(list(people.values())))


def refits(database: Database, clinic_id: str, now: datetime) -> Iterator[Statistic]:
    found: dict[tuple[bool, Scale], dict[str, tuple[Floats, float]]] = defaultdict(dict)
    for scored in scored_patients(database, clinic_id, (Scale.MAL_AMOUNT, Scale.MAL_QUALITY), now):
        patient, near = scored.patient, cache(scored.bilateral_shares_near)
        for scale, score, day in scored.scores:
            people = found[patient.simulated, scale]
            if patient.id not in people and (shares := near(day)) is not None:
                people[patient.id] = shares, score
    for (simulated, scale), people in found.items():
        columns = (np.array([each[place] for each in people.values()]) for place in (0, 1))
        try:
            figures, problem = delta.refit(*columns), None
        except TooLittleDataError as error:
            figures, problem = None, str(error)
        about = {"simulated": simulated, "scale": scale}
        yield statistics.new(
            Topic.DELTA, about, people=len(people), figures=figures, problem=problem
        )


def _correlated(points: list[dict[str, Any]]) -> dict[str, Any]:
    scores, values = (np.array([point[name] for point in points]) for name in ("score", "value"))
    figures, problem = Correlation.of(scores, values), None
    if len(points) < LEAST_PEOPLE:
        problem = (
            f"Too few people: {LEAST_PEOPLE} are needed who have both this score and this measure "
            f"near its date. So far: {len(points)}."
        )
    elif figures.pearson_r is None:
        problem = "Everyone has the same score, or the same measure."
    figures_or_none = None if problem else figures
    return {"people": len(points), "figures": figures_or_none, "problem": problem, "points": points}
