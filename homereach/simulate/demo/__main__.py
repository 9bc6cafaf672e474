"""Run as: python -m homereach.simulate.demo ACCESS_FILE FOLDER"""

import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

from homereach.local.data_dir import Access
from homereach.simulate.demo import (
    accounts,
    at_home,
    everyday_wear,
    exercising,
    harm,
    paperwork,
    spare_device,
)
from homereach.simulate.demo.enrolment import Enrolment, StoppedError
from homereach.simulate.demo.everyday_wear import WEARERS
from homereach.simulate.demo.people import STORIES


def main(access_file: Path, folder: Path) -> None:
    stop = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    # The recordings are slow to load, and meanwhile the platform gets ready.
    STORIES[0].movement("right", 0, 0)
    while not access_file.exists():
        if stop.wait(0.05):
            return
    access = Access.model_validate_json(access_file.read_bytes())
    everyone = [(each.person, each.kit, partial(exercising.live, each)) for each in STORIES]
    everyone += [(each.person, each.kind, partial(everyday_wear.wear, each)) for each in WEARERS]
    lives, enrolment = [], None
    with ThreadPoolExecutor(len(everyone)) as pool:
        try:
            for person, kind, live in everyone:
                enrolment = Enrolment(person, kind, access, folder, stop, before=enrolment)
                lives.append(pool.submit(live, enrolment))
            accounts.set_up(access, folder)
            at_home.print_links(access)
            harm.set_up(access, folder)
            paperwork.write(access, folder)
            spare_device.lend_and_take_back(access, folder)
            for life in lives:
                life.add_done_callback(lambda _: stop.set())  # a fault in one restarts them all
            stop.wait()
        finally:
            stop.set()
    for life in lives:
        with suppress(StoppedError):
            life.result()


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
