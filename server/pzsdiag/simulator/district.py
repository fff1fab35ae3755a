"""A simulated district: 150 crossings of random design on eight lines. Its places are invented."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import count, product
from random import Random
from typing import Any

from pzsdiag.core.events import split_point
from pzsdiag.simulator.blueprint import Blueprint, Table
from pzsdiag.simulator.demo_duty import with_duty
from pzsdiag.simulator.designs import KINDS
from pzsdiag.simulator.wiring import railway_points
from pzsdiag.site.model import Site, with_tables
from pzsdiag_drivers.point_settings import PointSettings
from pzsdiag_drivers.settings import SourceSettings

LINES = {
    "Horní Lesná - Vrbice nad Olší": 25,
    "Vrbice nad Olší - Černý Brod": 22,
    "Černý Brod - Žďárky": 20,
    "Dubová Hora - Stříbrné Lázně": 19,
    "Žďárky - Kamenná Lhota": 18,
    "Mlýnec - Březová Ves": 17,
    "Březová Ves - Třešňov": 15,
    "Třešňov - Javorná u Řeky": 14,
}
"""The lines, with the number of crossings on each."""

_DOUBLE_TRACK = "Vrbice nad Olší - Černý Brod"
_OPEN_LINE = ("overlapping", "road-section", "barriers", "barriers")
_STATION_EVERY = 12
_QUALIFIERS = ("Horní", "Dolní", "Nová", "Stará", "Malá", "Velká", "Zadní", "Přední", "Černá", "Bílá")
_VILLAGES = (
    *("Lhota", "Lesná", "Olešná", "Bystrá", "Březová", "Lipová", "Dubová", "Kamenná"),
    *("Jedlová", "Huť", "Ves", "Lomná", "Tisová", "Řepná", "Vrbová"),
)
_POLL_MS = 250
_FIRST_PORT = 5100
_UNMAPPED = {
    *("axles_in", "axles_out", "reset", "fault", "battery_v", "temperature_c"),
    *("bell", "card", "emergency_open", "traffic_pause", "lights", "switched_out"),
}
"""The roles that the district does not map, so that one request reads a crossing and the history is small."""


def district_site(lines: Mapping[str, int] = LINES, seed: int = 0) -> Site:
    """Each line has one Modbus gateway on loopback, and each crossing is a unit of it."""
    rng = Random(f"district {seed}")
    places = [" ".join(words) for words in product(_QUALIFIERS, _VILLAGES)]
    rng.shuffle(places)
    tables: dict[str, list[Table]] = defaultdict(list)
    sources: list[tuple[Table, set[str]]] = []
    for number, (line, crossings) in enumerate(lines.items(), 1):
        for unit, blueprint in zip(range(1, crossings + 1), _installations(rng, line), strict=False):
            crossing = f"P{number}{unit:03d}"
            named = _named(blueprint, crossing, places[len(sources) % len(places)], line)
            for kind, items in named.items():
                tables[kind] += items
            url = f"modbus+tcp://127.0.0.1:{_FIRST_PORT + number}"
            source = {"id": f"RD-{crossing}", "url": url, "unit": unit, "poll_ms": _POLL_MS}
            sources.append((source, {item["id"] for items in named.values() for item in items}))
    return with_duty(_wired(Site.model_validate({"format": 1, **tables}), sources))


def _installations(rng: Random, line: str) -> Iterator[Blueprint]:
    """Along the line, so far apart that no two share a section."""
    km = rng.uniform(0, 3)
    for number in count(1):
        kind = "station" if number % _STATION_EVERY == _STATION_EVERY // 2 else rng.choice(_OPEN_LINE)
        design = KINDS["two-tracks" if line == _DOUBLE_TRACK else kind]
        # The same seed gives the same lengths at any km, so a trial at km 100 shows how much room is needed.
        dice = rng.random()
        before = 100 - min(section["km"][0] for section in design(Random(dice), 100).tables["section"])
        blueprint = design(Random(dice), round(km + before, 3))
        km = max(section["km"][1] for section in blueprint.tables["section"]) + rng.uniform(0.1, 0.8)
        yield blueprint


def _named(blueprint: Blueprint, crossing: str, place: str, line: str) -> dict[str, list[Table]]:
    """The blueprint's tables, with ids that are unique in the district and with Czech names."""
    tables = blueprint.tables
    ids = {item["id"]: f"{crossing[1:]}-{item['id']}" for items in tables.values() for item in items}
    ids["X"] = crossing
    for approach in blueprint.crossing["approach"]:
        approach["id"] = approach["id"].replace("rising", "lichý").replace("falling", "sudý")
        approach["id"] = approach["id"].replace(" 1", " 2").replace(" 0", " 1")
    for item in (blueprint.crossing, *tables["station"]):
        item |= {"name": place, "line": line}

    def renamed(value: Any) -> Any:
        if isinstance(value, dict):
            return {ids.get(key, key): renamed(each) for key, each in value.items()}
        return [renamed(each) for each in value] if isinstance(value, list) else ids.get(value, value)

    return {kind: renamed(items) for kind, items in tables.items()}


def _wired(site: Site, sources: list[tuple[Table, set[str]]]) -> Site:
    contacts: dict[str, list[str]] = defaultdict(list)
    for point in railway_points(site):
        owner, role = split_point(point)
        if role not in _UNMAPPED:
            contacts[owner].append(point)
    wired = []
    for source, owners in sources:
        points = (point for owner in sorted(owners) for point in contacts[owner])
        inputs = {point: PointSettings(discrete_input=offset) for offset, point in enumerate(points)}
        wired.append(SourceSettings(**source, points=inputs))
    return with_tables(site, source=tuple(wired))
