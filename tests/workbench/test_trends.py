"""From the journal to daily figures, alarms and the health list."""

import re
import sqlite3
from dataclasses import replace
from datetime import date

import pytest

from pzsdiag.alarms.desk import Desk
from pzsdiag.analysis.results import Check
from pzsdiag.core.times import parse_time
from pzsdiag.recorder.pruning import prune_slice
from pzsdiag.recorder.schema import HORIZON
from pzsdiag.runtime.seed import seed_history
from pzsdiag.simulator import demo
from pzsdiag.simulator.demo_relays import with_relays
from pzsdiag.trends.store import TrendStore
from tests.support import morning, relays
from tests.support.records import at, event, finding, passage
from tests.support.trends import DAY_S, HOUR_S, SITE, watching

SECTION = SITE.crossings["P7152"].approach[0].trigger


@pytest.fixture
async def watch(tmp_path):
    async with watching(tmp_path) as watch:
        yield watch


def train(day, lowering=7.0, number=0, **more):
    seconds = day * DAY_S + number * 60
    check = Check(rule="slow-barrier", verdict="ok", detail="B lowering", measured=lowering, high=lowering)
    made = passage(f"{day}/{number}", seconds, "P7152", **{"end": at(seconds + 50), **more})
    return replace(made, checks=(check,))


def slowing(days):
    return [train(day, 7 + 0.1 * day) for day in range(days)]


async def test_a_slowing_barrier_is_a_priority_3_alarm_with_the_expected_date(watch):
    await watch.record(14, slowing(14))

    (alarm,) = watch.drift_alarms()
    assert (alarm.rule, alarm.subject, alarm.detail, alarm.priority) == ("drift", "P7152", "B lowering", 3)
    assert "from 7.0 to 8.3 s in 13 days" in alarm.message.en
    assert (await watch.series("lowering")).drift.expected in (date(2026, 4, 1), date(2026, 4, 2))


async def test_the_alarm_stays_one_alarm_and_clears_after_the_repair(watch):
    await watch.record(14, slowing(14))
    (first,) = watch.drift_alarms()

    await watch.record(16, slowing(16)[14:])
    assert [alarm.id for alarm in watch.drift_alarms()] == [first.id]

    await watch.record(18, [train(16), train(17)])
    assert watch.drifts() == []


async def test_a_drift_past_its_limit_says_so(watch):
    await watch.record(35, slowing(35))

    assert "is past the limit of 10 s" in watch.drift_alarms()[0].message.en


async def test_figures_that_have_stopped_coming_predict_nothing(watch):
    await watch.record(30, slowing(14))

    assert watch.drifts() == []


async def test_a_passage_counts_once_in_its_last_version(watch):
    await watch.record(0.1, [train(0, 1, end=None), train(0, 2), train(0, 5, number=1)])
    await watch.record(0.2, [train(0, 7)])

    (today,) = (await watch.series("lowering")).days
    assert (today.samples, today.low, today.high) == (2, 5, 7)


async def test_a_manual_closure_is_not_the_equipments_closure_time(watch):
    await watch.record(
        1, [train(0, closure_s=60), train(0, number=1, closure_s=900, commands=("manual_close",))]
    )

    assert (await watch.series("closure")).days[0].high == 60


async def test_days_are_the_sites_own(watch):
    after_midnight = train(0, end=parse_time("2026-03-02T23:30:00Z"))
    await watch.record(2, [after_midnight])

    assert [day.date for day in (await watch.series("lowering")).days] == [date(2026, 3, 3)]


async def test_figures_and_the_alarm_survive_pruning_and_a_restart(tmp_path):
    async with watching(tmp_path) as watch:
        await watch.record(14, slowing(14))
        (before,) = watch.drift_alarms()
        assert prune_slice(watch.journal, at(14 * DAY_S), None) == 14

    async with watching(tmp_path) as watch:
        await watch.record(15, slowing(15)[14:])

        assert [day.samples for day in (await watch.series("lowering")).days] == [1] * 15
        assert [alarm.id for alarm in watch.drift_alarms()] == [before.id]


async def test_nothing_is_lost_when_the_store_could_not_be_written(watch, monkeypatch):
    def full(*_):
        raise sqlite3.OperationalError("database or disk is full")

    with monkeypatch.context() as patch, pytest.raises(sqlite3.OperationalError):
        patch.setattr(TrendStore, "add", full)
        await watch.record(14, slowing(14))
    await watch.record(14)

    assert watch.drifts() == [("P7152", "B lowering")]


