"""One passage or one finding as it is told to a maintainer, on a page or on paper."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pzsdiag.alarms.titles import title_of
from pzsdiag.analysis.results import Check, Finding, Passage
from pzsdiag.core.text import Text
from pzsdiag.core.times import MINUTE, SECOND, Instant
from pzsdiag.reports.wording.findings import (
    advice_for,
    arrival_mark,
    default_limit_note,
    likely_cause,
    title_for,
)
from pzsdiag.reports.wording.passages import WARNING_RULES, measure_of
from pzsdiag.reports.wording.points import command_names
from pzsdiag.site.model import Site

_PADDING = 6 * SECOND
_AROUND_A_FINDING = MINUTE
# A train may stand for hours before or behind the crossing; that wait would squeeze the rest to nothing.
_LONGEST_WAIT = 3 * MINUTE


@dataclass(frozen=True, slots=True)
class ExplainedFinding:
    finding: Finding
    title: Text
    advice: Text | None
    """What to look at."""
    is_cause: bool = False
    """It is the likely cause of the passage's other violations."""
    after_arrival: Text | None = None
    """How long after the train's arrival it came. Such a finding is never the likely cause."""
    default_limit: Text | None = None
    """Says so if its limit is only a default."""


@dataclass(frozen=True, slots=True)
class NamedCheck:
    name: Text
    check: Check


@dataclass(frozen=True, slots=True, kw_only=True)
class Story:
    subject: str
    """The crossing; or the section, route or source of a finding that concerns none."""
    start: Instant
    end: Instant
    """The interval that shows it best."""
    passage: Passage | None = None
    findings: tuple[ExplainedFinding, ...] = ()
    """The likely cause first, and the rest in time order."""
    checks: tuple[NamedCheck, ...] = ()
    commands: tuple[Text, ...] = ()
    """The operator's commands that were in force."""
    design_faults: tuple[Text, ...] = ()
    """Unsafe values in the design, which may be the cause of a violation."""
    site_version: str = ""

    def until(self, observed_until: int, *, is_final: bool) -> "Story":
        """What has not happened yet is not a gap in the data. The end of a log is shown, but not dwelt on."""
        last = observed_until + (_PADDING if is_final else 0)
        return replace(self, end=min(self.end, max(last, self.start + SECOND)))


def story_of_passage(passage: Passage, findings: Sequence[Finding], site: Site) -> Story:
    """`findings` are those that the passage names, in its order. `site` is the one that judged it."""
    moments = [passage.arrival, passage.arrival_latest, passage.cleared_earliest, passage.cleared]
    moments += [finding.time for finding in findings]
    moments += [
        time for check in passage.checks if check.rule in WARNING_RULES for time in (check.start, check.end)
    ]
    essential = [time for time in moments if time] or [passage.time]
    measured = [time for check in passage.checks for time in (check.start, check.end) if time]
    whole = [passage.start, passage.end or max(essential) + MINUTE, *essential, *measured]
    if passage.arrival and passage.required_s:
        whole.append(passage.arrival - round(passage.required_s * SECOND))
    cause = likely_cause(findings, passage)
    explained = [
        ExplainedFinding(
            each,
            title_for(each, findings),
            advice_for(each, passage, site),
            is_cause=each is cause,
            after_arrival=arrival_mark(each, passage),
            default_limit=default_limit_note(each, site),
        )
        for each in findings
    ]
    commands = [*passage.commands, *(command for finding in findings for command in finding.commands)]
    return Story(
        subject=passage.crossing,
        start=max(min(whole), min(essential) - _LONGEST_WAIT) - _PADDING,
        end=min(max(whole), max(essential) + _LONGEST_WAIT) + _PADDING,
        passage=passage,
        findings=tuple(sorted(explained, key=lambda each: (not each.is_cause, each.finding.time))),
        checks=tuple(NamedCheck(measure_of(check), check) for check in sorted(passage.checks, key=_interest)),
        commands=tuple(command_names(commands)),
        site_version=passage.site_version,
    )


def story_of_finding(finding: Finding, site: Site, crossing: str | None = None) -> Story:
    """A finding may concern several crossings; by default it is shown at its subject, or at the first."""
    concerned = finding.crossings or (finding.subject,)
    # A limit on how long something may last is passed that long after the cause.
    lead = round(finding.limit * SECOND) if finding.limit and finding.unit == "s" else 0
    advice, default = advice_for(finding, None, site), default_limit_note(finding, site)
    return Story(
        subject=crossing or (finding.subject if finding.subject in concerned else concerned[0]),
        start=finding.time - min(lead, 60 * MINUTE) - _AROUND_A_FINDING,
        end=min(finding.ended or finding.time, finding.time + _LONGEST_WAIT) + _AROUND_A_FINDING,
        findings=(ExplainedFinding(finding, title_of(finding.rule), advice, default_limit=default),),
        commands=tuple(command_names(finding.commands)),
        site_version=finding.site_version,
    )


def _interest(check: Check) -> tuple[int, bool, int]:
    """The worst first, and then in the order in which things happened."""
    verdict = "ok" if check.coarse else check.verdict
    return ("violation", "undetermined", "ok").index(verdict), check.start is None, check.start or 0
