"""Learning never guesses on the unsafe side, and never takes faulty trains for the norm."""

import tomllib

import pytest

from pzsdiag.core.times import format_time
from pzsdiag.logs.learning.questions import CannotLearn
from pzsdiag.simulator.designs import random_site
from pzsdiag.simulator.virtual import simulate
from tests.learning.plain import asked, changes, learned, save, train, with_booms
from tests.support.logs import save_csv

TRAINS = range(40)


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log.csv"


def approaches(proposal):
    found = tomllib.loads(proposal.text)["crossing"][0]["approach"]
    return {each["trigger"]: (each["arrival"], each.get("tzvs", 0)) for each in found}


def simulated(path, kind):
    changes = simulate(random_site(kind, 1), 0.7).changes
    names = {point: f"DI{number}" for number, point in enumerate({each.point: 0 for each in changes})}
    rows = [(format_time(each.time), names[each.point], f"{each.value:g}") for each in changes]
    return save_csv(path, [("time", "point", "value"), *rows]), names


def test_late_warnings_in_the_minority_are_no_deferral(log):
    save(log, [train(n, delay=8 if n % 10 < 4 else 0.5) for n in TRAINS])
    assert approaches(learned(log, warning="W")) == {"A": ("M", 0), "B": ("M", 0)}


def test_late_warnings_in_the_majority_are_asked_about_with_no_deferral_first(log):
    save(log, [train(n, delay=8 if n % 10 < 8 else 0.5, pace=0.5 + n / 200) for n in TRAINS])
    assert asked(learned(log, warning="W")) == {"deferral:A": ["0", "7.6"], "deferral:B": ["0", "7.6"]}
    answered = learned(log, warning="W", deferral_A="0", deferral_B="5,5")
    assert approaches(answered) == {"A": ("M", 0), "B": ("M", 5.5)}


def test_a_constant_delay_that_leaves_warnings_short_is_asked_about(log):
    save(log, [train(n, delay=8) for n in TRAINS])
    assert asked(learned(log, warning="W"))["deferral:A"] == ["0", "7.6"]


def test_a_constant_delay_that_does_no_harm_is_a_deferral_marked_as_a_habit(log):
    proposal = learned(save(log, [train(n, delay=8.4) for n in TRAINS]), tL=22, warning="W")
    assert approaches(proposal) == {"A": ("M", 8), "B": ("M", 8)}
    assert "tzvs = 8  # a habit of 20 trains, and no design value" in proposal.text
    assert any("late warnings will pass" in note.en for note in proposal.notes)


def test_a_crossing_that_stays_dark_for_half_its_trains_is_still_learned(log):
    save(log, [train(n, delay=None if n % 4 < 2 else 0.5) for n in TRAINS])
    assert approaches(learned(log, warning="W")) == {"A": ("M", 0), "B": ("M", 0)}


def test_a_crossing_that_never_warns_is_not_dismissed_as_an_empty_log(log):
    save(log, [train(0), *(train(n, delay=None) for n in TRAINS)])
    with pytest.raises(CannotLearn, match="failed to warn for many trains"):
        learned(log, warning="W")


def test_the_road_section_is_not_taken_for_a_boom_where_all_trains_run_alike_and_too_fast(log):
    save(log, [train(n, pace=1) for n in TRAINS])
    assert asked(learned(log, tL=40, warning="W"))["input:M"][0] == "section"
    proposal = learned(log, tL=40, warning="W", input_M="section")
    assert approaches(proposal) == {"A": ("M", 0), "B": ("M", 0)}
    assert any("had less warning than tL calls for" in note.en for note in proposal.notes)


def test_a_warning_that_ends_under_every_train_is_excused_only_by_a_person(log):
    trains = [train(n) for n in TRAINS]
    save(log, [each | {"W": (0.5, min(each["A"][1], each["B"][1]) + 0.3)} for each in trains])
    assert list(asked(learned(log, warning="W"))) == ["release"]
    assert 'released_by = "approach"' in learned(log, warning="W", release="approach").text
    assert "released_by" not in learned(log, warning="W", release="clearing").text


def test_a_short_section_is_not_taken_for_half_of_an_overlap(log):
    trains = [train(n) for n in TRAINS]
    for each in trains[::2]:
        each["W"] = (0.5, each["B"][1] + 0.3)
    assert "M" in asked(learned(save(log, trains), warning="W"))["road:A"]


def test_a_route_before_trains_that_run_one_way_is_no_section(log):
    save(
        log,
        [train(n, one_way=True) | {"route": (-60 - n * 7 % 50, 10)} for n in TRAINS],
        names={"route": "R"},
    )
    proposal = learned(log, warning="W")
    assert set(proposal.roles) == {"A", "M", "B", "W"}
    assert approaches(proposal) == {"A": ("M", 0), "B": ("M", 0)}


