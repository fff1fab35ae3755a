"""Properties of random designs. The train is run here metre by metre, sharing nothing with the calculator."""

import math
import re
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pzsdiag.design.calculate import calculate
from pzsdiag.design.working import approach_steps, crossing_steps
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.examples import EXAMPLES_FOLDER
from pzsdiag.site.loader import load_site

NOISE = 1e-5


class Plan(NamedTuple):
    """Distances are whole metres before the road, and speeds are listed back from it."""

    inputs: dict
    barriers: dict | None
    edge_m: int
    changes: list[int]
    speeds: list[int]
    start: int
    signal: int

    def seconds_over(self, metres):
        return sum(
            3.6 / self.speeds[sum(change <= metre for change in self.changes)] for metre in range(metres)
        )

    def design(self, sign=1):
        def km(before):
            return (self.edge_m - sign * before) / 1000

        steps = (f"{speed} ({km(at):.3f})" for speed, at in zip(self.speeds[1:], self.changes, strict=True))
        speeds = " ".join([*reversed(list(steps)), str(self.speeds[0])]).replace(".", ",")
        crossing = Crossing(
            id="X",
            type="3ZBI" if self.barriers else "3SBI",
            km=km(0),
            edges=sorted((km(0), km(-6))),
            design=self.inputs,
            barriers=self.barriers,
            approach=[
                {"id": "a", "start_km": km(self.start), "signal_km": km(self.signal), "speeds": speeds}
            ],
        )
        return calculate(crossing).approaches["a"]


@st.composite
def plans(draw):
    changes = sorted(draw(st.sets(st.integers(-20, 1500), max_size=4)))
    inputs = {
        "dp": draw(st.integers(500, 4000)) / 100,
        "dp_pedestrian": draw(st.none() | st.integers(5, 40)),
        "dZ": draw(st.integers(15, 27)),
        "tr": draw(st.sampled_from([0, 1, 1.5, 3])),
        "tu": draw(st.integers(6, 15)),
    }
    return Plan(
        inputs,
        draw(st.sampled_from([None, {"entry": ["A"]}, {"entry": ["A"], "exit": ["B"]}])),
        draw(st.integers(0, 400_000)),
        changes,
        [draw(st.integers(2, 32)) * 5 for _ in range(len(changes) + 1)],
        draw(st.integers(1, 3000)),
        draw(st.integers(0, 1000)),
    )


@settings(max_examples=150)
@given(plans())
def test_lp_is_the_shortest_length_that_takes_tl(plan):
    design = plan.design()
    assert plan.seconds_over(design.values["Lp"]) >= design.tL - NOISE
    assert plan.seconds_over(design.values["Lp"] - 1) < design.tL


@settings(max_examples=150)
@given(plans())
def test_the_deferral_never_eats_into_tl_and_wastes_under_a_second(plan):
    design = plan.design()
    left = plan.seconds_over(plan.start) - design.values["tzv"]
    if plan.start >= design.values["Lp"]:
        assert design.tL - NOISE <= left < plan.seconds_over(design.values["Lp"]) + 1
    else:
        assert design.values["tzv"] == 0


@settings(max_examples=150)
@given(plans())
def test_the_signal_delay_is_the_least_that_makes_up_tl(plan):
    design = plan.design()
    given_s = design.values["tn"] + plan.seconds_over(plan.signal)
    assert given_s >= design.tL - NOISE
    assert design.values["tn"] == 0 or given_s - 1 < design.tL


@settings(max_examples=150)
@given(plans())
def test_mirroring_the_line_changes_nothing(plan):
    rising, falling = plan.design(1), plan.design(-1)
    assert (rising.course.direction, falling.course.direction) == ("rising", "falling")
    assert rising.values.pop("Lp_km") + falling.values.pop("Lp_km") == pytest.approx(plan.edge_m / 500)
    assert rising.values == falling.values


def test_the_working_shown_gives_the_value_shown():
    signs = {"·": "*", "−": "-", ";": ",", "⌈": "ceil(-1e-6 + ", "⌉": ")", "⌊": "floor(1e-6 + ", "⌋": ")"}
    for crossing in load_site(EXAMPLES_FOLDER).crossing:
        design = calculate(crossing)
        for step in sum(map(approach_steps, design.approaches.values()), crossing_steps(design)):
            expression = re.sub(r"\|(.*)\|", r"abs(\1)", step.numbers.translate(str.maketrans(signs)))
            assert eval(expression, {"ceil": math.ceil, "floor": math.floor}) == pytest.approx(step.value), (
                step
            )
