"""From the inputs that trains move to the tracks over the road, each with its approaches."""

from collections.abc import Sequence

from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND
from pzsdiag.logs.learning.approaches import approach_of, mirrored
from pzsdiag.logs.learning.booms import is_timed_by_warning, timed_by
from pzsdiag.logs.learning.causes import repeats
from pzsdiag.logs.learning.delays import agreement, has_edge, sample
from pzsdiag.logs.learning.description import ANSWERED, Case, Line
from pzsdiag.logs.learning.hints import hint_of
from pzsdiag.logs.learning.inputs import Contact, Spell
from pzsdiag.logs.learning.questions import STATION, CannotLearn, Option
from pzsdiag.logs.learning.road import Release, release_of, road_of
from pzsdiag.logs.learning.tracks import ENOUGH_TRAINS, Track, grown, hands_over, neighbours, overlapping
from pzsdiag.logs.learning.treadles import treadle_line

_SLOW_REPEATER = 4 * SECOND
_WITH_WARNING = 3 * SECOND
_SHORTEST_WARNING = 15 * SECOND
_SURE = 3


IS_SECTION = (
    Option("section", Text("yes, it is a section over the road", "ano, je to úsek přes přejezd")),
    Option("other", Text("no, it is something else", "ne, je to něco jiného")),
)
_NO_TRACK = Text(
    "No row of sections was found whose freeing ends the warning {name}. Check that this input is the "
    "warning, and that the log holds the sections on both sides of the road.",
    "Nenašla se řada úseků, jejichž uvolněním končí výstraha {name}. Ověřte, že tento vstup je výstraha a že "
    "záznam obsahuje úseky na obou stranách přejezdu.",
)
_FORK = Text(
    "The track forks at {section}: trains go on to {usual} or to {other}.",
    "Kolej se v úseku {section} větví: vlaky pokračují do {usual} nebo do {other}.",
)
_UNANNOUNCED = Text(
    "Trains from one side enter {section}, which covers the road, from no one section.",
    "Vlaky z jedné strany nevjíždějí do úseku {section}, který leží na přejezdu, stále z téhož úseku.",
)
_LEFT_OUT = Text(
    "{names}: active before every train from one side. With no trains from the other side, a section cannot "
    "be told from a route or a signal, so this is recorded with no role.",
    "{names}: aktivní před každým vlakem z jedné strany. Bez vlaků z druhé strany nelze úsek odlišit od "
    "jízdní cesty či návěstidla, a proto se zaznamenává bez funkce.",
)


def find_lines(case: Case) -> list[Line]:
    candidates = _moved_by_trains(case)
    lines: list[Line] = []
    tried: set[frozenset[Contact]] = set()
    for pair in neighbours(candidates):
        taken = {section for line in lines for section in line.track.sections}
        if taken.intersection(pair.sections) or any(each.issuperset(pair.sections) for each in tried):
            continue
        free = [contact for contact in candidates if contact not in taken]
        track = grown(pair, free)
        tried.add(frozenset(track.sections))
        if _has_own_warnings(case, track, lines) and (line := _as_line(case, track)):
            _refuse_fork(line, free)
            lines.append(line)
    for section in candidates:
        taken = {each for line in lines for each in line.track.sections}
        alone = Track((section,), tuple({section: spell} for spell in section.spells), ())
        is_new = section not in taken and _has_own_warnings(case, alone, lines)
        if is_new and (line := treadle_line(case, alone, taken)):
            lines.append(line)
    if not lines:
        raise CannotLearn(_NO_TRACK.format(name=case.warning.name), STATION)
    return sorted(lines, key=lambda line: min(section.name for section in line.sections))


def _moved_by_trains(case: Case) -> list[Contact]:
    free = [contact for contact in case.inputs.contacts.values() if _may_be_section(case, contact)]
    longest = _SLOW_REPEATER + case.inputs.resolution
    return [
        contact
        for contact in free
        if not any(repeats(contact, other, longest, _SLOW_REPEATER) for other in free if other is not contact)
    ]


def _may_be_section(case: Case, contact: Contact) -> bool:
    if answer := case.interview.answer(f"input:{contact.name}", IS_SECTION):
        return answer == "section"
    if not contact.spells or contact.flashes or contact is case.warning:
        return False
    return not (
        case.causes.is_relay(contact)
        or _is_start_relay(case, contact)
        or is_timed_by_warning(case, contact)
        or _serves_neighbour(case, contact)
    )


def _serves_neighbour(case: Case, contact: Contact) -> bool:
    """One recorder may hold the next crossing too, whose warning and booms start by their own timers."""
    if contact.usual_length < _SHORTEST_WARNING:
        return False
    warnings = (
        each
        for each in case.inputs.contacts.values()
        if each.spells and each is not contact and case.causes.ends_as_relay(each)
    )
    return case.causes.ends_as_relay(contact) or any(
        _SHORTEST_WARNING / 2 < timed_by(case, warning, contact) < 0.6 * warning.usual_length
        for warning in warnings
    )


