from datetime import UTC, datetime

import pytest
import time_machine

MONDAY = datetime(2026, 3, 2, 1, tzinfo=UTC)


@pytest.fixture
def live_until(clinic):
    """Moves every service's clock to a moment, from a Monday on, and does what is then due."""
    with time_machine.travel(MONDAY) as clock:

        def live_until(moment):
            clock.move_to(max(moment, datetime.now(UTC)))
            clinic.work(0)

        yield live_until
