"""What all rules share: the site, the traces, the passages under way, and the place where findings go."""

from collections.abc import Iterable
from typing import Literal, Protocol

from pzsdiag.analysis.limits import Limits, limits_for, shared_limits
from pzsdiag.analysis.moments import NEVER, Sight
from pzsdiag.analysis.results import Finding, Passage
from pzsdiag.analysis.rule import Outcome, Rule, sentence
from pzsdiag.analysis.survey import Survey
from pzsdiag.analysis.traces import PointTraces, Trace
from pzsdiag.site.model import Site
from pzsdiag.site.roles import COMMANDS


class CrossingTraffic(Protocol):
    """What the rules that need no train may know of a crossing's trains, and add to its passages."""

    @property
    def demand(self) -> Trace:
        """Whether anything calls for the warning."""

    def passage_at(self, time: int) -> str | None:
        """The first train that had not cleared the road then, or else the one that the warning was for."""

    def another_train_cleared(self, cleared: int, time: int) -> bool:
        """Whether another train has cleared the road between these two times."""

    def note(self, finding: Finding) -> None: ...

    def strike(self, finding: Finding) -> None: ...

    def expect(self, passage: str, count: int) -> None:
        """So many more checks are still to come for the passage, which stays open for them."""

    def add_check(self, passage: str, identity: str, outcome: Outcome) -> None: ...


class RuleContext:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.survey = Survey(site)
        self.traces = PointTraces()
        self.passages: dict[str, Passage] = {}
        self.findings: dict[str, Finding] = {}
        """Both by id: the last version of each result that has not been handed out yet."""
        self.traffic: dict[str, CrossingTraffic] = {}
        """By crossing."""
        self.amended: dict[str, None] = {}
        """Crossings with a passage to which another rule has added something."""
        self.commanded: dict[str, list[str]] = {}
        """By crossing, the commands that it records."""
        self.before = -NEVER
        """Where the slice of time that is being worked through begins."""
        self._limits: dict[str, Limits] = {}

    def limits(self, owner: str) -> Limits:
        if owner not in self._limits:
            crossings = self.site.crossings
            self._limits[owner] = (
                limits_for(crossings[owner])
                if owner in crossings
                else shared_limits(crossings[each] for each in self.survey.crossings_of(owner))
            )
        return self._limits[owner]

    def own_limit(self, rule: Rule, key: str, owner: str) -> float | None:
        """A limit that the rule declares: the smallest that a crossing concerned sets, or its default."""
        tables = (self.site.crossings[each].limits for each in self.survey.crossings_of(owner))
        return min((table[key] for table in tables if key in table), default=rule.limits[key])

    def traffic_of(self, subject: str) -> list[CrossingTraffic]:
        return [self.traffic[each] for each in self.survey.crossings_of(subject) if each in self.traffic]

    def passage_at(self, subject: str, time: int) -> str | None:
        """The passage under way at a crossing that the subject concerns."""
        return next(filter(None, (each.passage_at(time) for each in self.traffic_of(subject))), None)

    def commands(self, crossings: Iterable[str], start: int, end: int) -> tuple[str, ...]:
        """The operator's commands that were in force at any time between the two."""
        in_force = {
            role
            for each in crossings
            for role in self.commanded.get(each, ())
            if True in self.traces[f"{each}.{role}"].values(start, end, Sight(end, end))
        }
        return tuple(sorted(in_force, key=COMMANDS.index))

    def finding(
        self, identity: str, subject: str, outcome: Outcome, passage: str | None, since: int = NEVER
    ) -> Finding:
        """It lists the commands that were in force at its time, or from `since` on."""
        check, crossings = outcome.check, self.survey.crossings_of(subject)
        verdict: Literal["violation", "undetermined"] = (
            "violation" if check.verdict == "violation" else "undetermined"
        )
        return Finding(
            id=identity,
            rule=check.rule,
            subject=subject,
            time=outcome.time,
            verdict=verdict,
            priority=outcome.priority_in_force,
            message=sentence(outcome, subject),
            measured=check.measured,
            limit=check.limit,
            unit=check.unit,
            detail=check.detail,
            crossings=crossings,
            passage=passage,
            commands=self.commands(crossings, min(since, outcome.time), outcome.time),
            site_version=self.site.version,
        )

    def report(self, finding: Finding) -> None:
        """Publish a finding that was not made by a passage's own rules."""
        self.findings[finding.id] = finding
        for traffic in self.traffic_of(finding.subject):
            traffic.note(finding)
