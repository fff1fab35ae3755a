"""The parts of `docs/tracking.md` that are drawn from the code. Running this module renews them."""

import ast
import inspect
import re
from itertools import pairwise
from pathlib import Path

from pzsdiag.analysis.rules.trains import lost_train
from pzsdiag.analysis.tracking import constants, costs
from pzsdiag.analysis.tracking.phases import FROM_ANY_PHASE, TRANSITIONS, Phase
from pzsdiag.core.times import HOUR, MILLISECOND, MINUTE, SECOND

PAGE = Path(__file__).parents[2] / "docs" / "tracking.md"
_UNITS = {"_M": "m", "_KMH": "km/h", "_TIMES": "times", "_MARGIN": "", "_READINGS": ""}


def explained(owner):
    """Each name that a module or a class assigns, with the sentence below it."""
    body = ast.parse(inspect.getsource(owner)).body
    body = body[0].body if inspect.isclass(owner) else body
    return {
        assignment.targets[0].id: " ".join(sentence.value.value.split())
        for assignment, sentence in pairwise(body)
        if isinstance(assignment, ast.Assign) and isinstance(sentence, ast.Expr)
    }


def _table(titles, rows):
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in (titles, ["---"] * len(titles), *rows))


def _value(name):
    value = getattr(constants, name)
    for ending, unit in _UNITS.items():
        if name.endswith(ending):
            return f"{value:g} {unit}".strip()
    scales = {"h": HOUR, "min": MINUTE, "s": SECOND // 10, "µs": MILLISECOND // 1000}
    unit = next(unit for unit, scale in scales.items() if value % scale == 0)
    return f"{value / (SECOND if unit == 's' else scales[unit]):g} {unit}"


def parts():
    arrows = [
        f"{'[*]' if old is Phase.NEW else old.name} --> {new.name}: {move.value}"
        for old, moves in TRANSITIONS.items()
        for move, new in moves.items()
    ]
    arrows += [
        'state "any phase" as ANY',
        *(f"ANY --> {new.name}: {move.value}" for move, new in FROM_ANY_PHASE.items()),
    ]
    meanings = explained(costs.Oddity)
    return {
        "diagram": "\n".join(["```mermaid", "stateDiagram-v2", *arrows, "```\n"]),
        "phases": _table(
            ["Phase", "Meaning"], [(f"`{each.name}`", each.value) for each in Phase if each is not Phase.NEW]
        ),
        "costs": _table(
            ["What a reading assumes", "Cost", "Rank", "Name in the code"],
            [(meanings[each.name], each.cost, each.rank, f"`{each.name}`") for each in costs.Oddity],
        ),
        "constants": _table(
            ["Name", "Value", "Why"],
            [(f"`{name}`", _value(name), why) for name, why in explained(constants).items()],
        ),
        "rule": f"```python\n{inspect.getsource(lost_train)}```\n",
    }


def renewed(page):
    drawn = parts()
    assert set(re.findall(r"<!-- (\w+) -->", page)) == {*drawn, "end"}
    return re.sub(
        r"<!-- (\w+) -->\n.*?<!-- end -->",
        lambda m: f"<!-- {m[1]} -->\n{drawn[m[1]]}<!-- end -->",
        page,
        flags=re.DOTALL,
    )


if __name__ == "__main__":
    PAGE.write_text(renewed(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
