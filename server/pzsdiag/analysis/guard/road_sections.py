"""Which of a crossing's sections lie at its road, and how soon a train in them is owed protection."""

from itertools import pairwise, product

from pzsdiag.analysis.facts import Fact, copy_with
from pzsdiag.analysis.limits import Limits
from pzsdiag.analysis.moments import NEVER
from pzsdiag.analysis.survey import NEAR_M, Chain, Survey
from pzsdiag.core.times import to_ns
from pzsdiag.site.course import SIGNS, course_of, direction_of
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.model import Site

_LONGEST_OVERHANG_M = 200


class Grace(Fact, frozen=True):
    """How long after a section is entered the road may lawfully still be open."""

    lights: int = 0
    booms: int = 0
    logging: int = 0
    """How much later than that the lights may be logged, where the entry itself may start them."""


class RoadSections:
    """Only the sections that the crossing names are relied on to show a train."""

    def __init__(self, site: Site, survey: Survey, crossing: Crossing, limits: Limits) -> None:
        self._site, self._survey, self._crossing, self._limits = site, survey, crossing, limits
        chains = survey.chains[crossing.id]
        self._chains = [(each, chains[each.id]) for each in crossing.approach if each.id in chains]
        named = survey.sections_of(crossing)
        self.short = [name for name in named if self._is_short(name)]
        """They end within 30 m of the road on both sides."""
        self.covering = [name for name in named if self._covers(name)]
        """Some part of the road lies in them."""
        self.long = [name for name in self.covering if name not in self.short and self._only_arrival(name)]
        """They are part of no approach, and the arrival from both sides or built around the road."""
        at_road = [name for name in named if name in self.covering or self._ends_near(name)]
        pairs = {pair: None for name in at_road for pair in self._pairs_with(name)}
        self.pairs = [pair for pair in pairs if self._meet_at_road(*pair)]
        """Two that overlap on the road, or meet within 30 m of it."""

    def pairs_around(self, short: str) -> list[tuple[str, str]]:
        """The sections on its two sides, which a train on the road holds together."""
        return [pair for pair in product(*self.sides(short)) if self._meet_at_road(*pair)]

    def sides(self, name: str) -> tuple[Chain, Chain]:
        """Its neighbours toward falling and toward rising kilometres."""
        found: dict[int, list[str]] = {-1: [], 1: []}
        for approach, chain in self._chains:
            sign = SIGNS[direction_of(self._crossing, approach)]
            found[-sign] += [one for one, other in pairwise(chain) if other == name]
            found[sign] += [other for one, other in pairwise(chain) if one == name]
        # Parallel tracks may share their kilometres, so those count only where no approach tells.
        below, above = (found[sign] or self._survey.next_to(self._crossing, name, sign) for sign in (-1, 1))
        return tuple(dict.fromkeys(below)), tuple(dict.fromkeys(above))

    def others_over_road(self, name: str) -> Chain:
        """On the same track, also such as an annulment set that no approach names."""
        sections = self._site.sections
        others = dict.fromkeys([*self.covering, *self._survey.over_road(self._crossing)])
        return tuple(each for each in others if each != name and sections[each].track == sections[name].track)

    def sides_at_road(self, name: str) -> tuple[Chain, Chain]:
        """Those of its neighbours that it meets at the road."""
        below = tuple(low for low, high in self.pairs if high == name)
        return below, tuple(high for low, high in self.pairs if low == name)

    def waiting_places(self, names: Chain) -> Chain:
        """Those in which a train may stand with no warning: before a signal, or with no route."""
        return tuple(name for name in names if name in self._survey.waiting_places or self._needs_route(name))

    def _needs_route(self, name: str) -> bool:
        through = [approach for approach, chain in self._chains if name in chain[:-1]]
        return name not in self._crossing.shunting_sections and any(
            each.routes or each.switches for each in through
        )

    def short_grace(self) -> Grace:
        """No grace, unless the site allows shunting to reach the road before the booms are down."""
        allowed_s = self._limits.unrouted_warning_s
        if allowed_s is None or allowed_s >= self._limits.warning_s:
            return Grace()
        return self._grace_of_new_warning(0)

    def long_grace(self, name: str) -> Grace:
        """The train must first run from the section's start to the road."""
        run = max(self._run_to_road(approach) for approach, chain in self._chains if chain[-1] == name)
        new = self._grace_of_new_warning(max(0, run - to_ns(self._limits.warning_s)))
        starts_warning = name in self._crossing.shunting_sections or self.short_grace() != Grace()
        return new if starts_warning else copy_with(new, booms=run)

    def pair_grace(self, name: str) -> Grace:
        """This section may hold a second train, whose own warning has still to start."""
        if self.waiting_places((name,)):
            return Grace(NEVER, NEVER)
        through = [approach for approach, chain in self._chains if name in chain[:-1]]
        deferrals = map(self._limits.deferral_s, through or self._crossing.approach)
        return self._grace_of_new_warning(to_ns(max(deferrals, default=0)))

    def _grace_of_new_warning(self, deferral: int) -> Grace:
        logging = to_ns(max(self._limits.late_logging_s, self._limits.reaction_s))
        return Grace(deferral, deferral + logging + to_ns(self._limits.warning_s), logging)

    def _run_to_road(self, approach: Approach) -> int:
        if self._crossing.schematic:
            # The section may begin almost as far out as the approach does.
            return to_ns(self._limits.deferral_s(approach) + self._limits.warning_s)
        course = course_of(self._crossing, approach)
        entry = course.entry_km(self._site.sections[approach.arrival or ""].km)
        return to_ns(course.seconds_from(entry)) if course.metres_before(entry) > 0 else 0

    def _is_near(self, km: float) -> bool:
        low, high = self._crossing.edges
        return round(1000 * max(low - km, km - high), 3) <= NEAR_M

    def _ends_near(self, name: str) -> bool:
        return any(map(self._is_near, self._site.sections[name].km))

    def _covers(self, name: str) -> bool:
        section, (low, high) = self._site.sections[name], self._crossing.edges
        return section.kind == "track" and section.km[0] <= high and low <= section.km[1]

    def _is_short(self, name: str) -> bool:
        section = self._site.sections[name]
        if not all(map(self._is_near, section.km)):
            return False
        if section.kind == "track":
            return self._covers(name)
        # A train that has cleared the road still passes the treadle of the other direction.
        arrivals = {chain[-1] for _, chain in self._chains}
        on_track = [each for each in arrivals if self._site.sections[each].track == section.track]
        return name in arrivals and (section.senses is not None or on_track == [name])

    def _only_arrival(self, name: str) -> bool:
        arriving = [each for each, chain in self._chains if chain[-1] == name]
        if any(name in chain[:-1] for _, chain in self._chains):
            return False
        directions = {direction_of(self._crossing, each) for each in arriving}
        return len(directions) == 2 or any(self._built_around_road(name, each) for each in arriving)

    def _built_around_road(self, name: str, approach: Approach) -> bool:
        """A section that reaches far beyond the road is not what ends the warning."""
        course = course_of(self._crossing, approach)
        beyond, before = sorted(map(course.metres_before, self._site.sections[name].km))
        return -beyond <= min(before + NEAR_M, _LONGEST_OVERHANG_M)

    def _pairs_with(self, name: str) -> list[tuple[str, str]]:
        """Lower kilometres first."""
        below, above = self.sides(name)
        return [*product(below, [name]), *product([name], above)]

    def _meet_at_road(self, low: str, high: str) -> bool:
        one, other = self._site.sections[low], self._site.sections[high]
        if low == high or any(
            each.kind == "treadle" or all(map(self._is_near, each.km)) for each in (one, other)
        ):
            return False
        overlap = self._covers(low) and self._covers(high)
        return overlap or (self._is_near(one.km[1]) and self._is_near(other.km[0]))
