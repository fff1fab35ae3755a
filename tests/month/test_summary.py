"""From the journal and the alarms to a period's figures. Day 0 is Monday 2 March, and begins at 06:00."""

import asyncio
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from pzsdiag.alarms.desk import Desk
from pzsdiag.core.events import Event
from pzsdiag.core.times import parse_time
from pzsdiag.trends import service
from pzsdiag.trends.month.summary import period_before
from pzsdiag.trends.store import KEPT_DAYS, TRENDS_FILE
from tests.support.records import at, finding, passage
from tests.support.trends import DAY_S, HOUR_S, SITE, watching

FEBRUARY, MARCH, APRIL = (
    parse_time(f"2026-{text}") for text in ("02-01T00:00+01:00", "03-01T00:00+01:00", "04-01T00:00+02:00")
)


@pytest.fixture
async def watch(tmp_path):
    async with watching(tmp_path) as watch:
        yield watch


def train(seconds, crossing="P7152", verdict="ok", **more):
    facts = {"end": at(seconds + 50), "arrival": at(seconds + 30), "closure_s": 50.0} | more
    return passage(f"{crossing}/{seconds}", seconds, crossing, verdict, **facts)


def seen(seconds, point, value):
    return Event(0, point, value, at(seconds), baseline=value is not None, received=at(seconds))


async def summary_of(watch, start=MARCH, end=APRIL):
    return await watch.trends.summary(SITE, SITE.crossing, start, end)


def of(summary, crossing):
    return next(each for each in summary.crossings if each.crossing == crossing)


async def test_trains_count_once_in_their_last_version_and_in_their_own_month(watch):
    await watch.record(-1.9, [train(-2 * DAY_S), train(-2 * DAY_S + 600, "P3376")])
    await watch.record(
        0.1, [train(0), train(600, closure_s=110.0), train(900, arrival=None), train(990, end=None)]
    )
    await watch.record(
        0.2, [train(0, verdict="violation"), train(3000, verdict="undetermined", closure_s=None)]
    )
    today = await summary_of(watch)
    await watch.record(40)
    settled = await summary_of(watch)

    for summary in (today, settled):
        figures = of(summary, "P7152")
        assert (figures.trains, figures.trains_violating, figures.trains_undetermined) == (3, 1, 1)
        assert (figures.closure_mean_s, figures.closure_longest_s) == (70, 110)
        assert (summary.before.start, summary.before.total.trains) == (FEBRUARY, 2)
        assert [(day.date.day, day.trains) for day in summary.days if day.trains] == [(2, 3)]
    assert (len(today.days), len(settled.days)) == (2, 31)


async def test_a_train_that_stands_for_days_is_added_to_the_day_that_it_came(watch):
    await watch.record(2, [train(0)])
    await watch.record(5, [train(600, end=at(3 * DAY_S))])
    assert [day.trains for day in (await summary_of(watch)).days[:3]] == [0, 2, 0]


@pytest.mark.parametrize(("first_hour", "end_hour"), [(1, 5), (7, 55), (18, 42), (0, 18), (42, 999), (3, 3)])
async def test_a_period_may_cut_days(watch, first_hour, end_hour):
    hours = range(72)
    await watch.record(
        3,
        [
            each
            for hour in hours
            for each in (train(hour * HOUR_S), finding(f"{hour}", hour * HOUR_S, "P7152"))
        ],
    )
    summary = await summary_of(watch, at(first_hour * HOUR_S), at(end_hour * HOUR_S))
    expected = len(hours[first_hour:end_hour])
    assert (summary.total.trains, summary.total.violations) == (expected, expected)
    assert (sum(day.trains for day in summary.days), sum(day.violations for day in summary.days)) == (
        expected,
        expected,
    )


async def test_a_finding_of_several_crossings_counts_once_and_a_withdrawn_one_not_at_all(watch):
    shared = replace(finding("shared", 0, rule="counter-fault"), crossings=("P9243", "P9244"), priority=2)
    doubted = finding("doubted", 5, "P9245")
    await watch.record(0.1, [shared, doubted, finding("short", 9, "P3376"), finding("gone", 9, "P0")])
    await watch.record(20, [replace(doubted, verdict="undetermined")])

    summary = await summary_of(watch)
    assert summary.total.violations_by_rule == {"counter-fault": 1, "short-warning": 1}
    assert next(each.violations for each in summary.lines if each.line == SITE.line_of["P9243"]) == 1
    assert (of(summary, "P9244").violations, summary.worst) == (1, ["P3376", "P9243", "P9244"])


