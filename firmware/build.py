"""Compiles the firmware into a folder, to be copied to a board. This runs on a computer.

A board could compile the source itself, but would need more heap for it than it can spare.
"""

import shutil
import sys
from pathlib import Path

import mpy_cross

SOURCE = Path(__file__).parent


def build(folder: Path) -> None:
    for source in sorted(SOURCE.glob("wearable/**/*.py")):
        name = source.relative_to(SOURCE)
        target = (folder / name).with_suffix(".mpy")
        target.parent.mkdir(parents=True, exist_ok=True)
        if mpy_cross.run("-s", name.as_posix(), "-o", str(target), str(source)).wait():
            sys.exit(f"{name} does not compile.")
    shutil.copy(SOURCE / "main.py", folder)


if __name__ == "__main__":
    build(Path(sys.argv[1]))
