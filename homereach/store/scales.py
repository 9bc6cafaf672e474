"""Questions about recorded scores."""

from collections.abc import Collection
from datetime import datetime

from sqlalchemy import select

from homereach.outcomes.scales import Scale
from homereach.store.among import among
from homereach.store.database import Transaction
from homereach.store.tables.scales import ScaleScore


def pain(
    tx: Transaction, patient_ids: Collection[str], since: datetime
) -> dict[str, list[tuple[datetime, float]]]:
    """For every patient asked about, oldest first."""
    found: dict[str, list[tuple[datetime, float]]] = {each: [] for each in patient_ids}
    scores = select(ScaleScore.patient_id, ScaleScore.at, ScaleScore.score)
    scores = scores.where(ScaleScore.scale == Scale.PAIN, ScaleScore.at >= since)
    scores = scores.order_by(ScaleScore.at, ScaleScore.created_at)
    for patient_id, at, score in tx.execute(scores.where(among(ScaleScore.patient_id, found))):
        found[patient_id].append((at, score))
    return found
