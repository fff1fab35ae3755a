"""A crossing has all of its kilometres or none, and with none, the order of its sections makes a track."""

from collections.abc import Iterator

from pzsdiag.core.text import Text
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.model import Site
from pzsdiag.site.problems import KINDS, Key, Problem, error_at, missing, quoted
from pzsdiag.site.profile import read_steps
from pzsdiag.site.schematic import (
    SchematicTrack,
    direction_along,
    sections_by_crossing,
    sections_named_by,
    tracks_of,
)
from pzsdiag.site.track import Section

_NEED_KILOMETRES = ("start_km", "arrival_km", "signal_km", "signal", "routes", "switches", "tns", "printed")


def missing_kilometres(site: Site) -> Iterator[Problem]:
    """Each key begins with a crossing or a section that has no place, and so is checked no further."""
    half_placed = set()
    for crossing in site.crossing:
        key = ("crossing", crossing.id)
        if not crossing.schematic:
            if crossing.km is None:
                yield missing((*key, "km"))
        elif reason := next(_needs_edges(site, crossing), None):
            half_placed.add(crossing.id)
            yield missing(
                (*key, "edges"),
                f"{reason.en}; give all of a crossing's kilometres, or none",
                f"{reason.cs}; zadejte všechny kilometry přejezdu, nebo žádné",
            )
    yield from _unplaced_sections(site, half_placed)


def _needs_edges(site: Site, crossing: Crossing) -> Iterator[Text]:
    for name in sections_named_by(crossing):
        if name in site.sections and not site.sections[name].schematic:
            yield Text(f"the section {quoted(name)} has km", f"úsek {quoted(name)} má km")
    for approach in crossing.approach:
        for name in _NEED_KILOMETRES:
            if getattr(approach, name) != Approach.model_fields[name].default:
                yield Text(
                    f"the approach {quoted(approach.id)} has {name}",
                    f"přibližovací úsek {quoted(approach.id)} má {name}",
                )
        if approach.speeds and read_steps(approach.speeds)[1]:
            yield Text(
                f"the speed of the approach {quoted(approach.id)} changes at a kilometre",
                f"rychlost v přibližovacím úseku {quoted(approach.id)} se mění v určitém kilometru",
            )
    if crossing.shunting_sections:
        yield Text("it has shunting_sections", "má shunting_sections")
    for indicator in site.indicators_of_crossing.get(crossing.id, ()):
        yield Text(f"the indicator {quoted(indicator.id)} has km", f"přejezdník {quoted(indicator.id)} má km")


def _unplaced_sections(site: Site, half_placed: set[str]) -> Iterator[Problem]:
    schematic = [each for each in site.section if each.schematic]
    if not schematic:
        return
    owned = sections_by_crossing(site.section, site.crossing)
    owner = {section.id: crossing for crossing, own in owned.items() for section in own}
    users = _users_of_sections(site)
    for section in schematic:
        key = ("section", section.id)
        crossing = owner.get(section.id)
        others = [each for each in users.get(section.id, ()) if each != ("crossing", crossing)]
        if others and crossing:
            kind, name = others[0]
            yield missing(
                (*key, "km"),
                f"the {kind} {quoted(name)} also uses this section, and needs it",
                f"tento úsek používá také {KINDS[kind]} {quoted(name)}, a bez km to nejde",
            )
        elif others or not owned or crossing in half_placed:
            yield missing((*key, "km"))
        elif not crossing:
            yield missing(
                (*key, "km"),
                'give it, or name a crossing that has none: crossing = "P1"',
                'zadejte jej, nebo uveďte přejezd bez kilometrů: crossing = "P1"',
            )


def _users_of_sections(site: Site) -> dict[str, list[tuple[str, str]]]:
    named = [("crossing", each.id, sections_named_by(each)) for each in site.crossing]
    named += [("signal", each.id, [each.section]) for each in site.signal]
    named += [("switch", each.id, [each.section, each.branch]) for each in site.switch]
    named += [("route", each.id, list(each.sections)) for each in site.route]
    users: dict[str, list[tuple[str, str]]] = {}
    for kind, user, sections in named:
        for section in sections:
            users.setdefault(section, []).append((kind, user))
    return users


def order_problems(site: Site) -> Iterator[Problem]:
    for section in site.section:
        for name in ("road", "crossing"):
            if getattr(section, name) and not section.schematic:
                yield error_at(
                    ("section", section.id, name),
                    "is only for a section with no km",
                    "patří jen k úseku bez km",
                )
    for name, sections in sections_by_crossing(site.section, site.crossing).items():
        crossing = site.crossings[name]
        found = [problem for each in crossing.approach for problem in _approach(name, each, sections)]
        yield from found
        if not found and set(sections_named_by(crossing)) <= {each.id for each in sections}:
            for track in tracks_of(crossing, sections):
                yield from _track(track)


def _approach(crossing: str, approach: Approach, sections: list[Section]) -> Iterator[Problem]:
    key: Key = ("crossing", crossing, "approach", approach.id)
    for name in ("trigger", "arrival"):
        if getattr(approach, name) is None:
            yield missing(
                (*key, name),
                "with no kilometres, an approach is known only by its sections",
                "bez kilometrů určují přibližovací úsek jen jeho kolejové úseky",
            )
    order = [section.id for section in sections]
    chain = [approach.trigger, *approach.via, approach.arrival]
    places = [order.index(name) for name in chain if name in order]
    if len(places) < len(chain):
        return
    direction = direction_along(order, approach)
    if len({sections[place].track for place in places}) > 1:
        yield error_at(
            (*key, "arrival"),
            "with no kilometres, an approach's sections must have one `track`",
            "bez kilometrů musejí mít všechny jeho úseky stejný `track`",
        )
    elif places != sorted(set(places), reverse=direction == "falling"):
        yield error_at(
            (*key, "via" if approach.via else "arrival"),
            f"these sections do not follow each other; they are listed as {', '.join(map(quoted, order))}",
            f"tyto úseky nejdou po sobě; jsou uvedeny v pořadí {', '.join(map(quoted, order))}",
        )
    elif approach.direction != direction:
        yield error_at(
            (*key, "direction"),
            f"is {direction} by the order in which the sections are listed",
            f"podle pořadí úseků je to {direction}",
        )


def _track(track: SchematicTrack) -> Iterator[Problem]:
    sections = track.sections
    places = sorted({place for found in track.arrivals.values() for place in found})
    if not places:
        yield error_at(
            ("section", sections[0].id, "track"),
            "no approach runs on this track, so nothing says where the road lies on it",
            "po této koleji nevede žádný přibližovací úsek, takže není známo, kde na ní leží komunikace",
        )
    elif places[-1] - places[0] > 1 or any(len(found) > 1 for found in track.arrivals.values()):
        names = [quoted(sections[place].id) for place in places]
        en, cs = " and ".join(names), " a ".join(names)
        yield error_at(
            ("section", sections[places[-1]].id),
            f"trains arrive in {en}, which cannot all begin at the road; "
            "list the sections in their order along the track, and give each track its own `track`",
            f"vlaky přijíždějí do úseků {cs}, které nemohou všechny začínat u komunikace; "
            "uveďte úseky v pořadí podél koleje a každé koleji dejte vlastní `track`",
        )
    else:
        for place, section in enumerate(sections):
            if section.road and [place] != places:
                yield error_at(
                    ("section", section.id, "road"),
                    "is only for a section in which all the trains of its track arrive",
                    "patří jen k úseku, do něhož přijíždějí všechny vlaky jeho koleje",
                )
