"""What `pzsdiag analyze` prints for a person: the passages, the findings in sentences, and the totals."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from shlex import quote
from textwrap import fill, indent

from pzsdiag.analysis.catalogue import coverage
from pzsdiag.analysis.results import Finding, Passage, Results
from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import to_datetime, to_ns
from pzsdiag.logs.differences import differences_in_log
from pzsdiag.logs.reading.description import FileDescription
from pzsdiag.logs.reading.reader import Log
from pzsdiag.reports.caveats import Caveats
from pzsdiag.reports.differences import name_of_difference
from pzsdiag.reports.wording.findings import (
    FindingList,
    arrival_mark,
    default_limit_note,
    likely_cause,
    never_came,
)
from pzsdiag.reports.wording.passages import (
    VERDICTS,
    approach_text,
    margin_text,
    remark_text,
    required_text,
    warning_text,
)
from pzsdiag.reports.wording.points import command_names
from pzsdiag.reports.wording.quantities import UNKNOWN, clock_text, duration_words, moment_text
from pzsdiag.site.model import Site

# Past this many, the passages that are in order would bury the others.
_MOST_LISTED = 100
_MOST_COMPARED = 50
_MOST_BLIND = 10
_WIDTH = 110
_MOST_FILES = 40
_UNDER_FINDING = " " * len("    00:00:00  ")

_COLUMNS = (
    Text("Time", "Čas"),
    Text("Crossing", "Přejezd"),
    Text("Approach", "Přibližovací úsek"),
    Text("At the road", "Příjezd"),
    Text("Warning", "Výstraha"),
    Text("Required", "Požadováno"),
    Text("Margin", "Rezerva"),
    Text("Verdict", "Výsledek"),
)
_NUMBER_COLUMNS = (4, 5, 6)
_SPAN = Text(
    "{name}: {rows} rows, {start} to {end} ({zone})", "{name}: řádků {rows}, {start} až {end} ({zone})"
)
_EMPTY = Text("{name}: no records", "{name}: žádné záznamy")
_MORE_FILES = Text(
    "{count} more files; --json describes each.", "Další soubory: {count}; každý popisuje --json."
)
_COMMANDS = Text("operator commands: {names}", "povely obsluhy: {names}")
_CAUSE = Text("likely cause", "pravděpodobná příčina")
_ENDED = Text("It ended at {time}{length}.", "Skončilo v {time}{length}.")
_STILL = Text(
    "It still holds when the log ends at {time}{length}.", "Trvá ještě na konci záznamu v {time}{length}."
)
_LATER = Text(", {length} later", ", o {length} později")
_IN_ALL = Text(", after {length} in all", ", celkem po {length}")
_NEVER_CAME = Text("it did not start at all", "vůbec nezačala")
_AFTER_ARRIVAL = Text("after the arrival", "po příjezdu vlaku")
_NOT_COMPARED = Text(
    "The first difference is sought only for the first {count} passages with a violation.",
    "První odchylka se hledá jen u prvních {count} nevyhovujících průjezdů.",
)
_PROVISIONAL = Text(
    "These totals are PROVISIONAL: see the inverted contact above.",
    "Tyto počty jsou PŘEDBĚŽNÉ: viz negovaný kontakt výše.",
)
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


def unchecked_rules(site: Site, log: Log) -> dict[str, dict[str, tuple[str, ...]]]:
    """By crossing and rule, the points that the log lacks. Without this it would pass for a clean one."""
    return {
        crossing: found.lacking for crossing, found in coverage(site, log.points).items() if found.lacking
    }


class LogSummary:
    def __init__(self, site: Site, log: Log, results: Results, caveats: Caveats, language: Language) -> None:
        """The log must still be open."""
        self._site, self._log, self._results, self._language = site, log, results, language
        self._caveats = caveats
        self._findings = {finding.id: finding for finding in results.findings}
        self._violating = [passage for passage in results.passages if passage.verdict == "violation"]
        self._differences = differences_in_log(
            site, log.events(), log.end, results.passages, self._violating[:_MOST_COMPARED]
        )
        self._list = FindingList(results)

    def lines(self, *, every_passage: bool) -> Iterator[str]:
        """With plain spaces and minus signs, which every console has and every search finds."""
        return (line.replace("\xa0", " ").replace("−", "-") for line in self._lines(every_passage))

    def _lines(self, every_passage: bool) -> Iterator[str]:
        passages, findings = self._results.passages, self._results.findings
        yield from self._files()
        yield from self._caveat_lines()
        listed = passages
        if len(passages) > _MOST_LISTED and not every_passage:
            listed = [
                passage
                for passage in passages
                if passage.verdict != "ok" or passage.findings or passage.commands
            ]
        if listed or findings:
            yield ""
            yield from self._course_of_events(listed)
        yield ""
        yield from self._unchecked()
        if len(listed) < len(passages):
            yield _NOT_LISTED[self._language]
        if len(self._violating) > _MOST_COMPARED:
            yield _NOT_COMPARED.format(count=_MOST_COMPARED)[self._language]
        if self._caveats.inverted:
            yield _PROVISIONAL[self._language]
        yield self._totals(_PASSAGE_TOTALS, [passage.verdict for passage in passages])
        yield self._totals(_FINDING_TOTALS, [finding.verdict for finding in findings])

    def _files(self) -> Iterator[str]:
        """Files in a row that were read alike share the lines that say how."""
        files = self._log.files
        for sentences, alike in groupby(files[:_MOST_FILES], FileDescription.sentences):
            yield from map(self._heading, alike)
            yield from (f"    {sentence[self._language]}" for sentence in sentences)
        if len(files) > _MOST_FILES:
            yield _MORE_FILES.format(count=len(files) - _MOST_FILES)[self._language]
        for each in self._log.suggestions:
            yield f"{each.text[self._language]} (--offset {quote(f'{each.file}={each.offset_s:+}')})"

    def _caveat_lines(self) -> Iterator[str]:
        caveats, language = self._caveats, self._language
        if unobserved := [text for text in (*caveats.gaps, caveats.silence) if text]:
            yield ""
            yield from (text[language] for text in unobserved)
        if caveats.inverted:
            yield ""
            yield fill(caveats.inverted[language], _WIDTH, break_on_hyphens=False)
            yield indent(caveats.mend.rstrip(), "    ")

    def _heading(self, file: FileDescription) -> str:
        if file.start is None or file.end is None:
            return _EMPTY.format(name=file.name)[self._language]
        start, end, zone = self._time(file.start), self._time(file.end), str(self._site.zone)
        return _SPAN.format(name=file.name, rows=file.rows, start=start, end=end, zone=zone)[self._language]

    def _course_of_events(self, passages: list[Passage]) -> Iterator[str]:
        """Each passage with its findings under it, and between them the findings that came with no train."""
        header = [title[self._language] for title in _COLUMNS]
        rows = {passage.id: self._cells(passage) for passage in passages}
        widths = [max(map(len, column)) for column in zip(header, *rows.values(), strict=True)]
        if passages:
            yield _aligned(header, widths)
        meanwhile, between = self._untold(passages)
        entries: list[Passage | Finding] = [*between, *passages]
        for entry in sorted(entries, key=lambda each: each.time):
            if isinstance(entry, Finding):
                head = f"{self._time(entry.time)}  {entry.subject}"
                yield from self._finding(entry, head, self._list.mark(entry), "    ")
            else:
                yield _aligned(rows[entry.id], widths)
                yield from self._findings_of(entry, meanwhile.get(entry.id, []))
                if remark := remark_text(entry, self._language):
                    yield f"    {remark}"
                yield from self._differences_of(entry)
            yield from self._commands(entry.commands)

    def _untold(self, passages: list[Passage]) -> tuple[dict[str, list[Finding]], list[Finding]]:
        """The findings that no passage names: by the passage during which they came, and the rest."""
        told = {finding for passage in passages for finding in passage.findings}
        at_crossing: dict[str, list[Passage]] = {}
        for passage in passages:
            at_crossing.setdefault(passage.crossing, []).append(passage)
        meanwhile: dict[str, list[Finding]] = {}
        between = []
        for finding in self._results.findings:
            if finding.id not in told:
                own = at_crossing.get(finding.crossings[0], []) if len(finding.crossings) == 1 else []
                begun = bisect_right(own, finding.time, key=lambda each: each.time)
                if begun and finding.time <= (own[begun - 1].end or self._log.end):
                    meanwhile.setdefault(own[begun - 1].id, []).append(finding)
                else:
                    between.append(finding)
        return meanwhile, between

    def _findings_of(self, passage: Passage, meanwhile: list[Finding]) -> Iterator[str]:
        findings = [self._findings[key] for key in passage.findings if key in self._findings]
        cause = likely_cause(findings, passage)
        for finding in sorted([*findings, *meanwhile], key=lambda each: each.time):
            if never_came(finding, findings):
                mark: Text | None = _NEVER_CAME
            else:
                mark = _CAUSE if finding is cause else arrival_mark(finding, passage)
            head = f"    {self._clock(finding.time, passage.time)}"
            yield from self._finding(finding, head, mark, _UNDER_FINDING)

    def _finding(self, finding: Finding, head: str, mark: Text | None, margin: str) -> Iterator[str]:
        """Its sentence, and under it how long it lasted and whether its limit is a default."""
        language = self._language
        beside = f" ({mark[language]})" if mark else ""
        yield f"{head}  {self._verdict(finding.verdict)} {finding.rule}{beside}: {finding.message[language]}"
        notes = (self._extent(finding), default_limit_note(finding, self._site))
        yield from (f"{margin}{note[language]}" for note in notes if note)

    def _extent(self, finding: Finding) -> Text | None:
        if not finding.lasting:
            return None
        end = finding.ended or self._log.end
        length = Text("", "")
        if finding.measured is None and end > finding.time:
            length = _LATER.format(length=duration_words(end - finding.time))
        elif finding.unit == "s" and finding.limit and finding.measured == finding.limit:
            # It is dated when its limit passed, and its sentence says no more than that.
            length = _IN_ALL.format(length=duration_words(end - finding.time + to_ns(finding.limit)))
        return (_ENDED if finding.ended else _STILL).format(
            time=self._clock(end, finding.time), length=length
        )

    def _differences_of(self, passage: Passage) -> Iterator[str]:
        found, language = self._differences.get(passage.id), self._language
        if found is None:
            return
        if not found.differences:
            yield f"    {name_of_difference(0)[language]}: {found.note[language]}"
        for place, each in enumerate(found.differences):
            name = name_of_difference(place)[language]
            beside = f", {_AFTER_ARRIVAL[language]}" if each.after_arrival else ""
            yield f"    {name} ({self._clock(each.time, passage.time)}{beside}): {each.message[language]}"

    def _commands(self, commands: tuple[str, ...]) -> Iterator[str]:
        if names := ", ".join(name[self._language] for name in command_names(commands)):
            yield f"    {_COMMANDS.format(names=names)[self._language]}"

    def _cells(self, passage: Passage) -> list[str]:
        return [
            self._time(passage.time),
            passage.crossing,
            approach_text(passage, self._language),
            clock_text(passage.arrival, self._site.zone, self._language) if passage.arrival else UNKNOWN,
            *(text(passage, self._language) for text in (warning_text, required_text, margin_text)),
            self._verdict(passage.verdict),
        ]

    def _verdict(self, verdict: str) -> str:
        word = VERDICTS[verdict][self._language]
        return word.upper() if verdict == "violation" else word

    def _unchecked(self) -> Iterator[str]:
        lacking = unchecked_rules(self._site, self._log)
        blind = [crossing for crossing, rules in lacking.items() if "short-warning" in rules]
        for crossing in blind[:_MOST_BLIND]:
            points = ", ".join(lacking[crossing]["short-warning"])
            yield _BLIND.format(crossing=crossing, points=points)[self._language]
        if len(blind) > _MOST_BLIND:
            yield _MORE_BLIND.format(count=len(blind) - _MOST_BLIND)[self._language]
        if rules := sorted({rule for rules in lacking.values() for rule in rules}):
            yield fill(
                _NOT_RUN.format(rules=", ".join(rules))[self._language], _WIDTH, break_on_hyphens=False
            )

    def _totals(self, text: Text, verdicts: list[str]) -> str:
        counts = Counter(verdicts)
        return text.format(all=len(verdicts), **{key: counts[key] for key in VERDICTS})[self._language]

    def _time(self, time: int) -> str:
        return moment_text(time, self._site.zone, self._language)

    def _clock(self, time: int, beside: int) -> str:
        """With its date only if that is not the date of the time `beside` it."""
        zone = self._site.zone
        is_same_day = to_datetime(time, zone).date() == to_datetime(beside, zone).date()
        return clock_text(time, zone, self._language) if is_same_day else self._time(time)


def _aligned(cells: list[str], widths: list[int]) -> str:
    return "  ".join(
        cell.rjust(width) if index in _NUMBER_COLUMNS else cell.ljust(width)
        for index, (cell, width) in enumerate(zip(cells, widths, strict=True))
    ).rstrip()
