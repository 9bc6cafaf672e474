"""Finding when a device's new packets were measured, and who wore it then."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from sqlalchemy import select, update

from homereach.protocol.packet import EVERYDAY_SENSORS, SESSION_EVENTS
from homereach.store import clock, ledger, work
from homereach.store.clock import Clock
from homereach.store.database import Transaction, in_chunks
from homereach.store.tables import (
    Assignment,
    Boot,
    ExerciseSession,
    InboxPacket,
    SessionSource,
    Stage,
    StreamBoot,
)
from homereach.store.tables.erasures import ErasedWear
from homereach.store.tables.placements import Placement
from homereach.times import to_epoch_us
from homereach_analytics import erased_wear, events
from homereach_analytics.everyday import boots as stream_boots

PACKETS_A_TURN = 5000  # then other devices get theirs
# Nobody waits on the all-day stream, and a late stretch of it then reopens a session only once.
STREAM_WAIT = timedelta(seconds=10)


def place(job: work.Job) -> datetime | None:
    device_id = job.subject
    new = select(InboxPacket).where(
        InboxPacket.device_id == device_id, InboxPacket.stage == Stage.NEW
    )
    with job.writing() as tx:
        packets = tx.scalars(new.limit(PACKETS_A_TURN)).all()
        clocks, newly_anchored = _update_clocks(tx, device_id, packets)
        assignments = tx.scalars(select(Assignment).where(Assignment.device_id == device_id)).all()
        said = select(Placement).filter_by(device_id=device_id).where(Placement.boot.in_(clocks))
        placements = tx.scalars(said.order_by(Placement.placed_at)).all()
        by_wearer: defaultdict[str | None, list[InboxPacket]] = defaultdict(list)
        erased = tx.scalars(select(ErasedWear).filter_by(device_id=device_id)).all()
        loose_events, dropped = [], []
        for packet in packets:
            measured_at = clock.as_datetime(clocks[packet.boot].epoch_us(packet.t_us))
            estimated = clocks[packet.boot].estimated
            patient_id = wearer(assignments, packet.assignment, measured_at, estimated)
            patient_id = patient_id or _placed_with(
                placements, [*assignments, *erased], packet, measured_at
            )
            if erased_wear.is_stated(erased, packet) or (
                patient_id is None
                and erased_wear.is_implied(erased, assignments, packet, measured_at, estimated)
            ):
                dropped.append(packet.id)
            elif packet.samples or packet.event in SESSION_EVENTS:
                by_wearer[patient_id].append(packet)
            else:
                loose_events.append(events.Event(packet.id, patient_id, measured_at))
        ledger.move_out_of_inbox(tx, dropped, archive_file=None)
        retried, retimed = _revisit(tx, device_id, newly_anchored)
        for patient_id, own in by_wearer.items():
            _give(tx, [packet.id for packet in own], patient_id)
        events.file_away(tx, loose_events)
        placed = {patient_id: own for patient_id, own in by_wearer.items() if patient_id}
        for patient_id in sorted({*placed, *retimed}):
            waits = patient_id not in retimed and all(map(_is_stream, placed[patient_id]))
            due_at = job.now + STREAM_WAIT if waits else job.now
            work.mark_due(tx, work.Kind.ASSEMBLE, [patient_id], due_at)
        _note_stream(tx, job, placed, clocks)
        if packets:
            events.note_heard(tx, device_id, assignments, max(p.received_at for p in packets))
    return job.now if retried or len(packets) == PACKETS_A_TURN else None


def wearer(
    assignments: Sequence[Assignment], stated: str | None, measured_at: datetime, estimated: bool
) -> str | None:
    """The patient, or None where it could be somebody else."""
    for assignment in assignments:
        if assignment.id == stated:
            return assignment.patient_id
    for assignment in assignments:
        # An estimated time may be too late by any amount, so it proves no beginning.
        begun = assignment.started_at is None or (
            not estimated and assignment.started_at <= measured_at
        )
        if begun and (assignment.ended_at is None or measured_at < assignment.ended_at):
            return assignment.patient_id
    return None


def _placed_with(
    placements: Sequence[Placement],
    assignments: Sequence[Assignment | ErasedWear],
    packet: InboxPacket,
    measured_at: datetime,
) -> str | None:
    """The therapist's word holds for the rest of the boot, until the device changes hands."""
    for placement in (each for each in placements if each.boot == packet.boot):
        changes = (at for each in assignments for at in (each.started_at, each.ended_at) if at)
        passed_on = any(placement.placed_at < at <= measured_at for at in changes)
        if packet.t_us <= placement.last_us or not passed_on:
            return placement.patient_id
    return None


