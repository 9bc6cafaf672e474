"""Records the results that today's versions lack: `python -m tests.release.golden.record`."""

import json
import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from homereach.store import migrations
from homereach.store.database import Database
from tests.release.golden import inputs
from tests.release.golden.cases import CASES, at_the_time
from tests.support.clinic import Clinic

_LIST_OF_NUMBERS = re.compile(r"\[\n[-+\d.e,\snul]+\]")


def record(cases):
    """Gives the files that it wrote. It never writes over one."""
    missing = [each for each in cases if not each.file.exists()]
    for case in missing:
        with TemporaryDirectory() as folder, at_the_time():
            url = f"sqlite:///{folder}/homereach.sqlite"
            migrations.upgrade(database := Database(url))
            results = case.results(Clinic(database, url, Path(folder)))
        case.file.parent.mkdir(parents=True, exist_ok=True)
        case.file.write_text(_as_text(results))
    return [each.file for each in missing]


def _as_text(results):
    """With seven digits to a number and a series on one line, so that two versions compare well."""
    short = json.loads(json.dumps(results), parse_float=lambda text: float(f"{float(text):.7g}"))
    text = json.dumps(short, indent=1, sort_keys=True, ensure_ascii=False)
    return _LIST_OF_NUMBERS.sub(lambda found: json.dumps(json.loads(found[0])), text) + "\n"


def main():
    inputs.store_new_ones()
    if not (written := record(CASES)):
        sys.exit("Today's versions are recorded already. Raise the version whose results changed.")
    print("\n".join(f"Recorded {file}" for file in written))


if __name__ == "__main__":
    main()
