import re
from datetime import UTC, timedelta, timezone
from zoneinfo import ZoneInfo

from hypothesis import given
from hypothesis import strategies as st

from pzsdiag.core.times import DAY, format_time, parse_time, to_datetime
from tests.support.logs import MORNING, SITE_FILE

CHANGES = [parse_time("2026-03-29T01:00Z"), parse_time("2026-10-25T01:00Z")]
ZONES = [UTC, ZoneInfo("Europe/Prague"), ZoneInfo("Australia/Lord_Howe"), timezone(-timedelta(hours=3.5))]


@given(
    st.integers(DAY, 2**62)
    | st.builds(int.__add__, st.sampled_from(CHANGES), st.integers(-2 * DAY, 2 * DAY)),
    st.sampled_from(ZONES),
)
def test_a_time_is_written_as_its_zone_shows_it_and_loses_nothing(time, zone):
    text, expected = format_time(time, zone), to_datetime(time, zone).isoformat(timespec="seconds")
    assert text[:19] + text[-6:] == expected
    assert parse_time(text) == time


def test_the_summary_tells_apart_two_trains_in_the_hour_that_occurs_twice(cli, log):
    header, *rows = MORNING.read_text().splitlines()[:10]
    hours = [
        row.replace("2026-03-02T06", "2026-10-25T02").replace("+01:00", at)
        for at in ("+02:00", "+01:00")
        for row in rows
    ]
    out = cli("analyze", SITE_FILE, log(*hours, header=header)).out
    assert re.findall(r"^ *2026-10-25 02:10:\S+ (\S+)", out, re.MULTILINE) == ["+02:00", "+01:00"]
