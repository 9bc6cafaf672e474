"""Celery workers, and the sweep that places new packets and hands out the work that is due."""

import logging
import os
import threading
from collections.abc import Mapping

from celery import Celery, signals

from homereach import service
from homereach.settings import Settings
from homereach.store import work
from homereach.store.database import Database
from homereach.times import utc_now
from homereach_analytics import placing
from homereach_analytics.everyday import retention
from homereach_analytics.handlers import handlers

log = logging.getLogger("homereach_analytics")

TASK = "homereach.perform"
SWEEP_EVERY_S = 0.2
RETRY_WAIT_S = 2
NICENESS = 10
# A short queue keeps the order in the database, where a restart does not lose it.
WAITING_A_WORKER = 32
# Workers empty the first queue first, or a patient would wait for a session behind backlogs.
FIRST, IN_BACKGROUND = "homereach", "homereach-background"
BACKGROUND_KINDS = frozenset({work.Kind.ARM_USE, work.Kind.STATISTICS})


def serve(settings: Settings, stop: threading.Event) -> None:
    url = settings.database_url.get_secret_value()
    by_kind = handlers(settings)
    # Only the forked workers connect through this one, so none inherits a connection.
    workers_database = Database(url)
    app = _celery(settings)

    def perform(name: str, subjects: list[str]) -> None:
        handler = by_kind[kind := work.Kind(name)]
        work.perform_turn(workers_database, kind, subjects, handler, utc_now())

    def begin(**_: object) -> None:
        database = Database(url)
        if settings.everyday_retention_days:
            retention.look_at_everyone(database, utc_now())
        arguments = (app, database, by_kind, settings.workers * WAITING_A_WORKER, stop)
        threading.Thread(target=_sweep, args=arguments, daemon=True).start()
        service.announce_ready(settings)

    app.task(perform, name=TASK)
    # Receipts and live feedback come first where they share a machine with the workers.
    signals.worker_process_init.connect(lambda **_: os.nice(NICENESS), weak=False)
    signals.worker_ready.connect(begin, weak=False)
    signals.worker_shutting_down.connect(lambda **_: stop.set(), weak=False)
    # With a receiver here, Celery leaves logging as it is.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    logging.getLogger("celery").setLevel(logging.WARNING)
    solitary = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    own = [f"--concurrency={settings.workers}", f"--queues={FIRST},{IN_BACKGROUND}"]
    app.worker_main(["--quiet", "worker", *own, *solitary])


def _celery(settings: Settings) -> Celery:
    app = Celery("homereach", broker=settings.redis_url.get_secret_value())
    app.conf.update(
        task_default_queue=FIRST,
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_max_retries=None,
        # An acknowledgement that fails with Redis keeps its place for ever, and the worker stalls.
        # None is needed, as the sweep hands out again whatever was lost.
        broker_transport_options={"ack_emulation": False, "queue_order_strategy": "sorted"},
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_redirect_stdouts=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
    )
    return app


def _sweep(
    app: Celery,
    database: Database,
    by_kind: Mapping[work.Kind, work.Handler | work.GroupHandler],
    most_waiting: int,
    stop: threading.Event,
) -> None:
    queues = {FIRST: by_kind.keys() - BACKGROUND_KINDS, IN_BACKGROUND: BACKGROUND_KINDS}
    is_busy = False
    while not stop.wait(0 if is_busy else SWEEP_EVERY_S):
        try:
            is_busy = placing.place_due(database, utc_now()) == placing.DEVICES_A_TURN
            for queue, kinds in queues.items():
                due = work.hand_out(database, list(kinds), utc_now(), most_waiting)
                for kind, subjects in work.in_turns(due, by_kind):
                    app.send_task(TASK, (kind.value, subjects), queue=queue)
        except Exception as error:
            log.error("work cannot be handed out, and waits: %s", error)
            stop.wait(RETRY_WAIT_S)


if __name__ == "__main__":
    service.run(serve)
