"""How long the alarm book's queues may grow."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Limits:
    open_alarms: int = 10_000
    unwritten: int = 50_000
    """Alarms and audit entries held in memory while the disk is full."""
    notices: int = 10_000
    """For each recipient."""


@dataclass(slots=True)
class QueueLimit:
    size: int
    dropped: int = 0
