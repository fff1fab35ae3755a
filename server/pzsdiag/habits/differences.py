"""The first differences: the inputs that departed from what they do in normal passages.

Only the start of each trouble is named. An input that merely follows a departed one is in order.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from pzsdiag.core.times import MINUTE
from pzsdiag.habits.likeness import Likeness, likeness_of, rough_likeness
from pzsdiag.habits.links import FEWEST_NORMAL, Habits, Link, nearest
from pzsdiag.habits.takes import Move, Step, Take, is_stimulus
from pzsdiag.site.points import has_role

Kind = Literal["missing", "late", "early", "extra", "already"]

_MOST_NAMED = 5
# A relay that fails now and then has spoilt some of the passages that were ok, too.
_ONE_EXCEPTION_IN = 10
# The equipment may take this long to come to rest after the train before.
_SETTLING = 5 * MINUTE
_MOST_IDLE_CHANGES = 3


@dataclass(frozen=True, slots=True)
class Departure:
    kind: Kind
    step: Step
    time: int
    """When it moved, or was due to."""
    link: Link | None = None
    """The habit that it broke."""
    cause_time: int | None = None
    delay: int | None = None
    """How long after its cause it did move."""


@dataclass(frozen=True, slots=True)
class Departures:
    found: list[Departure]
    """The earliest first."""
    compared_with: int
    """How many normal passages; 0 if too few were like this one."""
    until: int | None = None
    """Where the comparison had to stop; None if it covers the whole passage."""


def departures(take: Take, normals: Sequence[Take], *, went_wrong: bool) -> Departures:
    """Where nothing `went_wrong`, only a broken habit is named: lawful trains differ in many other ways."""
    if len(normals) < FEWEST_NORMAL:
        return Departures([], 0)
    restless = _restless(normals)
    likeness, result = likeness_of(take, normals), Departures([], 0, take.start)
    if likeness.alike:
        result = _Comparison(likeness, restless, went_wrong).result()
    # In a station the orders of routes and sections are so many that few passages are alike to the end.
    if went_wrong and not result.found and result.until is not None:
        rough = _Comparison(rough_likeness(take, normals), restless, went_wrong).result()
        return rough if rough.found else result
    return result


def _restless(normals: Sequence[Take]) -> set[str]:
    """The inputs with no role that keep changing between trains, such as a thermostat's."""
    since: dict[str, set[int]] = {}
    for take in normals:
        for point, event in take.initial.items():
            since.setdefault(point, set()).add(event.time)
    return {
        point for point, times in since.items() if len(times) > _MOST_IDLE_CHANGES and not has_role(point)
    }


def _earliest(found: list[Departure]) -> list[Departure]:
    by_point: dict[str, Departure] = {}
    for each in sorted(found, key=_order):
        by_point.setdefault(each.step.point, each)
    return list(by_point.values())[:_MOST_NAMED]


def _order(departure: Departure) -> tuple[int, bool, bool]:
    """Where the record cannot order them, an internal relay goes first, and then the warning."""
    point = departure.step.point
    return departure.time, has_role(point), not point.endswith(".warning")


def _out_of_place(take: Take, normals: Sequence[Take], exceptions: int) -> Iterator[Departure]:
    """The contacts that stood otherwise than usual before the train came."""
    for point, event in take.initial.items():
        values = [each.initial[point].value for each in normals if point in each.initial]
        if len(values) >= FEWEST_NORMAL and values.count(event.value) <= exceptions:
            yield Departure("already", Step(point, int(event.value or 0)), event.time)


