"""What has changed in memory and is not yet on the disk."""

from dataclasses import dataclass, field, fields
from itertools import chain, islice
from typing import Any

from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.model import (
    Alarm,
    DesignAcknowledgement,
    FaultEntry,
    FaultRecord,
    Letter,
    MaintenanceWindow,
    Queued,
    Shelf,
    SiteChange,
    SwitchOut,
)


@dataclass(slots=True)
class Changes:
    """The newest version of each record by its key. None deletes the record."""

    alarms: dict[str, Alarm] = field(default_factory=dict)
    shelves: dict[str, Shelf | None] = field(default_factory=dict)
    windows: dict[str, MaintenanceWindow | None] = field(default_factory=dict)
    notices: dict[str, Queued | None] = field(default_factory=dict)
    letters: dict[str, Letter] = field(default_factory=dict)
    audit: dict[str, AuditEntry] = field(default_factory=dict)
    faults: dict[str, FaultRecord] = field(default_factory=dict)
    fault_entries: dict[str, FaultEntry] = field(default_factory=dict)
    designs: dict[str, DesignAcknowledgement] = field(default_factory=dict)
    switch_outs: dict[str, SwitchOut] = field(default_factory=dict)
    site_changes: dict[str, SiteChange] = field(default_factory=dict)

    def __len__(self) -> int:
        return sum(map(len, self._kinds()))

    def absorb(self, newer: "Changes") -> None:
        # A notice that was sent before it was ever written needs no trace.
        untraced = [key for key, notice in newer.notices.items() if not notice and self.notices.get(key)]
        for records, newer_records in zip(self._kinds(), newer._kinds(), strict=True):
            records |= newer_records
        for key in untraced:
            del self.notices[key]

    def take(self) -> "Changes":
        """Returns all that it holds, and is then empty."""
        taken = Changes(*map(dict, self._kinds()))
        for records in self._kinds():
            records.clear()
        return taken

    def trim_history(self, limit: int) -> int:
        """Gives up the oldest closed alarms, then audit entries, then faults' entries. Returns how many."""
        history: list[dict[str, Any]] = [self.alarms, self.audit, self.fault_entries]
        excess = sum(map(len, history)) - limit
        if excess <= 0:
            return 0
        closed = (key for key, alarm in self.alarms.items() if not alarm.open)
        lost = list(islice(chain(closed, self.audit, self.fault_entries), excess))
        for records in history:
            for key in lost:
                records.pop(key, None)
        return len(lost)

    def _kinds(self) -> list[dict[str, Any]]:
        return [getattr(self, kind.name) for kind in fields(self)]
