"""The host's clock steps, or the process stands still."""

import sys
import time
from contextlib import suppress

import aiohttp
import pytest

from pzsdiag.alarms.desk import Desk
from pzsdiag.alarms.search import Search
from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.paging import every
from pzsdiag.core.times import DAY, HOUR, SECOND, parse_time
from pzsdiag.recorder.intake import Intake
from pzsdiag.recorder.query import Query
from pzsdiag.recorder.stretches import Watch
from pzsdiag.runtime.timekeeper import Timekeeper, is_wrong_jump
from tests.support.crossing import APPROACH, ARRIVE_AND_LEAVE, WARNING, crossing_in, operate, write_site
from tests.support.process import ServerProcess
from tests.support.records import at
from tests.support.server import api_at, running_server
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
    assert rules <= {"short-warning", "lost-train"}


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
        ("pzsdiag.running", 1, 3700),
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


async def events_of(rig):
    return [event async for event in every(rig.server.stores.history.events, Query())]


@pytest.mark.parametrize("ahead", [730 * DAY, 5 * HOUR])
@pytest.mark.parametrize("end", ["stop", "kill"])
async def test_one_start_with_a_wrong_clock_deletes_nothing_and_is_undone(rig, cli, ahead, end):
    await rig.start({1: {}})
    first = await rig.run_train(1, late=45)
    alarms = {alarm.id for alarm in rig.server.stores.alarms.current()}
    await Desk(rig.server.stores.alarms).acknowledge(alarms, "dispatcher")
    await rig.stop()

    rig.host_error = ahead
    await rig.start()
    rig.set("P1.failure", 1)
    wrong = await rig.run_train(1)
    await rig.server.prune()
    recorded = await events_of(rig)
    await getattr(rig, end)()

    rig.host_error = 0
    await rig.start()
    await rig.server.prune()
    right = await rig.run_train(1)
    events, stores = await events_of(rig), rig.server.stores
    assert (events[0].seq, events[: len(recorded)]) == (1, recorded)
    assert first.time < right.time < events[-1].time < rig.true_time < wrong.time
    assert await stores.history.passage(wrong.id) == wrong
    assert alarms <= {alarm.id for alarm in await stores.alarms.store.search_alarms(Search())}
    (failure,) = [
        alarm for alarm in stores.alarms.current() if alarm.rule == "equipment-failure" and alarm.active
    ]
    assert failure.time < rig.true_time
    said = cli("verify", "--data", rig.folder)
    assert (said.status, "Nothing has been pruned" in said.out, "a wrong clock" in said.out) == (
        0,
        True,
        True,
    )
    times = [
        parse_time(line.split(",")[0]) for line in cli("export", "--data", rig.folder).out.splitlines()[1:]
    ]
    assert times == sorted(times) and times[0] < first.time and times[-1] <= rig.true_time


async def test_records_age_only_while_a_server_watches(rig):
    await rig.start({1: {}}, server={"retention_days": 1 / 24})
    old = await rig.run_train(1)
    await rig.stop()
    rig.true_time += 900 * DAY
    await rig.start()
    for seconds, kept in ((3000, old), (700, None)):
        await rig.wait(seconds)
        await rig.server.prune()
        assert await rig.server.stores.history.passage(old.id) == kept


async def test_a_step_ahead_under_a_running_server_ages_nothing(rig):
    await rig.start({1: {}})
    old = await rig.run_train(1)
    rig.host_error = 730 * DAY
    await rig.wait(120)
    await rig.server.prune()
    assert rig.server.clock.now() > rig.true_time + 729 * DAY
    assert await rig.server.stores.history.passage(old.id) == old


@pytest.mark.parametrize(
    ("watched", "host", "undone"),
    [
        ([(0, 10), (700, 701)], 11, True),
        ([(700, 701)], 11, True),
        ([(0, 10), (700, 708)], 11, False),
        ([(0, 2)], 1, False),
        ([(0, 1), (1.1, 1.2)], 1.05, False),
        ([(0, 1)], -9000, False),
    ],
    ids=["jump", "first start", "confirmed", "host within a watch", "slight", "host in the past"],
)
def test_only_a_large_jump_that_is_not_confirmed_is_undone_by_itself(watched, host, undone):
    watches = [Watch(at(began * 86400), at(ended * 86400)) for began, ended in watched]
    assert is_wrong_jump(watches, at(host * 86400)) == undone


async def test_trust_clock_takes_back_what_is_not_undone_by_itself(rig):
    rig.host_error = HOUR
    await rig.start({1: {}})
    await rig.run_train(1)
    await rig.stop()
    rig.host_error = 0
    await rig.start(trust_clock=True)
    assert rig.server.clock.now() == rig.true_time
    await rig.wait(3600)
    now = rig.server.clock.now()
    timeline = await rig.server.stores.history.timeline(["P1"], now - HOUR // 2, now)
    assert (timeline.initial["P1.warning"].value, timeline.events) == (0, [])
    assert (await rig.run_train(1)).verdict == "ok"


async def test_serve_starts_over_when_the_host_takes_back_its_jump(tmp_path):
    """The server's process reads a host clock that is two years ahead for as long as a file exists."""
    (wrong := tmp_path / "wrong").touch()
    program = (
        "import os, time; true = time.time_ns;"
        f"time.time_ns = lambda: true() + {730 * DAY} * os.path.exists({str(wrong)!r});"
        "from pzsdiag.runtime import timekeeper; timekeeper._FOLLOW_AFTER = 0;"
        "from pzsdiag.cli.main import main; main()"
    )
    serving = ServerProcess(
        "serve", write_site(tmp_path), "--data", tmp_path / "data", command=[sys.executable, "-c", program]
    )
    async with serving as server, api_at(server.url) as api:
        await api.alarm("link-lost")
        wrong.unlink()

        async def runs():
            with suppress(aiohttp.ClientError):
                events = await api.all("events", point="pzsdiag.running")
                return events[2:] and [(e["value"], parse_time(e["time"]) > time.time_ns()) for e in events]

        assert await eventually(runs) == [(1, True), (0, True), (1, False)]
