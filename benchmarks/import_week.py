"""A simulated week at 100 Hz through `homereach import` and a running platform.

    python benchmarks/import_week.py [--days 7] [--format csv|cwa]

It gives the peak memory of each process that takes part, and how long another patient's sessions
wait to be measured meanwhile. The CSV file takes 3 GB of disk, three times over.
"""

import argparse
import json
import signal
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.csv

from homereach.formats.writing import own_table
from homereach.local.ports import free_port
from homereach.motion.units import GRAVITY_MS2, Floats
from homereach.simulate.everyday import arms
from homereach.simulate.watch_recordings import watch_recording

RATE_HZ, HOUR_S, LIMIT_MB = 100, 3600, 500
HOMEREACH = [sys.executable, "-m", "homereach"]


def hours(days: int) -> Iterator[tuple[pd.DatetimeIndex, Floats]]:
    """Times and accelerations in g."""
    start = datetime.now(UTC).replace(tzinfo=None, microsecond=0) - timedelta(days + 1)
    acc_g = arms(HOUR_S, 0.3, seed=1, place="wrist", rate_hz=RATE_HZ)[0] / GRAVITY_MS2
    for hour in range(24 * days):
        times = pd.date_range(start + timedelta(hours=hour), periods=len(acc_g), freq="10ms")
        yield times.as_unit("ms"), acc_g


def write_csv(path: Path, days: int) -> None:
    """As Axivity's software does."""
    with path.open("wb") as file:
        for times, acc_g in hours(days):
            table = pa.table([pa.array(times), *acc_g.round(5).T], names=list("txyz"))
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))


def write_cwa(path: Path, days: int) -> None:
    """Sectors of 80 samples, at 256 counts a g."""
    with path.open("wb") as file:
        file.write(b"MD\xfc\x03".ljust(36, b"\0") + b"\x4a".ljust(988, b"\0"))
        for times, acc_g in hours(days):
            first = times[::80]
            at = first.ceil("s")
            fields = (at.year - 2000, at.month, at.day, at.hour, at.minute, at.second)
            shifts = (26, 22, 17, 12, 6, 0)
            stamp = sum(f.to_numpy(np.int64) << by for f, by in zip(fields, shifts, strict=True))
            words = np.zeros((len(at), 256), "<u2")
            words[:, [0, 1, 12, 14]] = 0x5841, 508, 0x324A, 80
            words[:, 7], words[:, 8] = stamp & 0xFFFF, stamp >> 16
            words[:, 13] = np.round((at - first).total_seconds() * RATE_HZ)
            words[:, 15:255] = np.round(acc_g * 256).astype("<i2").view("<u2").reshape(-1, 240)
            words[:, 255] = -words.sum(axis=1, dtype=np.int64) % 2**16
            file.write(words.tobytes())


def watch_memory(peaks_mb: dict[str, float]) -> None:
    while True:
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                words = process.cmdline()
                for part in {"import", "homereach_api", "homereach_analytics"}.intersection(words):
                    peaks_mb[part] = max(peaks_mb[part], process.memory_info().rss / 1e6)
        time.sleep(0.1)


def session_wait_s(api: httpx.Client, patient: str, number: int) -> float:
    table = own_table(watch_recording(1, "right", "shoulder_abduction")).to_pandas()
    content = table.assign(number=number).to_csv(index=False)
    start = datetime(2025, 1, 1, tzinfo=UTC) + timedelta(hours=number)
    options, began = {"kind": "session", "start": start.isoformat()}, time.monotonic()
    stored = api.post(f"/patients/{patient}/imports", params=options, content=content).json()
    while api.get(f"/sessions/{stored['session_id']}").json().get("status") != "analysed":
        time.sleep(0.2)
    return time.monotonic() - began


def is_busy(data_dir: Path) -> bool:
    (path,) = data_dir.glob("*.sqlite")
    with closing(sqlite3.connect(path)) as database:
        return bool(database.execute("SELECT count(*) FROM stale_quarters").fetchone()[0])


def measure(data_dir: Path, file: Path) -> None:
    access = json.loads((data_dir / "access.json").read_text())
    headers = {"Authorization": f"Bearer {access['token']}"}
    api = httpx.Client(
        base_url=f"{access['api_url']}/api/v1", headers=headers, timeout=60, trust_env=False
    )
    about = {"affected_side": "right", "time_zone": "UTC"}
    wearer, other = (api.post("/patients", json=about | {"name": n}).json()["id"] for n in "AB")
    alone_s = [session_wait_s(api, other, number) for number in range(3)][-1]
    peaks_mb: dict[str, float] = defaultdict(float)
    threading.Thread(target=watch_memory, args=(peaks_mb,), daemon=True).start()

    options = ["--patient", wearer, "--as", "everyday", "--sensor", "right_wrist"]
    began, waits_s, stored_s = time.monotonic(), [], 0.0
    importing = subprocess.Popen([*HOMEREACH, "import", file, *options, "--data-dir", data_dir])
    while importing.poll() is None or is_busy(data_dir):
        waits_s.append(session_wait_s(api, other, 3 + len(waits_s)))
        time.sleep(3)
        stored_s = stored_s or (importing.poll() is not None) * (time.monotonic() - began)
    archived = sum(path.stat().st_size for path in data_dir.glob("archive/everyday/*/*"))
    print(f"file {file.stat().st_size / 1e6:.0f} MB, archive {archived / 1e6:.0f} MB")
    print(f"stored after {stored_s:.0f} s, measured after {time.monotonic() - began:.0f} s")
    print("peak memory:", ", ".join(f"{part} {mb:.0f} MB" for part, mb in sorted(peaks_mb.items())))
    print(
        f"another patient's session: {alone_s:.1f} s alone; meanwhile {np.median(waits_s):.1f} s, "
        f"and at most {max(waits_s):.1f} s of {len(waits_s)}"
    )
    if importing.returncode or max(peaks_mb.values()) >= LIMIT_MB:
        sys.exit(f"The import failed, or took {LIMIT_MB} MB or more.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=7)
    parser.add_argument("--format", choices=("csv", "cwa"), default="cwa")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        file, data_dir = Path(folder, f"week.{options.format}"), Path(folder, "data")
        {"csv": write_csv, "cwa": write_cwa}[options.format](file, options.days)
        up = [*HOMEREACH, "up", "--data-dir", data_dir, "--port", str(free_port())]
        with subprocess.Popen(up, stdout=subprocess.DEVNULL) as platform:
            try:
                while platform.poll() is None and not (data_dir / "access.json").exists():
                    time.sleep(0.2)
                measure(data_dir, file)
            finally:
                platform.send_signal(signal.SIGINT)


if __name__ == "__main__":
    main()
