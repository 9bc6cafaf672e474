from homereach.store import work
from homereach.store.archive import Archive


def teach(job: work.Job, archive: Archive) -> None:
    raise NotImplementedError
