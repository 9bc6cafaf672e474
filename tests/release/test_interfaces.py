"""Today's interfaces against each release's. Only additions are allowed."""

import pytest

from tests.release import records
from tests.release.comparing import assert_none
from tests.release.interfaces import commands, imports, routes, settings

INTERFACES = {"routes": routes, "commands": commands, "settings": settings, "imports": imports}


@pytest.mark.parametrize("release", records.RELEASES)
@pytest.mark.parametrize("name", INTERFACES)
def test_a_program_written_against_the_release_keeps_working(release, name):
    interface = INTERFACES[name]
    assert_none(interface.breaks(records.read(release, name), interface.describe()))


def test_the_first_release_is_among_those_kept():
    assert "0.1.0" in records.RELEASES
