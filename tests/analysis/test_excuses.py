"""Each lawful case that raises nothing, beside the unsafe run that too wide an excuse would hide."""

import pytest

from tests.support.timetable import BARRIERS, at, overlapping, play, site_of, with_road_section

PLAIN, SEPARATE = overlapping(), with_road_section()
TRAIN = "0 A=1 \n 0.5 warning=1 \n 40 R=1 \n 41 B=1 \n 44 A=0 \n 45 R=0 \n 45.5 warning=0 \n 85 B=0 \n 200 \n"
TRACK = {"A": (0, 0.8), "V": (0.8, 0.99), "R": (0.99, 1.014), "B": (1.014, 1.814)}
SIGNAL = '[[signal]]\nid = "S"\nkm = 0.8\ndirection = "rising"\nsection = "A"\n'
ROUTE = '[[route]]\nid = "in"\nsignal = "S"\nsections = ["V", "R"]\n'


def with_signal(*approach, more="", **options):
    """A train needs 28.6 s and 286 m to stop, and reaches the signal 40 s after it enters A."""
    approaches = {"odd": (0, "A", "R", 'via = ["V"]', 'signal = "S"', *approach), "even": (1.814, "B", "R")}
    return site_of(TRACK, approaches, more=SIGNAL + more, **options)


def routed(crossing=""):
    return with_signal('routes = ["in"]', more=ROUTE, crossing='shunting_sections = ["V"]\n' + crossing)


@pytest.mark.parametrize(
    ("put_back", "reopened", "verdict"),
    [(10, 12, "ok"), (30, 32, "violation"), (30, 58, "violation"), (30, 59, "ok")],
)
@pytest.mark.parametrize("site", [with_signal(), routed()], ids=["signal", "route"])
def test_a_signal_at_stop_excuses_an_end_only_if_the_train_can_stop(site, put_back, reopened, verdict):
    route = f"-9 in=1 \n {reopened} in=0" if site.route else ""
    timetable = f"-8 S.proceed=1 \n 0 A=1 \n 0.5 warning=1 \n {put_back} S.proceed=0 \n"
    timetable += f"{reopened} warning=0 \n {route} \n 99"
    assert play(site, timetable, also="V R B").verdict("early-end") == verdict


def test_a_signal_that_is_out_of_sight_excuses_nothing_for_sure():
    timetable = "-8 S.proceed=1 \n 0 A=1 \n 0.5 warning=1 \n 30 S.proceed=? \n 32 warning=0 \n 99 A=0 \n 200"
    assert play(with_signal(), timetable, also="V R B").verdict("early-end") == "undetermined"


def test_a_signal_that_clears_a_second_time_needs_its_warning_again():
    first = "-300 A=1 \n -200 warning=1 \n -170 S.proceed=1 \n -160 S.proceed=0 \n -100 warning=0 \n"
    played = play(with_signal("tns = 26"), first + "0 S.proceed=1 \n 5", also="V R B")
    assert (played.violations, played.finding("early-signal").time) == (["early-signal"], at(0))


TIMED = with_road_section(crossing="warning_timeout_s = 120")


@pytest.mark.parametrize(
    ("timetable", "verdict"),
    [
        ("0 A=1 \n 0.5 warning=1 \n 120.5 warning=0", "ok"),
        ("-110 manual_close=1 warning=1 \n 0 A=1 \n 10 warning=0", "violation"),
        ("0 A=1 \n 0.5 warning=1 \n 5 warning=? \n 7 warning=1 \n 20 warning=0", "violation"),
    ],
)
def test_a_timer_excuses_an_end_only_once_it_has_run_for_this_train(timetable, verdict):
    assert play(TIMED, timetable + "\n 300", also="R B").verdict("early-end") == verdict


WITNESSED = site_of(
    {"O": (0, 0.19), "A": (0.19, 0.99), "R": (0.99, 1.014), "B": (1.014, 1.814)},
    {"odd": (0.19, "A", "R"), "even": (1.814, "B", "R")},
)


