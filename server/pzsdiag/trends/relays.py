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
from pzsdiag.habits.links import FEWEST_NORMAL, Habits, nearest
from pzsdiag.habits.takes import Step, Take, interval_of, is_normal, take_of
from pzsdiag.recorder.query import Query
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.site.model import Site
from pzsdiag.site.points import has_role
from pzsdiag.trends.figures import Sample, day_of

_MOST_EVENTS = 5000
# A relay may be stamped a little before its cause, when the two are read from different devices.
_SHORTEST, _LONGEST = -SECOND, MINUTE
_AFTER = " ← "


class RelayLink(NamedTuple):
    effect: Step
    cause: Step

    @property
    def name(self) -> str:
        """That of its series, which is also where the link is kept: `P1.SR=0 ← J1.occupied=1`."""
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
        self._links: dict[str, set[RelayLink]] = {}
        self._lessons: dict[tuple[str, str | None], list[Take] | None] = {}
        """By crossing and approach, the takes gathered to learn from; None once that is done."""

    def samples(self, passage: Passage, site: Site, horizon: int) -> list[Sample]:
        if site is not self._site:
            self._site, self._crossings, self._lessons = site, _with_other_inputs(site), {}
        crossing = passage.crossing
        if crossing not in self._crossings or passage.commands:
            return []
        if crossing not in self._links:
            self._links[crossing] = set(map(RelayLink.named, self._series_names(crossing)))
        take = take_of(self._timeline(passage, site, horizon), site)
        if is_normal(passage):
            self._learn(passage, take)
        day = day_of(passage.end or passage.time, site.zone)
        return [
            Sample(crossing, day, "relay", link.name, passage.id, delay / SECOND)
            for delay, link in _delays(take, self._links[crossing])
        ]

    def _learn(self, passage: Passage, take: Take) -> None:
        key = passage.crossing, passage.approach
        takes = self._lessons.setdefault(key, [])
        if takes is None:
            return
        takes.append(take)
        if len(takes) == FEWEST_NORMAL:
            known = self._links[passage.crossing]
            known |= set(_new_links(takes, known))
            self._lessons[key] = None

    def _timeline(self, passage: Passage, site: Site, horizon: int) -> Timeline:
        owners, (start, end) = site.owners_of_crossing[passage.crossing], interval_of(passage)
        query = Query(owners=owners, start=start, end=end, limit=_MOST_EVENTS, one_story=True)
        events = in_time_order(event for _, event in self._journal.events(query))
        return Timeline(start, end, self._journal.state_before(start, owners), events, min(end, horizon))


def _with_other_inputs(site: Site) -> set[str]:
    mapped = (point for source in site.source for point in source.points if not has_role(point))
    owners = {split_point(point)[0] for point in (*site.other_inputs, *mapped)}
    return {crossing for owner in owners for crossing in site.crossings_of_owner.get(owner, ())}


def _new_links(takes: list[Take], known: set[RelayLink]) -> Iterator[RelayLink]:
    """For the warning and each input with no role, unless a known link times it in these passages already."""
    habits = Habits([take.moves for take in takes], exceptions=2)
    timed = [{link.effect for _, link in _delays(take, known)} for take in takes]
    for step in habits.steps:
        is_relay = not has_role(step.point) or split_point(step.point)[1] == "warning"
        if is_relay and step.nth == 0 and sum(step in each for each in timed) <= len(takes) / 2:
            steady = [each for each in habits.links_to(step) if each.is_steady and each.cause.nth == 0]
            if steady and (link := nearest(steady)).high < _LONGEST:
                yield RelayLink(step, link.cause)


def _delays(take: Take, links: Iterable[RelayLink]) -> list[tuple[int, RelayLink]]:
    """A relay that follows another section in each direction is timed from the one that came last."""
    shortest: dict[Step, tuple[int, RelayLink]] = {}
    for link in links:
        if link.effect in take.moves and link.cause in take.moves:
            timed = take.moves[link.effect].time - take.moves[link.cause].time, link
            if _SHORTEST < timed[0] < _LONGEST:
                shortest[link.effect] = min(timed, shortest.get(link.effect, timed))
    return list(shortest.values())
