"""Homereach's own table as CSV, also with other common names and units for its columns."""

import re

from homereach.formats import delimited, text_tables
from homereach.formats.export import Export, refuse_counts
from homereach.formats.source import Source
from homereach.motion.recording import UnusableRecordingError

_OF_COUNTS = re.compile(r"axis ?[123]|(activity[ _]?)?counts?|vector[ _]magnitude|steps", re.I)
_BY_FILE_NAME = {"acc": "acc", "gyr": "gyr", "magn": "mag"}


def read(source: Source) -> Export | None:
    if found := text_tables.named_columns(source):
        export = text_tables.export("csv", source, *found)
    elif found := text_tables.named_columns(source, bare=signal_in(source.name) or "acc"):
        if not signal_in(source.name):
            raise UnusableRecordingError(
                "The columns x, y and z do not say which sensor they are from. Name them acc_x or "
                "gyr_x and so on, or name the file Accelerometer.csv or Gyroscope.csv."
            )
        export = text_tables.export("csv", source, *found)
    elif delimited.find_header(source.opening, lambda name: _OF_COUNTS.fullmatch(name.strip())):
        raise refuse_counts("activity counts")
    else:
        return None
    export.units_certain = False
    return export


def signal_in(file_name: str) -> str | None:
    found = {signal for word, signal in _BY_FILE_NAME.items() if word in file_name.lower()}
    return found.pop() if len(found) == 1 else None
