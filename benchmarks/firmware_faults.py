"""The firmware through many power cuts and broken networks: python -m benchmarks.firmware_faults

It is the tests' fault run, for longer. The seed chooses the faults; where exactly each lands is
left to the machine. It fails if a packet that reached the spool is missing, changed or doubled.
"""

import argparse
import tempfile
from contextlib import ExitStack
from pathlib import Path

from homereach.store import migrations
from homereach.store.database import Database
from tests.firmware.bench import HEAP_KB, Board, compile_all, rows_of
from tests.firmware.served import fault_run, served
from tests.support.clinic import Clinic
from tests.support.recordings import abduction
from tests.support.servers import Postgres


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--boots", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rows = rows_of(abduction().tracks["forearm"])
    with ExitStack() as running:
        folder = Path(running.enter_context(tempfile.TemporaryDirectory()))
        database = Database(url := running.enter_context(Postgres()).new_database())
        migrations.upgrade(database)
        clinic = Clinic(database, url, folder)
        platform = running.enter_context(served(clinic, url, folder))
        board = Board(compile_all(folder / "compiled"), folder / "flash").wire(rows)
        running.callback(board.kill)
        platform.hand_out(board, clinic.new_patient(), "arm", "--sensor", "forearm")
        packets = fault_run(clinic, platform.relay, board, rows, options.seed, options.boots)
    samples = sum(each.sample_count for each in packets)
    print(f"{options.boots} kills: all {len(packets)} spooled packets arrived once, with")
    print(f"{samples} samples. Live heap: {board.most_heap // 1024} of {HEAP_KB} KiB.")


if __name__ == "__main__":
    main()
