"""Times each relay against the change that it follows, at the crossings that record inputs with no role.

What follows what is learned from normal passages, and then kept. Were it learned anew, a relay that grows
slower would come to be timed from ever later changes, and its delay would never seem to rise.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from pzsdiag.analysis.results import Passage
from pzsdiag.core.events import in_time_order, split_point
from pzsdiag.core.timeline import Timeline
from pzsdiag.core.times import MINUTE, SECOND
from pzsdiag.habits.links import FEWEST_NORMAL, Habits, Link, nearest
from pzsdiag.habits.takes import Step, Take, interval_of, is_normal, take_of
from pzsdiag.recorder.query import Query
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.site.model import Site
from pzsdiag.site.points import has_role
from pzsdiag.trends.figures import Sample, day_of

_MOST_EVENTS = 5000
# A relay may be stamped a little before its cause, when the two are read from different devices.
_SHORTEST, _LONGEST = -SECOND, MINUTE
_EXCEPTIONS = 2
_AFTER = " ← "

_Way = tuple[str, str | None]
"""A crossing and an approach."""


class RelayLink(NamedTuple):
    effect: Step
    cause: Step

    @property
    def name(self) -> str:
        """The name of its series, which is the only record of the link: `P1.SR=0 ← J1.occupied=1`."""
        return _AFTER.join(f"{step.point}={step.value}" for step in self)

    @classmethod
    def named(cls, name: str) -> "RelayLink":
        effect, _, cause = name.partition(_AFTER)
        return cls(Step(effect[:-2], int(effect[-1])), Step(cause[:-2], int(cause[-1])))


class RelayTimer:
    def __init__(self, journal: JournalReader, series_names: Callable[[str], Iterable[str]]) -> None:
        """`series_names` gives the names of a crossing's stored series of relays."""
        self._journal, self._series_names = journal, series_names
        self._site: Site | None = None
        self._crossings: set[str] = set()
        self._lessons: dict[_Way, list[tuple[Passage, Take]]] = {}
        self._links: dict[_Way, list[RelayLink]] = {}
        self._known: dict[str, set[RelayLink]] = {}

    def samples(self, passage: Passage, site: Site, horizon: int) -> list[Sample]:
        """An approach's first normal passages are held back until there are enough to learn from."""
        if site is not self._site:
            self._site, self._crossings, self._links = site, _with_other_inputs(site), {}
        way = passage.crossing, passage.approach
        if passage.crossing not in self._crossings or passage.commands:
            return []
        if way not in self._links and not is_normal(passage):
            return []
        timed = [(passage, take_of(self._timeline(passage, site, horizon), site))]
        if way not in self._links:
            self._lessons[way] = self._lessons.get(way, []) + timed
            if len(self._lessons[way]) < FEWEST_NORMAL:
                return []
            timed = self._lessons.pop(way)
            self._links[way] = self._learn(passage.crossing, [take for _, take in timed])
        return [
            Sample(
                each.crossing, day_of(each.end or each.time, site.zone), "relay", link.name, each.id, seconds
            )
            for each, take in timed
            for link, seconds in _delays(take, self._links[way])
        ]

    def _learn(self, crossing: str, takes: list[Take]) -> list[RelayLink]:
        """For the warning and each input with no role: a known link if it holds here, or else a new one."""
        if crossing not in self._known:
            self._known[crossing] = set(map(RelayLink.named, self._series_names(crossing)))
        habits, known, links = Habits([take.moves for take in takes], _EXCEPTIONS), self._known[crossing], []
        for step in habits.steps:
            if step.nth == 0 and (not has_role(step.point) or step.point.endswith(".warning")):
                kept = [habits.link(each.cause, step) for each in sorted(known) if each.effect == step]
                usable = _usable(kept) or _usable(each for each in habits.links_to(step) if each.low >= 0)
                if usable:
                    links.append(RelayLink(step, nearest(usable).cause))
        known.update(links)
        return links

    def _timeline(self, passage: Passage, site: Site, horizon: int) -> Timeline:
        owners, (start, end) = site.owners_of_crossing[passage.crossing], interval_of(passage)
        query = Query(owners=owners, start=start, end=end, limit=_MOST_EVENTS, one_story=True)
        events = in_time_order(event for _, event in self._journal.events(query))
        return Timeline(start, end, self._journal.state_before(start, owners), events, min(end, horizon))


def _with_other_inputs(site: Site) -> set[str]:
    mapped = (point for source in site.source for point in source.points if not has_role(point))
    owners = {split_point(point)[0] for point in (*site.other_inputs, *mapped)}
    return {crossing for owner in owners for crossing in site.crossings_of_owner.get(owner, ())}


def _usable(links: Iterable[Link | None]) -> list[Link]:
    return [
        each for each in links if each and each.is_steady and each.cause.nth == 0 and each.high < _LONGEST
    ]


def _delays(take: Take, links: Iterable[RelayLink]) -> Iterator[tuple[RelayLink, float]]:
    for link in links:
        if link.effect in take.moves and link.cause in take.moves:
            delay = take.moves[link.effect].time - take.moves[link.cause].time
            if _SHORTEST < delay < _LONGEST:
                yield link, delay / SECOND
