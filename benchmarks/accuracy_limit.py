"""False and missed passes of the safe limit, on public recordings.

    python benchmarks/accuracy_limit.py --data DIR

DIR holds the folders `therapy` and `spar`, as for accuracy_repetitions.py. Each recording is
measured without a limit, which gives its largest repetition. With the limit 20° above that, any
pass is a false one. With the limit 20° below it, there must be a pass; the last column leaves out
the passes that only the counted repetitions gave, and so tests the angle itself.
A therapy set is also taught from the person's own reference repetition.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd

from homereach.formats import read_recording
from homereach.motion.recording import Recording
from homereach.motion.session import Known, measure_session
from homereach.motion.taught import TaughtExercise, teach
from homereach.outcomes.prescription import Prescribed
from homereach.simulate.packets import Boot
from homereach.store.inbox import Received
from homereach.times import utc_now
from homereach_analytics.coach.brief import Brief
from homereach_analytics.coach.session import LiveSession

MARGIN_DEG, LOWEST_LIMIT_DEG = 20, 5
PACKET_S = 0.5


def read(file: Path) -> Recording:
    return Recording({"forearm": next(iter(read_recording(file).tracks.values()))})


def limited(known: Known, limit_deg: float) -> Known:
    taught = known.taught and known.taught.limited_to(limit_deg)
    return replace(known, taught=taught, safe_limit_deg=limit_deg)


def stored(recording: Recording, known: Known) -> tuple[bool, bool]:
    """Whether there is a pass, and whether the angle itself showed one."""
    limit = measure_session(recording, known).limit
    assert limit
    return bool(limit.passes), any(each.end_s > each.start_s for each in limit.passes)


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
    for judge in (stored, live):
        row: dict[str, object] = {
            "case": f"{file.parent.name}, {'taught' if taught else 'untaught'}, {judge.__name__}",
            "file": file.name,
            "false": any(judge(recording, limited(known, largest_deg + MARGIN_DEG))),
        }
        if (below_deg := largest_deg - MARGIN_DEG) >= LOWEST_LIMIT_DEG:
            row["caught"], row["by the angle"] = judge(recording, limited(known, below_deg))
        rows.append(row)
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    data, rows = parser.parse_args().data, []
    for folder in (data / "therapy", data / "spar"):
        if not (folder / "index.csv").is_file():
            parser.error(f"{folder} has no index.csv")
        for row in pd.read_csv(folder / "index.csv").to_dict("records"):
            rows += rows_of(folder / row["file"], None)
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
    print(table.to_string())
    for each in found[found["false"]].itertuples():
        print(f"false: {each.file} ({each.case})")
    sys.exit(int(found[found["case"].str.endswith("untaught, stored")]["false"].any()))


if __name__ == "__main__":
    main()
