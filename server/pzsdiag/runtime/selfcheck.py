"""The server's own troubles, as alarms."""

from collections.abc import Iterable, Iterator, Mapping

from pzsdiag.alarms.book import AlarmBook
from pzsdiag.alarms.model import Condition
from pzsdiag.core.events import SERVER_OWNER
from pzsdiag.core.text import Text
from pzsdiag.core.times import MINUTE
from pzsdiag.recorder.influx.uploader import Uploader

# The rules whose every active alarm comes through `SelfCheck.report`.
_RULES = frozenset(
    {"journal-failed", "archive-lagging", "archive-refused", "host-clock", "overflow", "point-fault"}
    | {"task-crashed", "reload-failed"}
)
_ARCHIVE_PATIENCE = MINUTE
_REMEMBER_FOR = MINUTE

_JOURNAL = Text(
    "The journal cannot be written ({cause}). The panel and the alarms go on, but nothing is recorded.",
    "Do deníku nelze zapisovat ({cause}). Panel a alarmy pracují dál, ale nic se nezaznamenává.",
)
_ARCHIVE = Text(
    "InfluxDB is more than a minute behind; the journal keeps the data. {cause}",
    "InfluxDB je více než minutu pozadu; data zůstávají v deníku. {cause}",
)
_REFUSED = Text(
    "Records that InfluxDB refused: {count}. They are set aside and tried again at each start. {cause}",
    "Záznamy, které InfluxDB odmítla: {count}. Jsou odloženy a zkusí se znovu při každém spuštění. {cause}",
)
_HOST_BEHIND = Text(
    "The host's clock is {seconds:.0f} s behind the journal. Durations are true; times are that far ahead.",
    "Hodiny počítače jsou {seconds:.0f} s za deníkem. Doby trvání platí; časy jsou o tolik napřed.",
)
_OVERFLOW = Text("The queue “{queue}” overflowed.", "Fronta „{queue}“ přetekla.")
_CRASHED = Text(
    "The task “{task}” crashed and was restarted; the server's log has the details.",
    "Úloha „{task}“ havarovala a byla znovu spuštěna; podrobnosti jsou v logu serveru.",
)
_RELOAD = Text(
    "The site was not reloaded, and the old one stays in force: {cause}",
    "Konfigurace se nenačetla a platí dosavadní: {cause}",
)


def _own(rule: str, priority: int, message: Text, detail: str = "") -> Condition:
    return Condition(rule, SERVER_OWNER, True, priority, message, detail)


def journal_troubles(failure: str | None) -> Iterator[Condition]:
    if failure:
        yield _own("journal-failed", 1, _JOURNAL.format(cause=failure))


def archive_troubles(uploader: Uploader | None, now: int) -> Iterator[Condition]:
    if uploader and now - uploader.caught_up_at > _ARCHIVE_PATIENCE:
        yield _own("archive-lagging", 3, _ARCHIVE.format(cause=uploader.failure or ""))
    if uploader and uploader.refused:
        yield _own("archive-refused", 3, _REFUSED.format(count=uploader.refused, cause=uploader.refusal))


def clock_troubles(host_lead: float) -> Iterator[Condition]:
    if host_lead < 0:
        yield _own("host-clock", 3, _HOST_BEHIND.format(seconds=-host_lead))


def reload_troubles(failure: str | None) -> Iterator[Condition]:
    if failure:
        yield _own("reload-failed", 3, _RELOAD.format(cause=failure))


class SelfCheck:
    def __init__(self, alarms: AlarmBook) -> None:
        self._alarms = alarms
        self._counts: dict[tuple[str, str], int] = {}
        self._recent: dict[Condition, int] = {}

    def count(self, overflows: Mapping[str, int], crashes: Mapping[str, int], now: int) -> None:
        """A counter that has risen is a trouble for the next minute."""
        counted = [
            (_own("overflow", 2, _OVERFLOW.format(queue=name), name), n) for name, n in overflows.items()
        ]
        counted += [
            (_own("task-crashed", 2, _CRASHED.format(task=name), name), n) for name, n in crashes.items()
        ]
        for condition, count in counted:
            if count > self._counts.get((condition.rule, condition.detail), 0):
                self._counts[condition.rule, condition.detail] = count
                self._recent[condition] = now
        self._recent = {condition: at for condition, at in self._recent.items() if now - at < _REMEMBER_FOR}

    async def report(self, troubles: Iterable[Condition], *, sources_settled: bool) -> None:
        """Raises these troubles, and clears those that have gone."""
        active = {(c.rule, c.subject, c.detail): c for c in [*troubles, *self._recent]}
        gone = [
            Condition(alarm.rule, alarm.subject, False, alarm.priority, alarm.message, alarm.detail)
            for alarm in self._alarms.reported()
            if alarm.rule in _RULES
            and (sources_settled or alarm.subject == SERVER_OWNER)
            and (alarm.rule, alarm.subject, alarm.detail) not in active
        ]
        await self._alarms.report_all([*active.values(), *gone])
