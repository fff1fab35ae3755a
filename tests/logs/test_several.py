"""Several files as one log: a device's days, and different devices with their own clocks."""

import hashlib

import pytest

from pzsdiag.core.times import DAY, HOUR, MINUTE, SECOND, format_time, parse_offset, parse_time
from pzsdiag.logs.reading.reader import LogFile, LogRefused, open_logs
from pzsdiag.site.loader import load_site
from pzsdiag.site.recorder import RecorderName
from pzsdiag.site.toml import names_as_toml
from tests.support.logs import MORNING, SITE, SITE_FILE, meaning, morning_rows, read, save_csv

HEADER, *ROWS = morning_rows()
CLEAN = meaning(read(MORNING)[0])
START = parse_time(ROWS[0][0])


@pytest.fixture
def part(tmp_path):
    def save(name, rows, late=0):
        shifted = [[format_time(parse_time(row[0]) + late), *row[1:]] for row in rows]
        return save_csv(tmp_path / name, [HEADER, *shifted])

    return save


def together(*files):
    with open_logs([each if isinstance(each, LogFile) else LogFile(each) for each in files], SITE) as log:
        return list(log.events()), log


def of(*points):
    return [row for row in ROWS if row[1].split(".")[0] in points]


@pytest.mark.parametrize("cut", range(3, len(ROWS)))
def test_a_log_that_is_cut_anywhere_reads_as_the_whole(part, cut):
    events, _ = together(part("b.csv", ROWS[cut:]), part("a.csv", ROWS[:cut]))
    assert meaning(events) == CLEAN
    assert [event.seq for event in events] == list(range(1, len(events) + 1))


def test_like_trains_in_following_files_suggest_no_offset(part):
    assert together(part("a.csv", ROWS[:24]), part("b.csv", ROWS[24:]))[1].suggestions == ()


def test_files_that_overlap_count_each_change_once(part):
    events, log = together(part("a.csv", ROWS[:16]), part("b.csv", ROWS[9:]))
    assert meaning(events) == CLEAN
    assert "a.csv holds" in log.warnings[0]


def test_each_device_has_its_own_clock(cli, part):
    crossing, track = (
        part("pzs.csv", of("P3376"), late=59 * MINUTE),
        part("track.csv", of("BC5-J1", "BC5-J2")),
    )
    answer = cli("analyze", SITE_FILE, crossing, track, "--offset", "pzs.csv=-59:00", "--json").json()
    assert answer["passages"] == cli("analyze", SITE_FILE, MORNING, "--json").json()["passages"]
    assert [file["offset_s"] for file in answer["files"]] == [-3540, 0]
    assert answer["files"][0]["sha256"] == hashlib.sha256(crossing.read_bytes()).hexdigest()


@pytest.mark.parametrize("late", [12 * SECOND, -2500 * 10**6, 59 * MINUTE, -2 * HOUR])
def test_a_point_in_two_archives_suggests_the_offset(part, late):
    reference, other = part("a.csv", of("P3376", "BC5-J1")), part("b.csv", of("P3376", "BC5-J2"), late)
    (suggestion,) = together(reference, LogFile(other, offset=SECOND))[1].suggestions
    assert (suggestion.offset_s, suggestion.points) == (-late / SECOND, ("P3376.warning",))
    events, log = together(reference, LogFile(other, -late))
    assert (meaning(events), log.suggestions) == (CLEAN, ())


def test_the_summary_offers_the_offset_as_an_option(cli, part):
    other = part("b.csv", of("P3376"), 12 * SECOND)
    option = cli("analyze", SITE_FILE, MORNING, other).out.split("(--offset ")[1].split(")")[0]
    assert option == f"{other}=-12.0"
    assert "corrected by -12 s" in cli("analyze", SITE_FILE, MORNING, other, "--offset", option).out


def test_a_device_that_ends_early_raises_no_alarm(cli, part):
    crossing, track = part("pzs.csv", of("P3376")[:3]), part("track.csv", of("BC5-J1", "BC5-J2"))
    outcome = cli("analyze", SITE_FILE, crossing, track, "--json")
    assert [each["verdict"] for each in outcome.json()["passages"]] == ["ok", *["undetermined"] * 3]
    assert "pzs.csv: no file carries on from its end" in outcome.err


def test_a_missing_day_is_a_gap(part):
    events, _ = together(part("a.csv", ROWS[:5]), part("b.csv", ROWS[:5], late=2 * DAY))
    warning = [(event.value, event.baseline) for event in events if event.point == "P3376.warning"]
    assert warning == [(0, True), (1, False), (None, False), (0, True), (1, False)]


def test_a_change_that_only_the_next_opening_state_shows_has_no_exact_time(part):
    events, _ = together(part("a.csv", ROWS[:5]), part("b.csv", ROWS[:5], late=HOUR))
    end = next(event for event in events if event.point == "P3376.warning" and event.time == START + HOUR)
    assert (end.value, end.time - end.uncertainty) == (0, parse_time(ROWS[4][0]))


def test_the_problems_of_all_files_come_together(part, tmp_path):
    with pytest.raises(LogRefused) as refused:
        together(tmp_path / "none.csv", part("a.csv", [[ROWS[0][0], "P3376.warning", "7", ""]]))
    assert [problem.split(str(tmp_path))[1][:6] for problem in refused.value.problems] == ["/none.", "/a.csv"]


def test_unknown_names_can_be_matched_and_kept_in_the_site(log, tmp_path):
    files = [LogFile(log("2.3.2026 6:00:00;1;4;x", header='Čas;KV;DI;"a ""b"""'), name="upload.csv")]
    with pytest.raises(LogRefused) as refused, open_logs(files, SITE):
        pass
    (file,) = refused.value.files
    assert (file.name, [each.name for each in file.unknown_names]) == ("upload.csv", ["KV", "DI", 'a "b"'])
    assert [(row.name, row.text) for row in file.first_rows] == [("KV", "1"), ("DI", "4"), ('a "b"', "x")]
    matches = {
        "KV": RecorderName(point="P3376.warning", invert=True),
        "DI": (RecorderName(point="BC5-J1.occupied", bit=2), RecorderName(point="BC5-J2.occupied", bit=0)),
        'a "b"': RecorderName(ignore=True),
    }
    with open_logs(files, SITE, matches=matches) as opened:
        assert {event.point: event.value for event in opened.events()} == {
            "P3376.warning": 0,
            "BC5-J1.occupied": 1,
            "BC5-J2.occupied": 0,
        }
    (tmp_path / "site.toml").write_text(f"{SITE_FILE.read_text()}\n{names_as_toml(matches)}")
    assert load_site(tmp_path / "site.toml").recorder_names == matches


@pytest.mark.parametrize(
    ("text", "seconds"), [("12", 12), ("-2,5 s", -2.5), ("+59:00", 3540), ("−1:00:01", -3601)]
)
def test_an_offset_is_seconds_or_a_clock(text, seconds):
    assert parse_offset(text) == seconds * SECOND


@pytest.mark.parametrize(
    ("option", "cause"), [("x.csv=1", "name one of the logs"), ("*=soon", "not an offset")]
)
def test_a_faulty_offset_is_refused(cli, option, cause):
    outcome = cli("analyze", SITE_FILE, MORNING, "--offset", option)
    assert (outcome.status, cause in outcome.err) == (2, True)
