"""What a source of any protocol remembers, so that each change and each trouble is told once."""

from abc import ABC, abstractmethod

from pzsdiag_drivers.host import Host
from pzsdiag_drivers.readings import Condition, ConditionKind, Reading, SourceStatus
from pzsdiag_drivers.settings import SourceSettings
from pzsdiag_drivers.values import has_moved

UNCONFIRMED = 2**63 - 1

# The longest wait leaves room for one timeout and one read within the 5 s promised after a device returns.
_RETRY_WAITS_S = (0.25, 0.5, 1.0, 2.0)


class Source(ABC):
    """Points are known by their index in the settings."""

    def __init__(self, settings: SourceSettings, host: Host) -> None:
        self.settings = settings
        self.host = host
        self.status = SourceStatus(since=host.now())
        self.confirmed = UNCONFIRMED
        """While the source is up: every change until this time has been reported."""
        self.failures_in_a_row = 0
        self.names = tuple(settings.points)
        self.values: list[float | None] = [None] * len(self.names)
        self._last_report = 0
        self._troubles: dict[tuple[ConditionKind, str], str] = {}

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
        """Close, and take back all that has been said: nobody watches these points any more."""
        self.close()
        self._report_unknown()
        for kind, point in list(self._troubles):
            if kind != "clock":
                self.mend(kind, point)

    def come_up(self, time: int) -> None:
        self.failures_in_a_row = 0
        self.status.up, self.status.since, self.status.cause = True, time, ""
        self.tell("link", True, time)

    def fail(self, cause: str) -> None:
        """Only the first failure of an outage is reported."""
        self.status.failures += 1
        self.status.cause = cause
        self.failures_in_a_row += 1
        if self.failures_in_a_row == 1:
            self.status.since = self._report_unknown()
            self.tell("link", False, self.status.since, cause=cause)

    def retry_wait(self) -> float:
        return _RETRY_WAITS_S[min(self.failures_in_a_row, len(_RETRY_WAITS_S)) - 1]

    def take(self, index: int, value: float, deadband: float) -> bool:
        """Whether the value is news. If so it is remembered, and the caller must report it."""
        old = self.values[index]
        if old is None:
            self.mend("point", self.names[index])
        elif not has_moved(old, value, deadband):
            return False
        self.values[index] = value
        return True

    def report(self, readings: list[Reading]) -> None:
        if readings:
            self._last_report = max(self._last_report, readings[-1].time)
            self.host.listener.readings(readings)

    def lose_point(self, index: int, cause: str, time: int) -> None:
        name = self.names[index]
        self.values[index] = None
        known = ("point", name) in self._troubles
        self.trouble("point", cause, name)
        if not known:
            self.report([Reading(name, None, time)])

    def cause_of(self, point: str) -> str:
        return self.status.cause or self._troubles.get(("point", point), "")

    def trouble(self, kind: ConditionKind, cause: str, point: str = "") -> None:
        known = (kind, point) in self._troubles
        self._troubles[kind, point] = cause
        if not known:
            self.tell(kind, False, self.host.now(), point, cause)

    def mend(self, kind: ConditionKind, point: str = "") -> None:
        if self._troubles.pop((kind, point), None) is not None:
            self.tell(kind, True, self.host.now(), point)

    def tell(self, kind: ConditionKind, ok: bool, time: int, point: str = "", cause: str = "") -> None:
        self.host.listener.condition(Condition(self.settings.id, kind, ok, time, point, cause))

    def _report_unknown(self) -> int:
        """Returns the last moment at which the points were known."""
        time = max(self.confirmed, self._last_report) if self.status.up else self.host.now()
        self.status.up, self.confirmed = False, UNCONFIRMED
        self.values = [None] * len(self.names)
        self.report([Reading(name, None, time) for name in self.names])
        return time
