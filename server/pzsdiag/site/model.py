"""The whole site, and the look-ups that every layer needs."""

import hashlib
from collections import deque
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, model_validator

from pzsdiag.core.events import split_point
from pzsdiag.core.refusals import invalid
from pzsdiag.site.base import Frozen
from pzsdiag.site.contacts import Contact, ContactIndex, ContactSettings
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.duty import OnCall
from pzsdiag.site.notify import Recipient
from pzsdiag.site.recorder import RecorderNames, RecorderSettings
from pzsdiag.site.schematic import drawn
from pzsdiag.site.services import InfluxSettings, ServerSettings
from pzsdiag.site.track import Indicator, Route, Section, Signal, Station, Switch
from pzsdiag_drivers.settings import SourceSettings


def _check_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError, TypeError, RecursionError):
        raise invalid(
            f'{name[:40]!r} is not a time zone such as "Europe/Prague"',
            f'{name[:40]!r} není časové pásmo jako "Europe/Prague"',
        ) from None
    return name


class Site(Frozen):
    format: Literal[1]
    timezone: Annotated[str, AfterValidator(_check_zone)] = "Europe/Prague"
    """The zone of the times that people read, and of logs that state no offset."""
    section: tuple[Section, ...] = ()
    crossing: tuple[Crossing, ...] = ()
    indicator: tuple[Indicator, ...] = ()
    station: tuple[Station, ...] = ()
    signal: tuple[Signal, ...] = ()
    switch: tuple[Switch, ...] = ()
    route: tuple[Route, ...] = ()
    source: tuple[SourceSettings, ...] = ()
    notify: tuple[Recipient, ...] = ()
    on_call: tuple[OnCall, ...] = ()
    server: ServerSettings = ServerSettings()
    influxdb: InfluxSettings | None = None
    recorder: RecorderSettings = RecorderSettings()
    recorder_names: RecorderNames = {}
    contacts: dict[str, ContactSettings] = {}
    """Bounce and lag, by point. `*` stands for any text: "*.occupied"."""

    @model_validator(mode="after")
    def _draw_schematic_track(self) -> Self:
        sections, crossings = drawn(self.section, self.crossing)
        vars(self).update(section=sections, crossing=crossings)
        return self

    def contact(self, point: str) -> Contact:
        """For each key, the most specific pattern that gives it decides."""
        return self._contact_index.find(point)

    def navigation_link(self, crossing_id: str) -> str | None:
        """None for a crossing that has no location, or that has left the site."""
        crossing = self.crossings.get(crossing_id)
        if crossing is None or crossing.location is None:
            return None
        latitude, longitude = (f"{degrees:.6f}".rstrip("0").rstrip(".") for degrees in crossing.location)
        return self.server.navigation_url.replace("{latitude}", latitude).replace("{longitude}", longitude)

    @cached_property
    def _contact_index(self) -> ContactIndex:
        return ContactIndex(self.contacts)

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @cached_property
    def railway_json(self) -> str:
        """All that verdicts depend on: no wiring, recipients or secrets."""
        not_railway = {"source", "notify", "on_call", "server", "influxdb", "recorder", "recorder_names"}
        return self.model_dump_json(exclude=not_railway, exclude_defaults=True)

    @cached_property
    def version(self) -> str:
        return hashlib.sha256(self.railway_json.encode()).hexdigest()[:12]

    @cached_property
    def crossings(self) -> dict[str, Crossing]:
        return {crossing.id: crossing for crossing in self.crossing}

    @cached_property
    def sections(self) -> dict[str, Section]:
        return {section.id: section for section in self.section}

    @cached_property
    def signals(self) -> dict[str, Signal]:
        return {signal.id: signal for signal in self.signal}

    @cached_property
    def routes(self) -> dict[str, Route]:
        return {route.id: route for route in self.route}

    @cached_property
    def switches(self) -> dict[str, Switch]:
        return {switch.id: switch for switch in self.switch}

    @cached_property
    def other_inputs(self) -> list[str]:
        """The points of the crossings' `other_inputs`."""
        return [f"{crossing.id}.{name}" for crossing in self.crossing for name in crossing.other_inputs]

    @cached_property
    def indicators_of_crossing(self) -> dict[str, list[Indicator]]:
        found: dict[str, list[Indicator]] = {}
        for indicator in self.indicator:
            found.setdefault(indicator.crossing, []).append(indicator)
        return found

    @cached_property
    def line_of(self) -> dict[str, str]:
        """The line of every crossing, station and piece of track, by id; "" where unknown."""
        return _assign_lines(self)

    @cached_property
    def lines(self) -> dict[str, tuple[str, ...]]:
        """For each line, the ids of everything on it."""
        owners: dict[str, list[str]] = {}
        for owner, line in self.line_of.items():
            owners.setdefault(line, []).append(owner)
        return {line: tuple(found) for line, found in owners.items()}

    @cached_property
    def owners_of_crossing(self) -> dict[str, tuple[str, ...]]:
        """For each crossing, the owners of the points that tell its story, itself first."""
        owners: dict[str, list[str | None]] = {}
        for crossing in self.crossing:
            found = owners[crossing.id] = [crossing.id, *crossing.shunting_sections]
            for approach in crossing.approach:
                found += [approach.trigger, *approach.via, approach.arrival, approach.signal]
                found += [*approach.routes, *approach.switches]
            found += [indicator.id for indicator in self.indicators_of_crossing.get(crossing.id, ())]
        return {key: tuple(dict.fromkeys(filter(None, found))) for key, found in owners.items()}

    @cached_property
    def sources_of_owner(self) -> dict[str, tuple[str, ...]]:
        sources: dict[str, tuple[str, ...]] = {}
        for source in self.source:
            for owner in {split_point(point)[0] for point in source.points}:
                sources[owner] = (*sources.get(owner, ()), source.id)
        return sources

    def with_sources(self, owners: Iterable[str]) -> tuple[str, ...]:
        """The owners, then the sources that feed any of them."""
        owners = tuple(owners)
        sources = (source for owner in owners for source in self.sources_of_owner.get(owner, ()))
        return tuple(dict.fromkeys((*owners, *sources)))

    @cached_property
    def crossings_of_owner(self) -> dict[str, tuple[str, ...]]:
        """The crossings that a crossing, section, signal, route, switch, indicator or source concerns."""
        crossings: dict[str, dict[str, None]] = {}
        for crossing, owners in self.owners_of_crossing.items():
            for owner in owners:
                for concerned in (owner, *self.sources_of_owner.get(owner, ())):
                    crossings.setdefault(concerned, {})[crossing] = None
        return {owner: tuple(found) for owner, found in crossings.items()}


