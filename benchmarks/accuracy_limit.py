"""False and missed passes of the safe limit, on public recordings.

    python benchmarks/accuracy_limit.py --data DIR

DIR holds the folders `therapy` and `spar`, as for accuracy_repetitions.py. Each recording is
measured without a limit, which gives its largest repetition. With the limit 20° above that, any
pass is a false one. With the limit 20° below it, there must be a pass; the last column leaves out
the passes that only the counted repetitions gave, and so tests the angle itself.
A therapy set is also taught from the person's own reference repetition.

    stored    the whole session, which raises an alert
    streamed  the session while it is open, which raises one too. The worker's functions judge it
              every 2 s, as the worker's turn may fall at any moment, and again when it is whole
    stalled   the same, but as if the samples stopped coming at each of those moments
    live      the coach, which warns the patient

The exit code is 1 if a row has more false passes than FALSE_AT_MOST allows it. The rows that allow
none are marked as held.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from homereach.formats import read_recording
from homereach.motion.exercise import measure_exercise
from homereach.motion.knocks import without_knocks
from homereach.motion.recording import Recording, UnusableRecordingError
from homereach.motion.session import Known, LimitReport, getting_ready, measure_session
from homereach.motion.session.calibrating import between
from homereach.motion.taught import TaughtExercise, teach
from homereach.outcomes.prescription import Prescribed
from homereach.simulate.packets import Boot
from homereach.store.inbox import Received
from homereach.times import utc_now
from homereach_analytics.coach.brief import Brief
from homereach_analytics.coach.session import LiveSession

MARGIN_DEG, LOWEST_LIMIT_DEG = 20, 5
PACKET_S, JUDGED_EVERY_S, STALL_S = 0.5, 2, 60
# These rows are known to have false passes, which docs/accuracy.md explains.
FALSE_AT_MOST = {
    "therapy, taught, stored": 1,
    "therapy, taught, streamed": 1,
    "therapy, taught, stalled": 1,
    "therapy, untaught, stalled": 1,
    "spar, untaught, stalled": 2,
    "spar, untaught, live": 4,
}


def read(file: Path) -> Recording:
    return Recording({"forearm": next(iter(read_recording(file).tracks.values()))})


def limited(known: Known, limit_deg: float) -> Known:
    taught = known.taught and known.taught.limited_to(limit_deg)
    return replace(known, taught=taught, safe_limit_deg=limit_deg)


def found_in(limits: list[LimitReport]) -> tuple[bool, bool]:
    """Whether there is a pass, and whether the angle itself showed one."""
    passes = [each for limit in limits for each in limit.passes]
    return bool(passes), any(each.end_s > each.start_s for each in passes)


def judged(recording: Recording, known: Known) -> dict[str, tuple[bool, bool]]:
    whole = measure_session(recording, known).limit
    assert whole
    streamed, stalled = [whole], [whole]
    time_s = recording.tracks["forearm"].time_s
    for until_s in np.arange(time_s[0] + JUDGED_EVERY_S, time_s[-1], JUDGED_EVERY_S):
        so_far = between(recording, -np.inf, until_s)
        try:
            limit = measure_session(so_far, known).limit
        except UnusableRecordingError:
            continue
        assert limit
        streamed.append(getting_ready.so_far(limit, so_far, known, silent_for_s=0)[0])
        stalled.append(getting_ready.so_far(limit, so_far, known, silent_for_s=STALL_S)[0])
    forms = {"stored": [whole], "streamed": streamed, "stalled": stalled}
    return {name: found_in(each) for name, each in forms.items()} | {"live": live(recording, known)}


def live(recording: Recording, known: Known) -> tuple[bool, bool]:
    """Whether a pass is counted, and whether the patient was warned."""
    packets = Boot(None).session(0, recording, {}, PACKET_S)
    start, *rest = (Received("device", packet, utc_now()) for packet in packets)
    prescribed = Prescribed(1, 10, None, known.limit_deg)
    brief = Brief("right", taught=known.taught, prescribed=prescribed, strap_unmoved=True)
    session, said = LiveSession(start, brief), []
    for received in rest:
        session.take(received)
        said.append(session.feedback())
    return any(each.limit_passes for each in said), any(each.past_safe_limit for each in said)


def rows_of(file: Path, taught: TaughtExercise | None) -> list[dict[str, object]]:
    recording, known = read(file), Known("right", taught=taught, strap_unmoved=True)
    repetitions = measure_session(recording, known).count.repetitions
    if not repetitions:
        return []
    largest_deg, rows = max(each.range_deg for each in repetitions), []
    above, below = judged(recording, limited(known, largest_deg + MARGIN_DEG)), {}
    if (below_deg := largest_deg - MARGIN_DEG) >= LOWEST_LIMIT_DEG:
        # An open session can only add to what the whole one shows, so it is not tried again.
        lower = limited(known, below_deg)
        whole = measure_session(recording, lower).limit
        assert whole
        below = {"stored": found_in([whole]), "live": live(recording, lower)}
    for form, found in above.items():
        case = f"{file.parent.name}, {'taught' if taught else 'untaught'}, {form}"
        row: dict[str, object] = {"case": case, "file": file.name, "false": any(found)}
        if form in below:
            row["caught"], row["by the angle"] = below[form]
        rows.append(row)
    return rows


def knock_changes(file: Path) -> dict[str, float] | None:
    """What mending knocks does to the count and the range. None if there is no knock."""
    as_sent = read(file)
    if (mended := without_knocks(as_sent)) is as_sent:
        return None
    before, after = measure_exercise(as_sent), measure_exercise(mended)
    range_deg = (after.rom_deg or 0) - (before.rom_deg or 0)
    return {"count": abs(after.reps - before.reps), "range_deg": abs(range_deg)}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    data, rows, knocks = parser.parse_args().data, [], []
    for folder in (data / "therapy", data / "spar"):
        if not (folder / "index.csv").is_file():
            parser.error(f"{folder} has no index.csv")
        for row in pd.read_csv(folder / "index.csv").to_dict("records"):
            rows += rows_of(folder / row["file"], None)
            knocks.append(knock_changes(folder / row["file"]))
            if "reference" in row:
                rows += rows_of(folder / row["file"], teach(read(folder / row["reference"])))
    found = pd.DataFrame(rows)
    table = found.groupby("case").agg(
        recordings=("false", "size"),
        false=("false", "sum"),
        tried_below=("caught", "count"),
        caught=("caught", "sum"),
        by_the_angle=("by the angle", "sum"),
    )
    allowed = np.array([FALSE_AT_MOST.get(case, 0) for case in table.index])
    print(table.assign(held=allowed == 0).to_string())
    for each in found[found["false"]].itertuples():
        print(f"false: {each.file} ({each.case})")
    mended = pd.DataFrame(filter(None, knocks))
    print(f"Knocks were mended in {len(mended)} sets, which changed at most:")
    print(mended.max().round(1).to_string())
    sys.exit(int((table["false"] > allowed).any()))


if __name__ == "__main__":
    main()
