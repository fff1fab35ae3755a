"""What a log loses or changes far from its first rows is never read as if nothing had happened."""

from datetime import datetime, timedelta

import pytest

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.core.times import parse_time
from tests.support.logs import MORNING, SITE, described, read, site_with

HEADER, *TRAINS = MORNING.read_text().splitlines()[:22]
ZEROS = "2026-0" + "\0" * 300
WARNING, J1 = "P3376.warning", "BC5-J1.occupied"
LATE = 700


def verdicts(path):
    events, warnings = read(path)
    assert any("zero bytes" in warning for warning in warnings)
    return [passage.verdict for passage in analyze(SITE, events).passages]


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
def test_a_warning_that_was_lost_in_a_power_cut_is_no_violation(log, step):
    above, below = [TRAINS[:4][::step], TRAINS[5:][::step]][::step]
    path = log(*above, ZEROS + below[0], *below[1:], header=HEADER)
    assert verdicts(path) == ["undetermined", "ok", "violation"]


@pytest.mark.parametrize(
    "restart",
    [[], [row.replace("06:00", "06:40") for row in TRAINS[:3]], ["point,time,value"]],
    ids=["changes", "an opening state", "another header"],
)
def test_the_train_after_a_power_cut_is_still_judged_and_the_gap_is_unknown(log, restart):
    rest = TRAINS[15:]
    if restart == ["point,time,value"]:
        rest = ["{1},{0},{2}".format(*row.split(",")) for row in rest]
    first, *others = [*restart, *rest]
    path = log(*TRAINS[:15], ZEROS + first, *others, header=HEADER)

    assert verdicts(path) == ["ok", "ok", "violation"]
    gap = [event.time for event in read(path)[0] if event.value is None]
    assert gap == [parse_time("2026-03-02T06:31:30.660+01:00") + 1] * 3


def rows(pattern, start=0, count=LATE):
    """`pattern` has {t} for the date and time, {c} for the time of day, and {v} for 0 and 1 in turn."""
    times = (
        datetime.fromisoformat("2026-03-02 06:00") + timedelta(seconds=1.013 * n)
        for n in range(start, start + count)
    )
    texts = [time.isoformat(" ", "milliseconds") for time in times]
    return [pattern.format(t=text, c=text[11:], v=n % 2) for n, text in enumerate(texts)]


@pytest.mark.parametrize(
    ("header", "usual", "late", "cause"),
    [
        ("time;point;value;Q", f"{WARNING};{{v}};", f"{WARNING};0;Uncertain", "may hold the quality"),
        ("time;point;value;Q", f"{WARNING};{{v}};OK", f"{WARNING};0;BadNotConnected", "may hold the quality"),
        ("time;point;value;Stav", f"{WARNING};{{v}};sepnuto", f"{WARNING};0;chyba", "may hold the quality"),
        ("time;point;value;int value", f"{WARNING};{{v}};", f"{WARNING};null;1", "the values of some rows"),
        ("time;point;value;tag", f"{WARNING};{{v}};A", f"{WARNING};0;B", "the device that each row"),
        (f"time;{WARNING};B;{J1}", "{v};;", "0;2026-03-02 07:00:00.100;1", "the times of the columns"),
    ],
)
def test_a_column_that_matters_only_later_is_refused(log, refusal, header, usual, late, cause):
    path = log(*rows("{t};" + usual, count=1000), *rows("{t};" + late, 1000, 1), header=header)
    assert cause in refusal(path)[0]


def test_a_note_beside_a_missing_value_is_only_a_note(log):
    lines = [*rows(f"{{t}};{WARNING};{{v}};good;"), *rows(f"{{t}};{WARNING};;bad;link lost", LATE, 1)]
    assert read(log(*lines, header="time;point;value;quality;Remarks"))[0][-1].value is None


def test_a_column_that_is_sampled_only_later_is_unknown_where_it_is_empty(log):
    path = log(
        *rows("{t};{v};"),
        *rows("{t};{v};0", LATE),
        *rows("{t};0;", 2 * LATE, 1),
        header=f"time;{WARNING};{J1}",
    )
    assert [event.value for event in read(path)[0] if event.point == J1][-2:] == [0, None]


@pytest.mark.parametrize(
    "lines",
    [
        [
            f"time;{WARNING};{J1}",
            *rows("{c};{v};0"),
            "Výpis ze dne 5.3.2026",
            f"time;{J1};{WARNING}",
            "08:00:00.123;1;1",
        ],
        [f"date;time;{WARNING};{J1}", *rows(";{c};{v};0"), "5.3.2026;08:00:00.123;1;1"],
    ],
    ids=["above a second header", "in a column that was empty"],
)
def test_a_later_date_counts(log, lines):
    *_, last = (each for each in read(log(*lines, header="Výpis ze dne 2.3.2026"))[0] if each.point == J1)
    assert (last.value, last.time) == (1, parse_time("2026-03-05T08:00:00.123+01:00"))


@pytest.mark.parametrize("title", ["Datum:;5.3.2026", "Time zone: UTC"])
@pytest.mark.parametrize("second", [f"time;{WARNING};{J1}", f"time;{J1};{WARNING}"])
def test_a_joined_file_with_another_day_or_zone_is_refused_but_a_footer_is_not(log, refusal, title, second):
    first = [f"time;{WARNING};{J1}", *rows("{c};{v};0"), title]
    assert read(log(*first, header="Výpis ze dne 2.3.2026"))[0]
    (problem,) = refusal(log(*first, second, "08:00:00.123;1;1", header="Výpis ze dne 2.3.2026"))
    assert f"row {LATE + 3}: this row may give the rows below it another date or zone" in problem


@pytest.mark.parametrize("invert", [False, True])
def test_a_missed_inversion_is_pointed_out(log, invert):
    relay = [row.replace(f"{WARNING},0", "SR,přitah").replace(f"{WARNING},1", "SR,odpad") for row in TRAINS]
    path, site = (
        log(*relay, header=HEADER),
        site_with(recorder_names={"SR": {"point": WARNING, "invert": invert}}),
    )

    (match,) = described(path, site).matched_names
    assert (match.text.cs, match.seems_inverted) == (f"SR → {WARNING}" + ", negace" * invert, not invert)
    assert ["inversion" in warning for warning in read(path, site)[1]] == [True] * (not invert)
