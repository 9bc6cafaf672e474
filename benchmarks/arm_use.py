"""What everyday arm use costs.

    python benchmarks/arm_use.py speed               a day of two sensors, against bare NumPy
    python benchmarks/arm_use.py memory              `analyze arm-use` on ten days of Parquet
    python benchmarks/arm_use.py archive --data DIR  bytes a value, and an exact round trip

The first two use simulated wear at 100 Hz. DIR/wrists holds wrist recordings at 50 Hz as
Homereach's own table (StimuLOOP, Pohl et al., github.com/StimuLOOP/activity-detection, Apache-2.0).
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.parquet as pq

from homereach.motion.arm_use.choices import BETA_G, DELTA, Axis
from homereach.motion.arm_use.pairs import Arm, Pairs
from homereach.motion.arm_use.recordings import reduce_recording
from homereach.motion.arm_use.sums import Measures, Sums
from homereach.motion.units import GRAVITY_MS2, Floats
from homereach.protocol import binary_form
from homereach.simulate.everyday import arms, stream_packets
from homereach.store import archive_format
from homereach.store.inbox import Received
from homereach.times import utc_now

RATE_HZ, DAY_S, USE_SHARE = 100, 86_400, 0.3
AXES = ["acc_x", "acc_y", "acc_z"]


def speed() -> None:
    both = arms(DAY_S, USE_SHARE, seed=0, place="wrist", rate_hz=RATE_HZ)
    fingers = arms(DAY_S, USE_SHARE, seed=0, rate_hz=RATE_HZ)
    off = [acc * [1.03, 0.98, 1.01] + [0.3, -0.2, 0.4] for acc in fingers]
    time_s = np.arange(DAY_S * RATE_HZ) / RATE_HZ

    def bare() -> None:
        for acc in both:
            np.abs(np.linalg.norm(acc, axis=1) / GRAVITY_MS2 - 1).reshape(-1, RATE_HZ).mean(axis=1)

    def measures(sensors: list[Floats] | tuple[Floats, ...], axis: Axis | None = None) -> Measures:
        reduced = (
            reduce_recording(lambda acc=acc: [(time_s, acc)], with_gmac=bool(axis))
            for acc in sensors
        )
        pairs = Pairs.of(*(Arm.of(each.seconds, BETA_G, axis) for each in reduced))
        return Sums.of(pairs, BETA_G, DELTA).measures

    bare_s = min(timeit.repeat(bare, number=1, repeat=5))
    print(f"{'bare NumPy':34}{bare_s:.2f} s")
    for name, run in {
        "threshold": lambda: measures(fingers),
        "threshold, both sensors corrected": lambda: measures(off),
        "GMAC": lambda: measures(both, Axis.X),
    }.items():
        took_s, share = min(timeit.repeat(run, number=1, repeat=5)), run().affected_use_share
        print(
            f"{name:34}{took_s:.2f} s, {took_s / bare_s:.1f} times; use {share:.3f} of {USE_SHARE}"
        )


def memory(days: int = 10) -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{arm}.parquet") for arm in ("affected", "unaffected")]
        schema = pa.schema({"time_s": pa.float64(), **dict.fromkeys(AXES, pa.float32())})
        for path, acc in zip(paths, arms(DAY_S, USE_SHARE, seed=0, rate_hz=RATE_HZ), strict=True):
            with pq.ParquetWriter(path, schema, use_dictionary=False) as writer:
                for day in range(days):
                    columns = [
                        day * DAY_S + np.arange(len(acc)) / RATE_HZ,
                        *acc.T.astype(np.float32),
                    ]
                    writer.write_table(pa.table(columns, schema=schema), row_group_size=len(acc))
        print(f"two files of {days} days, {paths[0].stat().st_size / 1e9:.1f} GB each")
        for method in ("threshold", "gmac"):
            command = ["analyze", "arm-use", *paths, "--method", method, "--out", folder, "--json"]
            started_s, peak_bytes = time.perf_counter(), 0
            run = psutil.Popen(
                [sys.executable, "-m", "homereach", *command], stdout=subprocess.PIPE
            )
            while run.poll() is None:
                peak_bytes = max(peak_bytes, run.memory_info().rss)
                time.sleep(0.005)
            worn_days = json.loads(run.stdout.read())["worn_s"] / DAY_S
            took_s = time.perf_counter() - started_s
            print(f"{method:10}{peak_bytes / 1e6:.0f} MB, {took_s:.0f} s, {worn_days:g} days worn")


def archive(folder: Path) -> None:
    """A file for each pair of recordings, from packets of a second."""
    now, size, values = utc_now(), 0, 0
    for pair in pd.read_csv(folder / "index.csv").itertuples():
        sensors = {"right_wrist": pair.affected, "left_wrist": pair.unaffected}
        acc = {name: pd.read_parquet(folder / f)[AXES].to_numpy() for name, f in sensors.items()}
        packets = stream_packets(now, acc, rate_hz=50, packet_s=1)
        content = archive_format.encode([Received("device", packet, now) for packet in packets])
        back = sorted((each.packet for each in archive_format.decode(content)), key=lambda p: p.seq)
        if [*map(binary_form.encode, back)] != [*map(binary_form.encode, packets)]:
            sys.exit(f"{pair.affected} did not come back as it went in")
        size, values = size + len(content), values + sum(each.size for each in acc.values())
    print(f"{size / values:.3f} bytes a value, against 2 as counts; all {values} came back exactly")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=["speed", "memory", "archive"])
    parser.add_argument("--data", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    if arguments.what != "archive":
        {"speed": speed, "memory": memory}[arguments.what]()
    elif arguments.data and (arguments.data / "wrists" / "index.csv").exists():
        archive(arguments.data / "wrists")
    else:
        parser.error("archive needs --data DIR, with DIR/wrists/index.csv")


if __name__ == "__main__":
    main()
