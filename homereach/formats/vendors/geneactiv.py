"""GENEActiv's CSV: 100 lines about the device and its wearer, then times and acceleration in g."""

from homereach.formats import dates, delimited, text_tables
from homereach.formats.export import UNNAMED_SENSOR, Clock, Export, refuse_counts
from homereach.formats.layouts import Column, Layout, in_a_row
from homereach.formats.source import Source
from homereach.formats.vendors import headers
from homereach.formats.vendors.axivity_csv import is_dated_row
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import GRAVITY_MS2

_RAW_COLUMNS = 7  # with light, button and temperature; epochs add sums and deviations


def read(source: Source) -> Export | None:
    if not headers.find(source, r"^\W*device type\W+gene"):
        return None
    if headers.find(source, r"^recorded data"):
        raise UnusableRecordingError("This is a GENEActiv .bin file. Convert it to raw CSV first.")
    if (header := delimited.find_rows(source.opening, is_dated_row)) is None:
        raise UnusableRecordingError("The file has GENEActiv's header, but no samples below it.")
    if len(header.names) > _RAW_COLUMNS:
        if header.delimiter == "," and "." not in source.opening[-200:]:
            raise UnusableRecordingError(
                "The file has commas both in and between its numbers. Use decimal points."
            )
        raise refuse_counts("means and activity counts over epochs")
    clock = Clock(
        rate_hz=headers.rate_hz(headers.value(source, "Measurement Frequency")),
        utc_offset_s=dates.utc_offset_s(headers.value(source, "Time Zone")),
    )
    layout = Layout(Column(0, None), {(UNNAMED_SENSOR, "acc"): in_a_row(1, GRAVITY_MS2)})
    return text_tables.export("geneactiv_csv", source, header, layout, clock)
