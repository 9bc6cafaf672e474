"""Run as: python -m homereach.simulate.demo ACCESS_FILE FOLDER"""

import itertools
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

from homereach.local.data_dir import Access
from homereach.protocol.messages import Cue
from homereach.simulate.demo.enrolment import enrol
from homereach.simulate.demo.everyday_wear import WEARERS, wear
from homereach.simulate.demo.people import PATIENTS, DemoPatient
from homereach.simulate.packets import Boot
from homereach.simulate.wearable import VirtualWearable
from homereach.times import utc_now

EARLIER_DAYS = 3
REST_S = 45


def live(patient: DemoPatient, access: Access, folder: Path, stop: threading.Event) -> None:
    reminded = threading.Event()

    def show(cue: Cue) -> None:
        reminded.set()
        print(f'The simulated wearable of {patient.name} shows: "{cue.text}"', flush=True)

    with VirtualWearable(enrol(patient, access, folder), folder, show) as wearable:
        _catch_up_once(patient, wearable, folder / "caught-up")
        for turn in itertools.count():
            while patient.needs_reminding and not reminded.is_set() and not stop.wait(0.2):
                pass
            if stop.is_set():
                return
            reminded.clear()
            wearable.exercise(*patient.session(turn), stop)
            stop.wait(REST_S + 10 * patient.recorded_person)


def _catch_up_once(patient: DemoPatient, wearable: VirtualWearable, done: Path) -> None:
    """A backlog from earlier days, so that there is something to see at once."""
    if not done.exists():
        done.touch()
        for turn in range(EARLIER_DAYS):
            boot = Boot(utc_now() - timedelta(days=turn + 1))
            wearable.keep(boot.session(0, *patient.session(turn)))


def main(access_file: Path, folder: Path) -> None:
    stop = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    access = Access.model_validate_json(access_file.read_bytes())
    with ThreadPoolExecutor(len(PATIENTS) + len(WEARERS)) as pool:
        lives = [pool.submit(live, p, access, folder / p.name, stop) for p in PATIENTS]
        lives += [pool.submit(wear, w, access, folder / w.name, stop) for w in WEARERS]
        for life in lives:
            life.add_done_callback(lambda _: stop.set())  # a fault in one restarts them all
        stop.wait()
    for life in lives:
        life.result()


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
