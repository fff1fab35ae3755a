"""The order of rows, and the two nights a year when local time does not simply rise."""

import random
import tracemalloc
from datetime import UTC

import pytest

from pzsdiag.core.events import END_POINT, Event
from pzsdiag.core.times import SECOND, format_time, parse_time
from pzsdiag.logs.reading.reader import LogFile, open_logs
from tests.support.logs import SITE, read

START = parse_time("2026-03-02T06:00:00Z")


def october(*times):
    return [f"25.10.2026 {time};P3376.battery_v;{index}" for index, time in enumerate(times)]


def utc_times(path):
    return [format_time(event.time)[11:19] for event in sorted(read(path)[0], key=lambda event: event.value)]


def readings(count):
    return [
        f"{format_time(START + index // 3 * SECOND)};P3376.battery_v;{index % 97}" for index in range(count)
    ]


@pytest.mark.parametrize("step", [1, -1])
def test_equal_times_keep_the_order_of_recording(log, step):
    rows = ["6:00:00;0", "6:00:05;1", "6:00:05;0", "6:00:05;1", "6:00:09;0", "6:00:20;1", "6:00:20;0"]
    lines = [f"2.3.2026 {row}".replace(";", ";P3376.warning;") for row in rows]
    events, _ = read(log(*lines[::step]))
    assert [event.value for event in events] == [0, 1, 0, 1, 0, 1, 0]
    assert [event.seq for event in events] == [1, 2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize("step", [1, -1])
def test_equal_times_keep_their_order_across_batches(log, step):
    events, _ = read(log(*readings(2000)[::step]))
    assert [event.value for event in events] == [index % 97 for index in range(2000)]


def test_a_shuffled_log_is_sorted(log):
    lines = [f"{format_time(START + index)};P3376.battery_v;{index}" for index in range(3000)]
    random.Random(1).shuffle(lines)
    assert [event.value for event in read(log(*lines))[0]] == list(range(3000))


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("seconds", "is_named"), [((10, 20, 30, 25, 35, 45), True), ((30, 40, 50, 5, 15), False)]
)
def test_a_clock_that_was_set_back_is_named_but_a_ring_buffer_is_not(log, seconds, is_named, step):
    lines = [f"2.3.2026 6:00:{second};P3376.warning;{index % 2}" for index, second in enumerate(seconds)]
    assert ["row 5: the times go back here" in each for each in read(log(*lines[::step]))[1]] == [
        True
    ] * is_named


def test_memory_does_not_grow_with_a_log_in_order(log):
    def peak(count):
        path = log(*readings(count))
        tracemalloc.start()
        try:
            with open_logs([LogFile(path)], SITE) as opened:
                tracemalloc.reset_peak()
                assert sum(1 for _ in opened.events()) == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(30_000) < 2 * peak(3_000)


def test_a_repeated_value_is_no_change_but_extends_the_observation(log):
    events, _ = read(log(*(f"2026-03-02T06:00:0{second}.000Z;P3376.warning;1" for second in (0, 4, 9))))
    assert events == [
        Event(1, "P3376.warning", 1, START, baseline=True, received=START),
        Event(2, END_POINT, 1, START + 9 * SECOND, baseline=True, received=START + 9 * SECOND),
    ]


@pytest.mark.parametrize("step", [1, -1])
def test_the_order_settles_the_repeated_hour(log, step):
    lines = october("1:50:00", "2:10:00", "2:59:50", "2:00:20", "2:40:00", "3:05:00")
    assert utc_times(log(*lines[::step])) == [
        "23:50:00",
        "00:10:00",
        "00:59:50",
        "01:00:20",
        "01:40:00",
        "02:05:00",
    ]


def test_slight_disorder_is_not_taken_for_the_clocks_going_back(log):
    lines = october("2:30:01", "2:30:00", "2:59:58", "2:00:00", "2:59:59", "2:00:01", "2:20:00")
    expected = ["00:30:01", "00:30:00", "00:59:58", "01:00:00", "00:59:59", "01:00:01", "01:20:00"]
    assert utc_times(log(*lines)) == expected


@pytest.mark.parametrize(
    "times",
    [
        ("1:50:00", "2:10:00", "2:40:00", "3:05:00"),
        ("1:50:00", "2:30:01", "2:30:00", "3:05:00"),
        ("1:50:00", "2:40:00", "2:10:00", "2:50:00", "2:20:00", "3:05:00"),
        ("1:50:00", "2:40:00", "4:00:00", "1:00:00", "2:10:00", "3:05:00"),
    ],
    ids=["never back", "only disorder", "back twice", "not in time order"],
)
def test_an_unsettled_hour_is_refused_with_its_row(log, refusal, times):
    (problem,) = refusal(log(*october(*times)))
    assert "log.csv, row 3: this local time occurs twice" in problem


def test_offsets_settle_the_repeated_hour(log):
    assert utc_times(log(*october("2:10:00+02:00", "2:20:00 CET"))) == ["00:10:00", "01:20:00"]


def test_the_missing_hour_is_refused_unless_the_recorder_has_another_zone(log, refusal):
    path = log("29.3.2026 1:59:00;P3376.warning;0", "29.3.2026 2:30:00;P3376.warning;1")
    (problem,) = refusal(path)
    assert "row 3: '29.3.2026 2:30:00' does not exist in Europe/Prague" in problem
    assert read(path, zone=UTC)[0][1].time == parse_time("2026-03-29T02:30:00Z")


def test_a_duration_across_the_missing_hour_is_true(log):
    (on, off), _ = read(log("29.3.2026 1:59:50;P3376.warning;1", "29.3.2026 3:00:30;P3376.warning;0"))
    assert off.time - on.time == 40 * SECOND