@pytest.mark.parametrize(("behind", "violations"), [("18 O=1", []), ("", ["early-end", "lost-train"])])
def test_a_train_that_vanishes_and_cannot_have_backed_out_is_priority_1_when_the_road_reopens(
    behind, violations
):
    timetable = f"-9 O=1 \n 0 A=1 \n 0.5 warning=1 \n 4 O=0 \n {behind} \n 20 A=0 \n 20.5 warning=0 \n 25"
    assert play(WITNESSED, timetable, also="R B").violations == violations


def test_a_train_that_vanishes_on_the_road_has_not_cleared_it():
    timetable = "0 A=1 \n 0.5 warning=1 \n 40 R=1 \n 41 A=0 \n 43 R=0 \n 43.5 warning=0 \n 60"
    assert play(SEPARATE, timetable, also="B").violations == ["early-end", "lost-train"]


def test_a_section_that_frees_sooner_than_any_train_is_through_earns_no_ok():
    played = play(
        PLAIN, "0 J1=1 \n 0.5 warning=1 \n 40 J2=1 \n 40.3 J1=0 \n 40.8 warning=0 \n 85 J2=0 \n 200"
    )
    assert (played.passage.verdict, played.verdict("lost-train")) == ("undetermined", "undetermined")


@pytest.mark.parametrize(("freed", "verdict"), [(50, "ok"), (70, "undetermined")])
def test_an_approach_may_free_late_only_as_long_as_a_relay_can_be_slow(freed, verdict):
    played = play(SEPARATE, TRAIN.replace("44 A=0", f"{freed} A=0"))
    assert played.passages[-1].verdict == verdict


@pytest.mark.parametrize(("back", "passages"), [(50, 1), (150, 2)])
def test_a_train_that_vanishes_and_soon_returns_is_listed_once(back, passages):
    first = "0 J1=1 \n 0.5 warning=1 \n 20 J1=0 \n 20.5 warning=0 \n"
    again = (
        f"{back} J1=1 warning=1 \n {back + 40} J2=1 \n {back + 45} J1=0 warning=0 \n {back + 85} J2=0 \n 2000"
    )
    played = play(PLAIN, first + again)
    assert (len(played.passages), played.violations) == (passages, [])
    assert (played.passages[0].verdict, played.passages[-1].warning_s) == ("undetermined", 40.5)


SLOW_MOVE = "-99 A=1 \n 0 V=1 \n 0.5 warning=1 \n 10 A=0 \n 25 R=1 \n 28 B=1 \n"
SLOW_MOVE += "35 V=0 \n 38 R=0 \n 38.5 warning=0 \n 60"


@pytest.mark.parametrize(
    ("aspect", "violations"),
    [
        ("", ["passed-at-stop", "unrouted-movement"]),
        ("-5 S.shunt=1 \n 1 S.shunt=0", ["unrouted-movement"]),
        ("-5 S.proceed=1 \n 1 S.proceed=0", ["short-warning", "unrouted-movement"]),
    ],
)
def test_a_slow_movement_with_no_route_is_a_train_if_it_was_signalled(aspect, violations):
    assert play(routed(), f"{aspect} \n {SLOW_MOVE}", also="in S.proceed").violations == violations