def test_a_start_relay_behind_a_deferral_is_no_section_even_where_many_warnings_fail(log):
    trains = [train(n, delay=None if n % 6 < 2 else 2.5) for n in TRAINS]
    save(log, [each | {"S": (2.1, each["M"][1] + 0.1)} for each in trains])
    assert set(learned(log, tL=25, warning="W").roles) == {"A", "M", "B", "W"}


def test_a_second_track_with_two_trains_is_asked_about(log):
    rare = [{name + "2" * (name != "W"): spell for name, spell in train(n).items()} for n in (1, 3)]
    save(log, [*map(train, TRAINS), *rare])
    assert asked(learned(log, warning="W"))["road:A2"][0] == "M2"
    assert approaches(learned(log, warning="W", road_A2="M2")).keys() == {"A", "B", "A2", "B2"}


def test_a_lone_contact_that_may_be_only_a_command_is_asked_about(log):
    trains = [with_booms(train(n), n) for n in TRAINS]
    save(
        log,
        [{name: spell for name, spell in each.items() if name != "up"} for each in trains],
        names={"down": "D"},
    )
    assert asked(learned(log, warning="W")) == {"boom:D": ["down", "other"]}
    assert learned(log, warning="W", boom_D="down").roles["D"] == "P1.barrier.A.down"
    assert "D" not in learned(log, warning="W", boom_D="other").roles


def test_a_command_to_lower_and_a_timer_are_no_booms(log):
    trains = [with_booms(train(n), n, names=("U", "D")) for n in TRAINS]
    for each in trains:
        each["command"] = (each["U"][0] - 0.1, each["D"][1] - 0.2)
        each["timer"] = (each["U"][0] - 0.2, each["W"][1] + 0.1)
    roles = learned(save(log, trains, inverted={"U"}), warning="W").roles
    assert {name: role for name, role in roles.items() if "barrier" in role} == {
        "U": "P1.barrier.A.up",
        "D": "P1.barrier.A.down",
    }


def test_booms_are_paired_by_how_they_vary_together(log):
    trains = [with_booms(with_booms(train(n), n, names=("U2", "D1")), n, names=("U1", "D2")) for n in TRAINS]
    roles = learned(save(log, trains), warning="W").roles
    assert roles["U2"].replace("up", "down") == roles["D1"]
    assert roles["U1"].replace("up", "down") == roles["D2"]


def test_a_boom_that_starts_seconds_after_another_is_never_paired_with_it_by_chance(log):
    trains = [with_booms(with_booms(train(n), n, names=("U1", "D1")), n, names=("U2", "D2")) for n in TRAINS]
    for each in trains:
        # The swapped contacts vary together, and the booms come down only two seconds apart.
        first, second = each["D2"], each["D1"]
        each |= {"D1": first, "D2": (second[0] + 2, second[1]), "U2": (each["U2"][0] + 3.5, each["U2"][1])}
    roles = learned(save(log, trains), warning="W").roles
    assert roles["U1"].replace("up", "down") == roles["D1"]


def test_booms_that_cannot_be_paired_are_not_guessed_and_are_asked_once_a_verdict_hangs_on_it(log):
    def unrelated(n, lowering=7):
        spells = train(n)
        for name, end in (("U1", 0), ("U2", 0), ("D1", 1), ("D2", 1)):
            spells = with_booms(
                spells, n, names=(name, "unused") if end == 0 else ("unused", name), lowering=lowering
            )
        return {name: spell for name, spell in spells.items() if name != "unused"}

    proposal = learned(save(log, [unrelated(n) for n in TRAINS]), warning="W")
    assert {"D1", "D2"} <= proposal.roles.keys() and not {"U1", "U2"} & proposal.roles.keys()
    assert "\n# U1 = " in proposal.text

    save(log, [unrelated(n, 14 if n == 20 else 7) for n in TRAINS])
    assert set(asked(learned(log, warning="W"))["boom:U1"]) == {"D1", "D2", "unknown"}
    roles = learned(log, warning="W", boom_U1="D2").roles
    assert roles["U2"].replace("up", "down") == roles["D1"]


def test_a_relay_that_says_the_track_is_clear_is_not_taken_for_the_white_light(log):
    trains = [train(n) for n in TRAINS]
    save(log, [each | {"K": (0.1, max(each["A"][1], each["B"][1]) + 0.1)} for each in trains])
    proposal = learned(log, warning="W")
    assert "K" not in proposal.roles
    assert '# K = { point = "P1.positive", invert = true }' in proposal.text


