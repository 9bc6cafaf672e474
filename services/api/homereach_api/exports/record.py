"""A patient's record over some days: what every export is made from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from typing import Annotated, Any

from apiflask import HTTPError
from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import InstrumentedAttribute, selectinload

from homereach.store.arm_use import queries as arm_use
from homereach.store.arm_use import wearers
from homereach.store.arm_use.periods import Period
from homereach.store.database import Transaction, in_chunks
from homereach.store.tables import ArmUseQuarter, ExerciseSession, Patient, SessionResult
from homereach.store.tables.scales import ScaleScore
from homereach.times import utc_now
from homereach_api.context import get_or_404
from homereach_api.session_shapes import SessionSummary
from homereach_api.sessions import summaries

_Day = Annotated[date, Field(ge=date(2000, 1, 1), le=date(2199, 12, 31))]


class Days(BaseModel):
    """Of the patient's calendar, both included."""

    first: _Day | None = Field(default=None, description="By default, from the earliest data.")
    last: _Day | None = Field(default=None, description="By default, and at the latest, today.")


@dataclass
class Record:
    """Each part is read when it is first asked for."""

    tx: Transaction
    patient: Patient
    wearer: wearers.Wearer
    first: date
    last: date
    now: datetime

    def local(self, moment: datetime) -> datetime:
        return self.wearer.local(moment.timestamp())

    @property
    def end(self) -> datetime:
        return replace(self.wearer.today(self.now), date=self.last).span[1]

    def during(self, moment: InstrumentedAttribute[datetime]) -> ColumnElement[bool]:
        start = replace(self.wearer.today(self.now), date=self.first).span[0]
        return (moment >= start) & (moment < self.end)

    @property
    def own_sessions(self) -> ColumnElement[bool]:
        own = ExerciseSession.patient_id == self.patient.id
        return own & self.during(ExerciseSession.started_at)

    @cached_property
    def sessions(self) -> list[SessionSummary]:
        """Oldest first, as the sessions' own route gives them."""
        own = select(ExerciseSession).where(self.own_sessions)
        own = own.options(selectinload(ExerciseSession.result))
        rows = self.tx.scalars(own.order_by(ExerciseSession.started_at, ExerciseSession.id)).all()
        return [each for chunk in in_chunks(rows) for each in summaries(self.tx, chunk)]

    def repetitions(self) -> Iterator[tuple[SessionSummary, list[dict[str, Any]]]]:
        stored = select(SessionResult.session_id, SessionResult.detail["repetitions"])
        found = dict(self.tx.execute(stored.join(ExerciseSession).where(self.own_sessions)).all())
        return ((each, found.get(each.id) or []) for each in self.sessions if each.reps)

    @cached_property
    def arm_use(self) -> dict[date, Period]:
        """The days on which rings or bands recorded."""
        patient_id = self.patient.id
        days = arm_use.days(self.tx, [patient_id], self.first, self.last, self.now)[patient_id]
        return {
            day: use
            for day, use in days.items()
            if use.recorded_s or use.affected_worn_s or use.unaffected_worn_s
        }

    @cached_property
    def scores(self) -> list[ScaleScore]:
        own = select(ScaleScore).filter_by(patient_id=self.patient.id)
        own = own.where(self.during(ScaleScore.at)).order_by(ScaleScore.at, ScaleScore.created_at)
        return list(self.tx.scalars(own))

    def file_name(self, subject: str) -> str:
        return f"{subject}-{self.patient.id}-{self.first}-to-{self.last}"


def read(tx: Transaction, patient_id: str, days: Days) -> Record:
    patient, now = get_or_404(tx, Patient, patient_id), utc_now()
    wearer = wearers.read(tx, [patient_id])[patient_id]
    last = min(days.last or date.max, wearer.today(now).date)
    first = days.first or min(_earliest(tx, patient, wearer), last)
    if first > last:
        raise HTTPError(422, "first: must not be after last, or after the patient's today.")
    return Record(tx, patient, wearer, first, last, now)


def _earliest(tx: Transaction, patient: Patient, wearer: wearers.Wearer) -> date:
    def least(table: Any, column: Any) -> Any:
        own = select(column).where(table.patient_id == patient.id)
        return tx.scalar(own.order_by(column).limit(1))

    moments = least(ExerciseSession, ExerciseSession.started_at), least(ScaleScore, ScaleScore.at)
    epochs_s = [at.timestamp() for at in moments if at]
    epochs_s += filter(None, [least(ArmUseQuarter, ArmUseQuarter.start_epoch_s)])
    return min([patient.enrolled_on, *(wearer.local(at_s).date() for at_s in epochs_s)])
