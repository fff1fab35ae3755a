"""What `pzsdiag analyze` prints for a person: the passages, the findings in sentences, and the totals."""

from collections import Counter
from collections.abc import Iterator
from textwrap import fill

from pzsdiag.analysis.catalogue import coverage
from pzsdiag.analysis.results import Finding, Passage, Results
from pzsdiag.core.text import Language, Text, format_number
from pzsdiag.recorder.logs.reader import Log
from pzsdiag.reports.vocabulary import VERDICTS, moment_text
from pzsdiag.site.model import Site

# Past this many, the passages that are in order would bury the others.
_MOST_LISTED = 100
_MOST_BLIND = 10

_COLUMNS = (
    Text("Time", "Čas"),
    Text("Crossing", "Přejezd"),
    Text("Approach", "Přibližování"),
    Text("Warning", "Výstraha"),
    Text("Required", "Požadováno"),
    Text("Margin", "Rezerva"),
    Text("Verdict", "Výsledek"),
)
_NUMBER_COLUMNS = (3, 4, 5)
_SPAN = Text(
    "{name}: {rows} rows, {start} to {end} ({zone})", "{name}: řádků {rows}, {start} až {end} ({zone})"
)
_EMPTY = Text("{name}: no records", "{name}: žádné záznamy")
_SHUNTING = Text("shunting", "posun")
_OTHER_FINDINGS = Text("Findings outside passages", "Nálezy mimo průjezdy")
_NOT_LISTED = Text(
    "Passages that are ok are not listed; --all lists them.", "Vyhovující průjezdy vypíše volba --all."
)
_BLIND = Text(
    "{crossing}: warning times are NOT checked, as the log lacks {points}.",
    "{crossing}: doba výstrahy se NEKONTROLUJE, v záznamu chybí {points}.",
)
_MORE_BLIND = Text("The same holds for {count} more crossings.", "Totéž platí pro další přejezdy: {count}.")
_NOT_RUN = Text(
    "Rules whose points the log lacks at one crossing or more: {rules}.",
    "Pravidla, kterým v záznamu aspoň na jednom přejezdu chybějí body: {rules}.",
)
_PASSAGE_TOTALS = Text(
    "Passages: {all} (ok {ok}, violation {violation}, undetermined {undetermined})",
    "Průjezdy: {all} (vyhovuje {ok}, nevyhovuje {violation}, nelze určit {undetermined})",
)
_FINDING_TOTALS = Text(
    "Findings: {all} (violation {violation}, undetermined {undetermined})",
    "Nálezy: {all} (nevyhovuje {violation}, nelze určit {undetermined})",
)


class LogSummary:
    def __init__(self, site: Site, log: Log, results: Results, language: Language) -> None:
        self._site, self._log, self._results, self._language = site, log, results, language

    def lines(self, *, every_passage: bool) -> Iterator[str]:
        passages, findings = self._results.passages, self._results.findings
        yield self._heading()
        listed = passages
        if len(passages) > _MOST_LISTED and not every_passage:
            listed = [passage for passage in passages if passage.verdict != "ok" or passage.findings]
        if listed:
            yield ""
            yield from self._passage_table(listed)
        told = {finding for passage in listed for finding in passage.findings}
        if others := [finding for finding in findings if finding.id not in told]:
            yield ""
            yield _OTHER_FINDINGS[self._language]
            yield from (
                f"{self._time(found.time)}  {found.subject}  {self._sentence(found)}" for found in others
            )
        yield ""
        yield from self._unchecked()
        if len(listed) < len(passages):
            yield _NOT_LISTED[self._language]
        yield self._totals(_PASSAGE_TOTALS, [passage.verdict for passage in passages])
        yield self._totals(_FINDING_TOTALS, [finding.verdict for finding in findings])

    def _heading(self) -> str:
        log = self._log
        start, end = self._time(log.start), self._time(log.end)
        text = _SPAN if log.rows else _EMPTY
        return text.format(name=log.name, rows=log.rows, start=start, end=end, zone=str(self._site.zone))[
            self._language
        ]

    def _passage_table(self, passages: list[Passage]) -> Iterator[str]:
        findings = {finding.id: finding for finding in self._results.findings}
        header = [title[self._language] for title in _COLUMNS]
        rows = [self._cells(passage) for passage in passages]
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        yield _aligned(header, widths)
        for passage, cells in zip(passages, rows, strict=True):
            yield _aligned(cells, widths)
            yield from (f"    {self._sentence(findings[key])}" for key in passage.findings if key in findings)

    def _cells(self, passage: Passage) -> list[str]:
        return [
            self._time(passage.arrival or passage.time),
            passage.crossing,
            passage.approach or _SHUNTING[self._language],
            self._seconds(passage.warning_s, ".1f"),
            self._seconds(passage.required_s, ""),
            self._seconds(passage.margin_s, "+.1f"),
            self._verdict(passage.verdict),
        ]

    def _sentence(self, finding: Finding) -> str:
        return f"{self._verdict(finding.verdict)} {finding.rule}: {finding.message[self._language]}"

    def _verdict(self, verdict: str) -> str:
        word = VERDICTS[verdict][self._language]
        return word.upper() if verdict == "violation" else word

    def _unchecked(self) -> Iterator[str]:
        """Without this, a log that lacks points would pass for a clean one."""
        lacking = {key: found.lacking for key, found in coverage(self._site, self._log.points).items()}
        blind = [crossing for crossing, rules in lacking.items() if "short-warning" in rules]
        for crossing in blind[:_MOST_BLIND]:
            points = ", ".join(lacking[crossing]["short-warning"])
            yield _BLIND.format(crossing=crossing, points=points)[self._language]
        if len(blind) > _MOST_BLIND:
            yield _MORE_BLIND.format(count=len(blind) - _MOST_BLIND)[self._language]
        if rules := sorted({rule for rules in lacking.values() for rule in rules}):
            yield fill(_NOT_RUN.format(rules=", ".join(rules))[self._language], 110, break_on_hyphens=False)

    def _totals(self, text: Text, verdicts: list[str]) -> str:
        counts = Counter(verdicts)
        return text.format(all=len(verdicts), **{key: counts[key] for key in VERDICTS})[self._language]

    def _time(self, time: int) -> str:
        return moment_text(time, self._site.zone, self._language)

    def _seconds(self, value: float | None, spec: str) -> str:
        return "?" if value is None else f"{format_number(value, self._language, spec)} s"


def _aligned(cells: list[str], widths: list[int]) -> str:
    return "  ".join(
        cell.rjust(width) if index in _NUMBER_COLUMNS else cell.ljust(width)
        for index, (cell, width) in enumerate(zip(cells, widths, strict=True))
    ).rstrip()