def _is_stream(packet: InboxPacket) -> bool:
    return packet.sensor in EVERYDAY_SENSORS and not (packet.session_tag or packet.event)


def _note_stream(
    tx: Transaction,
    job: work.Job,
    placed: Mapping[str, Sequence[InboxPacket]],
    clocks: Mapping[int, Clock],
) -> None:
    """Seconds of exercise are everyday use as well, so tagged samples count too."""
    stream_boots.follow_clocks(tx, job.subject, clocks, job.now)
    streamed = defaultdict(list)
    for patient_id, own in sorted(placed.items()):
        for packet in own:
            if packet.sensor in EVERYDAY_SENSORS:
                streamed[patient_id, packet.boot].append(packet)
    for (patient_id, boot), packets in streamed.items():
        stream_boots.note_packets(tx, patient_id, packets, clocks[boot], job.now)


def _update_clocks(
    tx: Transaction, device_id: str, packets: Sequence[InboxPacket]
) -> tuple[dict[int, Clock], list[int]]:
    """Each boot's clock, and the boots that were only estimated until now."""
    by_boot = defaultdict(list)
    for packet in packets:
        by_boot[packet.boot].append(packet)
    clocks, newly_anchored = {}, []
    for number, own in by_boot.items():
        latest_start_us = min(to_epoch_us(p.received_at) - p.last_us for p in own)
        anchors = [
            (p.t_us, p.utc_ms * 1000)
            for p in own
            if p.utc_ms is not None and clock.is_believable(p.utc_ms, p.received_at)
        ]
        boot = tx.get(Boot, (device_id, number))
        if boot is None:
            boot = Boot(device_id=device_id, boot=number, anchors=[])
            tx.add(boot)
        else:
            latest_start_us = min(latest_start_us, boot.latest_start_epoch_us)
            if anchors and not boot.anchors:
                newly_anchored.append(number)
        boot.latest_start_epoch_us = latest_start_us
        boot.anchors = clock.thinned([*boot.anchors, *anchors])
        clocks[number] = Clock.of(boot)
    return clocks, newly_anchored


def _revisit(tx: Transaction, device_id: str, boots: Sequence[int]) -> tuple[bool, list[str]]:
    """Whether packets without a wearer get another try, and whose sessions have a new time."""
    if not boots:
        return False, []
    retry = update(InboxPacket).where(
        InboxPacket.device_id == device_id,
        InboxPacket.boot.in_(boots),
        InboxPacket.stage == Stage.WEARER_UNKNOWN,
    )
    retried = tx.connection().execute(retry.values(stage=Stage.NEW)).rowcount
    patients = select(ExerciseSession.patient_id).join(SessionSource)
    patients = patients.where(SessionSource.device_id == device_id, SessionSource.boot.in_(boots))
    streamed = select(StreamBoot.patient_id).filter_by(device_id=device_id)
    return retried > 0, list(tx.scalars(patients.union(streamed.where(StreamBoot.boot.in_(boots)))))


def _give(tx: Transaction, ids: Sequence[int], patient_id: str | None) -> None:
    stage = Stage.PLACED if patient_id else Stage.WEARER_UNKNOWN
    for chunk in in_chunks(ids):
        given = update(InboxPacket).where(InboxPacket.id.in_(chunk))
        tx.connection().execute(given.values(stage=stage, patient_id=patient_id))
