"""x-io's x-IMU3 (`Inertial.csv`), NGIMU (`sensors.csv`) and x-IMU, which only numbers packets."""

from homereach.formats import text_tables
from homereach.formats.export import Export
from homereach.formats.source import Source
from homereach.formats.vendors import headers

_MODELS = {"timestamp (us)": "x-imu3", "time (s)": "ngimu", "packet number": "x-imu"}
_HEADER = r"^\W*(timestamp \(us\)|time \(s\)|packet number)\W+(?:gyroscope x \(deg/s|w element)"


def read(source: Source) -> Export | None:
    first_column = headers.find(source, _HEADER)
    if not (first_column and (found := text_tables.named_columns(source))):
        return None
    # The packet numbers count other kinds of packet too, so they are no times.
    return text_tables.export(_MODELS.get(first_column.lower(), "x-imu3"), source, *found)
