"""Which sessions count as progress, and questions about the stored headlines."""

from collections.abc import Collection

from sqlalchemy import select

from homereach.motion.metrics_vector import MetricsVector
from homereach.outcomes.progress.course import Measure
from homereach.outcomes.progress.headline import Headline
from homereach.store.among import among
from homereach.store.database import Transaction
from homereach.store.measured_sessions import MeasuredSession
from homereach.store.tables.progress import ExerciseProgress


def declines(
    tx: Transaction, patient_ids: Collection[str]
) -> dict[str, dict[str, tuple[float, float]]]:
    """For every patient asked about: the change and the MDC of each exercise that is worse."""
    found: dict[str, dict[str, tuple[float, float]]] = {each: {} for each in patient_ids}
    row = ExerciseProgress
    worse = select(row.patient_id, row.exercise, row.change_deg, row.mdc_deg)
    worse = worse.where(row.headline == Headline.WORSE)
    for each in tx.execute(worse.where(among(row.patient_id, found))):
        found[each.patient_id][each.exercise] = each.change_deg, each.mdc_deg
    return found


def is_of_patients_own_arm(session: MeasuredSession) -> bool:
    """As opposed to an arm that serves as a reference."""
    return session.of_affected_arm and not session.healthy


def measure_of(session: MeasuredSession) -> Measure | None:
    """None unless the session names its exercise and has a range that is beyond doubt."""
    if not session.exercise or session.rom_deg is None or session.doubtful:
        return None
    return Measure(session.exercise, session.figures["basis"], session.figures["range_of"])


def unaided_measure_of(session: MeasuredSession) -> Measure | None:
    return None if session.passive else measure_of(session)


def metrics_of(session: MeasuredSession) -> MetricsVector | None:
    stored = session.figures.get("metrics")
    return MetricsVector(**stored) if stored else None
