"""phyphox: `Time (s)` with `Acceleration x (m/s^2)` or `X (m/s^2)`, a file for each sensor."""

from homereach.formats import text_tables
from homereach.formats.export import Export
from homereach.formats.source import Source
from homereach.formats.vendors import headers

_HEADER = (
    r"^\W*time \(s\)\W+(?:(?:linear )?acceleration |gyroscope |magnetic field )?"
    r"x \((?:m/s|rad/s|.T\))"
)


def read(source: Source) -> Export | None:
    if not (headers.find(source, _HEADER) and (found := text_tables.named_columns(source))):
        return None
    export = text_tables.export("phyphox", source, *found)
    export.gravity_removed |= "linear" in source.name.lower()
    export.units_certain = False  # many who write such a header by hand keep other units
    return export
