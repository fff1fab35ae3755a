"""Takes what the drivers say: readings go to the intake, and troubles become points or alarms."""

import logging
from collections.abc import Callable, Container

from pzsdiag.alarms.model import Trouble
from pzsdiag.core.events import CLOCK_ROLE, LINK_ROLE
from pzsdiag.core.text import Text
from pzsdiag.recorder.intake import Intake
from pzsdiag_drivers.causes import CERTIFICATE_NOTICE
from pzsdiag_drivers.readings import Condition, Reading

_log = logging.getLogger(__name__)

_STATUS_ROLES = {"link": LINK_ROLE, "clock": CLOCK_ROLE}
# By the kind of trouble: the rule, the priority and the message of its alarm.
_ALARMS = {
    "point": (
        "point-fault",
        2,
        Text(
            "{point} cannot be read from {source}: {cause}.",
            "Bod {point} nelze číst ze zdroje dat {source}: {cause}.",
        ),
    ),
    "contact": (
        "contact-code",
        3,
        Text("{point} from {source}: {cause}.", "Bod {point} ze zdroje dat {source}: {cause}."),
    ),
    "certificate": ("certificate", 2, Text("{source}: {cause}.", "Zdroj dat {source}: {cause}.")),
    "overflow": (
        "overflow",
        2,
        Text("{source} lost changes: {cause}.", "Zdroj dat {source} ztratil změny: {cause}."),
    ),
}
SOURCE_RULES = frozenset(rule for rule, _, _ in _ALARMS.values())


class FieldInput:
    def __init__(self, intake: Intake, before_readings: Callable[[], None]) -> None:
        self._intake = intake
        self._before_readings = before_readings
        self._alarms: dict[tuple[str, str, str], Trouble] = {}
        self._statuses: dict[str, int] = {}

    def readings(self, readings: list[Reading]) -> None:
        self._before_readings()
        self._intake.add(readings)

    def condition(self, condition: Condition) -> None:
        source, point, cause = condition.source, condition.point, condition.cause
        if not condition.ok:
            _log.warning("source %s: %s: %s", source, point or condition.kind, cause)
        if condition.kind in _STATUS_ROLES:
            status = f"{source}.{_STATUS_ROLES[condition.kind]}"
            self._statuses[status] = int(condition.ok)
            self.readings([Reading(status, int(condition.ok), condition.time)])
            return
        rule, priority, message = _ALARMS[condition.kind]
        if condition.ok:
            self._alarms.pop((rule, source, point), None)
        else:
            if condition.reason and condition.reason.code == CERTIFICATE_NOTICE:
                priority = 3
            why = Text(cause, condition.reason.cs if condition.reason else cause)
            text = message.format(source=source, point=point, cause=why)
            self._alarms[rule, source, point] = Trouble(rule, source, priority, text, point)

    def troubles(self) -> list[Trouble]:
        return list(self._alarms.values())

    def resend_statuses(self, now: int) -> None:
        """After an interruption; the drivers tell of a source's state only when it changes."""
        self._intake.add([(point, value, now, 0) for point, value in self._statuses.items()])

    def keep_only(self, points: Container[str], sources: set[str], now: int) -> None:
        """Forget the sources and points that a reload has removed."""
        gone = [point for point in self._statuses if point.partition(".")[0] not in sources]
        self._intake.add([(point, None, now, 0) for point in gone])
        for point in gone:
            del self._statuses[point]
        self._alarms = {
            key: alarm
            for key, alarm in self._alarms.items()
            if alarm.subject in sources and (not alarm.detail or alarm.detail in points)
        }
