"""The fault register (záznamník poruch): each fault of a crossing, from its alarm to its repair. No I/O.

A fault marks its crossing until it is repaired and its measure is lifted. A crossing has at most one
such fault: the next one takes over a measure that is still in force. Every change of a fault adds an entry
to its history, and no entry is ever changed or removed.
"""

from collections.abc import Iterable
from dataclasses import replace

from pzsdiag.alarms.model import (
    URGENT,
    Action,
    Alarm,
    EntryKind,
    FaultEntry,
    FaultRecord,
    MeasureKind,
    PersonTold,
    SafetyMeasure,
    ordered_id,
)
from pzsdiag.core.events import SERVER_OWNER
from pzsdiag.core.text import Text

_REPORTED_STATES = ("equipment-failure", "equipment-emergency")
MEASURES: dict[str, Text] = {
    "caution-order": Text("Order to run with caution", "Rozkaz Op"),
    "guarded": Text("The crossing is guarded", "Střežení přejezdu"),
    "speed-limit": Text("Speed restriction", "Pomalá jízda"),
    "traffic-stopped": Text("Trains are stopped", "Zastavení provozu"),
    "other": Text("Another measure", "Jiné opatření"),
    "none": Text("None", "Žádné"),
}
_BY_STAFF = Text("Reported by staff", "Ohlášená porucha")
_OPENED = Text("The fault was opened.", "Porucha byla zapsána.")
_CONTINUES = Text(
    "The fault was opened, because an alarm still stood when fault {earlier} was closed.",
    "Porucha byla zapsána, protože při uzavření poruchy č. {earlier} alarm stále trval.",
)
_ALARMED = Text("{title}. {message}", "{title}. {message}")
_ACKNOWLEDGED = Text("Acknowledged: {title}.", "Potvrzeno: {title}.")
_CLEARED = Text("Ended: {title}.", "Pominulo: {title}.")
_NOTED = Text("Note.", "Poznámka.")
_TOLD = Text("Told: {whom}.", "Ohlášeno: {whom}.")
_MEASURE_SET = Text("Measure in force: {title}.", "Platné opatření: {title}.")
_MEASURE_LIFTED = Text("The measure was lifted.", "Opatření bylo zrušeno.")
_MEASURE_NEEDLESS = Text("No measure is needed.", "Opatření není třeba.")
_LIFT_REQUESTED = Text(
    "The dispatcher is asked to let trains run without a measure.", "Žádost dispečerovi o jízdu bez opatření."
)
_MEASURE_PASSED_ON = Text(
    "The measure stays in force under fault {next}.", "Opatření platí dál v poruše č. {next}."
)
_CLOSED = Text("Closed. Cause: {cause}. Repair: {repair}.", "Uzavřeno. Příčina: {cause}. Oprava: {repair}.")


def is_fault(alarm: Alarm) -> bool:
    return alarm.priority == URGENT or alarm.rule in _REPORTED_STATES


