"""What a source of any protocol remembers, so that each change and each trouble is told once."""

from abc import ABC, abstractmethod

from pzsdiag_drivers.causes import Cause
from pzsdiag_drivers.context import DriverContext
from pzsdiag_drivers.point_settings import PointSettings
from pzsdiag_drivers.readings import Condition, ConditionKind, Reading, SourceOutage, SourceStatus
from pzsdiag_drivers.settings import SourceSettings
from pzsdiag_drivers.values import convert, has_moved

UNCONFIRMED = 2**63 - 1

# The longest wait leaves room for one timeout and one read within the 5 s promised after a device returns.
_RETRY_WAITS_S = (0.25, 0.5, 1.0, 2.0)
_OUTAGES_KEPT = 10
_ODD_CONTACT = Cause(
    "odd-contact",
    "this contact reads {raw}, which is neither 0 nor 1; if that is a code, list the codes under states",
    "tento kontakt má hodnotu {raw}, což není 0 ani 1; jde-li o kód, uveďte kódy v klíči states",
)


class SourceDriver(ABC):
    """Points are known by their index in the settings."""

    # Slots keep what a poll touches close together in memory, which counts with thousands of sources.
    __slots__ = (
        *("_last_report", "_troubles", "confirmed", "context", "failures_in_a_row"),
        *("names", "settings", "status", "values"),
    )

    def __init__(self, settings: SourceSettings, context: DriverContext) -> None:
        self.settings = settings
        self.context = context
        self.status = SourceStatus(since=context.now())
        self.confirmed = UNCONFIRMED
        """While the source is up: every change until this time has been reported."""
        self.failures_in_a_row = 0
        self.names = tuple(settings.points)
        self.values: list[float | None] = [None] * len(self.names)
        self._last_report = 0
        self._troubles: dict[tuple[ConditionKind, str], Cause] = {}

    @abstractmethod
    def start(self) -> None:
        """Does not wait for the connection."""

    @abstractmethod
    def close(self) -> None:
        """Nothing is reported after this."""

    @abstractmethod
    def resend(self) -> None:
        """Report every point that can be seen, as soon as it has been seen again."""

    @abstractmethod
    def raw(self, index: int) -> str:
        """What the device last sent for a point, before any decoding."""

    def retire(self) -> None:
        """Close, report every point as unknown and end its troubles: nobody watches it any more."""
        self.close()
        self._report_unknown()
        for kind, point in list(self._troubles):
            self.mend(kind, point)

    def come_up(self, time: int) -> None:
        status = self.status
        if self.failures_in_a_row:
            status.outages = (*status.outages[:-1], status.outages[-1]._replace(end=time))
        self.failures_in_a_row = 0
        status.up, status.since, status.reason = True, time, None
        self.tell("link", True, time)

    def fail(self, cause: Cause) -> None:
        """Only the first failure of an outage is reported."""
        status = self.status
        status.failures += 1
        status.reason = cause
        self.failures_in_a_row += 1
        if self.failures_in_a_row == 1:
            status.since = self._report_unknown()
            status.outages = (*status.outages, SourceOutage(status.since, None, cause))[-_OUTAGES_KEPT:]
            self.tell("link", False, status.since, cause=cause)

    def retry_wait(self) -> float:
        return _RETRY_WAITS_S[min(self.failures_in_a_row, len(_RETRY_WAITS_S)) - 1]

    def decode(self, index: int, point: PointSettings, raw: object, bits: int) -> float:
        """Raises UnusableValueError. The warning of an odd contact is never ended, or each train would raise
        it anew."""
        value = convert(raw, point, bits)
        name = self.names[index]
        if raw not in (0, 1) and point.bit is None and not point.states and self.context.is_contact(name):
            self.trouble("contact", _ODD_CONTACT.format(raw=raw), name)
        return value

    def is_news(self, index: int, value: float, deadband: float) -> bool:
        old = self.values[index]
        return old is None or has_moved(old, value, deadband)

    def take(self, index: int, value: float, deadband: float) -> bool:
        """Whether the value is news. If so it is remembered, and the caller must report it."""
        if self.values[index] is None:
            if self._troubles:
                self.mend("point", self.names[index])
        elif not self.is_news(index, value, deadband):
            return False
        self.values[index] = value
        return True

    def report(self, readings: list[Reading]) -> None:
        if readings:
            self._last_report = max(self._last_report, readings[-1].time)
            self.context.listener.readings(readings)

    def lose_point(self, index: int, cause: Cause, time: int) -> None:
        name = self.names[index]
        self.values[index] = None
        known = ("point", name) in self._troubles
        self.trouble("point", cause, name)
        if not known:
            self.report([Reading(name, None, time)])

    def trouble_of(self, kind: ConditionKind, point: str = "") -> Cause | None:
        return self._troubles.get((kind, point))

    def troubled_points(self) -> set[str]:
        return {point for _, point in self._troubles if point}

    def trouble(self, kind: ConditionKind, cause: Cause, point: str = "") -> None:
        known = (kind, point) in self._troubles
        self._troubles[kind, point] = cause
        if not known:
            self.tell(kind, False, self.context.now(), point, cause)

    def mend(self, kind: ConditionKind, point: str = "") -> None:
        if self._troubles.pop((kind, point), None) is not None:
            self.tell(kind, True, self.context.now(), point)

    def tell(
        self, kind: ConditionKind, ok: bool, time: int, point: str = "", cause: Cause | None = None
    ) -> None:
        self.context.listener.condition(Condition(self.settings.id, kind, ok, time, point, cause))

    def _report_unknown(self) -> int:
        """Returns the last moment at which the points were known."""
        time = max(self.confirmed, self._last_report) if self.status.up else self.context.now()
        self.status.up, self.confirmed = False, UNCONFIRMED
        self.values = [None] * len(self.names)
        self.report([Reading(name, None, time) for name in self.names])
        return time
