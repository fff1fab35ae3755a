"""What has changed in memory and is not yet on the disk."""

from dataclasses import dataclass, field
from itertools import chain, islice

from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.model import Alarm, MaintenanceWindow, Notice, Shelf


@dataclass(slots=True)
class Changes:
    """The newest version of each record by its key. None deletes the record."""

    alarms: dict[str, Alarm] = field(default_factory=dict)
    shelves: dict[str, Shelf | None] = field(default_factory=dict)
    windows: dict[str, MaintenanceWindow | None] = field(default_factory=dict)
    notices: dict[str, Notice | None] = field(default_factory=dict)
    audit: dict[str, AuditEntry] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.alarms) + len(self.shelves) + len(self.windows) + len(self.notices) + len(self.audit)

    def absorb(self, newer: "Changes") -> None:
        self.alarms |= newer.alarms
        self.shelves |= newer.shelves
        self.windows |= newer.windows
        self.audit |= newer.audit
        for key, notice in newer.notices.items():
            # A notice that was sent before it was ever written needs no trace.
            if notice or not self.notices.pop(key, None):
                self.notices[key] = notice

    def clear(self) -> None:
        for records in (self.alarms, self.shelves, self.windows, self.notices, self.audit):
            records.clear()

    def trim_history(self, limit: int) -> int:
        """Gives up the oldest closed alarms, then the oldest audit entries. Returns how many."""
        excess = len(self.alarms) + len(self.audit) - limit
        if excess <= 0:
            return 0
        closed = (key for key, alarm in self.alarms.items() if not alarm.open)
        lost = list(islice(chain(closed, self.audit), excess))
        for key in lost:
            self.alarms.pop(key, None)
            self.audit.pop(key, None)
        return len(lost)