@pytest.mark.parametrize(("entered", "violations"), [(-99, []), (-40, ["passed-at-stop"])])
def test_routine_shunting_past_a_signal_excuses_no_fast_train(entered, violations):
    timetable = SLOW_MOVE.replace("-99 A=1", f"{entered} A=1")
    assert (
        play(routed("limits = { unrouted_warning_s = 0 }"), timetable, also="in S.proceed").violations
        == violations
    )


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ("", "violation"),
        ("20 S.call_on=1 \n 30 S.call_on=0", "ok"),
        ("0 S.proceed=1 \n 38 S.proceed=0", "ok"),
        ("0 S.proceed=1 \n 30 S.proceed=0", "violation"),
        ("30 S.proceed=? \n 60 S.proceed=0", "ok"),
        ("0 S.proceed=1 \n 40.2 S.proceed=0 \n 46 V=0 \n 46.4 V=1", "ok"),
    ],
)
def test_a_signal_passed_at_stop_whether_or_not_the_road_was_warned(changes, verdict):
    train = "-9 in=1 \n 0 A=1 \n 0.5 warning=1 \n 40 V=1 \n 48 A=0 \n 49.5 R=1 \n 51 B=1 \n"
    train += "57 V=0 \n 59 R=0 in=0 warning=0 \n 99"
    played = play(routed(), f"{train} \n {changes}", also="S.proceed")
    assert played.verdict("passed-at-stop") == verdict
    assert verdict == "ok" or played.passage.verdict != "ok"


@pytest.mark.parametrize(
    ("tzvs", "warned", "violations"), [(0, 3, []), (5, 8, ["late-warning", "short-warning"])]
)
def test_a_warning_that_is_logged_3_s_late_counts_only_if_it_eats_into_the_warning_owed(
    tzvs, warned, violations
):
    assert (
        play(with_road_section(f"tzvs = {tzvs}"), TRAIN.replace("0.5 w", f"{warned} w")).violations
        == violations
    )


@pytest.mark.parametrize(
    ("start", "verdict"),
    [
        ("0 warning=0 \n 12 warning=1", "violation"),
        ("0 warning=0 annulment=1 \n 12 warning=1 annulment=0", "ok"),
        ("0 warning=0 \n 2 warning=1", "ok"),
        ("0 warning=1", "ok"),
    ],
)
def test_a_train_that_is_in_the_approach_at_a_start_is_judged_as_far_as_the_record_shows(start, verdict):
    found = "-90 J1=? J2=? warning=? \n 0 J1=1 J2=0 \n"
    played = play(PLAIN, f"{found} {start} \n 60 J2=1 \n 65 J1=0 \n 65.5 warning=0 \n 99 J2=0 \n 200")
    assert played.verdict("late-warning") == verdict


BOOMS = with_road_section(design=BARRIERS, crossing='barriers = { kind = "half", entry = ["A"] }')


@pytest.mark.parametrize(
    "boom", ["", "19 barrier.A.up=0", "19 barrier.A.up=0 \n 27 barrier.A.down=1 \n 35 barrier.A.down=0"]
)
def test_a_boom_that_is_not_down_is_priority_1_once_the_warning_has_run_with_a_train_announced(boom):
    played = play(BOOMS, f"0 A=1 \n 0.5 warning=1 \n {boom} \n 47", also="R B barrier.A.up barrier.A.down")
    finding = played.finding("barrier-not-down")
    assert (finding.priority, at(37.66) <= finding.time <= at(38.16)) == (1, True)


def test_a_boom_that_never_starts_is_found_with_no_train_too():
    played = play(BOOMS, "0 manual_close=1 warning=1 \n 60", also="A R B barrier.A.up barrier.A.down")
    assert (played.violations, played.finding("slow-barrier").time) == (["slow-barrier"], at(37.16))


@pytest.mark.parametrize(
    ("during", "verdict"),
    [
        ("-50 failure=1 \n -40 failure=0", "ok"),
        ("-50 failure=1", "undetermined"),
        ("42 warning=? \n 43 warning=1", "undetermined"),
        ("0.6 lights=1 \n 42 lights=? \n 43 lights=1", "undetermined"),
        ("30 positive=? \n 50 positive=0", "undetermined"),
        ("0.6 lights=1 \n 20 lights=0 \n 22 lights=1", "violation"),
        ("0.6 lights=1 \n 45.5 lights=0", "ok"),
    ],
)
def test_ok_is_earned(during, verdict):
    assert play(SEPARATE, TRAIN + during).passage.verdict == verdict


