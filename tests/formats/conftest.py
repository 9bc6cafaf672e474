import pytest

from homereach.formats import read_recording
from homereach.formats.source import Source
from homereach.formats.summary import summarise
from tests.support.files import as_bytes


@pytest.fixture
def track_of():
    def track_of(content, name="file", **options):
        (track,) = read_recording(Source(name, as_bytes(content)), **options).tracks.values()
        return track

    return track_of


@pytest.fixture
def inspect():
    return lambda content, name="file", **options: summarise(
        Source(name, as_bytes(content)), **options
    )