def with_tables(site: Site, **tables: Any) -> Site:
    """A copy that is not validated. `model_copy` would keep the look-ups cached from the old tables."""
    return Site.model_construct(**{name: getattr(site, name) for name in Site.model_fields} | tables)


def _assign_lines(site: Site) -> dict[str, str]:
    """Only crossings and stations must name their line; the rest follows from their ties."""
    neighbours: dict[str, list[str]] = {}
    for one, other in _ties(site):
        neighbours.setdefault(one, []).append(other)
        neighbours.setdefault(other, []).append(one)

    lines = {crossing.id: crossing.line for crossing in site.crossing}
    lines |= {station.id: station.line for station in site.station}
    lines |= {section.id: section.line for section in site.section if section.line is not None}
    _spread(lines, neighbours)
    lines |= _loose_sections(site, lines)
    _spread(lines, neighbours)
    for kind in (site.section, site.signal, site.switch, site.route, site.indicator):
        lines |= {owner.id: "" for owner in kind if owner.id not in lines}
    return lines


def _ties(site: Site) -> Iterator[tuple[str, str]]:
    for crossing, owners in site.owners_of_crossing.items():
        yield from ((crossing, owner) for owner in owners)
    yield from ((section.crossing, section.id) for section in site.section if section.crossing)
    for route in site.route:
        yield from ((route.id, owner) for owner in (route.signal, *route.sections, *route.switches))
    for signal in site.signal:
        yield signal.id, signal.section
    for switch in site.switch:
        yield switch.id, switch.section
        yield switch.id, switch.branch


def _spread(lines: dict[str, str], neighbours: dict[str, list[str]]) -> None:
    """Breadth first, so that at a junction the nearest crossing decides."""
    queue = deque(lines)
    while queue:
        owner = queue.popleft()
        for neighbour in neighbours.get(owner, ()):
            if neighbour not in lines:
                lines[neighbour] = lines[owner]
                queue.append(neighbour)


def _loose_sections(site: Site, lines: dict[str, str]) -> dict[str, str]:
    """A section tied to nothing belongs to the site's only line, or to the only station around it."""
    known = set(lines.values())
    found = {}
    for section in site.section:
        if section.id not in lines:
            low, high = section.km
            around = {
                station.line for station in site.station if station.km[0] < high and low < station.km[1]
            }
            candidates = known if len(known) == 1 else around
            if len(candidates) == 1:
                (found[section.id],) = candidates
    return found
