"""What all watchers share: the site, the traces, the passages, and the place where findings are written."""

from collections.abc import Iterable
from typing import Literal

from pzsdiag.analysis.limits import Limits, limits_for, shared_limits
from pzsdiag.analysis.moments import NEVER, Sight
from pzsdiag.analysis.passages.run import Run
from pzsdiag.analysis.passages.story import Logbook
from pzsdiag.analysis.passages.survey import Survey
from pzsdiag.analysis.results import Finding, Results
from pzsdiag.analysis.rule import RULES, Outcome, sentence
from pzsdiag.analysis.traces import Trace, Traces
from pzsdiag.site.model import Site

COMMANDS = ("manual_close", "emergency_open", "traffic_pause")


class Desk:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.survey = Survey(site)
        self.traces = Traces()
        self.results = Results()
        self.logbooks: dict[str, Logbook] = {}
        self.demands: dict[str, Trace] = {}
        """By crossing: whether anything calls for its warning."""
        self.commanded: set[str] = set()
        """Crossings that record any command."""
        self.before = -NEVER
        """Where the slice of time that is being worked through begins."""
        self.amended: dict[str, None] = {}
        """Crossings with a passage that has been given a finding from outside."""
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

    def run_at(self, subject: str, time: int) -> Run | None:
        """The passage under way at a crossing that the subject concerns."""
        for crossing in self.survey.crossings_of(subject):
            if (logbook := self.logbooks.get(crossing)) and (run := logbook.run_at(time)):
                return run
        return None

    def commands(self, crossings: Iterable[str], start: int, end: int) -> tuple[str, ...]:
        """The operator's commands that were in force at any time between the two."""
        found: dict[str, None] = {}
        for crossing in self.commanded.intersection(crossings):
            for role in COMMANDS:
                trace = self.traces.get(f"{crossing}.{role}")
                if trace and trace.events and True in trace.values(start, end, Sight(end, end)):
                    found[role] = None
        return tuple(role for role in COMMANDS if role in found) if found else ()

    def finding(
        self,
        identity: str,
        subject: str,
        outcome: Outcome,
        run: Run | None,
        commands: tuple[str, ...] | None = None,
    ) -> Finding:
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
            priority=outcome.priority or RULES[check.rule].priority,
            message=sentence(outcome, subject),
            measured=check.measured,
            limit=check.limit,
            unit=check.unit,
            detail=check.detail,
            crossings=crossings,
            passage=run.id if run else None,
            commands=self.commands(crossings, outcome.time, outcome.time) if commands is None else commands,
            site_version=self.site.version,
        )

    def report(self, finding: Finding) -> None:
        """Publish a finding that was not made by a passage's own rules."""
        self.results.findings.append(finding)
        self.note(finding)

    def note(self, finding: Finding) -> None:
        for crossing in finding.crossings:
            if run := self.logbook(crossing).note(finding):
                self.amend(crossing, run)

    def retract(self, finding: Finding) -> None:
        """Forget a finding that a replay raised under another id than the stored one."""
        for crossing in finding.crossings:
            self.logbook(crossing).strike(finding)

    def amend(self, crossing: str, run: Run) -> None:
        """Have a passage reported again, also if it has closed."""
        untold = self.logbook(crossing).untold
        if run not in untold:
            untold.append(run)
        self.amended[crossing], run.amended = None, True

    def logbook(self, crossing: str) -> Logbook:
        if crossing not in self.logbooks:
            self.logbooks[crossing] = Logbook()
        return self.logbooks[crossing]
