"""The open alarms in memory: what findings, troubles, shelves and maintenance do to them. No I/O."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from pzsdiag.alarms import lifecycle
from pzsdiag.alarms.audit import ActionName, audit_entry, with_end
from pzsdiag.alarms.model import (
    URGENT,
    Action,
    Alarm,
    MaintenanceWindow,
    Shelf,
    Suppression,
    Trouble,
    group_of,
)
from pzsdiag.alarms.storage.changes import Changes
from pzsdiag.analysis.results import Finding
from pzsdiag.core.events import SERVER_OWNER
from pzsdiag.core.times import MINUTE
from pzsdiag.site.model import Site


class OpenAlarms:
    """Everything that it changes is also noted in `changes`, for the store and the listeners."""

    def __init__(
        self,
        alarms: Iterable[Alarm],
        shelves: Iterable[Shelf],
        windows: Iterable[MaintenanceWindow],
        changes: Changes,
        limit: int,
    ) -> None:
        self.open: dict[str, Alarm] = {}
        self.troubles: dict[str, Alarm] = {}
        """The active alarms that come from no finding, by group."""
        self.shelves = {shelf.group: shelf for shelf in shelves}
        self.windows = {window.crossing: window for window in windows}
        self.dropped = 0
        self._latest: dict[str, Alarm] = {}
        self._changes, self._limit = changes, limit
        for alarm in alarms:
            self._index(alarm)

    def observe(self, finding: Finding, known: Alarm | None, recorded: bool, now: int) -> None:
        if known:
            alarm = lifecycle.revised(known, finding, now)
        elif finding.verdict == "violation":
            alarm = self._counted(lifecycle.raised_by_finding(finding, recorded))
        else:
            return
        if alarm.open:
            alarm = self._covered(alarm)
        if finding.ended is not None:
            alarm = lifecycle.ended(alarm, finding.ended)
        if alarm != known:
            self.put(alarm)

    def end_all_but(self, findings: Collection[str], now: int) -> None:
        for alarm in list(self.open.values()):
            if alarm.lasting and alarm.active and alarm.finding and alarm.finding not in findings:
                self.put(lifecycle.ended(alarm, max(now, alarm.time)))

    def report(self, rules: Collection[str], troubles: Iterable[Trouble], site: Site, now: int) -> None:
        """Also ends the alarms of `rules` that are not among the troubles."""
        by_group = {group_of(each.rule, each.subject, each.detail): each for each in troubles}
        for group, alarm in list(self.troubles.items()):
            if alarm.rule in rules and group not in by_group:
                self.put(lifecycle.ended(alarm, now))
        for group, trouble in by_group.items():
            if known := self.troubles.get(group):
                alarm = lifecycle.restated(known, min(known.priority, trouble.priority), trouble.message)
            else:
                crossings = site.crossings_of_owner.get(trouble.subject, ())
                alarm = self._counted(lifecycle.raised_by_trouble(trouble, crossings, now))
            if alarm is not known:
                self.put(self._covered(alarm))

    def acknowledge(self, alarm: Alarm, action: Action) -> None:
        self.put(lifecycle.acknowledged(alarm, action))
        self._audit("acknowledge", action, alarm.id, alarm.group, alarm.crossings)

    def shelve(self, alarms: Iterable[Alarm], until: int, action: Action) -> None:
        for alarm in {alarm.group: alarm for alarm in alarms}.values():
            self.shelves[alarm.group] = self._changes.shelves[alarm.group] = Shelf(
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
            self._audit("shelve", action, alarm.id, with_end(alarm.group, until), alarm.crossings)
        self._apply_covers()

    def unshelve(self, alarms: Iterable[Alarm], action: Action) -> None:
        for alarm in alarms:
            if alarm.group in self.shelves:
                self._remove_shelf(alarm.group)
                self._audit("unshelve", action, alarm.id, alarm.group, alarm.crossings)
        self._apply_covers()

    def open_window(self, crossing: str, until: int, action: Action) -> MaintenanceWindow:
        window = MaintenanceWindow(
            crossing=crossing, start=action.time, until=until, by=action.by, note=action.note
        )
        self.windows[crossing] = self._changes.windows[crossing] = window
        self._audit("maintenance-open", action, crossing, with_end("", until), (crossing,))
        self._apply_covers()
        return window

    def close_window(self, crossing: str, action: Action, name: ActionName = "maintenance-close") -> None:
        del self.windows[crossing]
        self._changes.windows[crossing] = None
        self._audit(name, action, crossing, "", (crossing,))
        self._apply_covers()

    def expire(self, now: int) -> None:
        def is_over(cover: Shelf | MaintenanceWindow) -> bool:
            # One that starts in the future was made under a wrong clock, and would hide alarms until then.
            return not cover.start - MINUTE <= now < cover.until

        for window in list(filter(is_over, self.windows.values())):
            self.close_window(
                window.crossing, Action(SERVER_OWNER, min(now, window.until)), "maintenance-expired"
            )
        if shelves := list(filter(is_over, self.shelves.values())):
            for shelf in shelves:
                self._remove_shelf(shelf.group)
                action = Action(SERVER_OWNER, min(now, shelf.until))
                self._audit("shelf-expired", action, shelf.alarm, shelf.group, ())
            self._apply_covers()

    def trim(self) -> None:
        """Closes the least urgent and oldest alarms past the limit. Those that still stand do not count."""
        limit = self._limit
        if len(self.open) <= limit:
            return
        past = [alarm for alarm in self.open.values() if not (alarm.lasting and alarm.active)]
        if len(past) <= limit:
            return
        past.sort(key=lambda alarm: (-alarm.priority, alarm.time))
        # A twentieth more than needed, so that the next alarm does not sort them all again.
        closed = past[: len(past) - limit + limit // 20]
        for alarm in closed:
            self.put(replace(alarm, open=False))
        self.dropped += len(closed)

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
            self.troubles[alarm.group] = alarm
        elif (standing := self.troubles.get(alarm.group)) and standing.id == alarm.id:
            del self.troubles[alarm.group]

    def _counted(self, alarm: Alarm) -> Alarm:
        earlier = self._latest.get(alarm.group)
        if earlier is None or not lifecycle.repeats(alarm, earlier):
            return alarm
        if lifecycle.is_replaced_by_repeat(earlier):
            self.put(replace(earlier, open=False))
        return replace(alarm, count=earlier.count + 1, previous=earlier.time)

    def _remove_shelf(self, group: str) -> None:
        del self.shelves[group]
        self._changes.shelves[group] = None

    def _apply_covers(self) -> None:
        for alarm in list(self.open.values()):
            if (changed := self._covered(alarm)) is not alarm:
                self.put(changed)

    def _covered(self, alarm: Alarm) -> Alarm:
        window_end = self._window_end(alarm)
        reason, until = self._cover(alarm, window_end)
        in_maintenance = window_end is not None
        before = alarm.suppressed, alarm.suppressed_until, alarm.in_maintenance
        if before == (reason, until, in_maintenance):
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

    def _audit(
        self, name: ActionName, action: Action, target: str, detail: str, crossings: tuple[str, ...]
    ) -> None:
        entry = audit_entry(name, action, target, detail, crossings)
        self._changes.audit[entry.id] = entry
