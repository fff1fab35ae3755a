"""Tracking's tables are the whole truth, and the manual prints them."""

import ast
from pathlib import Path

from pzsdiag.analysis import tracking
from pzsdiag.analysis.tracking import constants
from pzsdiag.analysis.tracking.costs import Oddity
from pzsdiag.analysis.tracking.phases import FROM_ANY_PHASE, TRANSITIONS, Move, Phase
from tests.analysis.manual import PAGE, explained, renewed

SOURCES = {path.name: path.read_text() for path in Path(tracking.__file__).parent.glob("*.py")}


def test_the_manual_shows_the_tables_as_they_are():
    page = PAGE.read_text(encoding="utf-8")
    assert renewed(page) == page, "run python -m tests.analysis.manual"


def test_every_phase_can_be_reached_and_left():
    assert set(TRANSITIONS) == set(Phase)
    assert {phase for moves in TRANSITIONS.values() for phase in moves.values()} == set(Phase) - {Phase.NEW}
    assert {*FROM_ANY_PHASE, *(move for moves in TRANSITIONS.values() for move in moves)} == set(Move)


def test_no_change_of_phase_bypasses_the_table():
    given = []
    for source in SOURCES.values():
        for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
            given += [each.value for each in call.keywords if each.arg == "phase"]
            given += call.args[:1] if ast.unparse(call.func) == "TrackedTrain" else []
    assert given
    assert all(ast.unparse(each).startswith("phase_after(") for each in given)


def test_every_constant_has_its_reason_and_every_entry_is_used():
    units = {"DAY", "MINUTE", "SECOND", "MILLISECOND"}
    assert set(explained(constants)) == {name for name in vars(constants) if name.isupper()} - units
    elsewhere = "".join(text for name, text in SOURCES.items() if name not in ("constants.py", "costs.py"))
    assert [name for name in explained(constants) if name not in elsewhere] == []
    assert [each for each in Oddity if f"Oddity.{each.name}" not in elsewhere] == []


def test_no_time_is_assumed_outside_the_table_of_constants():
    times = {"DAY", "HOUR", "MINUTE", "MILLISECOND"}
    for name, source in SOURCES.items():
        used = {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)}
        assert name == "constants.py" or used.isdisjoint(times), name
