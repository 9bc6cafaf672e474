"""The coach's live count against the stored count, on public recordings.

    python benchmarks/live_count.py --data DIR

DIR holds the folder `therapy`, as for accuracy_repetitions.py. Each set goes to the coach in
packets of a tenth of a second, and whole to the measuring that gives the stored result.
It is taught from the person's own reference repetition, and the sensor did stay on since. The
other two rows withhold that, and the teaching too.
"""

import argparse
from functools import cache
from pathlib import Path

import pandas as pd

from homereach.formats import read_recording
from homereach.motion.recording import Recording
from homereach.motion.session import Known, measure_session
from homereach.motion.taught import TaughtExercise, teach
from homereach.simulate.packets import Boot
from homereach.store import tracks
from homereach.store.clock import Clock
from homereach.store.inbox import Received
from homereach.times import utc_now
from homereach_analytics.coach.brief import Brief
from homereach_analytics.coach.session import LiveSession

PACKET_S = 0.1


@cache
def read(file: Path) -> Recording:
    (track,) = read_recording(file).tracks.values()
    return Recording({"forearm": track})


def counts(
    recording: Recording, taught: TaughtExercise | None, strap_unmoved: bool
) -> tuple[int, int]:
    """Live, and stored."""
    packets = Boot(None).session(0, recording, {}, PACKET_S)
    start, *rest = (Received("device", packet, utc_now()) for packet in packets)
    session = LiveSession(start, Brief("right", taught=taught, strap_unmoved=strap_unmoved))
    for received in rest:
        session.take(received)
        feedback = session.feedback()
    stored = tracks.recording_of(rest, {start.key[:2]: Clock(0)}, 0)
    known = Known("right", taught=taught, strap_unmoved=strap_unmoved)
    return feedback.count, measure_session(stored, known).count.reps


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    folder = parser.parse_args().data / "therapy"
    if not (folder / "index.csv").is_file():
        parser.error(f"{folder} has no index.csv")
    rows = []
    for row in pd.read_csv(folder / "index.csv").itertuples():
        recording, taught = read(folder / row.file), teach(read(folder / row.reference))
        rows += [
            ("taught", *counts(recording, taught, strap_unmoved=True), row.reps),
            ("taught, strap not known", *counts(recording, taught, strap_unmoved=False), row.reps),
            ("never taught", *counts(recording, None, strap_unmoved=False), row.reps),
        ]
    found = pd.DataFrame(rows, columns=["exercise", "live", "stored", "labelled"])
    shares = {
        "live = stored": found.live == found.stored,
        "within 1": (found.live - found.stored).abs() <= 1,
        "live = label": found.live == found.labelled,
        "stored = label": found.stored == found.labelled,
    }
    print(f"{found.exercise.value_counts().max()} sets")
    print(pd.DataFrame(shares).groupby(found.exercise).mean().round(3).to_string())


if __name__ == "__main__":
    main()
