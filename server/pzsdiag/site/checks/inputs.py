"""A crossing has the inputs that its kind of design needs, and they do not contradict each other."""

from collections.abc import Iterator

from pzsdiag.core.text import Text
from pzsdiag.site.course import SIGNS
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.inputs import DesignInputs, Zone
from pzsdiag.site.problems import Key, Problem, error_at, missing, warning_at

LONGEST_tL_S = 600
_BESIDE_A_TABLE = {"tr", "tu", "tAs", "tks", "battery", "braking_m", "counter_clearance_m"}
"""What a design may give with no zone, where the table gives tL."""
_CRITICAL_TIME = Text("the critical time tk", "kritická doba tk")


def input_problems(crossing: Crossing) -> Iterator[Problem]:
    key = ("crossing", crossing.id)
    yield from _equipment(crossing, key)
    yield from _times(crossing, key)
    yield from _holding_inputs(crossing.design, (*key, "design"))


def _equipment(crossing: Crossing, key: Key) -> Iterator[Problem]:
    if crossing.typed_with_barriers and not crossing.barriers:
        example = '{ kind = "half", entry = ["A", "B"] }'
        yield missing(
            (*key, "barriers"),
            f"the type {crossing.type} needs it: {example}",
            f"vyžaduje to typ {crossing.type}: {example}",
        )
    elif crossing.barriers and not crossing.typed_with_barriers:
        yield error_at(
            (*key, "barriers"), f"the type {crossing.type} has none", f"typ {crossing.type} žádné nemá"
        )
    for name, ids in (("barriers", crossing.barrier_ids), ("lamps", crossing.lamps)):
        if len(set(ids)) < len(ids):
            yield error_at((*key, name), "names one of them twice", "uvádí jednu položku dvakrát")

    if crossing.barriers and crossing.barriers.kind == "half" and crossing.barriers.exit:
        yield error_at(
            (*key, "barriers", "exit"),
            'half barriers have none; with these, the kind is "full"',
            'poloviční závory žádná výjezdová břevna nemají; s nimi je kind = "full"',
        )


def _times(crossing: Crossing, key: Key) -> Iterator[Problem]:
    """They come from the printed table, from a calculation, or from both."""
    if crossing.legacy and "tL" not in crossing.printed:
        yield missing(
            (*key, "printed", "tL"),
            "a legacy crossing is judged by its table",
            "přejezd s legacy se posuzuje podle své tabulky",
        )
    only_times = crossing.table_only and crossing.design.model_fields_set <= _BESIDE_A_TABLE
    calculated = "design" in crossing.model_fields_set and not only_times
    if not calculated or crossing.legacy:
        yield from _table(crossing, (*key, "printed"))

    design = (*key, "design")
    if calculated:
        yield from _calculation_inputs(crossing, design)
    elif not (crossing.table_only or crossing.legacy):
        yield missing(
            design,
            "give it, or the table's approach time: printed = { tL = 34.9 }",
            "zadejte jej, nebo přibližovací dobu z tabulky: printed = { tL = 34.9 }",
        )


def _table(crossing: Crossing, key: Key) -> Iterator[Problem]:
    """These times become the limits with no calculation beside them, so a slip must not get through."""
    tL, tr = crossing.printed.get("tL"), crossing.design.tr
    if tL is None:
        return
    if not tr < tL <= LONGEST_tL_S:
        yield error_at(
            (*key, "tL"),
            f"must be more than tr, {tr:g} s, and at most {LONGEST_tL_S} s, not {tL:g}",
            f"musí být větší než tr, {tr:g} s, a nejvýše {LONGEST_tL_S} s, ne {tL:g}",
        )
        return
    for symbol in ("tz", "tzz"):
        if symbol in crossing.printed and not 0 < crossing.printed[symbol] < tL:
            yield error_at(
                (*key, symbol),
                f"must be more than 0 and less than tL, {tL:g} s",
                f"musí být větší než 0 a menší než tL, {tL:g} s",
            )


