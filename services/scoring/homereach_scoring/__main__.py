"""Decides on reminders, goals and alerts, and delivers. The long sums are the workers'."""

import logging
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from prometheus_client import REGISTRY
from sqlalchemy import select
from sqlalchemy.exc import SQLAlchemyError

from homereach import service
from homereach.broker.client import Connection, Login
from homereach.learn.model import Model, installed
from homereach.settings import Settings
from homereach.store import work
from homereach.store.database import Database
from homereach.store.tables import Device
from homereach.times import utc_now
from homereach_scoring import admitting, deciding, delivery, downlink, metrics, notifying

log = logging.getLogger("homereach_scoring")

SWEEP_EVERY_S = 0.2
RETRY_WAIT_S = 2
JOBS_A_SWEEP = 200


def handlers(
    publish: downlink.Publish, models: Sequence[Model] = ()
) -> dict[work.Kind, work.Handler]:
    """Of the work that never waits for the outside world."""
    return {
        work.Kind.DELIVER: delivery.handler(publish),
        work.Kind.NOTIFY: notifying.notify,
        work.Kind.CONFIGURE: lambda job: downlink.configure(job, publish, models),
    }


def serve(settings: Settings, stop: threading.Event) -> None:
    deciding.collect_garbage_seldom()
    database = Database(settings.database_url.get_secret_value())
    REGISTRY.register(metrics.Backlog(database))
    reconnected = threading.Event()
    # Notices of harm have threads of their own, so that they never queue behind reminders.
    pools = {
        kinds: ThreadPoolExecutor(delivery.SEND_THREADS)
        for kinds in ((work.Kind.SEND_NOTICE,), (work.Kind.SEND, work.Kind.ADMIT))
    }
    waiting_outside: dict[work.Kind, work.Handler] = {
        work.Kind.SEND_NOTICE: delivery.notice_sender(),
        work.Kind.SEND: delivery.sender(),
        work.Kind.ADMIT: lambda job: admitting.admit(job, settings),
    }

    def send_now(kind: work.Kind, subject: str) -> None:
        handler = waiting_outside[kind]
        work.perform_turn(database, kind, [subject], handler, utc_now())

    with Connection(Login.of_service(settings), on_ready=reconnected.set) as connection:
        by_kind = handlers(connection.publish, installed(settings.models_dir))
        while not stop.wait(SWEEP_EVERY_S):
            try:
                if reconnected.is_set():
                    reconnected.clear()
                    _configure_all(database)
                    service.announce_ready(settings)
                # Deciding first, so that after an outage nothing stale goes out.
                deciding.one_pass(database, utc_now())
                for kinds in ([work.Kind.NOTIFY], by_kind.keys() - {work.Kind.NOTIFY}):
                    for kind, subject in work.hand_out(database, kinds, utc_now(), JOBS_A_SWEEP):
                        work.perform(database, kind, subject, by_kind[kind], utc_now())
                for outside, pool in pools.items():
                    most_waiting = 4 * delivery.SEND_THREADS
                    for kind, subject in work.hand_out(database, outside, utc_now(), most_waiting):
                        pool.submit(send_now, kind, subject)
            except SQLAlchemyError as error:
                log.error("the database is away, so reminders wait: %s", error)
                reconnected.set()  # it may have been the configs that failed
                stop.wait(RETRY_WAIT_S)
    for pool in pools.values():
        pool.shutdown(cancel_futures=True)


def _configure_all(database: Database) -> None:
    """A broker that has restarted may have forgotten its retained messages."""
    with database.writing() as tx:
        work.mark_due(tx, work.Kind.CONFIGURE, tx.scalars(select(Device.id)).all(), utc_now())


if __name__ == "__main__":
    service.run(serve)
