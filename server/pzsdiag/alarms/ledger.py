"""The open alarms in memory, and what findings, conditions and operators do to them. No I/O."""

from collections.abc import Iterable
from dataclasses import replace

from pzsdiag.alarms import lifecycle
from pzsdiag.alarms.audit import ActionName, audit_entry
from pzsdiag.alarms.changes import Changes
from pzsdiag.alarms.model import Action, Alarm, Condition, MaintenanceWindow, Shelf, group_of
from pzsdiag.alarms.suppression import Suppressions
from pzsdiag.analysis.results import Finding
from pzsdiag.core.events import SERVER_OWNER
from pzsdiag.core.times import format_time


class Ledger:
    """Everything that it changes is also noted in `changes`, for the store and the listeners."""

    def __init__(self, alarms: Iterable[Alarm], suppressions: Suppressions, changes: Changes) -> None:
        self.open: dict[str, Alarm] = {}
        self.conditions: dict[str, Alarm] = {}
        """The active alarms that come from no finding, by group."""
        self.suppressions = suppressions
        self._latest: dict[str, Alarm] = {}
        self._changes = changes
        for alarm in alarms:
            self._index(alarm)

    def observe(self, finding: Finding, known: Alarm | None, recorded: bool) -> None:
        if known:
            alarm = lifecycle.revised(known, finding)
        elif finding.verdict == "violation":
            alarm = self._counted(lifecycle.raised_by_finding(finding, recorded))
        else:
            return
        if alarm.open:
            alarm = self.suppressions.applied_to(alarm)
        if finding.ended is not None:
            alarm = lifecycle.ended(alarm, finding.ended)
        if alarm != known:
            self.put(alarm)

    def report(self, condition: Condition, crossings: tuple[str, ...], now: int) -> None:
        known = self.conditions.get(group_of(condition.rule, condition.subject, condition.detail))
        if not condition.active:
            if known:
                self.put(lifecycle.ended(known, now))
            return
        if known:
            alarm = lifecycle.restated(known, min(known.priority, condition.priority), condition.message)
        else:
            alarm = self._counted(lifecycle.raised_by_condition(condition, crossings, now))
        if alarm is not known:
            self.put(self.suppressions.applied_to(alarm))

    def acknowledge(self, alarm: Alarm, action: Action) -> None:
        self.put(lifecycle.acknowledged(alarm, action))
        self._audit("acknowledge", action, alarm.id, alarm.group, alarm.crossings)

    def shelve(self, alarm: Alarm, until: int, action: Action) -> None:
        self.suppressions.shelves[alarm.group] = self._changes.shelves[alarm.group] = Shelf(
            group=alarm.group,
            alarm=alarm.id,
            rule=alarm.rule,
            subject=alarm.subject,
            detail=alarm.detail,
            start=action.time,
            until=until,
            by=action.by,
            note=action.note,
        )
        self._audit("shelve", action, alarm.id, f"{alarm.group} until {format_time(until)}", alarm.crossings)
        self._apply_suppressions()

    def unshelve(self, alarm: Alarm, action: Action) -> None:
        if alarm.group in self.suppressions.shelves:
            self._remove_shelf(alarm.group)
            self._audit("unshelve", action, alarm.id, alarm.group, alarm.crossings)
            self._apply_suppressions()

    def open_window(self, crossing: str, until: int, action: Action) -> MaintenanceWindow:
        window = MaintenanceWindow(
            crossing=crossing, start=action.time, until=until, by=action.by, note=action.note
        )
        self.suppressions.windows[crossing] = self._changes.windows[crossing] = window
        self._audit("maintenance-open", action, crossing, f"until {format_time(until)}", (crossing,))
        self._apply_suppressions()
        return window

    def close_window(self, crossing: str, action: Action, name: ActionName = "maintenance-close") -> None:
        del self.suppressions.windows[crossing]
        self._changes.windows[crossing] = None
        self._audit(name, action, crossing, "", (crossing,))
        self._apply_suppressions()

    def expire(self, now: int) -> None:
        for window in [window for window in self.suppressions.windows.values() if window.until <= now]:
            self.close_window(window.crossing, Action(SERVER_OWNER, window.until), "maintenance-expired")
        for shelf in [shelf for shelf in self.suppressions.shelves.values() if shelf.until <= now]:
            self._remove_shelf(shelf.group)
            self._audit("shelf-expired", Action(SERVER_OWNER, shelf.until), shelf.alarm, shelf.group, ())
            self._apply_suppressions()

    def trim(self, limit: int) -> int:
        """Closes the least urgent and oldest alarms past `limit`. Faults that still hold do not count."""
        if len(self.open) <= limit:
            return 0
        past = [alarm for alarm in self.open.values() if not (alarm.lasting and alarm.active)]
        if len(past) <= limit:
            return 0
        past.sort(key=lambda alarm: (-alarm.priority, alarm.time))
        # A twentieth more than needed, so that the next alarm does not sort them all again.
        closed = past[: len(past) - limit + limit // 20]
        for alarm in closed:
            self.put(replace(alarm, open=False))
        return len(closed)

    def put(self, alarm: Alarm) -> None:
        self._changes.alarms[alarm.id] = alarm
        self._index(alarm)

    def _index(self, alarm: Alarm) -> None:
        if alarm.open:
            self.open[alarm.id] = alarm
        else:
            self.open.pop(alarm.id, None)
        latest = self._latest.get(alarm.group)
        if latest is None or (latest.time, latest.count) <= (alarm.time, alarm.count):
            self._latest[alarm.group] = alarm
        if alarm.finding is None and alarm.active:
            self.conditions[alarm.group] = alarm
        elif (standing := self.conditions.get(alarm.group)) and standing.id == alarm.id:
            del self.conditions[alarm.group]

    def _counted(self, alarm: Alarm) -> Alarm:
        earlier = self._latest.get(alarm.group)
        if earlier is None or not lifecycle.repeats(alarm, earlier):
            return alarm
        if lifecycle.is_replaced_by_repeat(earlier):
            self.put(replace(earlier, open=False))
        return replace(alarm, count=earlier.count + 1, previous=earlier.time)

    def _remove_shelf(self, group: str) -> None:
        del self.suppressions.shelves[group]
        self._changes.shelves[group] = None

    def _apply_suppressions(self) -> None:
        for alarm in list(self.open.values()):
            if (changed := self.suppressions.applied_to(alarm)) is not alarm:
                self.put(changed)

    def _audit(
        self, name: ActionName, action: Action, target: str, detail: str, crossings: tuple[str, ...]
    ) -> None:
        entry = audit_entry(name, action, target, detail, crossings)
        self._changes.audit[entry.id] = entry
