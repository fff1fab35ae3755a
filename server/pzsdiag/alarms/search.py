"""What can be asked of the history of alarms, of faults and of the audit log."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.model import Alarm, FaultRecord
from pzsdiag.core.paging import Position, Span

AnyRecord = Alarm | AuditEntry | FaultRecord
Record = TypeVar("Record", bound=AnyRecord)


@dataclass(frozen=True, slots=True, kw_only=True)
class Search(Span):
    """A fault is in the period if it was open at any time of it."""

    after: Position | None = None
    """The last record of the page before."""
    crossing: str | None = None
    crossings: frozenset[str] | None = None
    """Any of these, such as those of a line."""
    fields: Mapping[str, tuple[str | int, ...]] = field(default_factory=dict)
    """Each named field must have, or list, one of these values."""

    def wanted_crossings(self) -> frozenset[str] | None:
        if self.crossing is None:
            return self.crossings
        return frozenset([self.crossing] if self.crossings is None else self.crossings & {self.crossing})

    def matches(self, record: AnyRecord) -> bool:
        last = (record.closed or self.start) if isinstance(record, FaultRecord) else record.time
        crossings = self.wanted_crossings()
        return (
            self.start <= last
            and record.time < self.end
            and self.is_past(position_of(record), self.after)
            and (crossings is None or not crossings.isdisjoint(record.crossings))
            and all(_has(getattr(record, name), values) for name, values in self.fields.items())
        )

    def page_of(self, records: Iterable[Record]) -> list[Record]:
        return sorted(records, key=position_of, reverse=self.newest_first)[: self.limit]


def position_of(record: AnyRecord) -> Position:
    return record.time, record.id


def _has(held: object, values: tuple[str | int, ...]) -> bool:
    if isinstance(held, tuple):
        return any(each in values for each in held)
    return held in values
