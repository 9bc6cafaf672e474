"""Decides on reminders and delivers them. Its work is quick, so it needs no workers."""

import logging
import threading
from functools import partial

from sqlalchemy import select
from sqlalchemy.exc import SQLAlchemyError

from homereach import service
from homereach.broker.client import Connection, Login
from homereach.settings import Settings
from homereach.store import work
from homereach.store.database import Database
from homereach.store.tables import Device
from homereach.times import utc_now
from homereach_scoring import downlink, reminders

log = logging.getLogger("homereach_scoring")

SWEEP_EVERY_S = 0.2
RETRY_WAIT_S = 2
JOBS_A_SWEEP = 200


def handlers(publish: downlink.Publish) -> dict[work.Kind, work.Handler]:
    return {
        work.Kind.REMIND: reminders.remind,
        work.Kind.DELIVER: partial(downlink.deliver, publish=publish),
        work.Kind.CONFIGURE: partial(downlink.configure, publish=publish),
    }


def serve(settings: Settings, stop: threading.Event) -> None:
    database = Database(settings.database_url.get_secret_value())
    reconnected = threading.Event()
    with Connection(Login.of_service(settings), on_ready=reconnected.set) as connection:
        by_kind = handlers(connection.publish)
        while not stop.wait(SWEEP_EVERY_S):
            try:
                if reconnected.is_set():
                    reconnected.clear()
                    _configure_all(database)
                    service.announce_ready(settings)
                for kind, subject in work.hand_out(
                    database, list(by_kind), utc_now(), JOBS_A_SWEEP
                ):
                    work.perform(database, kind, subject, by_kind[kind], utc_now())
            except SQLAlchemyError as error:
                log.error("the database is away, so reminders wait: %s", error)
                reconnected.set()  # it may have been the configs that failed
                stop.wait(RETRY_WAIT_S)


def _configure_all(database: Database) -> None:
    """A broker that has restarted may have forgotten its retained messages."""
    with database.writing() as tx:
        work.mark_due(tx, work.Kind.CONFIGURE, tx.scalars(select(Device.id)).all(), utc_now())


if __name__ == "__main__":
    service.run(serve)
