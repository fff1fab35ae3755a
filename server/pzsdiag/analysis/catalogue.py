"""The rules as a list: what they are called, and which of them a site's points allow."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import pzsdiag.analysis.rules  # noqa: F401  (rules register themselves)
from pzsdiag.analysis.context import RuleContext
from pzsdiag.analysis.guard.watch import DOUBTFUL_PASSAGE
from pzsdiag.analysis.limits import problems_of
from pzsdiag.analysis.passages.doubts import REPEATED_DOUBT
from pzsdiag.analysis.passages.scene import PASSAGE_RULES, sections_only
from pzsdiag.analysis.rule import RULES, Rule
from pzsdiag.analysis.watches.base import WatchScope, builders_for
from pzsdiag.analysis.wiring import kinds_of
from pzsdiag.core.events import CLOCK_ROLE, LINK_ROLE
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.model import Site
from pzsdiag.site.points import points_of
from pzsdiag.site.problems import Problem

__all__ = ["RULES", "Coverage", "Rule", "coverage", "limit_problems", "placed_limit_problems"]

_NEED_DISTANCES = ("overspeed",)

_Need = tuple[str, tuple[str, ...]]
"""A rule, and a set of points with which it runs."""


@dataclass(frozen=True, slots=True)
class Coverage:
    """A rule that is in neither does not apply: there are no barriers, say."""

    running: tuple[str, ...]
    lacking: dict[str, tuple[str, ...]]
    """For each rule that does not run, the fewest points that would let it."""
    unplaced: tuple[str, ...] = ()
    """The rules that do not run because the crossing has no kilometres."""


def coverage(site: Site, points: Collection[str]) -> dict[str, Coverage]:
    """By crossing. A source's link and clock need no mapping."""
    context, roles, kinds = RuleContext(site), points_of(site, common_contacts=True), kinds_of(site)
    needs: dict[str, list[_Need]] = {
        crossing.id: list(_passage_needs(context, crossing)) for crossing in site.crossing
    }
    scopes = [(kinds[owner], owner, role) for owner, own in roles.items() for role in own]
    scopes += [("source", source.id, role) for source in site.source for role in (LINK_ROLE, CLOCK_ROLE)]
    for kind, owner, role in scopes:
        for builder in builders_for(kind, role):
            for watcher in builder(WatchScope(context, owner, role)):
                for crossing in context.survey.crossings_of(watcher.subject):
                    needs[crossing] += [
                        (watcher.rule.id, () if kind == "source" else each) for each in watcher.needs
                    ]
    return {crossing: _summed_up(own, points, site.crossings[crossing]) for crossing, own in needs.items()}


def _passage_needs(context: RuleContext, crossing: Crossing) -> Iterator[_Need]:
    chains = context.survey.chains[crossing.id]
    for approach in crossing.approach:
        if approach.id in chains:
            sections = sections_only(crossing, approach, chains[approach.id])[0]
            yield DOUBTFUL_PASSAGE.id, (f"{crossing.id}.warning", *sections)
            yield REPEATED_DOUBT.id, sections
            for each in PASSAGE_RULES:
                warning = (f"{crossing.id}.warning",) if each.on_warning else ()
                for points in each.needs(crossing, approach, chains[approach.id]):
                    yield from ((rule.id, (*warning, *points)) for rule in each.rules)


def _summed_up(needs: list[_Need], points: Collection[str], crossing: Crossing) -> Coverage:
    unplaced = _NEED_DISTANCES if crossing.schematic else ()
    missing: dict[str, tuple[str, ...]] = {}
    for rule, needed in needs:
        if rule in unplaced:
            continue
        absent = tuple(point for point in needed if point not in points)
        missing[rule] = min(missing.get(rule, absent), absent, key=len)
    return Coverage(
        running=tuple(rule for rule in RULES if missing.get(rule) == ()),
        lacking={rule: missing[rule] for rule in RULES if missing.get(rule)},
        unplaced=unplaced,
    )


def placed_limit_problems(site: Site) -> list[Problem]:
    """Unknown or impossible keys in the crossings' `limits`, each with its place in the site."""
    return [problem for crossing in site.crossing if crossing.limits for problem in problems_of(crossing)]


def limit_problems(site: Site) -> list[str]:
    """Unknown or impossible keys in the crossings' `limits`, as sentences."""
    return [problem.sentence() for problem in placed_limit_problems(site)]
