"""What a log's times leave unsaid: their resolution, the order within one, and the state before the first."""

import pytest

from pzsdiag.core.times import MILLISECOND, SECOND, format_time, parse_time
from tests.support.logs import described, read, site_with

START = parse_time("2026-03-02T06:00:00+01:00")
J1, J2, WARNING = "BC5-J1.occupied", "BC5-J2.occupied", "P3376.warning"
OPENING = [f"0;{J1};0", f"0;{J2};0", f"0;{WARNING};0"]
WIDE = f"time;{J1};{J2};{WARNING}"


def at(*rows):
    """Each row begins with its seconds after 6:00."""
    return [f"2.3.2026 6:00:{row}" for row in rows]


def since_start(events):
    return [(event.time - START, event.point, event.value) for event in events]


@pytest.mark.parametrize(
    ("seconds", "resolution"),
    [
        (["00", "07", "09"], SECOND),
        (["00.0", "07.0", "09.0"], 100 * MILLISECOND),
        (["00", "07.5", "09"], 100 * MILLISECOND),
        (["00.00", "07.25", "09.10"], 10 * MILLISECOND),
        (["00.000", "07.500", "09.000"], 0),
        ([f"{second:02}.000" for second in (0, 1, 4, 9, 16, 25, 36, 49)], SECOND),
    ],
)
def test_the_resolution_is_that_of_the_times(log, seconds, resolution):
    events, _ = read(log(*at(*(f"{second};{WARNING};{index % 2}" for index, second in enumerate(seconds)))))
    assert [event.time - START for event in events] == [round(float(each) * SECOND) for each in seconds]
    assert {event.uncertainty for event in events} == {resolution}


def test_a_stated_uncertainty_is_raised_to_the_resolution(log):
    path = log(*at(f"0;{WARNING};0;10", f"7;{WARNING};1;2500"), header="time;point;value;uncertainty_ms")
    assert [event.uncertainty for event in read(path)[0]] == [SECOND, 2500 * MILLISECOND]


def test_a_column_of_uncertainties_does_not_make_first_changes_an_opening_state(log):
    rows = [
        f"2026-03-02T06:01:{each};1;250" for each in ("00.000Z;BC5-J1.occupied", "30.000Z;BC5-J2.occupied")
    ]
    events, _ = read(log(*rows, header="time;point;value;uncertainty_ms"))
    assert [(event.value, event.baseline) for event in events] == [(0, True)] * 2 + [(1, False)] * 2


@pytest.mark.parametrize("stated", [0, 2])
def test_the_site_may_state_the_resolution(log, stated):
    events, _ = read(log(*at(*OPENING)), site_with(recorder={"resolution_s": stated}))
    assert {event.uncertainty for event in events} == {stated * SECOND}


def test_a_sampled_change_lies_since_the_sample_before(log):
    seconds = [second for second in range(0, 60, 2) if second not in (42, 44)]
    path = log(
        *at(*(f"{each:02}.125;{int(each >= 20)};0;{int(each >= 46)}" for each in seconds)), header=WIDE
    )
    changes = [(event.point, event.uncertainty) for event in read(path)[0] if not event.baseline]
    assert changes == [(J1, 2 * SECOND), (WARNING, 6 * SECOND)]
    assert (described(path).sampled, described(path).resolution_s) == (True, 2)


def test_a_heartbeat_between_changes_is_no_sampling(log):
    seconds = sorted([*range(0, 60, 2), 20.625, 46.375])
    path = log(*at(*(f"{each:06.3f};{int(each > 20)};0;{int(each > 46)}" for each in seconds)), header=WIDE)
    assert {event.uncertainty for event in read(path)[0]} == {0}


@pytest.mark.parametrize("step", [1, -1])
def test_rows_with_one_time_stand_a_nanosecond_apart(log, step):
    rows = at(*OPENING, f"5;{WARNING};1", f"5;{J2};1", f"5;{J1};1", f"9;{J2};0")
    events = since_start(read(log(*rows[::step]))[0])
    assert [time for time, _, _ in events[:3]] == [0, 0, 0]
    assert events[3:] == [
        (5 * SECOND, WARNING, 1),
        (5 * SECOND + 1, J2, 1),
        (5 * SECOND + 2, J1, 1),
        (9 * SECOND, J2, 0),
    ]


