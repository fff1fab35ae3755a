"""A crossing has the inputs that its kind of design needs, and they do not contradict each other."""

from collections.abc import Iterator

from pzsdiag.site.course import SIGNS
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.inputs import DesignInputs, Zone
from pzsdiag.site.problems import Key, Problem


def input_problems(crossing: Crossing) -> Iterator[Problem]:
    key, inputs = ("crossing", crossing.id), crossing.design
    if crossing.typed_with_barriers != bool(crossing.barriers):
        needed = f'is missing; the type {crossing.type} needs it: {{ entry = ["A", "B"] }}'
        yield Problem(
            (*key, "barriers"), f"the type {crossing.type} has none" if crossing.barriers else needed
        )
    for name, ids in (("barriers", crossing.barrier_ids), ("lamps", crossing.lamps)):
        if len(set(ids)) < len(ids):
            yield Problem((*key, name), "names one of them twice")

    design = (*key, "design")
    barriers = crossing.typed_with_barriers
    yield from _zone(inputs, design, inputs.dp, (*design, "dp"), barriers)
    if inputs.pedestrian:
        whole = (*design, "dp_pedestrian")
        yield from _zone(inputs.pedestrian, (*design, "pedestrian"), inputs.dp_pedestrian, whole, barriers)
    if barriers:
        yield from _barrier_inputs(inputs, design)
    yield from _holding_inputs(inputs, design)


def _zone(zone: Zone, key: Key, whole: float | None, whole_key: Key, barriers: bool) -> Iterator[Problem]:
    parts = (
        ["d1", "d3", "d5", "d8", *(["d4", "d9"] if zone.d11 is None else [])]
        if barriers
        else ["d1", "d2", "d8"]
    )
    if whole is not None:
        if zone.d1 is not None:
            yield Problem(
                whole_key, "give the zone or its parts, not both; a printed sum belongs in `printed`"
            )
    elif all(getattr(zone, part) is None for part in parts):
        yield Problem(whole_key, f"is missing; give it, or its parts {', '.join(parts)}")
    else:
        yield from _missing(zone, key, parts, "the crossing zone dp")


def _barrier_inputs(inputs: DesignInputs, key: Key) -> Iterator[Problem]:
    yield from _missing(inputs, key, ["tu"], "a crossing with barriers")
    if inputs.dZ is None:
        parts = ["d8", "d9", "d10", *(["d4"] if inputs.d11 is None else [])]
        if all(getattr(inputs, part) is None for part in parts):
            yield Problem((*key, "dZ"), "is missing; barriers need it, or its parts d4, d8, d9 and d10")
        else:
            yield from _missing(inputs, key, parts, "the pre-ringing length dZ")
    elif inputs.dp is not None and inputs.dZ > inputs.dp + inputs.ds:
        yield Problem(
            (*key, "dZ"), f"cannot be longer than the clearing length dp + ds, {inputs.dp + inputs.ds:g} m"
        )
    if inputs.d11 is not None and inputs.d9 is not None and inputs.d11 < inputs.d9:
        yield Problem((*key, "d11"), "is d4 + d9, and so cannot be less than d9")


def _holding_inputs(inputs: DesignInputs, key: Key) -> Iterator[Problem]:
    for direction in SIGNS:
        given = inputs.holding(direction)
        if "tgA" in given:
            yield from _missing(inputs, key, ["dv", "Vv", "sp"], "the annulment limit tA")
        if given.keys() - {"tgA"}:
            yield from _missing(inputs, key, ["dv", "Vv"], "the critical time tk")
            table = (*key, direction) if direction in inputs.model_fields_set else key
            for symbol in ("LD", "te", "tf"):
                if symbol not in given:
                    yield Problem((*table, symbol), "is missing; the critical time tk needs it")


def _missing(table: Zone, key: Key, symbols: list[str], user: str) -> Iterator[Problem]:
    for symbol in symbols:
        if getattr(table, symbol) is None:
            yield Problem((*key, symbol), f"is missing; {user} needs it")
