"""Alerts for the therapist."""

from datetime import datetime
from typing import Any

from apiflask import APIBlueprint
from pydantic import Field
from sqlalchemy import select

from homereach.outcomes.alerts import AlertKind
from homereach.store.tables import Patient
from homereach.store.tables.care import Alert
from homereach.times import utc_now
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Line, Page, Paging, page_of

routes = APIBlueprint("alerts", __name__)


class AlertAnswer(Answer):
    id: str
    patient_id: str
    kind: AlertKind
    message: str
    evidence: dict[str, Any]
    raised_at: datetime
    acknowledged_at: datetime | None
    cleared_at: datetime | None


class AlertPage(Page):
    items: list[AlertAnswer]


class AlertFilter(Paging):
    patient_id: Line | None = None
    cleared: bool = Field(default=False, description="Include those that have cleared.")


@routes.get("/alerts")
@routes.input(AlertFilter, location="query", arg_name="wanted")
@routes.output(AlertPage)
def listing(wanted: AlertFilter) -> AlertPage:
    """List alerts, newest first"""
    query = select(Alert) if wanted.cleared else select(Alert).filter_by(cleared_at=None)
    with database().reading() as tx:
        if wanted.patient_id:
            query = query.filter_by(patient_id=get_or_404(tx, Patient, wanted.patient_id).id)
        alerts, next_page = page_of(
            tx, query, wanted, (Alert.raised_at, Alert.id), newest_first=True
        )
    return AlertPage(items=list(map(AlertAnswer.model_validate, alerts)), next=next_page)


@routes.post("/alerts/<alert_id>/acknowledge")
@routes.output(AlertAnswer)
def acknowledge(alert_id: str) -> AlertAnswer:
    """Acknowledge an alert; it stands until its cause is gone"""
    with database().writing() as tx:
        alert = get_or_404(tx, Alert, alert_id)
        alert.acknowledged_at = alert.acknowledged_at or utc_now()
        return AlertAnswer.model_validate(alert)
