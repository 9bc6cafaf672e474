"""Files to recordings; docs/formats.md says what is read."""

from homereach.formats.export import UNNAMED_SENSOR
from homereach.formats.reading import read_recording

__all__ = ["UNNAMED_SENSOR", "read_recording"]
