"""The server's own troubles, as alarms."""

from collections.abc import Iterator, Mapping

from pzsdiag.alarms.model import Trouble
from pzsdiag.alarms.self_check import RisingCounters
from pzsdiag.core.events import SERVER_OWNER
from pzsdiag.core.text import Text, quotation
from pzsdiag.core.times import MINUTE, SECOND
from pzsdiag.runtime.field_input import SOURCE_RULES, FieldInput
from pzsdiag.runtime.folder_watch import STORE_RULES
from pzsdiag.runtime.groups import Groups
from pzsdiag.runtime.stores import Stores

_RULES = STORE_RULES.union(
    {"journal-failed", "archive-lagging", "archive-refused", "host-clock"}
    | {"analysis-failed", "task-crashed", "reload-failed"}
)
# After a start, the sources get this long to report a trouble again before its old alarm clears.
_SETTLE = 15 * SECOND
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
    "Záznamy, které InfluxDB odmítla: {count}. Jsou odloženy a zkusí se znovu při každém spuštění; {cause}",
)
_GIVEN_UP = Text(
    "Records that InfluxDB will never get, because no more could be set aside: {count}. {refused}",
    "Záznamy, které InfluxDB už nedostane, protože další nešlo odložit: {count}. {refused}",
)
_HOST_BEHIND = Text(
    "The host's clock is {seconds:.0f} s behind the journal. Durations are true; times are that far ahead."
    " If the host is right, start once with --trust-clock.",
    "Hodiny počítače jsou {seconds:.0f} s za deníkem. Doby trvání platí; časy jsou o tolik napřed."
    " Jdou-li hodiny počítače správně, spusťte server jednou s volbou --trust-clock.",
)
_UNJUDGED = Text(
    "Trains at {name} are not being checked, because its analysis failed. Its inputs are still recorded;"
    " the server's log has the details.",
    "Vlaky na {name} se nekontrolují, protože vyhodnocení selhalo. Vstupy se dál zaznamenávají;"
    " podrobnosti jsou v logu serveru.",
)
_OVERFLOW = Text("The queue “{queue}” overflowed.", "Fronta „{queue}“ přetekla.")
_CRASHED = Text(
    "The task “{task}” crashed and was restarted; the server's log has the details.",
    "Úloha „{task}“ havarovala a byla znovu spuštěna; podrobnosti jsou v logu serveru.",
)
_RELOAD = Text(
    "The site was not reloaded, and the old one stays in force: {cause}",
    "Konfigurace se nenačetla a platí dosavadní; {cause}",
)


def _own(rule: str, priority: int, message: Text, detail: str = "") -> Trouble:
    return Trouble(rule, SERVER_OWNER, priority, message, detail)


class SelfCheck:
    def __init__(self, stores: Stores, groups: Groups, field: FieldInput, now: int) -> None:
        self._stores, self._groups, self._field = stores, groups, field
        self._started = now
        self._overflows: RisingCounters[str] = RisingCounters(_REMEMBER_FOR)
        self._crashes: RisingCounters[str] = RisingCounters(_REMEMBER_FOR)

    async def report(
        self,
        now: int,
        overflows: Mapping[str, int],
        crashes: Mapping[str, int],
        host_lead: float,
        reload_failure: Text | None,
    ) -> None:
        """Raises the troubles that there are, and clears those that have gone."""
        troubles = [*self._field.troubles(), *self._of_stores(now), *self._of_analysis()]
        for queue in self._overflows.risen(overflows, now):
            troubles.append(_own("overflow", 2, _OVERFLOW.format(queue=queue), queue))
        for task in self._crashes.risen(crashes, now):
            troubles.append(_own("task-crashed", 2, _CRASHED.format(task=task), task))
        if host_lead < 0:
            troubles.append(_own("host-clock", 3, _HOST_BEHIND.format(seconds=-host_lead)))
        if reload_failure:
            troubles.append(_own("reload-failed", 3, _RELOAD.format(cause=reload_failure)))
        rules = _RULES | SOURCE_RULES if now - self._started > _SETTLE else _RULES
        await self._stores.alarms.report_standing(rules, troubles)

    def _of_stores(self, now: int) -> Iterator[Trouble]:
        yield from self._stores.folder.troubles()
        if failure := self._stores.recording.failure:
            yield _own("journal-failed", 1, _JOURNAL.format(cause=failure))
        uploader = self._stores.uploader
        if uploader and now - uploader.caught_up_at > _ARCHIVE_PATIENCE:
            yield _own("archive-lagging", 3, _ARCHIVE.format(cause=uploader.failure or ""))
        if uploader and uploader.refused:
            refused = _REFUSED.format(count=uploader.refused, cause=quotation(uploader.refusal))
            if uploader.given_up:
                yield _own("archive-refused", 2, _GIVEN_UP.format(refused=refused, count=uploader.given_up))
            else:
                yield _own("archive-refused", 3, refused)

    def _of_analysis(self) -> Iterator[Trouble]:
        for group in self._groups.impaired:
            for name in group.unjudged:
                yield Trouble("analysis-failed", name, 1, _UNJUDGED.format(name=name))