def test_dark_lights_break_the_warning_and_alarm_before_the_train_comes():
    played = play(SEPARATE, TRAIN + "0.6 lights=1 \n 10 lights=0 \n 20 lights=1 \n 45.5 lights=0")
    assert (played.violations, played.passage.warning_s) == (["early-end", "lamp-out", "short-warning"], 20.5)
    assert (played.finding("lamp-out").priority, played.finding("lamp-out").time) == (1, at(13))


@pytest.mark.parametrize(
    ("state", "lasted", "priorities"),
    [
        ("switched_out", 1700, []),
        ("switched_out", 1900, [2]),
        ("emergency_open", 1900, [2]),
        ("traffic_pause", 1900, []),
    ],
)
def test_a_crossing_that_is_left_switched_out(state, lasted, priorities):
    played = play(SEPARATE, f"0 {state}=1 \n {lasted} {state}=0", also="A R B warning")
    assert [each.priority for each in played.findings] == priorities


@pytest.mark.parametrize("state", ["switched_out", "emergency_open", "traffic_pause"])
@pytest.mark.parametrize(("site", "change"), [(SEPARATE, "A=1"), (with_signal(), "S.proceed=1")])
def test_it_is_priority_1_as_soon_as_a_train_is_announced_or_signalled(state, site, change):
    finding = play(site, f"-9 {state}=1 \n 0 {change} \n 2", also="A R B warning").finding("switched-out")
    assert (finding.verdict, finding.priority) == ("violation", 1)


def vanishing(*starts):
    return "".join(f"{each} J1=1 warning=1 \n {each + 50} J1=0 warning=0 \n" for each in starts)


def passing(start):
    return (
        f"{start} J1=1 warning=1 \n {start + 40} J2=1 \n {start + 45} J1=0 warning=0 \n {start + 85} J2=0 \n"
    )


@pytest.mark.parametrize(
    ("trains", "found"),
    [
        (vanishing(0, 900), []),
        (vanishing(0, 900, 1800), [(1850, None)]),
        (vanishing(0, 900, 1800) + passing(2700), [(1850, 2745)]),
        (vanishing(0, 900, 2700) + passing(1800), []),
        (vanishing(0, 900, 1800) + "1820 J2=? \n 1825 J2=0 \n", []),
    ],
)
def test_three_trains_in_a_row_that_cannot_be_judged(trains, found):
    played = play(PLAIN, trains + "4000", also="J2")
    own = [each for each in played.findings if each.rule == "repeated-doubt"]
    assert [(each.time, each.ended) for each in own] == [(at(start), end and at(end)) for start, end in found]


@pytest.mark.parametrize(("back", "priorities"), [(1702, [2]), (2100, [])])
def test_a_short_outage_does_not_restart_the_time_of_a_switched_out_crossing(back, priorities):
    timetable = f"0 switched_out=1 \n 1700 switched_out=? \n {back} switched_out=1 \n 3000"
    played = play(SEPARATE, timetable, also="A R B warning")
    assert [each.priority for each in played.findings if each.verdict == "violation"] == priorities


def test_sound_trains_on_another_track_do_not_clear_the_doubt():
    second = "".join(
        f'[[section]]\nid = "{name}"\nkm = {km}\ntrack = 1\n'
        for name, km in [("K1", [0.19, 1.014]), ("K2", [0.99, 1.814])]
    )
    approaches = {"odd": (0.19, "J1", "J2"), "odd2": (0.19, "K1", "K2")}
    site = site_of({"J1": (0.19, 1.014), "J2": (0.99, 1.814)}, approaches, more=second)
    timetable = "".join(vanishing(each) + passing(each + 400).replace("J", "K") for each in (0, 800, 1600))
    finding = play(site, timetable + "2500", also="J2").finding("repeated-doubt")
    assert (finding.verdict, finding.ended) == ("violation", None)


