"""What other rules have found at a crossing, as far as it bears on the trains that pass meanwhile."""

from collections.abc import Iterable

from pzsdiag.analysis.moments import NEVER
from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.rule import RULES, Stage
from pzsdiag.analysis.tracking.readings import Run
from pzsdiag.core.times import HOUR

_BEFORE_ITS_PASSAGE = HOUR
"""A train may have passed a signal at stop this long before its passage opens."""


class Circumstances:
    def __init__(self) -> None:
        self._findings: dict[str, Finding] = {}

    def note(self, finding: Finding) -> None:
        if _may_explain(finding) or RULES[finding.rule].spoils:
            self._findings[finding.id] = finding

    def strike(self, finding: Finding) -> None:
        self._findings.pop(finding.id, None)

    def forget(self, before: int) -> None:
        before -= _BEFORE_ITS_PASSAGE
        self._findings = {key: each for key, each in self._findings.items() if _end_of(each) >= before}

    def spoiler(self, run: Run) -> str | None:
        """A rule that was broken during the passage, and keeps it from being ok."""
        if not self._findings:
            return None
        return min((each.rule for each in self._findings.values() if spoils(each, run)), default=None)

    def story(self, own: Iterable[Finding], run: Run) -> tuple[str, ...]:
        """Its findings and the faults that may explain them: violations first, and causes before effects."""
        findings = {each.id: each for each in own}
        broken = [each.time for each in findings.values() if each.verdict == "violation" and not each.lasting]
        for each in self._findings.values():
            if broken and _may_explain(each) and _held_between(each, run.opened, max(broken)):
                findings[each.id] = each
        return tuple(finding.id for finding in sorted(findings.values(), key=_place))


def spoils(finding: Finding, run: Run) -> bool:
    if not RULES[finding.rule].spoils:
        return False
    if finding.lasting:
        return _held_between(finding, run.opened, run.ended)
    # A signal passed at stop concerns the trains that use the section beyond it.
    first_sign = min([run.opened, *(each.latest for each in run.entered.values())])
    start = max(first_sign, run.opened - _BEFORE_ITS_PASSAGE)
    return finding.detail in (*run.way.sections, *run.entered) and _held_between(finding, start, run.ended)


def _may_explain(finding: Finding) -> bool:
    return finding.lasting and RULES[finding.rule].stage is Stage.EQUIPMENT


def _held_between(finding: Finding, start: int, end: int) -> bool:
    return finding.verdict == "violation" and finding.time <= end and _end_of(finding) >= start


def _end_of(finding: Finding) -> int:
    return (finding.ended or NEVER) if finding.lasting else finding.time


def _place(finding: Finding) -> tuple[bool, int, int, str]:
    return finding.verdict != "violation", RULES[finding.rule].stage, finding.time, finding.id
