"""Keeps the file of each train at one crossing, and reports its passage and its findings as they change."""

from pzsdiag.analysis.context import RuleContext
from pzsdiag.analysis.facts import copy_with
from pzsdiag.analysis.moments import NEVER, Sight
from pzsdiag.analysis.passages.circumstances import Circumstances, spoils
from pzsdiag.analysis.passages.file import PassageFile, PassageNews, figures_of, warning_check
from pzsdiag.analysis.passages.report import passage_of
from pzsdiag.analysis.passages.scene import PassageScene
from pzsdiag.analysis.passages.stories import Choice
from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.rule import RULES, Outcome, doubted, stable_id
from pzsdiag.analysis.traces import Trace
from pzsdiag.analysis.tracking.constants import LONGEST_PASSAGE
from pzsdiag.analysis.tracking.demand import DemandHistory
from pzsdiag.analysis.tracking.readings import Ending, Run
from pzsdiag.core.times import SECOND, to_ns

GRACE = SECOND
"""A passage is judged for the last time this long after its last contact can have been reported."""
_AFTERMATH = 3 * SECOND
"""Barriers may begin to rise just after the warning has ended."""


class PassageLedger:
    def __init__(self, context: RuleContext, crossing: str, demand: DemandHistory) -> None:
        self._context, self._crossing, self._demand = context, crossing, demand
        self._limits = context.limits(crossing)
        self._slack = to_ns(self._limits.release_order_s)
        self._warning = context.traces[f"{crossing}.warning"]
        self._circumstances = Circumstances()
        self.files: dict[str, PassageFile] = {}
        self.provisional: set[str] = set()
        """The passages of stories that may yet give way to others."""
        self.changed: dict[str, PassageScene | None] = {}
        """The passages that may need a new report, each with its scene if it has just been judged."""

    def take(self, choice: Choice) -> None:
        file = self._file(choice.run.id)
        if choice.tentative:
            self.changed.setdefault(choice.run.id)
        if choice != file.choice:
            if file.run and _basis_of(file.run) != _basis_of(choice.run):
                file.settled.clear()
            file.choice, file.run, file.end, file.closed = choice, choice.run, None, False

    def _file(self, identity: str) -> PassageFile:
        if identity not in self.files:
            self.files[identity] = PassageFile()
        return self.files[identity]

    def withdraw(self, identity: str) -> None:
        file = self.files[identity]
        if file.reported is None:
            del self.files[identity]
            self.changed.pop(identity, None)
        elif file.run:
            file.choice, file.end = None, file.run.opened
            self.conclude(file, file.run, [])
            self.changed.setdefault(identity)

    def end_of(self, run: Run, sight: Sight) -> int:
        """A passage lasts until the warning that it had has ended, a day at most; NEVER until then."""
        if run.ending in (None, Ending.UNSEEN, Ending.LOST) or not self._warning.exists(sight):
            return run.ended
        latest = run.ended + LONGEST_PASSAGE
        for event in self._warning.window(run.ended, min(sight.until, latest)):
            if not event.value:
                return max(event.time, run.ended)
        return latest if latest <= sight.known else NEVER

    def conclude(self, file: PassageFile, run: Run, outcomes: list[Outcome]) -> None:
        """A finding is worded again only when its outcome has changed."""
        file.outcomes = outcomes
        standing = {
            stable_id(each.check.rule, run.id, each.check.detail): each
            for each in outcomes
            if each.is_finding
        }
        if standing == file.worded:
            return
        context, crossing = self._context, self._crossing
        for identity, outcome in file.worded.items():
            if identity not in standing:
                # A finding that has been reported cannot be withdrawn, only put in doubt.
                taken_back = copy_with(outcome, check=doubted(outcome.check))
                context.findings[identity] = context.finding(
                    identity, crossing, taken_back, run.id, run.opened
                )
                del file.findings[identity]
        for identity, outcome in standing.items():
            if outcome != file.worded.get(identity):
                finding = context.finding(identity, crossing, outcome, run.id, run.opened)
                if finding != file.findings.get(identity):
                    file.findings[identity] = context.findings[identity] = finding
        file.worded = standing

    def report(self, last: bool) -> None:
        for identity, scene in self.changed.items():
            self._report(self.files[identity], scene, last)
        self.changed.clear()

    def _report(self, file: PassageFile, scene: PassageScene | None, last: bool) -> None:
        """When its warning has been measured, when a finding points to it, and when it closes."""
        if not (run := file.run):
            return
        file.closed = file.end is not None and (last or not file.awaited)
        file.spoiled_by = self._circumstances.spoiler(run)
        measured = warning_check(file) is not None
        verdicts = {(key, each.verdict, each.priority) for key, each in file.findings.items()}
        running = {each.check.rule for each in file.worded.values() if each.running}
        if file.closed:
            news = PassageNews(verdicts, file.spoiled_by, None, (file.choice, len(file.borrowed)))
        else:
            news = PassageNews(verdicts, file.spoiled_by, (measured, running), None)
        tentative = file.choice and file.choice.tentative and run.id in self.provisional
        worth_telling = verdicts or last or file.reported or ((file.closed or measured) and not tentative)
        if scene and (worth_telling or file.end is not None):
            file.figures = figures_of(scene, min(self.end_of(run, scene.sight), scene.sight.until))
        if worth_telling and (news != file.reported or (last and not file.closed)):
            file.reported = news
            findings = self._circumstances.story(file.findings.values(), run) if file.findings else ()
            passage = passage_of(file, run, self._crossing, self._limits.warning_s, findings, cut_off=last)
            self._context.passages[run.id] = passage

    def forget(self, old: int, busy_since: int) -> None:
        self._demand.forget(old)
        self.files = {key: file for key, file in self.files.items() if self._is_needed(key, file, old)}
        opened = [file.run.opened for file in self.files.values() if file.run]
        self._circumstances.forget(min(old, busy_since, *opened))

    def _is_needed(self, identity: str, file: PassageFile, old: int) -> bool:
        if identity in self.provisional:
            return True
        if not file.run:
            return self._demand.has_had(identity)
        return not file.closed or (file.end or NEVER) > old

    # What follows is `CrossingTraffic`, through which the rules that need no train reach the passages.

    @property
    def demand(self) -> Trace:
        return self._demand.trace

    def passage_at(self, time: int) -> str | None:
        under_way = self._demand.under_way_at(time)
        if not under_way:
            return None
        if under_way.open or time <= under_way.since + _AFTERMATH:
            return under_way.passage
        warned = all(event.value for event in self._warning.window(under_way.since, time - _AFTERMATH))
        return under_way.passage if warned and self._warning.events else None

    def another_train_cleared(self, cleared: int, time: int) -> bool:
        under_way = self._demand.under_way_at(time + self._slack + GRACE)
        file = self.files.get(under_way.passage) if under_way else None
        return bool(file and file.run and file.run.arrived and cleared < file.run.ended <= time)

    def note(self, finding: Finding) -> None:
        self._circumstances.note(finding)
        if finding.verdict == "violation" and RULES[finding.rule].spoils:
            for identity, file in self.files.items():
                if file.run and spoils(finding, file.run):
                    self._amended(identity)
        passage = finding.passage
        if passage and (passage in self.files or self._demand.has_had(passage)):
            self._amended(passage).findings[finding.id] = finding

    def strike(self, finding: Finding) -> None:
        """Forget a finding that a replay has raised under another id than the stored one."""
        self._circumstances.strike(finding)
        for file in self.files.values():
            file.findings.pop(finding.id, None)

    def expect(self, passage: str, count: int) -> None:
        self._amended(passage).awaited += count

    def add_check(self, passage: str, identity: str, outcome: Outcome) -> None:
        self._amended(passage).borrowed[identity] = outcome

    def _amended(self, passage: str) -> PassageFile:
        self.changed.setdefault(passage)
        self._context.amended[self._crossing] = None
        return self._file(passage)


def _basis_of(run: Run) -> tuple[object, ...]:
    """The facts from which the rules that are asked until they are ok take their measurements."""
    return run.terms, run.movement, run.called, run.arrived, run.arrival_seen, run.blind
