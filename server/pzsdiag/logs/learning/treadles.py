"""A track on which treadles announce the trains, so that no section hands a train over to the next."""

from collections.abc import Iterator, Sequence

from pzsdiag.core.text import Text
from pzsdiag.core.times import MINUTE, SECOND
from pzsdiag.logs.learning.approaches import approach_of, lead_of
from pzsdiag.logs.learning.description import ANSWERED, Case, Line
from pzsdiag.logs.learning.inputs import Contact, Spell
from pzsdiag.logs.learning.road import NO_TRACK, Road, release_of
from pzsdiag.logs.learning.tracks import ENOUGH_TRAINS, Track, Train
from pzsdiag.site.base import Direction
from pzsdiag.site.course import SIGNS

_LONGEST_PULSE = 10 * SECOND
_LONGEST_APPROACH = 5 * MINUTE

_WHERE = Text(
    "Brief pulses of {treadles} start the warning, as treadles do, and {section} ends it. "
    "Where does the road lie?",
    "Výstrahu spouštějí krátké impulzy {treadles} jako bodové snímače a ukončuje ji {section}. "
    "Kde leží přejezd?",
)


def treadle_line(case: Case, alone: Track, taken: set[Contact]) -> Line | None:
    """The line of a track with one section, if that ends the warning and treadles announce its trains."""
    (section,) = alone.sections
    if len(section.spells) < ENOUGH_TRAINS or not release_of(case, alone):
        return None
    ways = sorted(_ways(case, section, taken), key=lambda way: -len(way.forward))[:2]
    if sum(len(way.forward) for way in ways) < len(section.spells) / 2:
        return None
    treadles = [way.sections[0] for way in ways]
    sections = (treadles[0], section, *treadles[1:])
    track = Track(sections, ways[0].forward, ways[1].forward if ways[1:] else ())
    roads = {road.option: road for road in (Road("short", (section,)), Road("long", (section,)))}
    text = _WHERE.format(treadles=", ".join(each.name for each in treadles), section=section.name)
    options, about = [*roads, NO_TRACK], [case.warning, *sections]
    answer = case.interview.ask(f"road:{section.name}", text, options, about, track.typical_run)
    road = next((road for option, road in roads.items() if option.value == answer), None)
    if road is None:
        return None
    senses: dict[Contact, Direction | None] = {}
    for treadle, direction, opposite in zip(treadles, SIGNS, (track.backward, track.forward), strict=False):
        senses[treadle] = None if _senses_leaving(treadle, section, opposite) else direction
    return Line(
        track=track,
        sections=sections,
        approaches=tuple(approach_of(case, way, section, ANSWERED) for way in ways),
        releasing=(section, section),
        road=road.kind,
        treadles=senses,
    )


def _ways(case: Case, section: Contact, taken: set[Contact]) -> Iterator[Track]:
    """Each treadle with the section, and the trains whose warning it led by its usual time."""
    for contact in case.inputs.contacts.values():
        if contact is section or contact in taken or len(contact.spells) < ENOUGH_TRAINS:
            continue
        if case.causes.follows(contact, "start") or contact.usual_length > _LONGEST_PULSE:
            continue
        trains = tuple(
            {contact: pulses[-1], section: spell}
            for spell in section.spells
            if (pulses := contact.during(Spell(spell.start - _LONGEST_APPROACH, spell.start)))
        )
        if lead_of(case, trains, contact, section).times >= max(ENOUGH_TRAINS, len(trains) / 2):
            yield Track((contact, section), trains, ())


def _senses_leaving(treadle: Contact, section: Contact, opposite: Sequence[Train]) -> bool:
    """With no trains from the other side it may, which the analysis must then allow for."""
    after = (Spell(train[section].end, train[section].end + _LONGEST_APPROACH) for train in opposite)
    return sum(bool(treadle.during(span)) for span in after) >= len(opposite) / 2