class FaultRegister:
    """It notes each changed fault in `changed` and each new entry in `entries`, for the store."""

    def __init__(
        self,
        faults: Iterable[FaultRecord],
        last_number: int,
        changed: dict[str, FaultRecord],
        entries: dict[str, FaultEntry],
    ) -> None:
        self.marking = {fault.crossing: fault for fault in faults}
        """By crossing."""
        self._last_number = last_number
        self._changed, self._entries = changed, entries

    def open_at(self, crossing: str) -> FaultRecord | None:
        fault = self.marking.get(crossing)
        return fault if fault and fault.open else None

    def holding(self, alarm: Alarm) -> list[FaultRecord]:
        """The alarm's faults that are still open."""
        return [fault for fault in map(self.open_at, alarm.crossings) if fault and fault.id in alarm.faults]

    def follow(self, before: Alarm | None, alarm: Alarm, now: int) -> Alarm:
        """Enters what has happened to an alarm since `before`. Returns it with the ids of its faults."""
        if not alarm.faults:
            if not (alarm.crossings and is_fault(alarm)):
                return alarm
            # An alarm that rose in priority, or came back, was no fault until now.
            time = now if before or alarm.returned else alarm.time
            alarm = replace(alarm, faults=tuple(self._join(each, alarm, time).id for each in alarm.crossings))
            before = replace(alarm, active=True, acknowledged=False)
        for fault in self.holding(alarm):
            self._enter_changes(fault, before or alarm, alarm, now)
        return alarm

    def report(self, crossing: str, action: Action) -> FaultRecord:
        """A person opens a fault. If the crossing has one, the words become a note on it."""
        if fault := self.open_at(crossing):
            return self.note(fault, action)
        return self._open(crossing, action, _OPENED)

    def note(self, fault: FaultRecord, action: Action) -> FaultRecord:
        return self._enter(fault, "note", action, _NOTED)

    def tell(self, fault: FaultRecord, whom: str, action: Action) -> FaultRecord:
        fault = replace(fault, told=(*fault.told, PersonTold(whom, action.by, action.time)))
        return self._enter(fault, "told", action, _TOLD.format(whom=whom.removesuffix(".")))

    def set_measure(self, fault: FaultRecord, kind: MeasureKind, action: Action) -> FaultRecord:
        measure = SafetyMeasure(kind, MEASURES[kind], action.note, action.by, action.time)
        fault = replace(fault, measure=measure, lifted=None, measure_needless=None, lift_request=None)
        return self._enter(fault, "measure", action, _MEASURE_SET.format(title=measure.title))

    def declare_measure_needless(self, fault: FaultRecord, action: Action) -> FaultRecord:
        return self._enter(replace(fault, measure_needless=action), "measure", action, _MEASURE_NEEDLESS)

    def request_lift(self, fault: FaultRecord, action: Action) -> FaultRecord:
        """With no measure in force there is nothing to lift, and only the history keeps the request."""
        if fault.measure:
            fault = replace(fault, lift_request=action)
        return self._enter(fault, "measure", action, _LIFT_REQUESTED)

    def lift(self, fault: FaultRecord, action: Action) -> FaultRecord:
        last_measure = None if fault.open else fault.measure
        fault = replace(fault, measure=last_measure, awaits_lifting=False, lifted=action, lift_request=None)
        return self._enter(fault, "measure", action, _MEASURE_LIFTED)

    def close(self, fault: FaultRecord, cause: str, repair: str, action: Action) -> FaultRecord:
        fault = replace(
            fault,
            open=False,
            cause=cause,
            repair=repair,
            closed=max(action.time, fault.time),
            closed_by=action.by,
            awaits_lifting=fault.measure is not None,
            lift_request=None,
        )
        text = _CLOSED.format(cause=cause.removesuffix("."), repair=repair.removesuffix("."))
        return self._enter(fault, "closed", action, text)

    def carry_on(self, closed: FaultRecord, standing: Iterable[Alarm], now: int) -> list[Alarm]:
        """Opens the next fault for alarms that outlast the closed one, so that the crossing stays marked."""
        fault = self._open(closed.crossing, Action(SERVER_OWNER, now), _CONTINUES.format(earlier=closed.id))
        return [
            replace(alarm, faults=(*alarm.faults, self._join(fault.crossing, alarm, now).id))
            for alarm in standing
        ]

    def _open(self, crossing: str, action: Action, text: Text) -> FaultRecord:
        self._last_number += 1
        fault = FaultRecord(
            id=str(self._last_number),
            crossing=crossing,
            time=action.time,
            opened_by=action.by,
            title=_BY_STAFF,
            description=action.note,
        )
        # Nobody may be asked to lift a measure at a crossing that has failed again.
        repaired = self.marking.get(crossing)
        if repaired:
            passed_on = _MEASURE_PASSED_ON.format(next=fault.id)
            by_the_server = Action(SERVER_OWNER, action.time)
            self._enter(replace(repaired, awaits_lifting=False), "measure", by_the_server, passed_on)
        fault = self._enter(fault, "opened", action, text)
        if repaired and (measure := repaired.measure):
            return self.set_measure(fault, measure.kind, Action(measure.by, measure.time, measure.note))
        return fault

    def _join(self, crossing: str, alarm: Alarm, time: int) -> FaultRecord:
        action = Action(SERVER_OWNER, time)
        fault = self.open_at(crossing) or self._open(crossing, action, _OPENED)
        if fault.gravity is None or alarm.gravity < fault.gravity:
            fault = replace(fault, title=alarm.title, priority=alarm.priority, gravity=alarm.gravity)
        if alarm.priority == URGENT and not alarm.acknowledged:
            # A new danger reopens the question of the measure.
            fault = replace(fault, lifted=None, measure_needless=None, lift_request=None)
        if alarm.id not in fault.alarms:
            fault = replace(fault, alarms=(*fault.alarms, alarm.id))
        text = _ALARMED.format(title=alarm.title, message=alarm.message)
        return self._enter(_with_passage(fault, alarm), "alarm", action, text, alarm)

    def _enter_changes(self, fault: FaultRecord, before: Alarm, alarm: Alarm, now: int) -> None:
        if (amended := _with_passage(fault, alarm)) is not fault:
            fault = self._put(amended)
        if (action := alarm.acknowledgement) and not before.acknowledged:
            fault = replace(fault, acknowledged=fault.acknowledged or action.time)
            fault = self._enter(fault, "acknowledged", action, _ACKNOWLEDGED.format(title=alarm.title), alarm)
        if alarm.doubted != before.doubted:
            text = _ALARMED.format(title=alarm.title, message=alarm.message)
            fault = self._enter(fault, "alarm", Action(SERVER_OWNER, now), text, alarm)
        if alarm.lasting and alarm.cleared and before.active:
            action = Action(SERVER_OWNER, alarm.cleared)
            self._enter(fault, "cleared", action, _CLEARED.format(title=alarm.title), alarm)

    def _enter(
        self, fault: FaultRecord, kind: EntryKind, action: Action, text: Text, alarm: Alarm | None = None
    ) -> FaultRecord:
        entry = FaultEntry(
            id=ordered_id(),
            fault=fault.id,
            time=action.time,
            by=action.by,
            kind=kind,
            text=text,
            note=action.note,
            alarm=alarm.id if alarm else None,
            passage=alarm.passage if alarm else None,
        )
        self._entries[entry.id] = entry
        return self._put(fault)

    def _put(self, fault: FaultRecord) -> FaultRecord:
        self._changed[fault.id] = self.marking[fault.crossing] = fault
        if not fault.marks_crossing:
            del self.marking[fault.crossing]
        return fault


def _with_passage(fault: FaultRecord, alarm: Alarm) -> FaultRecord:
    if alarm.passage is None or alarm.passage in fault.passages:
        return fault
    return replace(fault, passages=(*fault.passages, alarm.passage))