async def test_a_long_journal_is_read_in_stretches_without_losing_a_train(watch):
    volts = [event(minute * 60, "P7152.battery_v", 27 + minute % 2) for minute in range(0, 4000, 3)]
    await watch.record(3, [train(day, number=n) for day in range(3) for n in range(150)], volts)

    assert [day.samples for day in (await watch.series("lowering")).days] == [150] * 3
    assert [day.samples for day in (await watch.series("battery")).days][1:3] == [24, 24]


async def test_a_voltage_that_never_changes_has_a_figure_every_day_until_it_is_unknown(watch):
    await watch.record(2, events=[event(0, "P7152.battery_v", 27.2)])
    await watch.record(9, events=[event(3 * DAY_S, "P7152.battery_v", None)])

    assert [day.typical for day in (await watch.series("battery")).days] == [27.2] * 4


def discharge(mains):
    """Twelve days of falling voltage."""
    falling = [event(day * DAY_S + 2, "P7152.battery_v", 27 - 0.3 * day) for day in range(1, 13)]
    start = [event(0, "P7152.mains", 1), event(0, "P7152.battery_v", 27), event(DAY_S, "P7152.mains", mains)]
    return start + falling


@pytest.mark.parametrize(("mains", "expected"), [(1, [("P7152", "battery")]), (0, [])])
async def test_a_falling_voltage_is_a_drift_only_with_the_mains_on(watch, mains, expected):
    await watch.record(13, events=discharge(mains))

    assert watch.drifts() == expected


async def test_the_recharging_after_an_outage_is_left_out(watch):
    story = [
        (0, "battery_v", 27.2),
        (1, "mains", 0),
        (2, "battery_v", 23),
        (8, "mains", 1),
        (18, "battery_v", 27.2),
    ]
    await watch.record(
        3, events=[event(hour * HOUR_S, f"P7152.{role}", value) for hour, role, value in story]
    )

    assert {day.low for day in (await watch.series("battery")).days} == {27.2}


async def test_the_health_list_ranks_faults_violations_and_drifts(watch):
    lately = 13 * DAY_S
    mains = replace(finding("mains", lately, "P9243", rule="mains-lost", lasting=True), priority=2)
    doubted = finding("doubted", lately, "P9245")
    await watch.book.observe([mains])
    await watch.record(13.5, [*slowing(14), finding("old", 0, "P9244"), doubted, mains])
    recent = [finding("first", lately, "P3376"), finding("second", lately + 5, "P3376")]
    await watch.record(14, [*recent, replace(doubted, verdict="undetermined")])

    visits = await watch.trends.visits(SITE)

    assert [(visit.crossing, visit.urgency, [each.kind for each in visit.reasons]) for visit in visits] == [
        ("P9243", "now", ["fault"]),
        ("P3376", "now", ["violations"]),
        ("P7152", "soon", ["drift"]),
    ]
    assert (visits[1].reasons[0].count, visits[1].reasons[0].finding) == (2, "second")


def drop_outs(day, count, seconds=0.4):
    """One train for each, with a bounce as its section is occupied and another as it frees."""
    story = [(0, 1), (0.02, 0), (0.04, 1), (10, 0), (10 + seconds, 1), (30, 0), (30.02, 1), (30.04, 0)]
    starts = [day * DAY_S + 100 * number for number in range(count)]
    return [event(start + time, f"{SECTION}.occupied", value) for start in starts for time, value in story]


async def test_brief_drop_outs_are_counted_and_timed_but_no_bounce_or_lost_train(watch):
    events = [*drop_outs(0, 3), *drop_outs(1, 2, seconds=5), *drop_outs(2, 1, seconds=0.8)]
    await watch.record(4, [train(day) for day in range(4)], events)

    assert [day.typical for day in (await watch.series("dropouts")).days] == [3, 0, 1, 0]
    assert [day.typical for day in (await watch.series("dropout")).days] == [0.4, 0.8]


