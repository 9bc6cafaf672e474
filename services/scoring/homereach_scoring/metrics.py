"""The platform's queues and deliveries, read from the database at each scrape."""

from collections.abc import Iterator

from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.registry import Collector
from sqlalchemy.exc import SQLAlchemyError

from homereach.operations import backlog
from homereach.store.database import Database
from homereach.store.work import Kind
from homereach.times import utc_now

_OF_A_QUEUE = {
    "due": ("homereach_work_due", "Work that is due."),
    "oldest_s": ("homereach_work_age_seconds", "How long the oldest has been due."),
    "failing": ("homereach_work_failing", "Work whose last try failed."),
}


class Backlog(Collector):
    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Gauge]:
        is_up = ("homereach_database_up", "Whether the database answers.")
        try:
            with self._database.reading() as tx:
                queues, tried = backlog.queues(tx, utc_now()), backlog.deliveries(tx, utc_now())
        except SQLAlchemyError:
            yield Gauge(*is_up, value=0)
            return
        yield Gauge(*is_up, value=1)
        for field, described in _OF_A_QUEUE.items():
            gauge = Gauge(*described, labels=["kind"])
            for kind in Kind:
                gauge.add_metric([kind], getattr(queues[kind], field) if kind in queues else 0)
            yield gauge
        about = "Attempts to deliver a reminder or a notice to staff, in the last hour."
        gauge = Gauge("homereach_deliveries", about, labels=["channel", "outcome"])
        for labels, count in tried.items():
            gauge.add_metric(labels, count)
        yield gauge
