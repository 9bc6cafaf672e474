"""Learning each boot's clock from its packets."""

from collections.abc import Collection

from sqlalchemy import select, update

from homereach.store import clock
from homereach.store.bulk import of_sources
from homereach.store.clock import Clock, Source
from homereach.store.database import Transaction
from homereach.store.tables import (
    Boot,
    ExerciseSession,
    InboxPacket,
    SessionSource,
    Stage,
    StreamBoot,
)
from homereach.times import to_epoch_us
from homereach_analytics.placing.new_packets import BySource


def learn(tx: Transaction, packets: BySource) -> tuple[dict[Source, Clock], list[Source]]:
    """Each boot's clock, and the boots that were only estimated until now."""
    known = {
        (b.device_id, b.boot): b
        for b in tx.scalars(select(Boot).where(of_sources(tx, Boot, packets)))
    }
    clocks, newly_anchored = {}, []
    for source, own in packets.items():
        latest_start_us = min(to_epoch_us(p.received_at) - p.last_us for p in own)
        anchors = [
            (p.t_us, p.utc_ms * 1000)
            for p in own
            if p.utc_ms is not None and clock.is_believable(p.utc_ms, p.received_at)
        ]
        if (boot := known.get(source)) is None:
            boot = Boot(device_id=source[0], boot=source[1], anchors=[])
            tx.add(boot)
        else:
            latest_start_us = min(latest_start_us, boot.latest_start_epoch_us)
            if anchors and not boot.anchors:
                newly_anchored.append(source)
        boot.latest_start_epoch_us = latest_start_us
        boot.anchors = clock.thinned([*boot.anchors, *anchors])
        clocks[source] = Clock.of(boot)
    return clocks, newly_anchored


def revisit(tx: Transaction, sources: Collection[Source]) -> tuple[set[str], set[str]]:
    """The devices whose packets without a wearer get another try, and whose data has a new time."""
    if not sources:
        return set(), set()
    retry = update(InboxPacket).where(
        of_sources(tx, InboxPacket, sources), InboxPacket.stage == Stage.WEARER_UNKNOWN
    )
    retry = retry.values(stage=Stage.NEW)
    retried = set(tx.connection().scalars(retry.returning(InboxPacket.device_id)))
    exercised = select(ExerciseSession.patient_id).join(SessionSource)
    exercised = exercised.where(of_sources(tx, SessionSource, sources))
    streamed = select(StreamBoot.patient_id).where(of_sources(tx, StreamBoot, sources))
    return retried, set(tx.scalars(exercised.union(streamed)))
