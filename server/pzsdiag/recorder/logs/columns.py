"""The columns that every log has, whatever its shape: when, how good, how certain."""

import re
from collections.abc import Sequence
from datetime import UTC
from functools import partial

from pzsdiag.recorder.logs.stamps import Calendar, add_milliseconds, join_date, read_times
from pzsdiag.recorder.logs.values import (
    Coding,
    Memo,
    is_good,
    read_plain_uncertainties,
    read_uncertainty,
    value_reader,
)
from pzsdiag.tables.table import Batch, Table
from pzsdiag.tables.titles import find_columns

TITLES = {
    "time": (
        *("time", "čas", "timestamp", "date time", "date and time", "datum a čas", "datum čas"),
        *(
            "časová značka",
            "časové razítko",
            "čas události",
            "local time",
            "místní čas",
            "time UTC",
            "čas UTC",
        ),
    ),
    "date": ("date", "datum"),
    "milliseconds": ("ms", "msec", "milliseconds", "milisekundy"),
    "point": ("point", "bod", "tag", "signal", "channel", "kanál", "input", "vstup", "name", "název"),
    "value": ("value", "hodnota", "state", "stav"),
    "quality": ("quality", "kvalita"),
    "uncertainty": ("uncertainty_ms", "nejistota_ms"),
}
_SAYS_UTC = re.compile(r"(UTC|GMT)(?! ?[+-] ?\d)", re.IGNORECASE)


class Columns:
    """Each method raises ValueError if a cell of the batch cannot be read."""

    def __init__(self, table: Table, calendar: Calendar) -> None:
        self.fields = find_columns(table.header, TITLES)
        self.when = [self.fields[field] for field in ("date", "time") if field in self.fields]
        says_utc = any(_SAYS_UTC.search(table.header[index]) for index in self.when)
        self._calendar = calendar._replace(zone=UTC) if says_utc else calendar
        self._comma_separated = table.comma_separated
        self._goodness = Memo(is_good)
        self._uncertainty = Memo(partial(read_uncertainty, table.comma_separated))
        self._values: dict[Coding, Memo[float | None]] = {}

    def times(self, batch: Batch) -> list[int]:
        parts = [batch.columns[index] for index in self.when]
        texts: Sequence[str] = parts[0] if len(parts) == 1 else list(map(join_date, *parts))
        if "milliseconds" in self.fields:
            texts = list(map(add_milliseconds, texts, batch.columns[self.fields["milliseconds"]]))
        return read_times(texts, self._calendar)

    def good(self, batch: Batch) -> list[bool]:
        if "quality" not in self.fields:
            return [True] * len(batch.numbers)
        return list(map(self._goodness.__getitem__, batch.columns[self.fields["quality"]]))

    def uncertainties(self, batch: Batch) -> list[int]:
        if "uncertainty" not in self.fields:
            return [0] * len(batch.numbers)
        cells = batch.columns[self.fields["uncertainty"]]
        # A server's own log seldom repeats an uncertainty, so remembering them would not pay.
        varied = len(set(cells)) > len(cells) / 2
        plain = read_plain_uncertainties(cells) if varied else None
        return plain or list(map(self._uncertainty.__getitem__, cells))

    def values(self, coding: Coding) -> Memo[float | None]:
        if coding not in self._values:
            self._values[coding] = value_reader(coding, self._comma_separated)
        return self._values[coding]
