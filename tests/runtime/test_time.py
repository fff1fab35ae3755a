"""The host's clock steps, or the process stands still."""

from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.times import HOUR, SECOND
from pzsdiag.recorder.intake import Intake
from pzsdiag.runtime.timekeeper import Timekeeper
from tests.support.crossing import APPROACH, ARRIVE_AND_LEAVE, WARNING, crossing_in, operate
from tests.support.server import running_server
from tests.support.waiting import ManualClock, eventually


class SteppedHost(SteadyClock):
    step = 0

    def host_lead(self):
        return super().host_lead() + self.step


class ManualHost(ManualClock):
    lead = 0

    def host_lead(self):
        return self.lead

    def shift(self, nanoseconds):
        self.time += nanoseconds
        self.lead -= nanoseconds / SECOND


async def test_a_step_during_a_passage_is_recorded_and_changes_no_duration(tmp_path):
    clock = SteppedHost()
    async with crossing_in(tmp_path) as field, running_server(field.site, tmp_path, clock=clock) as server:
        await operate(field, server.api, *APPROACH)
        clock.step = 3600
        await operate(field, server.api, *ARRIVE_AND_LEAVE)
        (passage,) = await eventually(lambda: server.api.all("passages"))
        (step,) = await server.api.all("events", point="pzsdiag.clock_step_s")
        rules = {alarm["rule"] for alarm in await server.api.all("alarms")}
    assert (round(step["value"]), passage["warning_s"] < 30) == (3600, True)
    assert rules <= {"short-warning", "overspeed"}


def test_a_lasting_forward_step_is_followed_through_a_gap_once_the_trains_have_passed():
    clock = ManualHost()
    intake = Intake(clock.now, {}, 0)
    keeper = Timekeeper(clock, intake)
    intake.add([(WARNING, 0, clock.now(), 0)])
    start, clock.lead = clock.now(), 3600
    for _ in range(100):
        clock.advance(1)
        keeper.tick(clock.now(), trains_running=True)
    assert (clock.lead, keeper.interrupted) == (3600, False)
    keeper.tick(clock.now(), trains_running=False)
    assert (clock.now() - start, keeper.interrupted) == (HOUR + 100 * SECOND, True)
    assert [(e.point, e.value, (e.time - start) // SECOND) for e in intake.take(9)][1:] == [
        ("pzsdiag.clock_step_s", 3600, 1),
        (WARNING, None, 100),
        ("pzsdiag.clock_step_s", 0, 3700),
    ]


async def test_a_process_that_stood_still_records_a_gap_instead_of_a_long_warning(tmp_path):
    async with crossing_in(tmp_path) as field, running_server(field.site, tmp_path) as server:
        await operate(field, server.api, *APPROACH)
        server.clock.shift(HOUR)

        async def seen_again():
            events = await server.api.all("events", point=WARNING)
            return (
                len(events) == 4
                and server.intake.horizon > server.live.points[WARNING].time + 3 * SECOND
                and events
            )

        events = await eventually(seen_again)
        assert [(e["value"], e["baseline"]) for e in events[1:]] == [(1, False), (None, False), (1, True)]
        assert await server.api.all("findings", verdict="violation") == []
        assert server.live.status["relays.link"].value == 1