def test_the_changes_in_one_row_share_their_time(log):
    events, _ = read(log(*at("0;0;0;0", "5;1;0;1", "5;1;1;1"), header=WIDE))
    assert since_start(events[3:]) == [(5 * SECOND, J1, 1), (5 * SECOND, WARNING, 1), (5 * SECOND + 1, J2, 1)]


def test_the_changes_of_one_poll_share_their_time(log):
    rows = [
        f"{format_time(START + value * SECOND)};{point};{value};250" for value in (0, 1) for point in (J1, J2)
    ]
    events, _ = read(log(*rows, header="time;point;value;uncertainty_ms"))
    assert [event.time - START for event in events] == [0, 0, SECOND, SECOND]


def test_rows_that_are_sorted_by_point_have_no_order(log):
    events, _ = read(log(*at(f"0;{J1};0", f"5;{J1};1", f"0;{WARNING};0", f"5;{WARNING};1", f"5;{WARNING};0")))
    assert [event.time - START for event in events[2:]] == [5 * SECOND, 5 * SECOND, 5 * SECOND + 1]


def baselines(path, **recorder):
    events, _ = read(path, site_with(recorder=recorder))
    return {event.point: (event.value, event.time < START) for event in events if event.baseline}


@pytest.mark.parametrize("step", [1, -1])
def test_a_log_of_changes_gives_each_contact_the_opposite_first(log, step):
    rows = at(f"0;{J1};1", f"0;{WARNING};1", "9;P3376.battery_v;27", "12;P3376.barrier.A.up;0", f"30;{J2};1")
    assert baselines(log(*rows[::step])) == {
        J1: (0, True),
        WARNING: (0, True),
        J2: (0, True),
        "P3376.barrier.A.up": (1, True),
        "P3376.battery_v": (27, False),
    }


@pytest.mark.parametrize(
    "rows",
    [
        [f"0;{J1};1", f"0;{WARNING};1", f"0;{J2};0", f"30;{J2};1"],
        [f"0;{J1};0", f"5;{WARNING};0", f"9;{J2};0", f"30;{J2};1"],
    ],
    ids=["in mid-passage", "slowly"],
)
def test_an_opening_state_is_no_change(log, rows):
    assert not any(is_inferred for _, is_inferred in baselines(log(*at(*rows))).values())


def test_a_contact_that_the_opening_state_lacks_is_named(log):
    path = log(*at(f"0;{J1};0", f"0;{J2};0", f"10;{J1};1", f"20;{WARNING};1"))
    (warning,) = read(path)[1]
    assert f"the opening state lacks {WARNING}" in warning
    assert baselines(path)[WARNING] == (1, False)
    assert baselines(path, changes_only=True) == {J1: (0, False), J2: (0, False), WARNING: (0, True)}


def test_the_site_may_say_that_first_rows_are_states(log):
    path = log(*at(f"0;{J1};1", f"9;{WARNING};1"))
    assert baselines(path, changes_only=False) == {J1: (1, False), WARNING: (1, False)}


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
def test_a_sampled_log_that_falls_silent_is_unknown_until_it_goes_on(log, step):
    seconds = [*range(700), *range(730, 900), *range(5000, 5100)]
    rows = [f"{format_time(START + at * SECOND)};{int(at >= 720)};0" for at in seconds]
    events, _ = read(log(*rows[::step], header="time;P3376.warning;P3376.door"))
    warning = [each for each in events if each.point == "P3376.warning"]
    assert [((each.time - START) // SECOND, each.value, each.baseline) for each in warning] == [
        (0, 0, True),
        (730, 1, False),
        (900, None, False),
        (5000, 1, True),
    ]
    assert warning[1].uncertainty == 31 * SECOND


@pytest.mark.parametrize("by_name", [True, False])
def test_the_order_of_the_alphabet_is_no_evidence(log, by_name):
    names = [f"DI {number}" for number in range(2, 22)]
    site = site_with(recorder_names={name: f"P3376.lamp.{name[3:]}.ok" for name in names})
    orders = [names, names, names if by_name else names[::-1]]
    rows = [f"2.3.2026 6:0{at * at}:00;{name};{at % 2}" for at, order in enumerate(orders) for name in order]
    assert described(log(*rows), site).ordered is not by_name