@pytest.mark.parametrize(("trains", "violations"), [(2, []), (3, ["repeated-doubt"])])
def test_a_road_section_that_misses_every_train_is_reported(trains, violations):
    timetable = "".join(
        f"{each} A=1 warning=1 \n {each + 41} B=1 \n {each + 45} A=0 warning=0 \n {each + 86} B=0 \n"
        for each in range(0, 300 * trains, 300)
    )
    assert play(SEPARATE, timetable + "1000", also="R").violations == violations


def test_a_train_that_vanishes_from_both_sides_of_the_road_has_not_cleared_it():
    played = play(PLAIN, "0 J1=1 warning=1 \n 40 J2=1 \n 55 J1=0 J2=0 \n 56 warning=0 \n 200")
    assert played.violations == ["lost-train"]


@pytest.mark.parametrize(("warned", "rule"), [("", "late-warning"), ("warning=1", "early-end")])
def test_a_moment_out_of_sight_does_not_cancel_what_an_approaching_train_is_owed(warned, rule):
    blip = "5 A=? R=? B=? warning=? \n 7 A=1 R=0 B=0 warning=0 \n"
    finding = play(SEPARATE, f"0 A=1 {warned} \n {blip} 30").finding(rule)
    assert (finding.verdict, finding.priority) == ("violation", 1)


@pytest.mark.parametrize(("warned", "verdict"), [(1, "undetermined"), (0, "ok")])
def test_a_train_that_was_found_in_the_approach_may_have_vanished_and_come_back(warned, verdict):
    found = f"-90 A=? \n -20 warning={warned} \n 0 A=1 \n 10 A=0 warning=0 \n"
    train = "40 A=1 warning=1 \n 90 R=1 \n 91 B=1 \n 94 A=0 \n 95 R=0 warning=0 \n 140 B=0"
    assert play(SEPARATE, found + train).passage.verdict == verdict


@pytest.mark.parametrize("back", ["", "35 warning=1 positive=1"])
def test_a_white_light_that_goes_out_of_sight_with_the_warning_does_not_end_it(back):
    outage = f"-9 positive=1 \n 0 A=1 warning=1 \n 30 warning=? positive=? \n {back} \n"
    played = play(SEPARATE, f"{outage} 45 R=1 \n 46 B=1 \n 49 A=0 \n 50 R=0 \n 90 B=0")
    assert "short-warning" not in played.violations


def test_lights_that_lead_a_lagging_warning_do_not_end_a_followers_warning():
    site = with_road_section(more='[contacts]\n"X.warning" = { lag_s = [2, 3] }')
    first = "0 A=1 lights=1 \n 2.5 warning=1 \n 40 R=1 \n 41 B=1 \n 44 A=0 \n 49.4 R=0 \n 50 lights=0 \n"
    follower = "50.3 A=1 \n 50.8 lights=1 \n 52.9 warning=0 \n 53.1 warning=1 \n 70"
    assert "early-end" not in play(site, first + follower).violations


@pytest.mark.parametrize("back", [50.9, 51.7, 52.5])
def test_a_drop_out_beyond_the_road_while_the_approach_frees_late_spoils_no_later_train(back):
    clearing = f"50 R=0 \n 50.5 B=0 \n {back} B=1 \n 51.4 A=0 \n 52 warning=0 \n 90 B=0 \n"
    later = "".join(
        f"{start} A=1 warning=1 \n {start + 40} R=1 \n {start + 41} B=1 \n {start + 49} A=0 \n"
        f"{start + 50} R=0 warning=0 \n {start + 90} B=0 \n"
        for start in (200, 400)
    )
    played = play(SEPARATE, f"0 A=1 warning=1 \n 40 R=1 \n 41 B=1 \n {clearing} {later} 600")
    assert played.violations == []
    assert [each.verdict for each in played.passages][-2:] == ["ok", "ok"]
