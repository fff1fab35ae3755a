"""The form that adds kilometres and design values to a crossing's description, and keeps its comments."""

from collections.abc import Iterator, Mapping
from typing import Any

import tomlkit
from pydantic import Field

from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text, joined_texts
from pzsdiag.site.base import Duration, Frozen, Km, Name, Seconds, Speed
from pzsdiag.site.checks.approaches import ARRIVAL_PAST_ROAD_M
from pzsdiag.site.crossing import Crossing, TypeCode
from pzsdiag.site.model import Site
from pzsdiag.site.recorder import Entries, RecorderSettings
from pzsdiag.site.toml import names_as_toml

_DESIGN = ("tr", "tu", "tAs", "tks")
_PLACES_MISSING = Text(
    "Kilometres count only once all of them are given. These are missing: {names}.",
    "Kilometrické polohy platí, až když jsou zadány všechny. Chybí: {names}.",
)
_EDGES = Text("the road's edges", "okraje vozovky")
_SPEED_OF = Text("the speed for “{name}”", "rychlost pro „{name}“")
_OFF_THE_ROAD = Text(
    "Trains arrive in section {name}, so it must reach the road, but it spans km {low:.3f} to {high:.3f}.",
    "Úsek {name} hlásí příjezd vlaku, a musí tedy sahat k vozovce; leží však v km {low:.3f} až {high:.3f}.",
)


class ApproachDetails(Frozen):
    speed: Speed | None = None
    tzvs: Seconds | None = None


class Details(Frozen):
    """What is left out stays as the description has it."""

    name: Name | None = None
    type: TypeCode | None = None
    speed: Speed | None = None
    """For each approach that has none of its own."""
    tz: Duration | None = None
    tr: Seconds | None = None
    tu: Duration | None = None
    tAs: Duration | None = None
    tks: Duration | None = None
    edges: tuple[Km, Km] | None = None
    sections: dict[str, tuple[Km, Km] | None] = Field({}, max_length=200)
    """The kilometres of both ends, in any order."""
    approaches: dict[str, ApproachDetails] = Field({}, max_length=200)


def details_of(site: Site, crossing: Crossing) -> Details:
    """What the description says already, with an entry for every section and approach."""
    values: dict[str, Any] = {key: getattr(crossing.design, key) for key in _DESIGN}
    return Details.model_construct(
        name=crossing.name or None,
        type=crossing.type,
        tz=crossing.printed.get("tz"),
        edges=None if crossing.schematic else crossing.edges,
        sections={each.id: None if each.schematic else each.km for each in site.section},
        approaches={
            each.id: ApproachDetails(speed=_single_speed(each.speeds), tzvs=each.tzvs)
            for each in crossing.approach
        },
        **values,
    )


def _single_speed(profile: str) -> float | None:
    try:
        return float(profile)
    except ValueError:
        return None


def with_details(text: str, site: Site, details: Details) -> str:
    """`site` is what `text` describes, and has one crossing."""
    if details == Details():
        return text
    document: Any = tomlkit.parse(text)
    crossing, table = site.crossing[0], document["crossing"][0]
    given = details.model_dump(exclude_none=True)
    _put(table, {key: given[key] for key in ("name", "type") if key in given})
    _put_within(table, "printed", {"tz": details.tz} if details.tz else {})
    if design := {key: given[key] for key in _DESIGN if key in given}:
        _put_within(table, "design", {"tr": crossing.design.tr} | design)
    for approach, entry in zip(crossing.approach, table.get("approach", ()), strict=True):
        own = details.approaches.get(approach.id, ApproachDetails())
        _put(entry, {"speeds": own.speed or (None if approach.speeds else details.speed), "tzvs": own.tzvs})
    if details.edges or any(details.sections.get(name) for name in site.sections):
        _place(document, site, details)
    return tomlkit.dumps(document)


def _place(document: Any, site: Site, details: Details) -> None:
    crossing, table = site.crossing[0], document["crossing"][0]
    known = details_of(site, crossing)
    spans = {name: sorted(details.sections.get(name) or span or ()) for name, span in known.sections.items()}
    edges = sorted(details.edges or known.edges or ())
    if lacking := list(_lacking(table, edges, spans)):
        raise InputError(_PLACES_MISSING.format(names=joined_texts(lacking, ", ")))
    middle = round(sum(edges) / 2, 3)
    _put(table, {"km": middle if crossing.km is None else None, "edges": edges})
    for section, entry in zip(site.section, document["section"], strict=True):
        _put(entry, {"km": spans[section.id]})
        for key in ("road", "crossing"):
            entry.pop(key, None)
    for approach, entry in zip(crossing.approach, table.get("approach", ()), strict=True):
        if not (approach.trigger and approach.arrival):
            continue
        low, high = spans[approach.arrival]
        if max(low - edges[1], edges[0] - high) > ARRIVAL_PAST_ROAD_M / 1000:
            raise InputError(_OFF_THE_ROAD.format(name=approach.arrival, low=low, high=high))
        if crossing.schematic or details.sections.get(approach.trigger):
            entry["start_km"] = max(spans[approach.trigger], key=lambda end: abs(end - middle))
            entry.pop("direction", None)


def _lacking(table: Any, edges: list[float], spans: dict[str, list[float]]) -> Iterator[Text]:
    if not edges:
        yield _EDGES
    yield from (Text(name, name) for name, span in spans.items() if not span)
    for entry in table.get("approach", ()):
        if "speeds" not in entry:
            yield _SPEED_OF.format(name=str(entry["id"]))


def with_reading(text: str, names: Mapping[str, Entries], words: RecorderSettings | None) -> str:
    """With the names and the words for states that were chosen on the page."""
    if not (names or words):
        return text
    document = tomlkit.parse(text)
    if names:
        added: Any = tomlkit.parse(names_as_toml(names))["recorder_names"]
        _put(document.setdefault("recorder_names", tomlkit.table()), added)
    if words:
        _put(document.setdefault("recorder", tomlkit.table()), {"true": words.true, "false": words.false})
    return tomlkit.dumps(document)


def _put(table: Any, values: Mapping[str, object]) -> None:
    for key, value in values.items():
        if value is not None:
            table[key] = int(value) if isinstance(value, float) and value.is_integer() else value


def _put_within(table: Any, key: str, values: Mapping[str, object]) -> None:
    if values:
        _put(table.setdefault(key, tomlkit.inline_table()), values)
