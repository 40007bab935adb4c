import pytest


@pytest.fixture(autouse=True)
def _far_from_midnight(clock):
    """So that whole days on the clock are whole days in the calendar, also when summer time begins or ends."""
    clock.advance(hours=(10 - clock.now.hour) % 24)
