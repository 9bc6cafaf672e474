"""Raising and clearing alerts. An event waits for a person; a condition clears itself."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from sqlalchemy import select

from homereach.outcomes import events
from homereach.outcomes.alerts import AlertKind, Finding
from homereach.outcomes.events import Event, PainScores
from homereach.store.among import among
from homereach.store.base import new_id
from homereach.store.database import Transaction
from homereach.store.harm_events import as_event
from homereach.store.tables.care import Alert
from homereach.store.tables.harm import HarmEvent

# A report has no cause that could go, and colleagues should see who dealt with it.
REPORT_STAYS_LISTED = timedelta(days=1)


@dataclass
class PatientAlerts:
    """One patient's alerts that have not cleared, in a transaction that holds their review."""

    tx: Transaction
    patient_id: str
    now: datetime
    standing: dict[tuple[str, str], Alert] = field(default_factory=dict)  # by kind and about
    new_events: list[HarmEvent] = field(default_factory=list)  # oldest first
    # By the id of their alert.
    events_of: defaultdict[str, list[Event]] = field(default_factory=lambda: defaultdict(list))

    @property
    def urgent(self) -> list[Alert]:
        return [a for a in self.standing.values() if a.kind in events.KINDS and a.is_open]

    def update(self, findings: Sequence[Finding], pain: PainScores) -> None:
        for row in self.new_events:
            self._take(row, pain)
        found = {(each.kind.value, each.about): each for each in findings}
        for key, alert in list(self.standing.items()):
            if own := self.events_of.get(alert.id):
                summed = events.summed_up(own)
                alert.message, alert.evidence = summed.message, summed.evidence
            if key not in found and self._may_clear(alert, pain):
                self._clear(alert)
        for finding in findings:
            if finding.kind not in events.KINDS:
                self._follow(finding)

    def _take(self, row: HarmEvent, pain: PainScores) -> None:
        event, alert = as_event(row), self.standing.get((row.kind, row.about))
        row.reviewed_at = self.now
        if alert is None:
            if events.is_measure_alone(event):
                return
            alert = self._raise(events.summed_up([event]))
        elif events.is_news(event, self.events_of[alert.id], _known_since(alert), pain):
            if alert.is_open:
                alert.revision += 1
            else:
                alert = self._raise_anew(alert, events.summed_up([event]))
        row.alert_id = alert.id
        self.events_of[alert.id].append(event)

    def _may_clear(self, alert: Alert, pain: PainScores) -> bool:
        """Whether an alert whose cause is gone may clear. An event's must be acknowledged first."""
        if alert.kind not in events.KINDS:
            return True
        if alert.acknowledged_at is None:
            return False
        if "reports" in alert.evidence and self.now < alert.acknowledged_at + REPORT_STAYS_LISTED:
            return False
        # Pain that wavers about a threshold would otherwise raise a new alert every other day.
        is_covered = self.now < alert.acknowledged_at + events.ACKNOWLEDGEMENT_COVERS
        is_pain = alert.kind == AlertKind.PAIN
        return not (is_pain and is_covered) or events.has_eased(self.events_of[alert.id], pain)

    def _follow(self, condition: Finding) -> None:
        alert = self.standing.get((condition.kind, condition.about))
        if alert is None:
            self._raise(condition)
        elif not alert.is_open and condition.is_worse_than(alert.level):
            self._raise_anew(alert, condition)
        else:
            alert.message, alert.evidence = condition.message, condition.evidence
            if alert.is_open or alert.level is None:
                alert.level = condition.level

    def _raise_anew(self, acknowledged: Alert, finding: Finding) -> Alert:
        """As a new alert, so that the old one keeps the record of its acknowledgement."""
        self._clear(acknowledged)
        self.tx.flush()  # only one alert on a subject may stand
        return self._raise(finding)

    def _raise(self, finding: Finding) -> Alert:
        said = {"message": finding.message, "evidence": finding.evidence, "level": finding.level}
        about = {"patient_id": self.patient_id, "kind": finding.kind, "about": finding.about}
        alert = Alert(id=new_id(), raised_at=self.now, revision=1, **about, **said)
        self.standing[finding.kind, finding.about] = alert
        self.tx.add(alert)
        if finding.kind in events.KINDS:
            self.tx.flush()  # its events are about to name it
        return alert

    def _clear(self, alert: Alert) -> None:
        alert.cleared_at = self.now
        del self.standing[alert.kind, alert.about]


def read(tx: Transaction, ids: Sequence[str], now: datetime) -> dict[str, PatientAlerts]:
    found = {patient_id: PatientAlerts(tx, patient_id, now) for patient_id in ids}
    standing = select(Alert).where(among(Alert.patient_id, ids)).filter_by(cleared_at=None)
    for alert in tx.scalars(standing):
        found[alert.patient_id].standing[alert.kind, alert.about] = alert
    alert_ids = [alert.id for own in found.values() for alert in own.standing.values()]
    matters = HarmEvent.reviewed_at.is_(None) | among(HarmEvent.alert_id, alert_ids)
    rows = select(HarmEvent).where(among(HarmEvent.patient_id, ids), matters)
    for row in tx.scalars(rows.order_by(HarmEvent.at, HarmEvent.count.desc())):
        if row.alert_id:
            found[row.patient_id].events_of[row.alert_id].append(as_event(row))
        else:
            found[row.patient_id].new_events.append(row)
    return found


def _known_since(alert: Alert) -> datetime:
    return alert.acknowledged_at or alert.raised_at
