import pytest

from tests.support.alarms import open_book
from tests.support.waiting import ManualClock


@pytest.fixture
def clock():
    return ManualClock()


@pytest.fixture
async def book(tmp_path, clock, no_leaked_tasks):
    async with open_book(tmp_path, clock) as book:
        yield book
