"""Watchers whose finding stands until its state ends."""

from dataclasses import dataclass, replace

from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.rule import Outcome, Stage, stable_id
from pzsdiag.analysis.watches.base import RuleWatcher


@dataclass(slots=True, eq=False, kw_only=True)
class Lasting(RuleWatcher):
    finding: Finding | None = None

    def begin(self, first_seen: int, outcome: Outcome, expires: int | None = None) -> Finding:
        tied = self.rule.stage is not Stage.UNRELATED and outcome.check.verdict == "violation"
        run = self.desk.run_at(self.subject, outcome.time) if tied else None
        identity = stable_id(self.rule.id, self.subject, self.detail, first_seen)
        return replace(self.desk.finding(identity, self.subject, outcome, run), lasting=True, expires=expires)

    def stand(self, finding: Finding) -> None:
        self.finding = finding
        self.desk.report(finding)

    def end(self, finding: Finding, time: int) -> None:
        self.finding = None
        self.desk.report(replace(finding, ended=max(time, finding.time)))

    def adopt(self, stored: Finding, now: int) -> None:
        """Carry on with a finding from before a restart, in place of any that the replay has raised."""
        raise NotImplementedError
