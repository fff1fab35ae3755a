"""The crossing table for a terminal of 80 columns or more."""

from collections import Counter

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text as Styled

from pzsdiag.core.text import Language, Text, format_number
from pzsdiag.design.rows import AuditRow
from pzsdiag.design.symbols import SYMBOLS, with_unit, written
from pzsdiag.reports.design.review import APPROACH_COLUMNS, COVERED_NOTE, VERDICTS, Review, worst
from pzsdiag.site.crossing import approach_name

MOST_TABLES = 50
_WIDTH_FOR_SPEEDS = 110
_STYLES = {"ok": "green", "conservative": "cyan", "legacy": "yellow", "unsafe": "bold red", None: ""}

_SYMBOL, _MEANING = Text("Symbol", "Značka"), Text("Meaning", "Význam")
_COMPUTED, _STATED, _AUDIT = Text("Computed", "Výpočet"), Text("Stated", "Uvedeno"), Text("Audit", "Kontrola")
_APPROACH, _SPEEDS = Text("Approach", "Přibližovací úsek"), Text("Speeds, km/h", "Rychlosti, km/h")
_TOO_MANY = Text(
    "Only unsafe values are listed. Choose a crossing's table with --crossing.",
    "Vypsány jsou jen nevyhovující hodnoty. Tabulku přejezdu vyberete volbou --crossing.",
)
_SUMMARY = Text(
    "Crossings: {crossings}. Values audited: {ok} ok, {conservative} conservative, {legacy}{unsafe} unsafe.",
    "Přejezdů: {crossings}. Hodnot: {ok} vyhovuje, {conservative} s rezervou, {legacy}{unsafe} nevyhovuje.",
)
_LEGACY_COUNT = Text("{count} legacy, ", "{count} podle staršího projektu, ")


def print_design(console: Console, reviews: list[Review], language: Language) -> None:
    """Unsafe values come last, where the eye lands."""
    if len(reviews) > MOST_TABLES:
        console.print(_TOO_MANY[language])
    else:
        for review in reviews:
            _print_crossing(console, review, language)
        if any(review.design.approaches for review in reviews):
            legend = "; ".join(f"{symbol} {SYMBOLS[symbol].name[language]}" for symbol in APPROACH_COLUMNS)
            console.print(f"{legend}.\n", style="dim")
    if unsafe := [row for review in reviews for row in review.unsafe]:
        console.print(_sentences([(row, row.message[language]) for row in unsafe], language), "")
    counts = Counter(row.verdict for review in reviews for row in review.rows)
    summary = _SUMMARY.format(
        crossings=len(reviews),
        ok=counts["ok"],
        conservative=counts["conservative"],
        legacy=_LEGACY_COUNT.format(count=counts["legacy"]) if counts["legacy"] else "",
        unsafe=counts["unsafe"],
    )
    console.print(summary[language], style=_STYLES["unsafe" if unsafe else "ok"])


def _print_crossing(console: Console, review: Review, language: Language) -> None:
    crossing = review.design.crossing
    km = "" if crossing.km is None else f"km {format_number(crossing.km, language, '.3f')}"
    title = " · ".join(filter(None, (crossing.id, crossing.name, crossing.type, km, crossing.line)))
    console.rule(Styled(title, style="bold"), align="left", style="none")
    for note in review.notes:
        console.print(note[language], style="yellow")
    if review.design.formulas or review.select(None):
        console.print(_values(review, language))
    if review.design.approaches:
        console.print()
        console.print(_approaches(review, language, with_speeds=console.width >= _WIDTH_FOR_SPEEDS))
        if review.has_covered:
            console.print(COVERED_NOTE[language], style="dim")
    if review.remarks:
        console.print()
        remarks = [(row, row.message[language]) for row in review.remarks]
        console.print(_sentences(remarks, language))
    console.print()


def _values(review: Review, language: Language) -> Table:
    table = _table()
    table.add_column(_SYMBOL[language], no_wrap=True)
    table.add_column(_MEANING[language])
    for title in (_COMPUTED, _STATED):
        table.add_column(title[language], justify="right", no_wrap=True)
    table.add_column(_AUDIT[language], no_wrap=True)

    def add(symbol: str, computed: float, row: AuditRow | None) -> None:
        name = row.item if row and row.item else SYMBOLS[symbol].name
        stated = with_unit(symbol, row.stated)[language] if row else ""
        verdict = _verdict([row] if row else [], language)
        texts = (written(symbol), name, with_unit(symbol, computed))
        table.add_row(*(text[language] for text in texts), stated, verdict)

    for symbol in review.design.formulas:
        add(symbol, review.design.values[symbol], next(iter(review.select(None, symbol)), None))
    for row in review.select(None):
        if row.symbol not in review.design.formulas:
            add(row.symbol, row.computed, row)
    return table


def _approaches(review: Review, language: Language, *, with_speeds: bool) -> Table:
    table = _table()
    table.add_column(_APPROACH[language], overflow="fold")
    if with_speeds:
        table.add_column(_SPEEDS[language])
    for symbol in APPROACH_COLUMNS:
        table.add_column(f"{symbol}\n{SYMBOLS[symbol].unit}", justify="right", no_wrap=True)
    table.add_column(_AUDIT[language], no_wrap=True)
    for name, design in review.design.approaches.items():
        cells = [
            Styled(
                ("*" if review.is_covered(name, symbol) else "")
                + (format_number(design.values[symbol], language) if symbol in design.values else "–"),
                style=_STYLES["unsafe"] if worst(review.select(name, symbol)) == "unsafe" else "",
            )
            for symbol in APPROACH_COLUMNS
        ]
        speeds = [design.approach.speeds] if with_speeds else []
        table.add_row(approach_name(name)[language], *speeds, *cells, _verdict(review.select(name), language))
    return table


def _sentences(rows: list[tuple[AuditRow, str]], language: Language) -> Table:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for row, sentence in rows:
        grid.add_row(_verdict([row], language), sentence)
    return grid


def _table() -> Table:
    return Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)


def _verdict(rows: list[AuditRow], language: Language) -> Styled:
    verdict = worst(rows)
    return Styled(VERDICTS[verdict][language] if verdict else "", style=_STYLES[verdict])
