"""Counting days with data and logged minutes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Select, select

from homereach.outcomes import monitoring
from homereach.outcomes.monitoring import Span, Thresholds
from homereach.store import day_sums
from homereach.store.database import Transaction
from homereach.store.tables.days import PatientDay
from homereach.store.tables.monitoring import MonitoringThresholds
from homereach.store.tables.notes import Review
from homereach_api import access
from homereach_api.monitoring.shapes import Month, Period


def own_thresholds(tx: Transaction) -> dict[date, Thresholds]:
    rows = tx.scalars(select(MonitoringThresholds).where(access.visible(MonitoringThresholds)))
    return {row.effective_from: Thresholds.model_validate(row.content) for row in rows}


@dataclass(frozen=True)
class Evidence:
    thresholds: Mapping[date, Thresholds]
    # By patient.
    dates: Mapping[str, Sequence[date]]
    reviews: Mapping[str, Sequence[Review]]

    def period(self, patient_id: str, span: Span, today: date) -> Period:
        dates = list(filter(span.holds, self.dates.get(patient_id, ())))
        thresholds = monitoring.in_force(self.thresholds, span.last)
        return Period(
            **span._asdict(),
            over=span.last < today,
            met=thresholds.met_by_days(len(dates)) if thresholds else None,
            days_with_data=len(dates),
            dates=dates,
        )

    def month(self, patient_id: str, span: Span, today: date) -> Month:
        own = [each for each in self.reviews.get(patient_id, ()) if span.holds(each.day)]
        minutes, contacts = sum(r.minutes for r in own), sum(r.live_contact for r in own)
        thresholds = monitoring.in_force(self.thresholds, span.last)
        return Month(
            **span._asdict(),
            over=span.last < today,
            met=thresholds.met_by_minutes(minutes, contacts) if thresholds else None,
            minutes=minutes,
            live_contacts=contacts,
            logged_by=sorted({each.author_name for each in own}),
        )


def read(tx: Transaction, patient_ids: Select[str] | Sequence[str], span: Span) -> Evidence:
    days = day_sums.read(tx, PatientDay.patient_id.in_(patient_ids), PatientDay.day.between(*span))
    logged = select(Review).where(Review.patient_id.in_(patient_ids), Review.day.between(*span))
    reviews = defaultdict(list)
    for review in tx.scalars(logged):
        reviews[review.patient_id].append(review)
    return Evidence(
        monitoring.SHIPPED | own_thresholds(tx),
        {key: [each.day for each in own if each.has_data] for key, own in days.items()},
        reviews,
    )