def _calculation_inputs(crossing: Crossing, key: Key) -> Iterator[Problem]:
    inputs = crossing.design
    yield from _zone(crossing, inputs, key, inputs.dp, (*key, "dp"))
    if inputs.pedestrian:
        whole = (*key, "dp_pedestrian")
        yield from _zone(crossing, inputs.pedestrian, (*key, "pedestrian"), inputs.dp_pedestrian, whole)
    if crossing.typed_with_barriers:
        yield from _needed(inputs, key, ["tu"], Text("a crossing with barriers", "přejezd se závorami"))
        if not (crossing.barriers and crossing.barriers.wait_for_clearing):
            yield from _pre_ringing_inputs(crossing, key)
    if inputs.tu1 and crossing.barrier_kind != "half":
        yield warning_at(
            (*key, "tu1"), 'counts only with barriers.kind = "half"', 'platí jen při barriers.kind = "half"'
        )
    if inputs.tu2 and crossing.barrier_kind == "half":
        yield warning_at(
            (*key, "tu2"),
            "does not count with half barriers, which have tu1",
            "neplatí u polovičních závor, které mají tu1",
        )
    if crossing.barrier_kind and not inputs.entry_only_adds_tu:
        yield warning_at(
            (*key, "entry_only_adds_tu"),
            "does not count once barriers have a kind",
            "neplatí, mají-li závory kind",
        )


def _zone(crossing: Crossing, zone: Zone, key: Key, whole: float | None, whole_key: Key) -> Iterator[Problem]:
    if not crossing.typed_with_barriers:
        parts, for_d11 = ["d1", "d8"], ["d2"]
    elif crossing.barrier_kind == "half":
        parts, for_d11 = ["d1", "d8"], ["d4", "d9"]
    else:
        parts, for_d11 = ["d1", "d3", "d5", "d8"], ["d4", "d9"]
    if zone.d11 is None:
        parts = sorted(parts + for_d11)
    if whole is not None:
        if zone.d1 is not None:
            yield error_at(
                whole_key,
                "give the zone or its parts, not both; a printed sum belongs in `printed`",
                "zadejte pásmo přejezdu, nebo jeho části, ne obojí; vytištěný součet patří do `printed`",
            )
    elif all(getattr(zone, part) is None for part in parts):
        yield missing(
            whole_key,
            f"give it, or its parts {', '.join(parts)}",
            f"zadejte jej, nebo jeho části {', '.join(parts)}",
        )
    else:
        yield from _needed(zone, key, parts, Text("the crossing zone dp", "pásmo přejezdu dp"))


def _pre_ringing_inputs(crossing: Crossing, key: Key) -> Iterator[Problem]:
    inputs = crossing.design
    if inputs.dZ is None:
        parts = ["d8", "d9"] if crossing.barrier_kind == "half" else ["d8", "d9", "d10"]
        if inputs.d11 is None:
            parts.append("d4")
        if all(getattr(inputs, part) is None for part in parts):
            yield missing(
                (*key, "dZ"),
                "barriers need it, or its parts d4, d8, d9 and d10",
                "závory jej potřebují, nebo jeho části d4, d8, d9 a d10",
            )
        else:
            yield from _needed(
                inputs, key, parts, Text("the pre-ringing length dZ", "délka pro předzváněcí dobu dZ")
            )
    elif inputs.dp is not None and inputs.dZ > inputs.dp + inputs.ds:
        yield error_at(
            (*key, "dZ"),
            f"cannot be longer than the clearing length dp + ds, {inputs.dp + inputs.ds:g} m",
            f"nemůže být delší než vyklizovací délka dp + ds, {inputs.dp + inputs.ds:g} m",
        )
    if inputs.d11 is not None and inputs.d9 is not None and inputs.d11 < inputs.d9:
        yield error_at(
            (*key, "d11"),
            "is d4 + d9, and so cannot be less than d9",
            "je d4 + d9, a nemůže tedy být menší než d9",
        )


def _holding_inputs(inputs: DesignInputs, key: Key) -> Iterator[Problem]:
    for direction in SIGNS:
        given = inputs.holding(direction)
        if "tgA" in given:
            yield from _needed(
                inputs, key, ["dv", "Vv", "sp"], Text("the annulment limit tA", "mezní doba anulace tA")
            )
        if given.keys() - {"tgA"}:
            yield from _needed(inputs, key, ["dv", "Vv"], _CRITICAL_TIME)
            table = (*key, direction) if direction in inputs.model_fields_set else key
            for symbol in ("LD", "te", "tf"):
                if symbol not in given:
                    yield _needed_by(_CRITICAL_TIME, (*table, symbol))


def _needed(table: Zone, key: Key, symbols: list[str], user: Text) -> Iterator[Problem]:
    for symbol in symbols:
        if getattr(table, symbol) is None:
            yield _needed_by(user, (*key, symbol))


def _needed_by(user: Text, key: Key) -> Problem:
    return missing(key, f"{user.en} needs it", f"vyžaduje to {user.cs}")
