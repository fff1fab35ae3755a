"""The pass over one file of a log: every row ends as samples in the spool, or in a remark."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice, pairwise

from pzsdiag.core.causes import cause_of
from pzsdiag.core.events import is_status_point
from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND, to_ns
from pzsdiag.logs.reading.columns.assignment import ColumnGroup, Columns
from pzsdiag.logs.reading.columns.header import WHEN, Headers, holds_date, holds_time
from pzsdiag.logs.reading.columns.layouts import ColumnForEachPoint, Context, Layout, RowForEachChange
from pzsdiag.logs.reading.description import FileDescription, MatchedName, RowAsRead
from pzsdiag.logs.reading.files.checked import CheckedFile
from pzsdiag.logs.reading.files.holes import Holes, gap_samples
from pzsdiag.logs.reading.files.inversion import seeming_inverted
from pzsdiag.logs.reading.files.opening import FirstRow, judge_opening
from pzsdiag.logs.reading.remedies import GIVE_ZONE
from pzsdiag.logs.reading.spool import RowOrder, Samples, Spool, Stretch, joined
from pzsdiag.logs.reading.times.dating import Dating
from pzsdiag.logs.reading.times.repeated_hour import RepeatedHours
from pzsdiag.logs.reading.times.stamps import Calendar, Repeated
from pzsdiag.logs.reading.times.timing import Cadence, CoarseStretches, StepsBack, Timing
from pzsdiag.logs.reading.vocabulary import NOT_RECORDS
from pzsdiag.tables.cells import clean, fold
from pzsdiag.tables.table import RowBatch, Table

_FIRST_ROWS = 20
_PAGE = re.compile(r"(strana|stranka|str|page)\d+((z|of)\d+)?")
_STEP_BACK = Text(
    "the times go back here, and the rows are sorted by them; if the recorder's clock was set, "
    "split the file at this row and give one part an offset",
    "časy se zde vracejí a řádky se podle nich seřadí; pokud se přestavily hodiny "
    "zařízení, rozdělte soubor na tomto řádku a jedné části zadejte opravu hodin",
)
_COARSER = Text(
    "from here to row {last} the times are rounded to {seconds} s, and count as uncertain by that much",
    "odsud po řádek {last} jsou časy zaokrouhleny na {seconds} s a o tolik se považují za nejisté",
)
_SEEMS_INVERTED = Text(
    "{match} is away from its state of rest nearly all the time; is its inversion right?",
    "{match} je téměř stále mimo klidový stav; je správně zadána negace?",
)
_OTHER_ZONE = Text(
    f"this row states another zone than the times above it are read in; {GIVE_ZONE.en} UTC or the like",
    f"tento řádek uvádí jiné pásmo, než v jakém se čtou časy nad ním; {GIVE_ZONE.cs} např. UTC",
)
_NO_RECORD = Text("this row is not a record and is not read", "tento řádek není záznamem stavu a nečte se")
_OTHER_TITLE = Text(
    "this row may give the rows below it another date or zone; split the file here",
    "tento řádek může řádkům pod sebou určovat jiné datum nebo pásmo; rozdělte zde soubor",
)


class FileScan:
    def __init__(self, headers: Headers, calendar: Calendar, context: Context, spool: Spool) -> None:
        self._headers, self._calendar, self._context, self._spool = headers, calendar, context, spool
        self._parts: list[_PartScan] = []
        self._cadence = Cadence(context.names.contacts)
        self._rows = 0
        self._lost_after: set[int] = set()
        self._sequel: Table | None = None

    def read(self, table: Table) -> Iterator[None]:
        """Pauses after each batch of rows, so that progress can be shown."""
        remarks = self._context.remarks
        batches = table.batches(remarks)
        if (first := next(batches, None)) is None:
            return
        columns = Columns(table, first, self._headers, self._context)
        groups = columns.groups()
        parts = {
            number: _PartScan(table, group, len(groups) > 1, first, self._calendar, self._context)
            for number, group in enumerate(groups, len(self._parts))
        }
        if table is self._sequel and self._parts:
            for part in parts.values():
                part.carry_on_from(self._parts[-1])
        self._parts += parts.values()
        for batch in chain([first], batches):
            columns.unread.watch(batch)
            for number, part in parts.items():
                samples = part.samples(batch)
                self._spool.add(number, samples)
                self._context.names.see(samples)
                self._cadence.add(samples)
            yield
        for number, part in parts.items():
            order = part.finish()
            self._spool.end_part(number, order)
            self._lost_after.update(part.holes.last_known(order))
        self._sequel = table.sequel
        self._rows += max((part.timing.rows for part in parts.values()), default=0)

    def check_title(self, table: Table) -> None:
        for row, cells in enumerate(table.above, 1):
            if any(map(holds_date, cells)) and any(map(self._context.names.channels, cells)):
                self._context.remarks.warn(
                    table.place(row),
                    Text(
                        "this row stands above the header and is not read",
                        "tento řádek stojí nad záhlavím a nečte se",
                    ),
                )

    def describe(self, file: FileDescription) -> FileDescription:
        """Adds what is known of the file so far, which a refusal shows too."""
        file = replace(
            file,
            rows=self._rows,
            points=tuple(sorted(self._spool.points)),
            unknown_names=self._context.unknown.listed(),
            matched_names=self._context.names.matched(
                name for part in self._parts for name in part.layout.names()
            ),
        )
        parts = [part for part in self._parts if part.timing.rows]
        if not parts:
            return file
        offset, first = self._spool.offset, parts[0]
        rows = [replace(row, time=row.time + offset) for part in parts for row in part.first_rows]
        period = 0 if self._context.settings.resolution_s is not None else self._cadence.period()
        return replace(
            file,
            start=int(min(part.timing.start for part in parts)) + offset,
            end=int(max(part.timing.end for part in parts)) + offset,
            layout="wide" if isinstance(first.layout, ColumnForEachPoint) else "long",
            columns=first.titles(),
            zone=None if first.dating.zone is None else str(first.dating.zone),
            date_from=first.dating.date_from,
            resolution_s=max(period, self._resolution(parts)) / SECOND,
            sampled=period > 0,
            ordered=not period and self._is_ordered(parts),
            first_rows=tuple(rows[: 10 * _FIRST_ROWS]),
        )

    def finish(self, file: FileDescription) -> CheckedFile:
        file, firsts = self.describe(file), self._first_rows_of_contacts()
        changes_only = self._context.settings.changes_only
        is_polled = file.sampled or any(map(is_status_point, file.points))
        judge = partial(
            judge_opening,
            changes_only=False if is_polled and not changes_only else changes_only,
            is_exact=not file.resolution_s,
        )
        opening = judge(firsts)
        # Zeros after the last row are only the unused rest of the file.
        if starts := sorted(
            start for time in self._lost_after if (start := time + self._spool.offset + 1) <= (file.end or 0)
        ):
            samples = chain.from_iterable(self._spool.in_order())
            self._spool.insert(list(gap_samples(samples, starts, self._context.names.contacts, judge)))
        if lacking := ", ".join(opening.doubtful[:10]):
            self._context.remarks.warn(
                file.name,
                Text(
                    f"the opening state lacks {lacking}, so the first row of each "
                    "counts as a state; if it is a change, set changes_only = true in [recorder]",
                    f"ve výchozím stavu chybí {lacking}, takže první řádek každého z nich platí jako "
                    "stav; jde-li o změnu, nastavte v konfiguraci v [recorder] changes_only = true",
                ),
            )
        return CheckedFile(
            description=replace(
                file, opening_state=not opening.changes, matched_names=self._check_inversion(file)
            ),
            spool=self._spool,
            start=file.start or 0,
            end=file.end or 0,
            resolution=to_ns(file.resolution_s),
            contacts=firsts,
            opening=opening,
        )

    def _check_inversion(self, file: FileDescription) -> tuple[MatchedName, ...]:
        contacts = {each.point for each in file.matched_names} & self._context.names.contacts
        inverted = seeming_inverted(chain.from_iterable(self._spool.in_order()), contacts)
        for each in file.matched_names:
            if each.point in inverted:
                self._context.remarks.warn(file.name, _SEEMS_INVERTED.format(match=each.text))
        return tuple(replace(each, seems_inverted=each.point in inverted) for each in file.matched_names)

    def _resolution(self, parts: list["_PartScan"]) -> int:
        if (stated := self._context.settings.resolution_s) is not None:
            return to_ns(stated)
        return max(part.timing.resolution(part.dating.decimals, part.is_export) for part in parts)

    def _is_ordered(self, parts: list["_PartScan"]) -> bool:
        spans = sorted((part.timing.start, part.timing.end) for part in parts)
        return all(end <= start for (_, end), (start, _) in pairwise(spans)) and all(
            part.timing.is_in_order(len(self._spool.points) * isinstance(part.layout, RowForEachChange))
            and not part.is_export
            for part in parts
        )

    def _first_rows_of_contacts(self) -> dict[str, FirstRow]:
        """A contact whose first row is of bad quality has no known state to be the opposite of."""
        wanted = self._spool.points & self._context.names.contacts
        firsts = {}
        for samples in self._spool.in_order():
            for time, _, point, value, _ in samples:
                if point in wanted:
                    wanted.remove(point)
                    if value is not None:
                        firsts[point] = FirstRow(time, value)
            if not wanted:
                break
        return firsts


class _PartScan:
    """The rows under one header, in the columns that share one time."""

    def __init__(
        self,
        table: Table,
        group: ColumnGroup,
        is_one_of_many: bool,
        first: RowBatch,
        calendar: Calendar,
        context: Context,
    ) -> None:
        self._table, self._context = table, context
        when = {field: index for field, index in group.fields.items() if field in WHEN}
        # Series of different lengths stand side by side, so each may end before the table does.
        self._own_columns = [*when.values(), *(each.position for each in group.points)] * is_one_of_many
        first = self._own_rows(first)
        self.layout: Layout
        if group.points:
            self.layout = ColumnForEachPoint(table, group.fields, first, context, group.points)
        else:
            self.layout = RowForEachChange(table, group.fields, first, context)
        names = first.columns[group.fields["point"]] if "point" in group.fields else ()
        is_by_point = bool(names) and sum(a != b for a, b in pairwise(names)) < len(set(names))
        self.dating = Dating(table, when, first, calendar, runs_on=not is_by_point)
        if self.dating.doubt:
            context.remarks.warn(table.place(table.first_row), self.dating.doubt)
        self.is_export = "uncertainty" in group.fields and (self.dating.decimals or 0) >= 3
        """Written by a server, which states how exact each time is, and gives one poll's changes one time."""
        self.timing = Timing()
        self.first_rows: list[RowAsRead] = []
        self._repeated, self._steps_back = RepeatedHours(), StepsBack()
        is_stated = self.is_export or context.settings.resolution_s is not None
        self._coarse = [] if is_stated else CoarseStretches.for_each_step(context.names.contacts)
        self._last_certain: int | None = None
        self.holes = Holes(table)
        self._other_title: Text | None = None
        """The place of a row that may give the records below it another day or zone."""

    def carry_on_from(self, earlier: "_PartScan") -> None:
        """The rows just above a second header are the title of what follows it."""
        self.dating.carry_on_from(earlier.dating)
        self._other_title = earlier._other_title

    def titles(self) -> dict[str, str]:
        others = {field: index for field, index in self.layout.fields.items() if field not in WHEN}
        fields = self.dating.fields | others
        return {field: self._table.header[fields[field]] for field in sorted(fields, key=fields.__getitem__)}

    def samples(self, batch: RowBatch) -> Samples:
        batch = self._own_rows(batch)
        found = list(self._read_what_can_be(batch)) if batch.numbers else []
        return joined(found)

    def finish(self) -> RowOrder:
        settled = self._repeated.settle(self.timing.newest_first, self._context.remarks)
        self.timing.end = max([self.timing.end, *settled.values()])
        return RowOrder(self.timing.newest_first, settled, self._coarser_than_the_rest())

    def _coarser_than_the_rest(self) -> list[Stretch]:
        usual = self.timing.resolution(self.dating.decimals, self.is_export)
        found = [stretch for each in self._coarse for stretch in each.found if stretch.resolution > usual]
        named = 0
        for first, last, resolution in sorted(found, key=lambda each: (-each.resolution, each.first_row)):
            if resolution < named:
                break
            named = resolution
            cause = _COARSER.format(last=last, seconds=resolution / SECOND)
            self._context.remarks.warn(self._table.place(first), cause)
        return found

    def _own_rows(self, batch: RowBatch) -> RowBatch:
        if not self._own_columns:
            return batch
        rows = zip(*(batch.columns[index] for index in self._own_columns), strict=True)
        return batch.pick([index for index, cells in enumerate(rows) if any(map(str.strip, cells))])

    def _read_what_can_be(self, batch: RowBatch) -> Iterator[Samples]:
        """Halves a batch that holds a faulty row until that row stands alone."""
        count = len(batch.numbers)
        try:
            times = self.dating.times(batch)
            samples = self.layout.samples(batch, times)
        except ValueError as error:
            if count == 1:
                self._explain(batch, error)
                return
        else:
            self._accept(batch, times, samples)
            yield samples
            return
        yield from self._read_what_can_be(batch.pick(range(count // 2)))
        yield from self._read_what_can_be(batch.pick(range(count // 2, count)))

    def _explain(self, row: RowBatch, error: ValueError) -> None:
        place, cells = self._table.place(row.numbers[0]), [clean(cell) for (cell,) in row.columns]
        if any(cell.startswith(NOT_RECORDS) for cell in cells) or self.dating.take_heading(cells):
            return
        if self._is_title_of_page(cells):
            return
        when = [cells[index] for index in self.dating.fields.values()]
        if any(cell[:1].isdigit() or holds_time(cell) for cell in when) or self.layout.holds_data(cells):
            self._context.remarks.error(place, cause_of(error))
        elif self.timing.rows and self.layout.is_other_header(cells):
            cause = Text(
                "this row may be the header of other columns, and cannot be read; split the file here",
                "tento řádek může být záhlavím jiných sloupců a nelze jej přečíst; rozdělte zde soubor",
            )
            self._context.remarks.error(place, cause)
        elif self.timing.rows and self.dating.is_contradicted_by(cells):
            self._other_title = place
            self._context.remarks.warn(
                place, _OTHER_ZONE if self.dating.states_other_zone(cells) else _NO_RECORD
            )
        elif not self.timing.rows and self.dating.take_subtitles(when):
            return
        elif self.timing.rows or any(when):  # the further rows of a header give units and addresses
            self._context.remarks.warn(place, _NO_RECORD)

    def _is_title_of_page(self, cells: list[str]) -> bool:
        """A printout repeats the lines above its header, with another number of the page."""
        title, pages = _without_page(cells)
        return pages > 0 and (title, pages) in map(_without_page, self._table.above)

    def _accept(self, batch: RowBatch, times: list[int], samples: Samples) -> None:
        self.dating.accept()
        self.holes.add(batch.numbers, times)
        for each in self._coarse:
            each.add(samples, partial(self.dating.decimals_in, batch))
        if place := self._other_title:
            self._other_title = None
            self._context.remarks.error(place, _OTHER_TITLE)
        if self.timing.rows < _FIRST_ROWS:
            self._note_first_rows(
                batch.pick(range(min(len(times), _FIRST_ROWS - self.timing.rows))), times, samples
            )
        turns, is_certain = self.timing.turns, Repeated not in set(map(type, times))
        self.timing.add(times, samples.points)
        has_turn = is_certain and self.timing.turns > turns
        for row in self._steps_back.rows(samples, has_turn, self.timing.newest_first)[:1]:
            self._context.remarks.warn(self._table.place(row), _STEP_BACK)
        if is_certain:
            self._last_certain = times[-1]
            return
        for row, time in zip(batch.numbers, times, strict=True):
            if isinstance(time, Repeated):
                self._repeated.add(time, self._table.place(row), row, self._last_certain)
            else:
                self._last_certain = time

    def _note_first_rows(self, batch: RowBatch, times: list[int], samples: Samples) -> None:
        keys = zip(samples.rows[::-1], samples.points[::-1], strict=True)
        values = dict(zip(keys, samples.values[::-1], strict=True))
        for index, name, text in islice(self.layout.as_written(batch), 10 * _FIRST_ROWS):
            row = batch.numbers[index]
            for point in [each.point for each in self._context.names.channels(name)] or [""]:
                self.first_rows.append(
                    RowAsRead(
                        row=row,
                        time=int(times[index]),
                        name=name[:200],
                        text=text[:200],
                        point=point or None,
                        value=values.get((row, point)),
                    )
                )


def _without_page(cells: list[str]) -> tuple[str, int]:
    return _PAGE.subn("", fold("".join(cells)[:300]))
