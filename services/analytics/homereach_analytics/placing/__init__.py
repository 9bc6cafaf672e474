"""Finding when new packets were measured, and who wore the device then. Many devices at a time."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from sqlalchemy import select, update

from homereach.protocol.packet import EVERYDAY_SENSORS, SESSION_END, SESSION_EVENTS
from homereach.store import batch_work, clock, ledger, work
from homereach.store.among import among
from homereach.store.arm_use import staleness
from homereach.store.bulk import as_table
from homereach.store.clock import Clock, Source
from homereach.store.database import Database, Transaction
from homereach.store.tables import InboxPacket, Patient, Stage
from homereach_analytics import pacing
from homereach_analytics.everyday import boots as stream_boots
from homereach_analytics.placing import (
    clocks,
    erased_wear,
    events,
    near_sessions,
    new_packets,
    wearers,
)
from homereach_analytics.placing.new_packets import BySource, NewPacket

DEVICES_A_TURN = 100
# Nobody waits on the all-day stream, and a late stretch of it then reopens a session only once.
STREAM_WAIT = timedelta(seconds=10)
OTHER_ARM_WAIT = timedelta(seconds=1)  # its device may be in the next batch

Placed = dict[tuple[str, Source], list[NewPacket]]
"""By patient and boot."""


@dataclass(frozen=True)
class _Sorted:
    placed: Placed = field(default_factory=lambda: defaultdict(list))
    without_wearer: list[int] = field(default_factory=list)
    of_the_erased: list[int] = field(default_factory=list)
    loose_events: list[events.Event] = field(default_factory=list)


def place_due(database: Database, now: datetime) -> int:
    """One turn. Gives the number of devices that had it."""
    return batch_work.perform_due(database, work.Kind.PLACE, _place, now, DEVICES_A_TURN)


def _place(tx: Transaction, device_ids: Sequence[str], now: datetime) -> dict[str, datetime]:
    packets, unfinished, unreached = new_packets.read(tx, device_ids)
    if not packets:
        return {}
    clock_of, newly_anchored = clocks.learn(tx, packets)
    histories = wearers.histories(tx, list({device_id for device_id, _ in packets}))
    found = _sort(packets, clock_of, histories)
    ledger.move_out_of_inbox(tx, found.of_the_erased, archive_file=None)
    retried, retimed = clocks.revisit(tx, newly_anchored)
    _set_aside(tx, found.without_wearer)
    ending = _hand_on(tx, found.placed, clock_of, retimed, now)
    _note_stream(tx, found.placed, clock_of, now)
    events.file_away(tx, found.loose_events)
    next_turns = _next_turns(tx, packets, found.placed, histories, ending, now)
    places_kept = dict.fromkeys(unreached, batch_work.UNREACHED)
    return next_turns | dict.fromkeys(unfinished | retried, now) | places_kept


def _sort(
    packets: BySource, clock_of: Mapping[Source, Clock], histories: Mapping[str, wearers.History]
) -> _Sorted:
    found = _Sorted()
    for source, own in packets.items():
        history, estimated = histories[source[0]], clock_of[source].estimated
        for packet in own:
            at = clock.as_datetime(clock_of[source].epoch_us(packet.t_us))
            patient_id = history.patient_of(packet, at, estimated)
            if history.erased and (
                erased_wear.is_stated(history.erased, packet)
                or (
                    patient_id is None
                    and erased_wear.is_implied(
                        history.erased, history.assignments, packet, at, estimated
                    )
                )
            ):
                found.of_the_erased.append(packet.id)
            elif not (packet.sensor or packet.event in SESSION_EVENTS):
                found.loose_events.append(events.Event(packet.id, patient_id, at))
            elif patient_id:
                found.placed[patient_id, source].append(packet)
            else:
                found.without_wearer.append(packet.id)
    return found


def _set_aside(tx: Transaction, ids: Sequence[int]) -> None:
    if ids:
        rows = update(InboxPacket).where(among(InboxPacket.id, ids))
        tx.connection().execute(rows.values(stage=Stage.WEARER_UNKNOWN, patient_id=None))


def _hand_on(
    tx: Transaction,
    placed: Placed,
    clock_of: Mapping[Source, Clock],
    retimed: set[str],
    now: datetime,
) -> set[str]:
    """To assembling, or straight to the everyday stream. Gives whose session is ending."""
    patient_ids = select(Patient.id).where(among(Patient.id, {patient for patient, _ in placed}))
    # Or another replica could place a session's events unseen, while its samples pass it by.
    tx.execute(patient_ids.order_by(Patient.id).with_for_update(key_share=True))
    near = near_sessions.of(tx, placed, clock_of)
    others = [
        (p, packet) for (p, _), own in placed.items() for packet in own if not packet.is_stream
    ]
    urgent = retimed | {patient_id for patient_id, _ in others}
    work.mark_due(tx, work.Kind.ASSEMBLE, urgent, now)
    work.mark_due(tx, work.Kind.ASSEMBLE, near.keys() - urgent, now + STREAM_WAIT)
    rows = [
        (packet.id, patient_id, Stage.PLACED.value if assembled else Stage.EVERYDAY.value)
        for (patient_id, _), own in placed.items()
        for assembled in [patient_id in urgent or patient_id in near]
        for packet in own
    ]
    given = as_table(tx, rows, id=int, patient_id=str, stage=str)
    each = update(InboxPacket).where(InboxPacket.id == given.c.id)
    tx.connection().execute(each.values(patient_id=given.c.patient_id, stage=given.c.stage))
    ending = {patient_id for patient_id, packet in others if packet.event == SESSION_END}
    return ending | {patient_id for patient_id, has_ended in near.items() if has_ended}


def _note_stream(
    tx: Transaction, placed: Placed, clock_of: Mapping[Source, Clock], now: datetime
) -> None:
    """Seconds of exercise are everyday use as well, so tagged samples count too."""
    streamed = {
        key: everyday
        for key, own in placed.items()
        if (everyday := [packet for packet in own if packet.sensor in EVERYDAY_SENSORS])
    }
    stale = stream_boots.note(tx, streamed, clock_of, now)
    arrived_at: dict[str, datetime] = {}
    for (patient_id, _), own in streamed.items():
        oldest = min(packet.received_at for packet in own)
        arrived_at[patient_id] = min(oldest, arrived_at.get(patient_id, oldest))
    # At each patient's own second, or all who reconnect together would be due together.
    by_turn = defaultdict[datetime, dict[str, dict[int, int]]](dict)
    for patient_id, quarters in stale.items():
        turn = pacing.turn_after(patient_id, arrived_at.get(patient_id, now))
        by_turn[max(turn, now) + OTHER_ARM_WAIT][patient_id] = quarters
    if len(by_turn) > 1:  # all rows are locked in one go and in order, as a worker locks them
        work.mark_due(tx, work.Kind.ARM_USE, stale, max(by_turn))
    for at, own_stale in by_turn.items():
        staleness.mark_each(tx, own_stale, at)


def _next_turns(
    tx: Transaction,
    packets: BySource,
    placed: Iterable[tuple[str, Source]],
    histories: Mapping[str, wearers.History],
    ending: Collection[str],
    now: datetime,
) -> dict[str, datetime]:
    """For the devices that send on and on, unless a session is waiting for their last packets."""
    arrivals: defaultdict[str, list[datetime]] = defaultdict(list)
    for (device_id, _), own in packets.items():
        arrivals[device_id] += (packet.received_at for packet in own)
    heard_at = {device_id: max(times) for device_id, times in arrivals.items()}
    heard_before = events.note_heard(tx, heard_at, histories)
    patient_of = {device_id: patient_id for patient_id, (device_id, _) in placed}
    return {
        device_id: pacing.next_turn(patient_of.get(device_id, device_id), heard_at[device_id], now)
        for device_id, before in heard_before.items()
        if before
        and min(arrivals[device_id]) - before <= pacing.LONGEST_PAUSE
        and patient_of.get(device_id) not in ending
    }
