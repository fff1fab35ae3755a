"""Patterns from real accidents, at the shipped crossings."""

from tests.support.timetable import play, shipped

P7152, P3376 = shipped("p7152"), shipped("p3376")
BARRIERS = " ".join(f"barrier.{name}.{end}" for name in "ABCD" for end in ("up", "down"))
FROM_MUTENICE = """
    -60  CE-L-1K=1
    -58  CE-L.proceed=1
    0    CE-T1=1
    29   CE-LK=1
    29.3 CE-L.proceed=0
    34   CE-T1=0
    53   CE-P=1
    58   CE-LK=0
    60   CE-P=0
    150
"""


def every_barrier(time, end, value):
    return f"{time} " + " ".join(f"barrier.{name}.{end}={value}" for name in "ABCD") + "\n"


def story(played):
    return list(dict.fromkeys(played.story(played.passage)))


def test_a_warning_that_stops_after_8_s_with_the_barriers_still_up():
    played = play(P7152, FROM_MUTENICE + "0.5 warning=1 \n 8.5 warning=0", also=BARRIERS)
    assert story(played)[0] == "early-end"
    assert set(story(played)) == {"early-end", "no-warning", "barrier-not-down", "road-unprotected"}


def test_barriers_that_rise_with_the_train_200_m_away():
    barriers = every_barrier(29, "up", 0) + every_barrier(36, "down", 1)
    barriers += every_barrier(39, "down", 0) + every_barrier(46, "up", 1)
    played = play(P7152, FROM_MUTENICE + barriers + "0.5 warning=1 \n 46.3 warning=0")
    assert story(played)[0] == "early-end"
    assert set(story(played)) == {"early-end", "no-warning", "barrier-not-down", "road-unprotected"}


def test_mains_lost_in_the_night_and_then_no_warning():
    timetable = """
        0      mains=0
        30000  battery_v=21
        33000  BC5-J1=1
        33056  BC5-J2=1
        33061  BC5-J1=0
        33099  BC5-J2=0
    """
    played = play(P3376, timetable, also="warning")
    assert story(played) == ["mains-lost", "battery-low", "late-warning", "no-warning", "road-unprotected"]
    assert played.finding("mains-lost").priority == 1


def test_a_signal_at_proceed_with_the_barriers_up():
    timetable = """
        -300 CE-1K=1
        0    CE-S1-TK=1
        2    CE-S1.proceed=1
        12   CE-V1=1
        12.3 CE-S1.proceed=0
        20   CE-1K=0
        27   CE-P=1
        33   CE-V1=0
        35   CE-P=0
        60
    """
    played = play(P7152, timetable, also=f"warning CE-T2 CE-V5 CE-5.plus {BARRIERS}")
    assert story(played)[0] == "early-signal"
    assert {"no-warning", "barrier-not-down"} < set(story(played))


def test_2_s_of_warning():
    played = play(
        P3376, "0 BC5-J1=1 \n 54.36 warning=1 \n 56 BC5-J2=1 \n 61 BC5-J1=0 \n 61.5 warning=0 \n 99 BC5-J2=0"
    )
    assert story(played) == ["late-warning", "short-warning"]
    assert played.passage.warning_s == 2


def test_a_signal_at_proceed_with_the_lights_on_and_the_barriers_up_does_not_wait_for_the_train():
    timetable = "-300 CE-1K=1 \n 0 CE-S1-TK=1 \n 0.5 warning=1 \n 40 CE-S1.proceed=1 \n {}"
    also = f"CE-T2 CE-V5 CE-V1 CE-P CE-5.plus {BARRIERS}"
    assert play(P7152, timetable.format(47), also=also).violations == []
    assert play(P7152, timetable.format(49), also=also).violations == ["barrier-not-down"] * 4
