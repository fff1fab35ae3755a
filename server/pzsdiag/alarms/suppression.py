"""Shelves and maintenance windows, and which alarms they set aside."""

from dataclasses import dataclass, field, replace

from pzsdiag.alarms.model import URGENT, Alarm, MaintenanceWindow, Shelf, Suppression

LONGEST_S = 24 * 3600


@dataclass(slots=True)
class Suppressions:
    shelves: dict[str, Shelf] = field(default_factory=dict)
    """By group."""
    windows: dict[str, MaintenanceWindow] = field(default_factory=dict)
    """By crossing."""

    def applied_to(self, alarm: Alarm) -> Alarm:
        window_end = self._window_end(alarm)
        reason, until = self._cover(alarm, window_end)
        in_maintenance = window_end is not None
        if (alarm.suppressed, alarm.suppressed_until, alarm.in_maintenance) == (
            reason,
            until,
            in_maintenance,
        ):
            return alarm
        return replace(alarm, suppressed=reason, suppressed_until=until, in_maintenance=in_maintenance)

    def _cover(self, alarm: Alarm, window_end: int | None) -> tuple[Suppression | None, int | None]:
        if alarm.priority == URGENT:
            return None, None
        if shelf := self.shelves.get(alarm.group):
            return "shelved", shelf.until
        return (None, None) if window_end is None else ("maintenance", window_end)

    def _window_end(self, alarm: Alarm) -> int | None:
        """A shared section or source counts only while all of its crossings are being worked on."""
        if alarm.crossings and all(crossing in self.windows for crossing in alarm.crossings):
            return min(self.windows[crossing].until for crossing in alarm.crossings)
        return None