async def test_a_crossing_is_observed_while_its_warning_and_its_sections_are_known(tmp_path):
    section = min(SITE.crossings["P3376"].deciding_points)
    async with watching(tmp_path) as watch:
        events = [seen(0, "P3376.warning", 0), seen(0, section, 0), seen(1000, section, None)]
        await watch.record(0.1, events=[*events, seen(1500, "P3376.warning", None), seen(2000, section, 0)])
    async with watching(tmp_path) as watch:
        await watch.record(1, events=[seen(10_000, "P3376.warning", 1), seen(11_000, "P3376.door", None)])
        summary = await summary_of(watch, at(0), APRIL)

    assert (of(summary, "P3376").observed_s, of(summary, "P3376").observed_percent) == (DAY_S - 9000, 89.58)
    assert (of(summary, "P7152").observed_percent, summary.counted_until) == (0, at(DAY_S))


async def test_times_to_acknowledge_and_to_repair(watch):
    await watch.book.observe([finding("short", 0, "P3376"), finding("other", 0, "P7152")])
    watch.clock.advance(90)
    (alarm,) = (each for each in watch.book.current() if each.subject == "P3376")
    await Desk(watch.book).acknowledge([alarm.id], "dispatcher")
    watch.clock.advance(2 * HOUR_S - 90)
    await Desk(watch.book).close_fault(alarm.faults[0], "relay", "replaced", "maintainer")
    await watch.record(1)

    total = (await summary_of(watch)).total
    assert (total.alarms, total.alarms_unacknowledged, total.acknowledge_median_s) == (2, 1, 90)
    assert (total.faults_opened, total.faults_closed, total.faults_open, total.repair_median_s) == (
        2,
        1,
        1,
        7200,
    )


async def test_a_file_of_the_first_format_is_filled_from_the_journal(tmp_path):
    async with watching(tmp_path) as watch:
        await watch.record(3, [train(0), train(DAY_S)])
        closures = await watch.series("closure")
    with closing(sqlite3.connect(tmp_path / TRENDS_FILE)) as file:
        file.executescript(
            "DROP TABLE passage; DROP TABLE traffic; DROP TABLE observed; DROP TABLE known_point;"
            "DROP INDEX violation_by_time; PRAGMA user_version = 1"
        )
    async with watching(tmp_path) as watch:
        await watch.record(3.1)
        assert ((await summary_of(watch)).total.trains, await watch.series("closure")) == (2, closures)


async def test_a_clock_that_ran_years_ahead_deletes_nothing_and_leaves_nothing(tmp_path):
    async with watching(tmp_path) as watch:
        await watch.record(2, [train(0), finding("short", 0, "P7152")])
        await watch.record(2000, [train(1998 * DAY_S)])
    async with watching(tmp_path) as watch:
        watch.journal.append([], [], {"times_undone": 1})
        await watch.record(3)
        assert [day.date.year for day in (await watch.series("closure")).days] == [2026]
        total = (await summary_of(watch)).total
        assert (total.trains, total.violations) == (1, 1)


async def test_a_summary_asked_while_the_journal_is_read_loses_nothing(watch, monkeypatch):
    await watch.record(1, [train(0)])
    monkeypatch.setattr(service, "_TURN_S", 0)
    monkeypatch.setattr(service, "_SUMMARY_WAITS_S", 0)
    for _ in range(3):
        summary, _ = await asyncio.gather(summary_of(watch), watch.trends.update(SITE))
        assert (summary.total.trains, summary.counted_until) == (1, at(DAY_S))


def test_the_period_before_is_whole_months_or_as_long():
    assert period_before(MARCH, APRIL, SITE.zone) == (FEBRUARY, MARCH)
    assert period_before(FEBRUARY, APRIL, SITE.zone)[0] == parse_time("2025-12-01T00:00+01:00")
    assert period_before(at(0), at(100), SITE.zone) == (at(-100), at(0))


async def test_two_years_of_days_with_trains_are_kept(watch):
    await watch.record(735, [train(day * DAY_S) for day in range(735)])
    await watch.record(737)
    await watch.record(738)
    assert (await summary_of(watch, FEBRUARY, at(800 * DAY_S))).total.trains == KEPT_DAYS + 1
