"""Days with data and logged minutes against the US thresholds, as evidence for a biller."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from apiflask import APIBlueprint
from flask import Response

from homereach.outcomes import monitoring
from homereach.outcomes.days import Day
from homereach.outcomes.monitoring import Span
from homereach.store.database import Transaction
from homereach.store.tables import Patient
from homereach.times import utc_now
from homereach_api import access, downloads, roster
from homereach_api.context import database, get_or_404
from homereach_api.monitoring import evidence, thresholds
from homereach_api.monitoring.shapes import (
    CAUTION,
    Monitoring,
    MonitoringPage,
    MonthChoice,
    MonthPaging,
    PatientMonth,
)
from homereach_api.roster import Listed
from homereach_api.shapes import page_among

routes = APIBlueprint("monitoring", __name__)
routes.register_blueprint(thresholds.routes)

_COLUMNS = (
    *("patient_id", "patient_name", "simulated", "therapist", "counted", "first", "last", "over"),
    *("days_with_data", "minutes", "live_contacts", "met", "dates", "logged_by", "caution"),
)


@routes.get("/patients/<patient_id>/monitoring")
@routes.output(Monitoring)
def of_patient(patient_id: str) -> Monitoring:
    """Read a patient's days with data and logged minutes, since enrolment"""
    with database().reading() as tx:
        patient = get_or_404(tx, Patient, patient_id)
        today = Day.of(utc_now(), patient.time_zone).date
        periods = monitoring.periods(patient.enrolled_on, today)
        months = monitoring.months(patient.enrolled_on, today)
        found = evidence.read(tx, [patient_id], Span(months[0].first, today))
        return Monitoring(
            simulated=patient.simulated,
            periods=[found.period(patient_id, span, today) for span in reversed(periods)],
            months=[found.month(patient_id, span, today) for span in reversed(months)],
        )


@routes.get("/monitoring")
@routes.input(MonthPaging, location="query", arg_name="wanted")
@routes.output(MonitoringPage)
def of_month(wanted: MonthPaging) -> MonitoringPage:
    """List a month's days with data and logged minutes, for each patient"""
    month = _month(wanted)
    with database().reading() as tx:
        patients, next_page = page_among(_enrolled(tx, month), wanted)
        return MonitoringPage(items=list(_evidence(tx, patients, month)), next=next_page)


@routes.get("/monitoring.csv")
@routes.input(MonthChoice, location="query", arg_name="wanted")
@downloads.gives(routes, "csv")
def as_csv(wanted: MonthChoice) -> Response:
    """Download a month's evidence: a row for each 30-day period that ends in it, and for minutes"""
    month = _month(wanted)
    with database().reading() as tx:
        rows = [row for each in _evidence(tx, _enrolled(tx, month), month) for row in _rows(each)]
    return downloads.file(f"monitoring-{month.first:%Y-%m}", "csv", downloads.csv(_COLUMNS, rows))


def _month(wanted: MonthChoice) -> Span:
    day = date.fromisoformat(f"{wanted.month}-01") if wanted.month else utc_now().date()
    return monitoring.month_of(day)


def _enrolled(tx: Transaction, month: Span) -> list[Listed]:
    return [patient for patient in roster.read(tx) if patient.enrolled_on <= month.last]


def _evidence(tx: Transaction, patients: Sequence[Listed], month: Span) -> Iterator[PatientMonth]:
    access.note_patients(patient.id for patient in patients)
    now = utc_now()
    found = evidence.read(tx, roster.ids(), Span(month.first - monitoring.PERIOD, month.last))
    for patient in patients:
        today = patient.today(now)
        spans = monitoring.periods(patient.enrolled_on, min(today, month.last))
        periods = [found.period(patient.id, s, today) for s in spans if s.last >= month.first]
        yield PatientMonth(
            **patient._asdict(),
            month=found.month(patient.id, month, today),
            periods=[each for each in periods if month.holds(each.last)],
            running_period=periods[-1] if periods and month.holds(today) else None,
        )


def _rows(patient: PatientMonth) -> Iterator[dict[str, Any]]:
    who = {
        "patient_id": patient.id,
        "patient_name": patient.name,
        "simulated": patient.simulated,
        "therapist": patient.therapist_name,
        "caution": CAUTION,
    }
    for counted in (*patient.periods, patient.month):
        met = [f"{each.code} x{each.units}" for each in counted.met or ()]
        yield (
            who
            | dict(counted)
            | {
                "counted": "minutes" if counted is patient.month else "days",
                "met": "no thresholds in force" if counted.met is None else met,
            }
        )
