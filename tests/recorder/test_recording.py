import pytest

from pzsdiag.recorder.recording import Recording
from pzsdiag.recorder.schema import HORIZON
from pzsdiag.recorder.verify import verify
from tests.support.records import at, event, finding
from tests.support.waiting import ManualClock


class Run:
    """Writes as the pipeline does, to a journal that can be made unwritable."""

    def __init__(self, journal):
        self.clock = ManualClock()
        self.recording = Recording(journal, self.clock, backlog_limit=3)
        self.state = {}

    def disk_is_full(self, full):
        self.recording.journal.connection.execute(f"PRAGMA query_only = {full:d}")

    async def write(self, seconds, point, value, results=()):
        self.clock.time = at(seconds)
        events = [event(seconds, point, value)]
        shown = await self.recording.write(events, results, {HORIZON: at(seconds - 1)}, self.state)
        self.state[point] = events[0]
        return shown


@pytest.fixture
async def run(journal):
    started = Run(journal)
    yield started
    await started.recording.close()


async def test_a_short_failure_loses_nothing(run, reader):
    await run.write(0, "P1.warning", 0)
    run.disk_is_full(True)
    (shown,) = await run.write(10, "P1.warning", 1, [finding("f", 9)])
    assert (shown.seq, bool(run.recording.failure)) == (0, True)
    run.disk_is_full(False)
    (shown,) = await run.write(20, "P1.warning", 0)
    assert (shown.seq, run.recording.failure) == (3, None)
    assert [e.value for e in reader.scan()] == [0, 1, 0]
    assert reader.result("finding", "f") == finding("f", 9)


async def test_what_does_not_fit_the_backlog_is_recorded_as_a_gap(run, reader):
    await run.write(0, "P1.mains", 1)
    run.disk_is_full(True)
    for n in range(1, 8):
        await run.write(10 * n, "P1.warning", n % 2)
    run.disk_is_full(False)
    await run.write(500, "P1.warning", 0)

    def story(point):
        return [
            (round((e.time - at(0)) / 1e9), e.value, e.baseline) for e in reader.scan() if e.point == point
        ]

    assert story("P1.warning") == [
        (10, 1, False),
        (20, 0, False),
        (30, 1, False),
        (30, None, False),
        (500, 0, True),
    ]
    assert story("P1.mains") == [(0, 1, False), (30, None, False), (500, 1, True)]
    assert run.recording.dropped == 5
    assert verify(reader).events == 8