def test_an_input_that_starts_warnings_with_no_train_excuses_them_only_by_its_name(log):
    trains = [*map(train, TRAINS), {"X": (0, 90), "W": (0.4, 90.5)}]
    assert "X" not in learned(save(log, trains), warning="W").roles
    assert learned(save(log, trains, names={"X": "UZ"}), warning="W").roles["UZ"] == "P1.manual_close"


def test_such_an_input_is_asked_about_once_a_train_passes_under_it(log):
    save(log, [*map(train, TRAINS), train(1) | {"X": (-100, 200), "W": (-99.6, 200.5)}])
    assert asked(learned(log, warning="W")) == {"closure:X": ["manual", "other"]}
    assert learned(log, warning="W", closure_X="manual").roles["X"] == "P1.manual_close"


def test_a_station_is_refused_with_what_cannot_be_done(log):
    _, names = simulated(log, "station")
    with pytest.raises(CannotLearn, match="cannot work out a station's routes"):
        learned(log, warning=names["X.warning"])


def test_a_fork_inside_an_approach_is_refused(log):
    trains = [train(n) for n in TRAINS]
    save(
        log,
        [
            {"C" if name == "B" and n % 10 < 2 else name: each[name] for name in each}
            for n, each in enumerate(trains)
        ],
    )
    with pytest.raises(CannotLearn, match="forks at M: trains go on to B or to C"):
        learned(log, warning="W")


def test_treadles_are_found_and_the_road_is_asked_about(log):
    _, names = simulated(log, "treadles")
    road, warning = names["R0.occupied"], names["X.warning"]
    assert list(asked(learned(log, warning=warning, tL=20))) == [f"road:{road}"]
    sections = tomllib.loads(learned(log, warning=warning, tL=20, **{f"road_{road}": road}).text)["section"]
    assert [each.get("senses") for each in sections] == ["rising", None, "falling"]
    assert {each["id"] for each in sections} == {names[f"{name}0.occupied"] for name in "ARB"}


def test_the_next_crossings_relays_are_no_sections(log):
    _, names = simulated(log, "neighbours")
    roles = learned(log, warning=names["X.warning"], tL=20).roles
    sections = {name for name, point in roles.items() if point.endswith(".occupied")}
    assert sections == {names[f"{name}.occupied"] for name in "AMB"}


def test_the_alphabet_does_not_decide_which_of_two_inputs_repeats_the_other(log):
    trains = [train(n) for n in TRAINS]
    for each in trains:
        each |= {f"0{name}": (each[name][0] + 0.2, each[name][1] + 0.2) for name in "AMB"}
    rows = sorted((f"{time:%Y-%m-%d %H:%M:%S}", name, value) for time, name, value in changes(trains))
    save_csv(log, [("time", "point", "value"), *rows])
    assert set(learned(log, warning="W").roles) == {"A", "M", "B", "W"}


def over_a_short_road(number, *, one_way):
    """Most trains cross M within a relay's delay."""
    spells = train(number, pace=1 if number % 6 else 0.5, one_way=one_way)
    near, _, far, _ = spells
    arrives, cleared = spells["M"][0], spells[near][1] + 0.5
    return spells | {"M": (arrives, cleared), far: (arrives + 0.5, spells[far][1]), "W": (0.5, cleared + 0.4)}


def test_a_section_is_no_relay_because_the_annulment_ends_with_it(log):
    trains = [over_a_short_road(n, one_way=True) for n in TRAINS]
    save(log, [{"AN": (spells["M"][1], spells["B"][1]), **spells} for spells in trains])
    proposal = learned(log, warning="W", road_A="M")
    assert approaches(proposal) == {"A": ("M", 0), "B": ("M", 0)}
    assert proposal.roles["AN"] == "P1.annulment"


def test_trains_that_turn_beyond_the_road_do_not_hide_the_sections_further_on(log):
    trains = [train(n, one_way=True) for n in TRAINS]
    trains = [spells | {"C": (spells["B"][1] - 3, spells["B"][1] + 30)} for spells in trains]
    for number in range(0, 36, 6):
        there, back = train(number, one_way=True), train(number + 100, one_way=True)
        trains[number] = there | {"B": (there["B"][0], 600 + back["A"][1])}
        trains[number + 1] = {"M": back["M"], "A": back["B"], "W": (-60, back["W"][1])}
    assert learned(save(log, trains), warning="W").roles.keys() == {"A", "M", "B", "C", "W"}


def test_an_approach_that_ends_the_warning_is_asked_about_even_if_fast_trains_clear_the_road_in_time(log):
    trains = []
    for number in TRAINS:
        spells = train(number, pace=1 if number % 5 < 3 else 0.2)
        approach_frees = next(iter(spells.values()))[1]
        trains.append(spells | {"W": (0.5, approach_frees + 1.7)})
    assert asked(learned(save(log, trains), warning="W")) == {"release": ["approach", "clearing"]}
