"""Putting an exercise to rest after a stop rule has ended it."""

from collections.abc import Sequence
from datetime import datetime

from homereach.outcomes import events
from homereach.outcomes.days import WEEK, Day
from homereach.outcomes.stop_rules import Rest, RestLength, StopRules
from homereach.store import rests
from homereach.store.database import Transaction
from homereach.store.harm_events import as_event
from homereach.store.tables.harm import ExerciseRest, HarmEvent


def begin_rests(
    tx: Transaction, new_events: Sequence[HarmEvent], rules: StopRules, zone: str, now: datetime
) -> None:
    if rules.rest is RestLength.NONE:
        return
    # An old session can be measured anew, and what it shows then must not stop today's exercise.
    recent = (each for each in new_events if each.at > now - WEEK)
    for row in (each for each in recent if events.ends_exercise(as_event(each), rules)):
        until = Day.of(row.at, zone).span[1] if rules.rest is RestLength.NEXT_DAY else None
        rest, patient_id = Rest(row.exercise, until), row.patient_id
        is_new = rest not in rests.standing(tx, [patient_id], now)[patient_id]
        if is_new and rest.holds(row.exercise, now):
            tx.add(
                ExerciseRest(patient_id=patient_id, cause=row.kind, started_at=now, **vars(rest))
            )
