from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pzsdiag.site.profile import parse_profile

RISING, FALLING = 1, -1


def test_a_profile_as_the_tables_write_it():
    profile = parse_profile("80 (10,985) 100 (11,866) 90", RISING)
    assert [profile.speed_at(km) for km in (0, 10.984, 10.985, 11.866, 99)] == [80, 80, 100, 90, 90]
    assert profile.run_time(10.785, 11.966) == pytest.approx(200 * 0.045 + 881 * 0.036 + 100 * 0.04)
    assert profile.run_time(11.966, 10.785) == pytest.approx(profile.run_time(10.785, 11.966))


def test_toward_falling_kilometres():
    profile = parse_profile("PN (12,780)60", FALLING)
    assert [profile.speed_at(km) for km in (13, 12.780, 12)] == [40, 60, 60]
    assert profile.walk_back(12.680, 15) == [(100, 60), (pytest.approx(100), 40)]


def test_a_change_past_the_road_plays_no_part():
    assert parse_profile("36 (5,1) 100", RISING).walk_back(5.0, 10) == [(100, 36)]


@pytest.mark.parametrize("text", ["40", " 40 km/h", "40,0", "posun", "PMD", "pn"])
def test_ways_to_write_forty(text):
    assert parse_profile(text, RISING).speeds == (40,)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "a speed is missing"),
        ("60 (1,2)", "a speed is missing"),
        ("60 () 40", "a kilometre is missing"),
        ("60 (1,2 40", r"'60 \(1,2 40' is not a speed"),
        ("60 40", "'60 40' is not a speed"),
        ("50/40/50", "'50/40/50' is not a speed"),
        ("60 (x) 40", "'x' is not a kilometre"),
        ("60 (10985) 40", "km 10985 is impossible"),
        ("60 (1,2) 0", "0 km/h is impossible"),
        ("-60", "-60 km/h is impossible"),
        ("60 (1,2) 50 (1,2) 40", "out of order"),
        ("60 " * 1000, "longer than 2000"),
    ],
    ids=range(12),
)
def test_an_error_names_the_part(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_profile(text, RISING)


PIECES = st.sampled_from(
    [*"()0123456789,.-− ", "PN", "km", "km/h", "1e999", "nan", "9" * 400, "٣", " (1,5) "]
)


@settings(max_examples=400)
@given(st.text() | st.lists(PIECES, max_size=12).map("".join), st.sampled_from([RISING, FALLING]))
def test_any_text_is_refused_or_can_be_run(text, sign):
    profile = None
    with suppress(ValueError):
        profile = parse_profile(text, sign)
    if profile:
        assert sum(leg.seconds for leg in profile.walk_back(2.0, 30)) == pytest.approx(30)
