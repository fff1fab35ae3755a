"""The track plan around one crossing: which section follows which, and where the road lies."""

from collections.abc import Collection, Iterator
from itertools import pairwise

from pzsdiag.analysis.facts import Fact
from pzsdiag.analysis.survey import TOUCHING_KM, Survey, ends
from pzsdiag.analysis.tracking.constants import CRAWL_KMH, SHORT_SECTION_M, STOP_IN_THE_DARK
from pzsdiag.analysis.tracking.ways import Way, ways_over
from pzsdiag.core.times import to_ns
from pzsdiag.site.course import SIGNS
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.model import Site


class TrackStep(Fact, frozen=True):
    """How a train gets from one section to another."""

    unseen: tuple[str, ...]
    """What it passes on the way that cannot show it."""
    missed: str | None
    """A short section on the way that should have shown it."""


class TrackPlan:
    """A stretch that no recorded section covers is a *dark* section, which is always unknown."""

    def __init__(self, site: Site, survey: Survey, crossing: Crossing, recorded: Collection[str]) -> None:
        self.site, self.crossing, self.station_tracks = site, crossing, survey.station_tracks
        self.ways = ways_over(site, crossing, survey.chains[crossing.id], recorded)
        names = [name for way in self.ways for name in way.sections]
        names += [name for name in crossing.shunting_sections if name in recorded]
        sections = {name: site.sections[name] for name in names}
        self.position = {name: sum(section.km) for name, section in sections.items()}
        """Of every section, dark ones too. It rises with the kilometres."""
        self.short = {
            name for name, each in sections.items() if each.km[1] - each.km[0] <= SHORT_SECTION_M / 1000
        }
        """A train crosses these so quickly that the next section may be reported first."""
        self.dark: dict[str, int] = {}
        """With the time that a train may take to show again."""
        self.onward: dict[tuple[str, int], list[str]] = {
            (name, sign): [] for name in names for sign in (1, -1)
        }
        self.witnesses: dict[tuple[str, int], list[str]] = {}
        """Where trains enter and leave the plan: the sections just outside, which may be none."""
        self._deaf = {(name, -SIGNS[each.senses]) for name, each in sections.items() if each.senses}
        self.inside = {way.arrival: way.around_arrival for way in self.ways if way.around_arrival}
        """An arrival section that lies wholly inside another is no step on the way, but a mark in it."""
        self._connect(survey, [name for name in sections if name not in self.inside])
        self.reached = {sign: self._from_arrival_on(sign) for sign in (1, -1)}
        """By direction: the sections that a train has arrived in or passed the road into."""
        self.routes: dict[tuple[str, str], list[str]] = {}
        """By the pair of sections that they lead between."""
        self.signalled: set[tuple[str, str]] = set()
        """The pairs with a signal between them."""
        for route in {each.id: each for name in sections for each in survey.routes_over(name)}.values():
            steps = survey.steps_of(route)
            self.signalled.add(steps[0])
            for step in steps:
                self.routes.setdefault(step, []).append(route.id)
        self.treadles = {name for name, each in sections.items() if each.kind == "treadle"}
        self.behind_short: dict[str, list[tuple[str, list[str]]]] = {}
        """By section: each short one beside it, with those on the other side of that."""
        for (name, sign), onward in self.onward.items():
            for short in self.short.intersection(onward):
                self.behind_short.setdefault(name, []).append((short, self.onward[short, sign]))
        self.shunting = frozenset(crossing.shunting_sections)
        self.always_calling = self.shunting.union(*(way.sections for way in self.ways if not way.routes))
        """A train in one of these may start the warning with no route locked."""
        self.calling_routes = {route for way in self.ways for route in way.routes}
        self.top_speed = max((max(way.course.profile.speeds) for way in self.ways), default=0)
        self._steps: dict[tuple[str, int, frozenset[str]], dict[str, TrackStep]] = {}

    def _connect(self, survey: Survey, names: list[str]) -> None:
        for way in self.ways:
            for pair in pairwise(dict.fromkeys(self.inside.get(name, name) for name in way.sections)):
                self._join(*pair[:: way.sign])
        declared = {side for side, onward in self.onward.items() if onward}
        for name, sign in [(name, sign) for name in names for sign in (1, -1)]:
            # Parallel tracks share their kilometres, so beside a declared joint only a route proves another.
            proved = {
                each for route in survey.routes_over(name) for step in survey.steps_of(route) for each in step
            }
            for other in survey.next_to(self.crossing, name, sign):
                if other in self.inside:
                    continue
                if other not in self.position and (other in proved or (name, sign) not in declared):
                    self.witnesses.setdefault((name, sign), []).append(other)
                elif other in self.position and (
                    other in proved or declared.isdisjoint({(name, sign), (other, -sign)})
                ):
                    self._join(*(name, other)[::sign])
        self._join_across_road()
        for side, onward in self.onward.items():
            if not onward and side[0] not in self.inside:
                self.witnesses.setdefault(side, [])

    def _join_across_road(self) -> None:
        """Where each direction has an arrival section of its own, and nothing is recorded between them."""
        sections = self.site.sections
        low, high = ([way.arrival for way in self.ways if way.sign == sign] for sign in (1, -1))
        for one, other in ((one, other) for one in low for other in high):
            loose = not (self.onward[one, 1] or self.onward[other, -1])
            if (
                loose
                and sections[one].km[1] < sections[other].km[0]
                and sections[one].track == sections[other].track
            ):
                self._join(one, other)

    def _join(self, low: str, high: str) -> None:
        gap = self.site.sections[high].km[0] - self.site.sections[low].km[1]
        chain = [low, high]
        treadle = "treadle" in (self.site.sections[low].kind, self.site.sections[high].kind)
        if gap > TOUCHING_KM or (treadle and gap > 0):
            chain.insert(1, dark := f"{low}..{high}")
            self.dark[dark] = to_ns(3600 * gap / CRAWL_KMH) + STOP_IN_THE_DARK
            self.position[dark] = self.site.sections[low].km[1] + self.site.sections[high].km[0]
        for one, other in pairwise(chain):
            if other not in self.onward.setdefault((one, 1), []):
                self.onward[one, 1].append(other)
                self.onward.setdefault((other, -1), []).append(one)

    def _from_arrival_on(self, sign: int) -> frozenset[str]:
        found = [way.arrival for way in self.ways if way.sign == sign]
        for name in found:
            found += [other for other in self.onward[self.inside.get(name, name), sign] if other not in found]
        return frozenset(found)

    def on_road(self, held: tuple[str, ...], left: Collection[str], way: Way) -> bool:
        """Whether a train that has arrived, and now holds these sections, may still be on the road."""
        if way.arrival in self.inside:
            return self.inside[way.arrival] in held and way.arrival not in left
        low, high = self.reached[-1], self.reached[1]
        for name in held:
            if name == way.clearing == way.arrival or (name in low and name in high):
                return True
        return any(
            one in low and other in high and other in self.onward[one, 1] for one, other in pairwise(held)
        )

    def senses(self, section: str, sign: int) -> bool:
        return (section, sign) not in self._deaf

    def steps(self, start: str, sign: int, unknown: frozenset[str]) -> dict[str, TrackStep]:
        """The sections that can be the next to show a train that moves on from `start`."""
        key = (start, sign, unknown)
        if key not in self._steps:
            if len(self._steps) > 8 * len(self.position):
                self._steps.clear()
            found = sorted(
                self._walk(start, sign, unknown, TrackStep((), None)), key=lambda each: bool(each[1].missed)
            )
            # Of several ways to one section, the first that misses no section wins.
            self._steps[key] = dict(reversed(found))
        return self._steps[key]

    def _walk(
        self, start: str, sign: int, unknown: frozenset[str], step: TrackStep
    ) -> Iterator[tuple[str, TrackStep]]:
        for name in self.onward[start, sign]:
            if name in step.unseen or name == step.missed:
                continue
            if name in self.dark or name in unknown or not self.senses(name, sign):
                yield from self._walk(name, sign, unknown, TrackStep((*step.unseen, name), step.missed))
                continue
            yield name, step
            if name in self.short and not step.missed:
                yield from self._walk(name, sign, unknown, TrackStep(step.unseen, name))

    def metres_between(self, one: str, other: str | None, sign: int) -> float:
        """From the entry of a section to that of another, or to its own end."""
        entry, leave = ends(self.site.sections[one], sign)
        return 1000 * ((ends(self.site.sections[other], sign)[0] if other else leave) - entry)
