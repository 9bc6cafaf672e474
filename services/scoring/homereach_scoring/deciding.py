import gc
from datetime import datetime

from homereach.store.batch_work import BATCH_SIZE, perform_due
from homereach.store.database import Database
from homereach.store.work import Kind
from homereach_scoring import reminding, reviewing


def collect_garbage_seldom() -> None:
    """Python's default searches each batch's short-lived rows many times: a fifth of a pass."""
    gc.set_threshold(100_000)


def one_pass(database: Database, now: datetime) -> int:
    """Decide all that is due, and give how much that was. Other patients are never read."""
    total = 0
    for kind, handler in ((Kind.REVIEW, reviewing.review), (Kind.REMIND, reminding.remind)):
        done = BATCH_SIZE
        while done == BATCH_SIZE:
            done = perform_due(database, kind, handler, now)
            total += done
    return total