class _Comparison:
    def __init__(self, likeness: Likeness, restless: set[str], went_wrong: bool) -> None:
        self._likeness, self._take, self._went_wrong = likeness, likeness.take, went_wrong
        exceptions = len(likeness.alike) // _ONE_EXCEPTION_IN if went_wrong else 0
        self._habits = Habits([likeness.moves_of(each) for each in likeness.alike], exceptions)
        self._end = likeness.end_of(self._take) if went_wrong else likeness.usual_pace_until()
        self._moves = {step: move for step, move in self._take.moves.items() if move.time < self._end}
        moving = {step.point for step in self._habits.steps}
        self._telling = self._take.initial.keys() - (restless - moving)
        out_of_place = sorted(_out_of_place(self._take, likeness.alike, exceptions), key=lambda d: d.time)
        self._stuck = [each for each in out_of_place if each.step.point in moving]
        self._standing = [each for each in out_of_place if each.step.point in self._telling - moving]

    def result(self) -> Departures:
        take = self._take
        is_settling = any(each.time > take.start - _SETTLING for each in self._stuck)
        if is_settling and not self._went_wrong:
            return Departures([], 0, take.start)
        is_whole = take.is_whole and len(self._moves) == len(take.moves)
        return Departures(
            _earliest(list(self._departures())), len(self._likeness.alike), None if is_whole else self._end
        )

    def _departures(self) -> Iterator[Departure]:
        # A relay that stuck holds all that it feeds, and it was the first of them to move.
        yield from self._stuck[:1]
        comparable = self._telling - {each.step.point for each in self._stuck}
        answers = [
            each for each in self._habits.steps if each.point in comparable and not is_stimulus(each.point)
        ]
        broken = list(self._broken_habits(answers, self._habits.links_to))
        yield from broken
        # Changes too close for the record to order may each seem to follow another. The stimuli settle that.
        if self._went_wrong and not (broken or self._stuck):
            yield from self._broken_habits(answers, self._links_from_stimuli)
        if self._went_wrong:
            yield from self._standing
            yield from self._extra_moves(comparable)
            yield from self._unheard_of_stimulus()

    def _broken_habits(
        self, steps: list[Step], links_to: Callable[[Step], Iterable[Link]]
    ) -> Iterator[Departure]:
        for step in steps:
            move, links = self._moves.get(step), links_to(step)
            found = self._mistimed(step, move, links) if move else self._missing(step, links)
            if found:
                yield found

    def _links_from_stimuli(self, step: Step) -> Iterator[Link]:
        links = (self._habits.link(each, step) for each in self._take.stimuli)
        return (link for link in links if link and link.is_steady)

    def _mistimed(self, step: Step, move: Move, links: Iterable[Link]) -> Departure | None:
        """A step is in time if it keeps to any one of its steady links."""
        broken = []
        for link in links:
            if link.is_steady:
                cause = self._take.moves.get(link.cause)
                if cause and link.admits(cause, move):
                    return None
                broken.append(link)
        if not broken:
            return None
        link = nearest(broken)
        cause = self._take.moves.get(link.cause)
        if cause is None:
            is_seen = link.cause.point in self._take.initial
            return Departure("early", step, move.time, link) if is_seen else None
        due, delay = cause.time + round(link.mean), move.time - cause.time
        return Departure(
            "late" if move.time > due else "early", step, min(due, move.time), link, cause.time, delay
        )

    def _missing(self, step: Step, links: Iterable[Link]) -> Departure | None:
        """A step is owed only once all that steadily comes before it has come."""
        if not self._has_way_to_go(step):
            return None
        steady: list[Link] = []
        loose: list[Link] = []
        for link in links:
            if link.cause in self._moves:
                (steady if link.is_steady else loose).append(link)
            elif link.is_steady and link.cause.point in self._take.initial:
                return None
        if not (steady or (loose and self._went_wrong)):
            return None
        link = nearest(steady or loose)
        cause = self._moves[link.cause]
        if cause.time + link.high + (link.margin if steady else 0) >= self._end:
            return None
        return Departure("missing", step, cause.time + round(link.mean), link, cause.time)

    def _has_way_to_go(self, step: Step) -> bool:
        """Whether the step could still be made. A contact that never left cannot come back, and one that
        flickered may have moved unseen."""
        take = self._take
        if step.point in take.stirred and all(each.point != step.point for each in take.moves):
            return False
        own = [each for each in self._moves if each.point == step.point]
        return (own[-1].value if own else take.initial[step.point].value) != step.value

    def _extra_moves(self, comparable: set[str]) -> Iterator[Departure]:
        for step, move in self._moves.items():
            if step.point in comparable and self._habits.is_rare(step) and not self._follows(step, move):
                yield Departure("extra", step, move.time)

    def _follows(self, step: Step, move: Move) -> bool:
        """Whether the contact moves once more only because the one that it usually follows has done so."""
        return any(
            (other.point, other.value) == (link.cause.point, link.cause.value) and link.admits(cause, move)
            for link in self._habits.links_to(step._replace(nth=0))
            if link.is_steady
            for other, cause in self._moves.items()
        )

    def _unheard_of_stimulus(self) -> Iterator[Departure]:
        """A section that never showed the train, stayed occupied, or changed out of turn."""
        likeness, take = self._likeness, self._take
        if not likeness.is_unheard_of:
            return
        own = take.stimuli[likeness.depth : likeness.depth + 1]
        usual = {tuple(each.stimuli[likeness.depth : likeness.depth + 1]) for each in likeness.alike}
        owed = usual.pop() if len(usual) == 1 else ()
        if owed and owed[0] not in take.moves and owed[0].point in take.initial:
            if own or self._due(owed[0]) < self._end:
                yield Departure("missing", owed[0], min(self._end, self._due(owed[0])))
        elif own and (owed or own[0].nth):
            yield Departure("extra", own[0], self._end)

    def _due(self, stimulus: Step) -> int:
        """The latest that it comes in a normal passage."""
        if not self._likeness.depth:
            return self._end
        before = self._take.stimuli[self._likeness.depth - 1]
        longest = max(each.moves[stimulus].time - each.moves[before].time for each in self._likeness.alike)
        return self._take.moves[before].time + longest
