"""Where the road lies on a track. The section whose freeing ends the warning covers it."""

from typing import Literal, NamedTuple

from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND, SECOND
from pzsdiag.logs.learning.delays import Habit, delay_to, habit_of, usual
from pzsdiag.logs.learning.description import Case
from pzsdiag.logs.learning.inputs import Contact
from pzsdiag.logs.learning.questions import Option
from pzsdiag.logs.learning.tracks import ENOUGH_TRAINS, Track

_LONGEST_RAISING = 30 * SECOND
_EARLIEST_END = -3500 * MILLISECOND
_RAISING_VARIES = 2 * SECOND
# A short section is at most 60 m long. No train runs through a longer one in the first of these times,
# and the faster trains of a slow line run through a short one in the second.
_SURELY_SHORT, _MAYBE_SHORT = 1350 * MILLISECOND, 5 * SECOND

_ENDS_WARNING = Text(
    "the warning ends {seconds:.1f} s after {name} frees, in {times} of {trains} trains",
    "výstraha končí {seconds:.1f} s po uvolnění {name}, u {times} z {trains} vlaků",
)
_OPTIONS = {
    "short": Text(
        "{0} is a short section over the road, and ends within 30 m of it on both sides",
        "{0} je krátký úsek přes přejezd a na obou stranách končí do 30 m od něj",
    ),
    "long": Text(
        "the road lies somewhere inside {0}, further than 30 m from an end",
        "přejezd leží někde uvnitř úseku {0}, dále než 30 m od některého konce",
    ),
    "overlap": Text(
        "{0} and {1} overlap on the road, and each ends within 30 m beyond it",
        "úseky {0} a {1} se na přejezdu překrývají a každý končí do 30 m za ním",
    ),
}
NO_TRACK = Option("none", Text("these are not sections of this crossing", "nejsou to úseky tohoto přejezdu"))
_WHERE = Text(
    "Trains run through {sections}. Where does the road lie? {why}",
    "Vlaky projíždějí úseky {sections}. Kde leží přejezd? {why}",
)
_FEW = Text("Too few trains ran here to show it.", "Projelo tudy příliš málo vlaků, aby se to ukázalo.")
_ONE_WAY = Text("Trains that all run one way do not show it.", "Vlaky jedoucí jen jedním směrem to neukážou.")
_LONG = Text(
    "The section that ends the warning may be a long one.", "Úsek, který ukončuje výstrahu, může být dlouhý."
)
_UNUSUAL = Text(
    "The warning does not end as one section over the road frees.",
    "Výstraha nekončí uvolněním jednoho úseku přes přejezd.",
)


class Release(NamedTuple):
    section: Contact
    evidence: Text


class Road(NamedTuple):
    kind: Literal["short", "long", "overlap"]
    sections: tuple[Contact, ...]
    """The one that holds it, or the two that overlap on it, in forward order."""

    @property
    def option(self) -> Option:
        names = [section.name for section in self.sections]
        label = _OPTIONS[self.kind]
        value = "+".join(names) + (":long" if self.kind == "long" else "")
        return Option(value, Text(label.en.format(*names), label.cs.format(*names)))


def release_of(case: Case, track: Track) -> Release | None:
    """Of the forward trains: the last section to free a constant time before the warning ends."""

    def habit(section: Contact) -> Habit:
        ends = case.warning.ends
        delays = (delay_to(ends, train[section].end, _EARLIEST_END, _LONGEST_RAISING) for train in trains)
        return habit_of(delays, _RAISING_VARIES + case.inputs.resolution)

    trains = track.forward
    habits = {section: habit(section) for section in track.sections}
    # A train that meets another does not end the warning, so far from all of them need to.
    enough = max(1, 0.3 * len(trains), 0.8 * max(each.times for each in habits.values()))
    steady = [section for section in track.sections if habits[section].times >= enough]
    if not steady:
        return None
    section = next((each for each in reversed(steady) if habits[each].mean >= 0), steady[0])
    found = habits[section]
    return Release(
        section,
        _ENDS_WARNING.format(seconds=found.seconds, name=section.name, times=found.times, trains=len(trains)),
    )


