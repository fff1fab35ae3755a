"""Whatever the contacts do, and whenever the server restarts or reloads, the guard is never silent."""

from random import Random

import pytest

from pzsdiag.analysis.analyzer import Analyzer
from pzsdiag.core.events import Event
from tests.support.analysing import Store, resumed
from tests.support.timetable import BARRIERS, at, site_of

STEP_S = 50
"""Longer than any grace, so that each state is owed its verdict by the end of its step."""
OWN = ("warning", "lights", "positive", "lamp.L.ok", "lamp.M.ok", "barrier.A.up", "barrier.A.down")
PROTECTED = dict(zip(OWN, (1, 1, 0, 1, 1, 0, 1), strict=True))
LAYOUTS = {
    "short": ({"A": (0.19, 0.99), "R": (0.99, 1.014), "B": (1.014, 1.814)}, ("A", "R", "B", "R"), ["R"]),
    "overlapping": ({"A": (0.19, 1.014), "B": (0.99, 1.814)}, ("A", "B", "B", "A"), ["A", "B"]),
}


def is_unprotected(state, road):
    """The oracle."""
    occupied = all(state[f"{name}.occupied"] == 1 and state[f"{name}.fault"] != 1 for name in road)
    return occupied and (
        state["X.warning"] == 0
        or state["X.lights"] == 0
        or state["X.positive"] == 1
        or state["X.lamp.L.ok"] == state["X.lamp.M.ok"] == 0
        or state["X.barrier.A.down"] == 0
        or state["X.barrier.A.up"] == 1
    )


def is_surely_safe(state):
    closed = all(state[f"X.{role}"] == value for role, value in PROTECTED.items())
    shown = [name for name in "ARB" if f"{name}.occupied" in state]
    free = {name for name in shown if state[f"{name}.occupied"] == 0 and state[f"{name}.fault"] != 1}
    return closed or (bool(free & {"A", "B"}) and ("R" in free or "R" not in shown))


def site_for(layout, timeout_s):
    track, (odd, odd_arrival, even, even_arrival), _ = LAYOUTS[layout]
    crossing = (
        f'barriers = {{ kind = "half", entry = ["A"] }}\nlamps = ["L", "M"]\nwarning_timeout_s = {timeout_s}'
    )
    approaches = {"odd": (0.19, odd, odd_arrival), "even": (1.814, even, even_arrival)}
    return site_of(track, approaches, BARRIERS, crossing)


def arbitrary_states(chance, sections):
    usual = {f"X.{role}": value for role, value in PROTECTED.items()} | {"X.switched_out": 0}
    usual |= {
        f"{name}.{role}": int(role == "occupied") for name in sections for role in ("occupied", "fault")
    }
    state = dict(usual)
    for _ in range(25):
        if chance.random() < 0.1:
            yield dict.fromkeys(state)
        for point in state:
            if chance.random() < 0.4:
                odd = 0.5 if point.endswith("occupied") else 0.15
                state[point] = (
                    chance.choice((1 - usual[point], 1 - usual[point], None))
                    if chance.random() < odd
                    else usual[point]
                )
        yield dict(state)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_finding_stands_whenever_the_road_is_unprotected_and_never_when_it_is_surely_safe(layout):
    sites, seen = [site_for(layout, 60), site_for(layout, 600)], {True: 0, False: 0}
    for seed in range(30):
        chance, site, events = Random(seed), sites[0], []
        analyzer, store = Analyzer(site), Store()
        for step, state in enumerate(arbitrary_states(chance, LAYOUTS[layout][0])):
            start, end = at(step * STEP_S), at((step + 1) * STEP_S - 0.1)
            changes = [
                Event(0, point, value, start + chance.randrange(3) * 10**8) for point, value in state.items()
            ]
            events += sorted(changes, key=lambda event: event.time)
            analyzer.feed(changes)
            if chance.random() < 0.15:
                store.keep(analyzer.advance(middle := start + chance.randrange(end - start)))
                site = chance.choice(sites)
                analyzer = resumed(site, analyzer, store, events, middle)
            store.keep(analyzer.advance(end))
            standing = [each.priority for each in store.standing if each.rule == "road-unprotected"]
            if is_unprotected(state, LAYOUTS[layout][2]):
                assert standing == [1], (seed, step)
                seen[True] += 1
            elif is_surely_safe(state):
                assert standing == [], (seed, step)
                seen[False] += 1
    assert min(seen.values()) > 40
