"""One crossing's recent passages, and the findings of other watchers that belong in their stories."""

from bisect import bisect_right
from operator import attrgetter

from pzsdiag.analysis.moments import NEVER
from pzsdiag.analysis.passages.run import Run
from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.rule import RULES, Stage
from pzsdiag.core.times import MINUTE, SECOND

_AFTERMATH = 3 * SECOND
"""Barriers may begin to rise just after the warning has ended."""
_REMEMBERED = 2 * MINUTE
_MOST_AT_ONCE = 8
_CERTAIN = attrgetter("certain")


class Logbook:
    __slots__ = ("_causes", "_recent", "untold")

    def __init__(self) -> None:
        self._recent: list[Run] = []
        self.untold: list[Run] = []
        """Runs whose last report is still to be made."""
        self._causes: dict[str, Finding] = {}

    def add(self, run: Run) -> None:
        self._recent.append(run)
        self.untold.append(run)

    def remove(self, run: Run) -> None:
        if run.told is None:
            self._recent.remove(run)
            self.untold.remove(run)

    def opened_at(self, time: int) -> int:
        """Trains on two tracks may be seen in one read."""
        count = 0
        for run in reversed(self._recent):
            if run.certain < time:
                break
            count += run.opened == time
        return count

    def run_at(self, time: int) -> Run | None:
        """The first train that had not cleared the road then, or else the one that the warning was for."""
        last = bisect_right(self._recent, time, key=_CERTAIN)
        found = None
        for run in self._recent[max(0, last - _MOST_AT_ONCE) : last]:
            if run.ended is None or time <= run.ended + _AFTERMATH:
                if not run.cleared or time < run.cleared.latest:
                    return run
                found = run
        return found

    def note(self, finding: Finding) -> Run | None:
        """Returns the passage that it adds to."""
        if finding.lasting and RULES[finding.rule].stage is Stage.EQUIPMENT:
            self._causes[finding.id] = finding
        for run in reversed(self._recent if finding.passage else []):
            if run.id == finding.passage:
                run.findings[finding.id] = finding
                return run
        return None

    def strike(self, finding: Finding) -> None:
        self._causes.pop(finding.id, None)
        for run in self._recent:
            run.findings.pop(finding.id, None)

    def causes(self, start: int, end: int) -> list[Finding]:
        """Faults of the equipment that stood at some time between the two."""
        return [
            finding
            for finding in self._causes.values()
            if finding.verdict == "violation" and finding.time <= end and (finding.ended or NEVER) >= start
        ]

    def forget(self, now: int) -> None:
        old = now - _REMEMBERED
        if not self._causes and (not self._recent or self._recent[0].opened > old):
            return
        self._recent = [
            run for run in self._recent if run.ended is None or run.ended > old or run in self.untold
        ]
        if self._causes:
            old = min([old, *(run.opened for run in self._recent)])
            self._causes = {key: each for key, each in self._causes.items() if (each.ended or NEVER) >= old}
