"""The kinds of work that the workers do."""

from functools import partial

from homereach.learn.model import installed
from homereach.settings import Settings
from homereach.store import erasure, work
from homereach.store.archive import Archive
from homereach_analytics import (
    assembling,
    clinic_statistics,
    enrolling,
    measuring,
    progress,
    summing_up,
    teaching,
)
from homereach_analytics.everyday import turns


def handlers(settings: Settings) -> dict[work.Kind, work.Handler | work.GroupHandler]:
    archive = Archive(settings.archive_url)
    models = installed(settings.models_dir)
    return {
        work.Kind.ASSEMBLE: partial(assembling.assemble, archive=archive, settings=settings),
        work.Kind.MEASURE: partial(measuring.measure, archive=archive, models=models),
        work.Kind.ENROL: partial(enrolling.enrol, archive=archive, models=models),
        work.Kind.TEACH: partial(teaching.teach, archive=archive),
        work.Kind.ARM_USE: work.GroupHandler(
            partial(turns.take_turn, archive=archive, settings=settings), turns.PATIENTS_A_TURN
        ),
        work.Kind.ERASE: partial(erasure.finish, archive=archive),
        work.Kind.SUM_UP: summing_up.sum_up,
        work.Kind.PROGRESS: progress.update,
        work.Kind.STATISTICS: clinic_statistics.update,
    }
