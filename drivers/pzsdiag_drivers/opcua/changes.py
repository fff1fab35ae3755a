"""Turns the notifications of one subscription into readings, and judges the source's clock by them."""

from collections.abc import Mapping
from typing import Any

from asyncua import ua

from pzsdiag_drivers.opcua.errors import SessionError, explain_status
from pzsdiag_drivers.opcua.timing import Delivery, ServerClock, Span, to_ns
from pzsdiag_drivers.readings import SECOND, Reading
from pzsdiag_drivers.source import Source
from pzsdiag_drivers.values import UnusableValueError, convert, from_float32

_OVERFLOW_BIT = 0x80
# So that one node with bad times among good ones is one alarm, not one for each of its changes.
_STAMP_FAULT_HOLD = 60 * SECOND
_OVERFLOW_HOLD = 5 * SECOND


class Changes:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._points = tuple(source.settings.points.values())
        self._clock_ok: bool | None = None
        self._stamp_fault = ""
        self._stamp_fault_index = self._stamp_fault_time = self._overflow_time = 0
        self.raw: dict[int, str] = {}

    def take(self, message: Any, delivery: Delivery, clock: ServerClock, sampling: Mapping[int, int]) -> None:
        for notification in message.NotificationData or ():
            if isinstance(notification, ua.StatusChangeNotification):
                raise SessionError(f"the subscription has ended: {explain_status(notification.Status)}")
            for item in getattr(notification, "MonitoredItems", None) or ():
                if item.ClientHandle in sampling:
                    self._take_value(item.ClientHandle, item.Value, delivery, sampling[item.ClientHandle])
        if clock.fault:
            # That explains any bad stamps, and they will be right again when the server's clock is.
            self._stamp_fault = ""
        self._judge_clock(clock.fault or self._stamp_fault, delivery.received)
        if delivery.received > self._overflow_time + _OVERFLOW_HOLD:
            self._source.mend("overflow")

    def _take_value(self, index: int, data: Any, delivery: Delivery, sampling: int) -> None:
        source, point, name = self._source, self._points[index], self._source.names[index]
        status = data.StatusCode or ua.StatusCode()
        variant = data.Value or ua.Variant()
        self.raw[index] = f"{variant.VariantType.name} {variant.Value!r:.40}"
        last_known = delivery.by_receipt(sampling).earliest
        if status.value & _OVERFLOW_BIT:
            self._overflow_time = delivery.received
            source.values[index] = None
            source.report([Reading(name, None, last_known)])
            source.trouble("overflow", f"{name} changed faster than the server could queue")
        try:
            value = convert(_content(variant, status), point)
        except UnusableValueError as error:
            source.lose_point(
                index, str(error), delivery.received if source.values[index] is None else last_known
            )
            return
        baseline = source.values[index] is None
        if source.take(index, value, point.deadband):
            now = delivery.received
            span = Span(now, now) if baseline else self._time_change(index, data, delivery, sampling)
            source.report([Reading(name, value, span.latest, span.latest - span.earliest)])

    def _time_change(self, index: int, data: Any, delivery: Delivery, sampling: int) -> Span:
        source_time = to_ns(data.SourceTimestamp)
        span = delivery.by_stamps(source_time, to_ns(data.ServerTimestamp), sampling)
        if span is None:
            wrong = "no source time" if source_time is None else f"the source time {data.SourceTimestamp}"
            self._stamp_fault = f"a change of {self._source.names[index]} came with {wrong}"
            self._stamp_fault_index, self._stamp_fault_time = index, delivery.received
            return delivery.by_receipt(sampling)
        if index == self._stamp_fault_index or delivery.received > self._stamp_fault_time + _STAMP_FAULT_HOLD:
            self._stamp_fault = ""
        return span

    def _judge_clock(self, fault: str, time: int) -> None:
        if self._clock_ok is not (not fault):
            self._clock_ok = not fault
            self._source.tell("clock", self._clock_ok, time, cause=fault)


def _content(variant: Any, status: Any) -> object:
    """An uncertain value is no better than a bad one here."""
    code = ua.StatusCode(status.value & 0xFFFF0000)
    if not code.is_good():
        raise UnusableValueError(explain_status(code))
    single = variant.VariantType == ua.VariantType.Float and isinstance(variant.Value, float)
    return from_float32(variant.Value) if single else variant.Value