async def test_ever_more_drop_outs_are_a_drift(watch):
    events = [each for day in range(14) for each in drop_outs(day, day // 2 + day // 5)]
    await watch.record(14, [train(day) for day in range(14)], events)

    (alarm,) = watch.drift_alarms()
    assert alarm.message.en.startswith(f"Daily number of drop-outs of section {SECTION} has gone steadily")


async def test_a_lamp_that_burns_again_during_a_reported_fault_counts_as_mended(watch):
    lamp = replace(finding("lamp", 0, "P3376", rule="lamp-out", lasting=True), priority=2)
    await watch.book.observe([lamp])
    await watch.record(0.1, [lamp])
    await Desk(watch.book).open_fault("P3376", "a lamp is out", "dispatcher")
    await watch.book.observe([replace(lamp, ended=watch.clock.now())])
    assert [visit.crossing for visit in await watch.trends.visits(SITE)] == ["P3376"]
    await Desk(watch.book).close_fault("1", "a bulb", "replaced", "maintainer")
    assert await watch.trends.visits(SITE) == []


async def test_a_repair_takes_what_it_mended_off_the_health_list_and_nothing_else(watch):
    async def reasons():
        visits = await watch.trends.visits(SITE)
        return [(v.crossing, each.urgency, each.rule, each.count) for v in visits for each in v.reasons]

    dark = replace(finding("dark", 0, "P3376"), passage="train")
    late = replace(finding("late", 0, "P3376", rule="late-warning"), priority=2, passage="train")
    unrelated = replace(finding("slow", 900, "P3376", rule="late-end"), priority=3)
    await watch.book.observe([dark, late, unrelated])
    await watch.record(1, [dark, late, unrelated])
    assert len(await reasons()) == 3
    await Desk(watch.book).close_fault("1", "a relay", "replaced", "maintainer")
    assert await reasons() == [("P3376", "routine", "late-end", 1)]

    await watch.record(2, [finding("again", DAY_S + 60, "P3376")])
    assert (await reasons())[0] == ("P3376", "now", dark.rule, 1)
    await Desk(watch.book).open_fault("P9243", "a boom is cracked", "dispatcher")
    await watch.record(30)
    assert await reasons() == [("P9243", "now", "", 1)]


async def test_a_creeping_relay_keeps_its_series_over_a_restart_although_it_now_comes_last(tmp_path):
    site = morning.described(relays.RELAYS)

    def day_of_trains(day):
        story = relays.TRAIN | {("DI 17", 1): 0.25 + 0.04 * day, ("DI 17", 0): 40.25}
        starts = [day * DAY_S + 600 * number for number in range(1, 13)]
        return [
            event(start + seconds, name if "." in name else f"P3376.{name}", value)
            for start in starts
            for (name, value), seconds in sorted(story.items(), key=lambda change: change[1])
        ], [
            passage(str(start), start, "P3376", arrival=at(start + 36), end=at(start + 90))
            for start in starts
        ]

    at_rest = [
        event(0, name if "." in name else f"P3376.{name}", value) for name, value in relays.AT_REST.items()
    ]
    for days in (range(7), range(7, 14)):
        async with watching(tmp_path) as watch:
            for day in days:
                events, passages = day_of_trains(day)
                watch.journal.append(
                    at_rest * (day == 0) + events, passages, {HORIZON: at((day + 1) * DAY_S)}
                )
            watch.clock.time = at(days.stop * DAY_S)
            await watch.trends.update(site)
            alarms = watch.drift_alarms()

    assert [alarm.message.en.split(";")[0] for alarm in alarms] == [
        "Delay of DI 17 → 1 after SR → 0 has gone steadily from 0.05 to 0.57 s in 13 days"
    ]


async def test_the_demos_slowing_barrier_and_relay_are_flagged_in_time_and_no_healthy_one(tmp_path):
    end, site = at(0), with_relays(SITE)
    seed_history(tmp_path, site, demo.history(site, end))
    async with watching(tmp_path) as watch:
        watch.clock.time = end
        await watch.trends.update(site)

        relay, barrier = sorted(watch.drift_alarms(), key=lambda alarm: alarm.subject)
        assert (barrier.subject, barrier.detail) == ("P7152", "B lowering")
        assert re.match(r"Delay of VR1 → . after warning → . has gone steadily from 0.1", relay.message.en)
        for crossing in ("P3376", "P7152"):
            for series in await watch.trends.series(site, site.crossings[crossing], 30):
                if series.metric in ("lowering", "relay"):
                    assert (
                        max(day.typical if series.metric == "relay" else day.high for day in series.days)
                        < series.limit
                    )
