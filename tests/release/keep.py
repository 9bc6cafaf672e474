"""Keeps the checked-out code as a release: `python -m tests.release.keep VERSION`."""

import shutil
import sys
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

import homereach
from tests.release import records
from tests.release.interfaces import commands, imports, routes, settings
from tests.release.stored import writing


def keep(release):
    if (target := records.KEPT / release).exists():
        sys.exit(f"Release {release} is kept already, and a release is never written again.")
    with TemporaryDirectory() as scratch:
        (folder := Path(scratch, release)).mkdir()
        for interface in (routes, commands, settings, imports):
            records.write(folder, interface.__name__.rpartition(".")[2], interface.describe())
        files = sorted(records.MIGRATIONS.glob("*.py"))
        sums = (f"{sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in files)
        (folder / "migrations.sha256").write_text("".join(sums))
        writing.write(folder / records.STORED)
        shutil.copytree(folder, target)
    print(f"Kept the code in {Path(homereach.__file__).parent} as {target}.")


if __name__ == "__main__":
    keep(*sys.argv[1:] or [homereach.__version__])