def road_of(case: Case, track: Track, forward: Release, backward: Release | None) -> tuple[Road | None, bool]:
    """Also says whether a person has placed it. None if that person says that this is no track."""
    sections = track.sections
    one, other = sections.index(forward.section), sections.index((backward or forward).section)
    roads = _possible_roads(case, track, (one + other) / 2, prefer_overlap=backward is None)
    options = [*(road.option for road in roads), NO_TRACK]
    question_id = f"road:{min(section.name for section in sections)}"
    answer = case.interview.answer(question_id, options)
    if answer is None:
        if (why := _doubt(track, roads[0], forward, backward)) is None:
            return roads[0], False
        text = _WHERE.format(sections=", ".join(section.name for section in sections), why=why)
        answer = case.interview.ask(question_id, text, options, [case.warning, *sections], track.typical_run)
    return next((road for road in roads if road.option.value == answer), None), True


def _possible_roads(case: Case, track: Track, place: float, *, prefer_overlap: bool) -> list[Road]:
    """The nearest to `place` first, which counts sections from the track's start.

    A kind of road that is less likely counts as further away, by a part of a section.
    """
    sections = track.sections
    ranked: list[tuple[float, Road]] = []
    for index, section in enumerate(sections[1:], 1):
        short = 0 if _seems_short(case, track, index) else 0.9
        # Where trains run one way, an overlap and a long section look alike, and the overlap is commoner.
        long = 0.55 if prefer_overlap else 0.1
        # Of two overlaps that are equally near, the one further on wins.
        overlap = 0.01 if index <= place else 0
        ranked += [
            (abs(index - place) + short, Road("short", (section,))),
            (abs(index - place) + long, Road("long", (section,))),
            (abs(index - 0.5 - place) + overlap, Road("overlap", (sections[index - 1], section))),
        ]
    return [road for _, road in sorted(ranked, key=lambda each: each[0])]


def _seems_short(case: Case, track: Track, index: int) -> bool:
    """A section of middling length counts as short only where no verdict hangs on it."""
    if index + 1 == len(track.sections):
        return False
    before, section, beyond = track.sections[index - 1 : index + 2]
    runs = [(train[section].start, train[beyond].start) for train in track.forward]
    runs += [(train[section].start, train[before].start) for train in track.backward]
    times = sorted(leaves - enters for enters, leaves in runs)
    faster_half = times[: (len(times) + 1) // 2]
    crossing = sum(faster_half) / len(faster_half)
    hanging = sum(
        (warned := case.warned_for(enters)) is not None and warned < case.owed <= warned + leaves - enters
        for enters, leaves in runs
    )
    return crossing <= _SURELY_SHORT or (crossing <= _MAYBE_SHORT and hanging <= max(2, len(runs) / 10))


def _doubt(track: Track, road: Road, forward: Release, backward: Release | None) -> Text | None:
    if len(track.forward) < ENOUGH_TRAINS:
        return _FEW
    releasing = (forward.section, backward.section) if backward else (forward.section,)
    if road.kind == "short" and set(releasing) == set(road.sections):
        return None
    if not backward:
        return _ONE_WAY if len(track.backward) < ENOUGH_TRAINS else _UNUSUAL
    place = track.sections.index(road.sections[0])
    if road.kind == "overlap" and releasing == road.sections:
        # A section that trains cross in seconds rather lies over the road, and the arrival would be too late.
        one, other = road.sections[0], road.sections[-1]
        runs = (
            usual(abs(train[other].start - train[one].start) for train in trains)
            for trains in (track.forward, track.backward)
        )
        return _UNUSUAL if min(runs) <= _MAYBE_SHORT else None
    # Each approach ends the warning as it frees. That is asked by itself.
    if road.kind == "short" and releasing == track.sections[place - 1 : place + 2 : 2]:
        return None
    return _LONG if forward.section is backward.section else _UNUSUAL