def _is_start_relay(case: Case, contact: Contact) -> bool:
    """Whether it starts just before the warning and ends just after another input. A trigger ends by itself.

    This finds the start relay and the white light behind a deferral, where no edge comes just before them.
    """
    spells, caused = sample(contact.spells), case.causes.ends_after_others(contact)
    both = sum(
        spell.end in caused and has_edge(case.warning.starts, spell.start, 0, _WITH_WARNING)
        for spell in spells
    )
    return both >= len(spells) / 3


def _has_own_warnings(case: Case, track: Track, lines: Sequence[Line]) -> bool:
    """Line blocks that lie along a known track are no second track."""
    roads = [approach.arrival for line in lines for approach in line.approaches]
    warnings = {
        warning
        for train in track.trains
        for spell in train.values()
        for warning in case.warning.during(spell)
    }
    own = sum(not any(road.during(warning) for road in roads) for warning in warnings)
    return own >= max(1, len(track.trains) / 10)


def _as_line(case: Case, track: Track) -> Line | None:
    if (forward := release_of(case, track)) is None:
        return None
    backward = _backward_release(case, track, forward)
    is_at_an_end = forward.section in (track.sections[0], track.sections[-1])
    if is_at_an_end and backward and backward.section is forward.section:
        raise CannotLearn(_UNANNOUNCED.format(section=forward.section.name), STATION)
    road, is_answered = road_of(case, track, forward, backward)
    if road is None:
        return None

    def evidence(release: Release | None) -> Text | None:
        return ANSWERED if is_answered else release and release.evidence

    approaches = [approach_of(case, track, road.sections[-1], evidence(forward))]
    if road.sections[0] is not track.sections[-1]:
        back, arrival = track.reversed(), road.sections[0]
        if len(back.forward) >= ENOUGH_TRAINS:
            approaches.append(approach_of(case, back, arrival, evidence(backward)))
        else:
            approaches.append(mirrored(case, back, arrival, approaches[0]))
    sections = track.sections
    if len(track.backward) < ENOUGH_TRAINS:
        sections = _proved_one_way(case, track, approaches[0].trigger)
    return Line(
        track=track,
        sections=sections,
        approaches=tuple(approaches),
        releasing=(forward.section, (backward or forward).section),
        road=road.kind,
    )


def _backward_release(case: Case, track: Track, forward: Release) -> Release | None:
    """A few stray trains may have been faulty. They may confirm a usual layout, but show no rare one."""
    if len(track.backward) < 2 or (backward := release_of(case, track.reversed())) is None:
        return None
    one, other = track.sections.index(forward.section), track.sections.index(backward.section)
    is_usual = other == one + 1 or 0 < one == other < len(track.sections) - 1
    return backward if is_usual or len(track.backward) >= ENOUGH_TRAINS else None


def _proved_one_way(case: Case, track: Track, trigger: Contact) -> tuple[Contact, ...]:
    first = track.sections.index(trigger)
    while first and _is_outer_section(track, first - 1):
        first -= 1
    if first:
        case.notes.append(_LEFT_OUT.format(names=", ".join(each.name for each in track.sections[:first])))
    return track.sections[first:]


def _is_outer_section(track: Track, place: int) -> bool:
    """The times of a section follow each train's speed and length, and those of a route do not."""
    outer, inner, beyond = track.sections[place : place + 3]
    spells = [(train[outer], train[inner], train[beyond]) for train in track.forward]
    running = agreement([(b.start - a.start, c.start - b.start) for a, b, c in spells])
    leaving = agreement([(a.end - b.start, b.end - c.start) for a, b, c in spells])
    return hint_of(outer.name) == "occupied" or min(running, leaving) >= _SURE


def _refuse_fork(line: Line, candidates: Sequence[Contact]) -> None:
    """Some trains through a section within the approaches use another neighbour than the usual one."""
    sections = line.track.sections
    ends = sorted(sections.index(each) for one in line.approaches for each in (one.trigger, one.arrival))
    others = [contact for contact in candidates if contact not in sections]
    for index in range(ends[0] + 1, ends[-1]):
        before, section, beyond = sections[index - 1 : index + 2]
        for usual, opposite in ((before, beyond), (beyond, before)):
            strays = [
                spell
                for spell in section.spells
                if overlapping(opposite, spell) and not overlapping(usual, spell)
            ]
            for other in others:
                if sum(_adjoins(other, spell) for spell in strays) >= max(2, len(other.spells) / 2):
                    fork = _FORK.format(section=section.name, usual=usual.name, other=other.name)
                    raise CannotLearn(fork, STATION)


def _adjoins(contact: Contact, spell: Spell) -> bool:
    """Whether the train of a spell came from this input, or went on to it."""
    return any(hands_over(spell, each) or hands_over(each, spell) for each in overlapping(contact, spell))
