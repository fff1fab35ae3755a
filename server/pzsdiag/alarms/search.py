"""What can be asked of the history of alarms and of the audit log."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.model import Alarm
from pzsdiag.core.times import END_OF_TIME

Record = TypeVar("Record", bound=Alarm | AuditEntry)
Position = tuple[int, str]


@dataclass(frozen=True, slots=True, kw_only=True)
class Search:
    start: int = 0
    end: int = END_OF_TIME
    """From `start` up to but not including `end`."""
    limit: int = 1000
    newest_first: bool = False
    after: Position | None = None
    """The last record of the page before."""
    crossing: str | None = None
    fields: Mapping[str, tuple[str | int, ...]] = field(default_factory=dict)
    """Each named field must have one of these values."""

    def matches(self, record: Alarm | AuditEntry) -> bool:
        return (
            self.start <= record.time < self.end
            and self._is_ahead(position_of(record))
            and (self.crossing is None or self.crossing in record.crossings)
            and all(getattr(record, name) in values for name, values in self.fields.items())
        )

    def page_of(self, records: Iterable[Record]) -> list[Record]:
        return sorted(records, key=position_of, reverse=self.newest_first)[: self.limit]

    def _is_ahead(self, position: Position) -> bool:
        if self.after is None:
            return True
        return position < self.after if self.newest_first else position > self.after


def position_of(record: Alarm | AuditEntry) -> Position:
    return record.time, record.id
