"""A period's summary as a spreadsheet, and as the text of a letter."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from operator import attrgetter

from pzsdiag.alarms.titles import title_of
from pzsdiag.core.text import Language, Text, format_number
from pzsdiag.core.times import SECOND, to_datetime
from pzsdiag.reports.sheets import Column, Sheet, Value
from pzsdiag.reports.wording.quantities import UNKNOWN, duration_text, quantity
from pzsdiag.site.model import Site
from pzsdiag.trends.month.summary import Figures, Summary

# The field of Figures, its title, and its unit.
_FIGURES = (
    ("trains", Text("Trains", "Vlaky"), ""),
    ("trains_violating", Text("Trains with a violation", "Vlaky s porušením"), ""),
    ("trains_undetermined", Text("Trains undetermined", "Neurčené vlaky"), ""),
    ("observed_percent", Text("Observed time", "Sledovaná doba"), "%"),
    ("violations", Text("Violations", "Porušení"), ""),
    ("violations_priority_1", Text("Violations of priority 1", "Porušení priority 1"), ""),
    ("closure_mean_s", Text("Mean closure", "Průměrné uzavření"), "s"),
    ("closure_longest_s", Text("Longest closure", "Nejdelší uzavření"), "s"),
    ("alarms", Text("Alarms of priority 1 and 2", "Alarmy priority 1 a 2"), ""),
    ("alarms_unacknowledged", Text("Alarms unacknowledged", "Nepotvrzené alarmy"), ""),
    ("acknowledge_median_s", Text("Median time to acknowledge", "Medián doby do potvrzení"), "s"),
    ("acknowledge_longest_s", Text("Longest time to acknowledge", "Nejdelší doba do potvrzení"), "s"),
    ("faults_opened", Text("Faults opened", "Nové poruchy"), ""),
    ("faults_closed", Text("Faults closed", "Uzavřené poruchy"), ""),
    ("faults_open", Text("Faults open at the end", "Poruchy otevřené na konci"), ""),
    ("repair_median_s", Text("Median time to repair", "Medián doby do opravy"), "s"),
    ("repair_longest_s", Text("Longest time to repair", "Nejdelší doba do opravy"), "s"),
)
_WHOLE, _LINE, _CROSSING = Text("total", "celkem"), Text("line", "trať"), Text("crossing", "přejezd")
_TITLE = Text("Level crossings in {month}", "Přejezdy za měsíc {month}")
_SIMULATED = Text("The data is simulated.", "Data jsou simulovaná.")
_LEAD = Text("In brackets: the month before.", "V závorce je předchozí měsíc.")
_BY_KIND = Text("Violations by kind", "Porušení podle druhu")
_WORST = Text("The worst crossings", "Nejhorší přejezdy")
_TROUBLE = Text(
    "violations {violations}, of priority 1 {urgent}, faults {faults}, observed {observed} %",
    "porušení {violations}, z toho priority 1 {urgent}, poruch {faults}, sledováno {observed} %",
)


@dataclass(frozen=True, slots=True)
class SummaryRow:
    scope: Text
    line: str
    crossing: str
    start: int
    end: int
    figures: Figures


def summary_rows(summary: Summary) -> list[SummaryRow]:
    """The whole and each line in both periods, then each crossing."""
    now, before = (summary.start, summary.end), (summary.before.start, summary.before.end)
    rows = [
        SummaryRow(_WHOLE, "", "", *now, summary.total),
        SummaryRow(_WHOLE, "", "", *before, summary.before.total),
    ]
    for line in summary.lines:
        rows += [
            SummaryRow(_LINE, line.line, "", *now, line),
            SummaryRow(_LINE, line.line, "", *before, line.before),
        ]
    return rows + [SummaryRow(_CROSSING, each.line, each.crossing, *now, each) for each in summary.crossings]


def summary_sheet(summary: Summary) -> Sheet[SummaryRow]:
    """Each rule that was violated in either period has a column."""

    def count_of(rule: str) -> Callable[[SummaryRow], Value]:
        return lambda row: row.figures.violations_by_rule.get(rule, 0)

    columns: list[Column[SummaryRow]] = [
        Column(Text("Scope", "Rozsah"), attrgetter("scope")),
        Column(Text("Line", "Trať"), attrgetter("line")),
        Column(Text("Crossing", "Přejezd"), attrgetter("crossing")),
        Column(Text("From", "Od"), attrgetter("start"), is_time=True),
        Column(Text("To", "Do"), attrgetter("end"), is_time=True),
    ]
    for name, title, unit in _FIGURES:
        suffix = f" [{unit}]" if unit else ""
        columns.append(Column(Text(title.en + suffix, title.cs + suffix), attrgetter(f"figures.{name}")))
    columns += [Column(title_of(rule), count_of(rule)) for rule in _rules(summary)]
    return Sheet(Text("summary", "přehled"), tuple(columns))


def month_of(summary: Summary, site: Site) -> date:
    return to_datetime(summary.start, site.zone).date()


def letter_text(summary: Summary, site: Site, language: Language, *, simulated: bool) -> tuple[str, str]:
    """The title and the body."""
    month, now, before = month_of(summary, site), summary.total, summary.before.total
    title = _TITLE.format(month=Text(f"{month:%Y-%m}", f"{month.month}/{month.year}"))[language]
    lines = [_SIMULATED[language]] if simulated else []
    lines += [_LEAD[language], ""]
    for name, label, unit in _FIGURES:
        values = (_in_words(getattr(each, name), unit, language) for each in (now, before))
        lines.append("{}: {} ({})".format(label[language], *values))
    if rules := _rules(summary):
        lines += ["", f"{_BY_KIND[language]}:"]
    for rule in rules:
        counts = (each.violations_by_rule.get(rule, 0) for each in (now, before))
        lines.append("- {}: {} ({})".format(title_of(rule)[language], *counts))
    if summary.worst:
        lines += ["", f"{_WORST[language]}:"]
    by_id = {each.crossing: each for each in summary.crossings}
    for each in map(by_id.__getitem__, summary.worst):
        trouble = _TROUBLE.format(
            violations=each.violations,
            urgent=each.violations_priority_1,
            faults=each.faults_closed + each.faults_open,
            observed=each.observed_percent or 0,
        )
        lines.append(f"- {each.crossing}{f' ({each.line})' if each.line else ''}: {trouble[language]}")
    if site.server.public_url:
        lines += ["", f"{site.server.public_url.rstrip('/')}/#/month?month={month:%Y-%m}"]
    return title, "\n".join(lines)


def _rules(summary: Summary) -> list[str]:
    return list(summary.total.violations_by_rule | summary.before.total.violations_by_rule)


def _in_words(value: float | None, unit: str, language: Language) -> str:
    if value is None:
        return UNKNOWN
    if unit == "s":
        return duration_text(round(value) * SECOND, language)
    return quantity(value, unit, language) if unit else format_number(value, language)
