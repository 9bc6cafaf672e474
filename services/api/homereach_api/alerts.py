"""Alerts for the therapist."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Any

from apiflask import APIBlueprint, HTTPError
from pydantic import AfterValidator, Field, StringConstraints
from sqlalchemy import select

from homereach.outcomes import events
from homereach.outcomes.alerts import AlertKind
from homereach.outcomes.values import plain_lines
from homereach.store import work
from homereach.store.database import Transaction
from homereach.store.tables import Patient, User
from homereach.store.tables.care import Alert
from homereach.store.tables.notices import AlertNotice
from homereach.store.tables.outbox import Outcome
from homereach.times import utc_now
from homereach_api.access import TREATING, caller
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Body, Line, Page, Paging, page_of

routes = APIBlueprint("alerts", __name__)

LONGEST_ACTION = 1000


class Notice(Answer):
    name: str = Field(description="Of the member of staff.")
    channel: str
    is_second_person: bool
    outcome: Outcome | None = Field(description="Null until it has been tried.")
    detail: str | None
    last_at: datetime | None


class AlertAnswer(Answer):
    id: str
    patient_id: str
    kind: AlertKind
    message: str
    evidence: dict[str, Any]
    raised_at: datetime
    acknowledged_at: datetime | None
    cleared_at: datetime | None
    revision: int = Field(description="It rises when something worse or new joins an open alert.")
    acknowledged_by: str | None
    acknowledged_by_name: str | None = None
    action: str | None = Field(description="What was done about it. Only staff are shown this.")
    urgent: bool = Field(default=False, description="An event, which waits for a person.")
    notices: list[Notice] = Field(default=[], description="To staff, oldest first.")


class AlertPage(Page):
    items: list[AlertAnswer]


class AlertFilter(Paging):
    patient_id: Line | None = None
    cleared: bool = Field(default=False, description="Include those that have cleared.")


class Acknowledgement(Body):
    action: (
        Annotated[
            str,
            StringConstraints(strip_whitespace=True, max_length=LONGEST_ACTION),
            AfterValidator(plain_lines),
        ]
        | None
    ) = Field(default=None, description="What was done about it.")
    revision: int | None = Field(
        default=None, description="The one that was read. If there is a newer one, 409."
    )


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
        return AlertPage(items=_answers(tx, alerts), next=next_page)


@routes.post("/alerts/<alert_id>/acknowledge")
@routes.input(Acknowledgement, arg_name="body")
@routes.output(AlertAnswer)
def acknowledge(alert_id: str, body: Acknowledgement) -> AlertAnswer:
    """Acknowledge an alert; it stays listed until its cause is gone

    The body is optional. The first acknowledgement stands, and a later one can only add an action.
    """
    now = utc_now()
    with database().writing() as tx:
        # This waits for a review that is under way, so that no event joins the alert unseen.
        work.mark_due(tx, work.Kind.REVIEW, [get_or_404(tx, Alert, alert_id).patient_id], now)
        alert = get_or_404(tx, Alert, alert_id, for_update=True)
        if alert.acknowledged_at is None:
            if body.revision not in (None, alert.revision):
                raise HTTPError(
                    409, f"Not acknowledged yet. There is more since you read it: {alert.message}"
                )
            alert.acknowledged_at, alert.acknowledged_by = now, caller().user_id
        if body.action and body.action != alert.action:
            if alert.action or alert.acknowledged_by != caller().user_id:
                raise HTTPError(409, "It is acknowledged already. Write what you did in a note.")
            alert.action = body.action
        return _answers(tx, [alert])[0]


def _answers(tx: Transaction, alerts: Sequence[Alert]) -> list[AlertAnswer]:
    by = User.id.in_({alert.acknowledged_by for alert in alerts})
    names = dict(tx.execute(select(User.id, User.display_name).where(by)).all())
    notices = _notices(tx, [alert.id for alert in alerts])
    return [
        AlertAnswer.model_validate(alert).model_copy(
            update={
                "acknowledged_by_name": names.get(alert.acknowledged_by or ""),
                "action": alert.action if caller().role in TREATING else None,
                "urgent": alert.kind in events.KINDS,
                "notices": notices[alert.id],
            }
        )
        for alert in alerts
    ]


def _notices(tx: Transaction, alert_ids: Sequence[str]) -> defaultdict[str, list[Notice]]:
    rows = select(*AlertNotice.__table__.c, User.display_name.label("name")).join(User)
    rows = rows.where(AlertNotice.alert_id.in_(alert_ids))
    found = defaultdict(list)
    for row in tx.execute(rows.order_by(AlertNotice.created_at, AlertNotice.id)):
        found[row.alert_id].append(Notice.model_validate(row))
    return found
