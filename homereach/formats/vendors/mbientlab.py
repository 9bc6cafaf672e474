"""MbientLab MetaBase: a file for each sensor, with `epoch (ms)` and `x-axis (g)`."""

from homereach.formats import text_tables
from homereach.formats.export import Export
from homereach.formats.source import Source
from homereach.formats.vendors import headers


def read(source: Source) -> Export | None:
    is_own = headers.find(source, r"epoch? ?\(ms\)") and headers.find(source, "x-axis")
    if not (is_own and (found := text_tables.named_columns(source))):
        return None
    name = source.name.lower().replace(" ", "")
    if "gravity" in name:  # the fusion's estimate of it, in the same columns as acceleration
        return None
    export = text_tables.export("mbientlab", source, *found)
    export.gravity_removed = "linearacc" in name
    return export
