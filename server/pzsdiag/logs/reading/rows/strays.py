"""A row that cannot be read is a damaged record, a heading that tells of the rows below, or only a note."""

import re

from pzsdiag.core.text import Text
from pzsdiag.logs.reading.context import Context
from pzsdiag.logs.reading.header import holds_time
from pzsdiag.logs.reading.remedies import GIVE_ZONE
from pzsdiag.logs.reading.rows.layout import Layout
from pzsdiag.logs.reading.times.dating import Dating
from pzsdiag.logs.reading.vocabulary import NOT_RECORDS, PAGE_NUMBER
from pzsdiag.tables.cells import clean, fold
from pzsdiag.tables.table import RowBatch, Table

_NO_RECORD = Text("this row is not a record and is not read", "tento řádek není záznamem stavu a nečte se")
_OTHER_HEADER = Text(
    "this row may be the header of other columns, and cannot be read; split the file here",
    "tento řádek může být záhlavím jiných sloupců a nelze jej přečíst; rozdělte zde soubor",
)
_OTHER_ZONE = Text(
    f"this row states another zone than the times above it are read in; {GIVE_ZONE.en} UTC or the like",
    f"tento řádek uvádí jiné pásmo, než v jakém se čtou časy nad ním; {GIVE_ZONE.cs} např. UTC",
)
_OTHER_TITLE = Text(
    "this row may give the rows below it another date or zone; split the file here",
    "tento řádek může řádkům pod sebou určovat jiné datum nebo pásmo; rozdělte zde soubor",
)


class StrayRows:
    def __init__(self, table: Table, dating: Dating, layout: Layout, context: Context) -> None:
        self._table, self._dating, self._layout, self._context = table, dating, layout, context
        self._is_below_records = False
        self.other_title: Text | None = None
        """The place of a row that states another day or zone. It is only a footer if no record follows."""

    def explain(self, row: RowBatch, cause: Text) -> None:
        """`cause` says why the row, which is alone in its batch, is no record."""
        remarks, dating = self._context.remarks, self._dating
        place, cells = self._table.place(row.numbers[0]), [clean(cell) for (cell,) in row.columns]
        if self._is_frame(cells) or dating.take_heading(cells):
            return
        when = [cells[index] for index in dating.fields.values()]
        if any(cell[:1].isdigit() or holds_time(cell) for cell in when) or self._layout.holds_data(cells):
            remarks.error(place, cause)
        elif not self._is_below_records:
            # The further rows of a header give units and addresses, and leave the time's column empty.
            if not dating.take_subtitles(when) and any(when):
                remarks.warn(place, _NO_RECORD)
        elif self._is_other_header(cells):
            remarks.error(place, _OTHER_HEADER)
        elif dating.is_contradicted_by(cells):
            self.other_title = place
            remarks.warn(place, _OTHER_ZONE if dating.states_other_zone(cells) else _NO_RECORD)
        else:
            remarks.warn(place, _NO_RECORD)

    def note_record(self) -> None:
        self._is_below_records = True
        if place := self.other_title:
            self.other_title = None
            self._context.remarks.error(place, _OTHER_TITLE)

    def _is_frame(self, cells: list[str]) -> bool:
        """A product's own mark, or a line from above the header that a printout repeats on another page."""
        title, pages = _without_page(cells)
        is_title_of_page = pages > 0 and (title, pages) in map(_without_page, self._table.above)
        return is_title_of_page or any(cell.startswith(NOT_RECORDS) for cell in cells)

    def _is_other_header(self, cells: list[str]) -> bool:
        """Whether the row would give the cells below it another meaning."""
        header, time = self._table.header, self._layout.fields.get("time")
        has_same_time = time is not None and fold(cells[time]) == fold(header[time])
        return any(
            has_same_time or self._context.names.channels(cell)
            for cell, title in zip(cells, header, strict=True)
            if fold(cell) not in ("", fold(title)) and not fold(cell).isdigit()
        )


def _without_page(cells: list[str]) -> tuple[str, int]:
    return re.subn(PAGE_NUMBER, "", fold("".join(cells)[:300]))
