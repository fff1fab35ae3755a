"""The alarm book's alarms about itself: its disk, its queues and its recipients."""

from collections.abc import Iterable, Iterator, Mapping

from pzsdiag.alarms.model import URGENT, Alarm, Condition
from pzsdiag.core.events import SERVER_OWNER
from pzsdiag.core.text import Text
from pzsdiag.core.times import MINUTE

STORE_FAILED = "alarm-store-failed"
OVERFLOW = "alarm-overflow"
NOTIFY_FAILED = "notify-failed"
OWN_RULES = (STORE_FAILED, OVERFLOW, NOTIFY_FAILED)

_OVERFLOW_CLEARS_AFTER = 10 * MINUTE
_NOT_STORED = Text(
    "Alarms cannot be written to the disk ({cause}). They are kept in memory; a restart would lose them.",
    "Alarmy nelze zapsat na disk ({cause}). Zůstávají v paměti; restartem by se ztratily.",
)
_OVERFLOWED = Text(
    "The queue {queue} is full, and its least urgent entries are being dropped.",
    "Fronta {queue} je plná a její nejméně naléhavé položky se zahazují.",
)
_NOT_DELIVERED = Text(
    "Notifications do not reach {recipient}. They are queued and retried.",
    "Oznámení se nedaří doručit příjemci {recipient}. Čekají ve frontě a odesílání se opakuje.",
)


class Health:
    def __init__(self) -> None:
        self._dropped: dict[str, int] = {}
        self._overflowed_at: dict[str, int] = {}

    def faults(
        self, now: int, store_failure: str | None, dropped: Mapping[str, int], unreachable: Iterable[str]
    ) -> Iterator[Condition]:
        if store_failure:
            yield Condition(STORE_FAILED, SERVER_OWNER, True, URGENT, _NOT_STORED.format(cause=store_failure))
        for queue in self._overflowing(now, dropped):
            yield Condition(OVERFLOW, SERVER_OWNER, True, 2, _OVERFLOWED.format(queue=queue), queue)
        for name in unreachable:
            yield Condition(NOTIFY_FAILED, SERVER_OWNER, True, 2, _NOT_DELIVERED.format(recipient=name), name)

    def _overflowing(self, now: int, dropped: Mapping[str, int]) -> list[str]:
        for queue, count in dropped.items():
            if count > self._dropped.get(queue, 0):
                self._overflowed_at[queue] = now
        self._dropped = dict(dropped)
        return [queue for queue, time in self._overflowed_at.items() if now - time < _OVERFLOW_CLEARS_AFTER]


def recoveries(standing: Iterable[Alarm], faults: Iterable[Condition]) -> list[Condition]:
    """The end of each of the book's own alarms whose fault is gone."""
    holding = {(fault.rule, fault.detail) for fault in faults}
    return [
        Condition(alarm.rule, alarm.subject, False, alarm.priority, alarm.message, alarm.detail)
        for alarm in standing
        if alarm.rule in OWN_RULES and (alarm.rule, alarm.detail) not in holding
    ]
