"""Bringing back streamed packets that were archived before their session was known."""

from collections.abc import Iterable

from sqlalchemy import select

from homereach.store import inbox, ledger, work
from homereach.store.archive import Archive
from homereach.store.tables import Stage, StreamFile
from homereach_analytics import pacing
from homereach_analytics.everyday import boots, files
from homereach_analytics.everyday.windows import Window


def bring_back(job: work.Job, archive: Archive, windows: Iterable[Window]) -> bool:
    """Whether any file went back to the inbox. What no session takes is archived again."""
    with job.database.reading() as tx:
        candidates = [
            (name, boots.clock_of(boot), window)
            for window in windows
            for boot, *span_us in boots.during(
                tx, job.subject, window.from_epoch_us, window.until_epoch_us
            )
            for name in tx.scalars(
                select(StreamFile.name).where(files.holding(boot, *span_us), ~StreamFile.of_session)
            )
        ]
    restored = set()
    for name, clock, window in candidates:
        packets = [] if name in restored else archive.read(name)
        spans_us = ((each.packet.t_us, each.packet.last_us) for each in packets)
        if any(window.takes(*map(clock.epoch_us, span_us)) for span_us in spans_us):
            _restore(job, archive, name, packets)
            restored.add(name)
    return bool(restored)


def _restore(job: work.Job, archive: Archive, name: str, packets: list[inbox.Received]) -> None:
    with job.writing() as tx:
        work.mark_due(tx, work.Kind.ARM_USE, [job.subject], pacing.turn_after(job.subject, job.now))
        if not files.strike(tx, name):
            return
        inbox.put_back(tx, packets, Stage.EVERYDAY, job.subject)
        ledger.forget_file(tx, name)
    archive.remove(name)
