import pytest

from tests.support.furnished import CHANNELS


@pytest.fixture
def channel_settings():
    return CHANNELS
