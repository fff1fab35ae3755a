"""Rules that need no train: what the equipment reports, the relay house, and the data itself."""

import pytest

from tests.support.timetable import at, overlapping, play

SITE = overlapping(
    more='[[source]]\nid = "relays"\nurl = "modbus+tcp://127.0.0.1:5020"\n'
    'points = { "X.mains" = { coil = 0 } }'
)
REPORTED = [
    ("equipment-failure", "failure", 1, "X", 1),
    ("equipment-emergency", "emergency", 1, "X", 2),
    ("lamp-out", "lamp.A1.ok", 0, "X", 2),
    ("charger-fault", "charger_ok", 0, "X", 2),
    ("mains-lost", "mains", 0, "X", 2),
    ("counter-fault", "J1.fault", 1, "J1", 1),
    ("link-lost", "relays.link", 0, "relays", 2),
    ("clock", "relays.clock_ok", 0, "relays", 2),
]


@pytest.mark.parametrize(("rule", "point", "bad", "subject", "priority"), REPORTED)
class TestReportedStates:
    def test_it_stands_from_its_start_to_its_end(self, rule, point, bad, subject, priority):
        finding = play(SITE, f"0 {point}={bad} \n 30 {point}={1 - bad}").finding(rule)
        assert (finding.subject, finding.priority, finding.crossings) == (subject, priority, ("X",))
        assert (finding.verdict, finding.time, finding.ended) == ("violation", at(0), at(30))

    def test_missing_data_is_not_that_state(self, rule, point, bad, subject, priority):
        assert play(SITE, f"0 {point}=? \n 30 {point}={1 - bad} \n 60").findings == []

    def test_it_is_one_finding_through_an_outage(self, rule, point, bad, subject, priority):
        finding = play(
            SITE, f"0 {point}={bad} \n 10 {point}=? \n 20 {point}={bad} \n 30 {point}=? \n 60"
        ).finding(rule)
        assert (finding.time, finding.ended) == (at(0), None)


@pytest.mark.parametrize(
    ("then", "priority", "left"),
    [("23399", 2, "8.0"), ("23410", 1, "1.5"), ("20000 mains=? \n 25200 mains=0", 1, "1.0")],
)
def test_mains_lost_shows_the_time_left_and_becomes_urgent(then, priority, left):
    finding = play(SITE, f"0 mains=0 \n {then}").finding("mains-lost")
    assert (finding.priority, finding.expires) == (priority, at(8 * 3600))
    assert f"at most {left} h left" in finding.message.en


@pytest.mark.parametrize(
    ("timetable", "verdict"),
    [
        ("0 battery_v=21.6 \n 60", "ok"),
        ("0 battery_v=21.5 \n 3 battery_v=22", "ok"),
        ("0 battery_v=21.5 \n 2 battery_v=21 \n 3.1 battery_v=22", "violation"),
        ("0 battery_v=21.5 \n 2 battery_v=? \n 9 battery_v=22", "undetermined"),
        ("0 battery_v=? \n 60", "ok"),
    ],
)
def test_battery_low(timetable, verdict):
    assert play(SITE, timetable).verdict("battery-low") == verdict


@pytest.mark.parametrize(("value", "limit"), [(40, None), (40.1, 40), (-5, None), (-5.1, -5), ("?", None)])
def test_temperature(value, limit):
    found = [
        (each.measured, each.limit, each.unit)
        for each in play(SITE, f"0 temperature_c={value} \n 9").findings
    ]
    assert found == ([] if limit is None else [(value, limit, "°C")])


@pytest.mark.parametrize(
    ("card", "verdict"),
    [
        ("", "violation"),
        ("-70 card=1 \n -59.9 card=0", "ok"),
        ("-70 card=1 \n -60.1 card=0", "violation"),
        ("0.5 card=1", "ok"),
        ("-30 card=? \n -20 card=0", "undetermined"),
    ],
)
def test_door_open(card, verdict):
    assert play(SITE, f"{card} \n 0 door=1 \n 20", also="card").verdict("door-open") == verdict


def bouncing(changes, every):
    return "".join(f"{number * every} bell={(number + 1) % 2}\n" for number in range(changes))


@pytest.mark.parametrize(
    ("timetable", "verdict"),
    [
        (bouncing(9, 0.2), "ok"),
        (bouncing(10, 1.11), "violation"),
        (bouncing(30, 1.12), "ok"),
        (bouncing(14, 0.5) + "3.2 bell=?", "ok"),
    ],
)
def test_chatter(timetable, verdict):
    assert play(SITE, timetable).verdict("chatter") == verdict


def test_a_burst_of_chatter_is_one_finding_that_ends_when_the_contact_keeps_still():
    finding = play(SITE, bouncing(60, 0.5) + "100").finding("chatter")
    assert (finding.detail, finding.time, finding.ended) == ("bell", at(4.5), at(39.5))


def test_a_stopped_server_is_not_a_lost_link():
    assert (
        play(
            SITE, "0 pzsdiag.running=0 relays.link=? mains=? \n 500 pzsdiag.running=1 relays.link=1"
        ).findings
        == []
    )


def test_a_battery_that_hovers_at_its_limit_is_one_finding():
    hovering = "".join(f"{20 * step} battery_v={21.5 + 0.3 * (step % 2)} \n" for step in range(9))
    assert play(SITE, hovering + "200 battery_v=22.1 \n 300").finding("battery-low").ended == at(200)


@pytest.mark.parametrize(("end", "told"), [(87, "87 s"), (600, "10 min"), (5400, "1.5 h")])
def test_the_length_of_a_power_cut_is_told_in_a_unit_that_fits(end, told):
    assert f"off for {told};" in play(SITE, f"0 mains=0 \n {end} mains=1").finding("mains-lost").message.en


@pytest.mark.parametrize(
    ("limits", "priority"),
    [("", 2), ("battery_h = 4", 1), ("battery_h = 4, mains_urgent_h = 3.9", 2)],
)
def test_lost_mains_becomes_urgent_before_a_small_battery_is_flat(limits, priority):
    played = play(overlapping(crossing=f"limits = {{ {limits} }}"), f"0 mains=0 \n {3.5 * 3600}")
    assert min(each.priority for each in played.findings) == priority
