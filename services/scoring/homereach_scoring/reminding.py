"""Bringing the outbox in line with the reminders that are wanted now."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import insert

from homereach import texts
from homereach.outcomes.reminders.decision import decide
from homereach.outcomes.reminders.situation import Reminder, Situation
from homereach.store import situations, work
from homereach.store.base import new_id
from homereach.store.database import Transaction
from homereach.store.tables import OutboxMessage


def remind(tx: Transaction, patient_ids: Sequence[str], now: datetime) -> dict[str, datetime]:
    new, revived, next_due = [], [], {}
    for patient_id, (situation, messages) in situations.read(tx, patient_ids, now).items():
        decision = decide(situation)
        next_due[patient_id] = decision.look_again_at
        wanted = {each.occasion: each for each in decision.wanted}
        new += [
            _row(patient_id, wanted[name], situation) for name in wanted if name not in messages
        ]
        for occasion, message in messages.items():
            if situations.has_reached(message):
                continue
            if reminder := wanted.get(occasion):
                if message.withdrawn_at or message.expires_at <= now:
                    revived.append(message.id)
                message.text, message.expires_at = _text(reminder, situation), reminder.until_at
                message.withdrawn_at = None
            elif message.expires_at > now and not message.withdrawn_at:
                message.withdrawn_at = now
    if new:
        tx.connection().execute(insert(OutboxMessage), new)
    work.mark_due(tx, work.Kind.DELIVER, [*revived, *(row["id"] for row in new)], now)
    return next_due


def _row(patient_id: str, reminder: Reminder, situation: Situation) -> dict[str, Any]:
    return {
        "id": new_id(),
        "patient_id": patient_id,
        "kind": reminder.kind,
        "occasion": f"{situation.day.date} {reminder.occasion}",
        "text": _text(reminder, situation),
        "created_at": situation.now,
        "expires_at": reminder.until_at,
    }


def _text(reminder: Reminder, situation: Situation) -> str:
    language = situation.preferences.language
    return texts.reminder(reminder.text, situation.tone, language, reminder.values)
