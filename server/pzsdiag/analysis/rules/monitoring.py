"""Faults of the data itself: bouncing contacts, silent sources and wrong clocks."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import ClassVar

from pzsdiag.analysis.moments import NEVER, no, settling
from pzsdiag.analysis.results import Check
from pzsdiag.analysis.rule import Outcome, Rule, Stage
from pzsdiag.analysis.watches.base import Lasting, WatchScope, watching
from pzsdiag.analysis.watches.state import StateWatch
from pzsdiag.core.events import CLOCK_ROLE, LINK_ROLE
from pzsdiag.core.text import Text
from pzsdiag.core.times import to_ns
from pzsdiag.site.points import ROLES, is_contact

CHATTER = Rule(
    id="chatter",
    priority=3,
    stage=Stage.EQUIPMENT,
    title=Text("Chattering contact", "Kmitající kontakt"),
    fact=Text(
        "{subject}.{detail} changed {measured} times within {window} s",
        "Stav {subject}.{detail} se během {window} s změnil {measured}krát",
    ),
    requirement=Text(
        "a sound contact stays under {limit} changes", "kontakt bez závady tolika změn nedosáhne"
    ),
    advice=Text(
        "Check the contact, its terminals and the recorder's input. A flashing circuit must be mapped to "
        "its steady control relay.",
        "Zkontrolujte kontakt, svorky a vstup záznamového zařízení. U kmitavého obvodu snímejte jeho "
        "řídicí relé.",
    ),
)


@dataclass(slots=True, eq=False, kw_only=True)
class _Chatter(Lasting):
    """Stands until the contact has been seen to keep still for a whole window."""

    raw: ClassVar[bool] = True
    changes: int
    window: int
    recent: list[int] = field(init=False, default_factory=list)
    """The earliest times of the last changes."""
    still_since: int = field(init=False, default=NEVER)

    def review(self, now: int, last: bool) -> int:
        events, self.inbox = self.inbox, []
        for event in events:
            earliest = event.time - event.uncertainty
            if self.finding:
                self._still_until(earliest)
            if self.recent and (event.value is None or event.time - self.recent[-1] > self.window):
                self.recent.clear()
            if event.value is not None and not event.baseline and self.still_since != NEVER:
                self.recent.append(earliest)
                if len(self.recent) >= self.changes:
                    self._bounced(event.time)
            self.still_since = NEVER if event.value is None else event.time
        if not self.finding:
            return NEVER
        settle = 0 if last else settling(0)
        self._still_until(now - settle)
        return self.still_since + self.window + settle + 1 if self.finding else NEVER

    def _bounced(self, time: int) -> None:
        if time - self.recent.pop(0) <= self.window and not self.finding:
            count = self.changes
            check = Check(
                rule=self.rule.id,
                verdict="violation",
                detail=self.detail,
                measured=count,
                limit=count,
                unit="",
            )
            self.stand(self.begin(time, Outcome(check, time, values={"window": self.window / 1e9})))

    def _still_until(self, time: int) -> None:
        if self.finding and time > self.still_since + self.window:
            self.end(self.finding, self.still_since + self.window)


def chatter(scope: WatchScope) -> Iterator[Lasting]:
    section = scope.context.site.sections.get(scope.owner)
    if section and section.kind == "treadle" and scope.role == "occupied":
        return  # It may pulse at every axle.
    yield _Chatter(
        rule=CHATTER,
        context=scope.context,
        subject=scope.owner,
        detail=scope.role,
        points=(scope.point,),
        changes=int(scope.limits.chatter_changes),
        window=to_ns(scope.limits.chatter_window_s),
    )


watching("crossing", "lamp.*.ok", "barrier.*.up", "barrier.*.down")(chatter)
for _kind, _roles in ROLES.items():
    watching(_kind, *filter(is_contact, _roles))(chatter)


LINK_LOST = Rule(
    id="link-lost",
    priority=2,
    stage=Stage.UNRELATED,
    title=Text("Link lost", "Ztráta spojení"),
    fact=Text("Source {subject} does not answer", "Zdroj dat {subject} neodpovídá"),
    requirement=Text("nothing that it records can be checked", "nic z toho, co snímá, nelze kontrolovat"),
    advice=Text(
        "Check the device's supply and the network; `pzsdiag probe` says why a source fails.",
        "Zkontrolujte napájení zařízení a síť; příčinu vypíše `pzsdiag probe`.",
    ),
)
CLOCK = Rule(
    id="clock",
    priority=2,
    stage=Stage.UNRELATED,
    title=Text("Wrong clock", "Nesprávný čas zdroje dat"),
    fact=Text("The clock of source {subject} is off", "Hodiny zdroje dat {subject} nejdou správně"),
    requirement=Text(
        "until it agrees with the server's, the less exact times of receipt are used",
        "dokud se neshodnou se serverem, používají se méně přesné časy příjmu",
    ),
    advice=Text(
        "Check time synchronisation on the device and on the server, and the device's backup battery.",
        "Zkontrolujte synchronizaci času v zařízení i na serveru a záložní baterii hodin.",
    ),
)


@watching("source", LINK_ROLE, CLOCK_ROLE)
def source_state(scope: WatchScope) -> Iterator[StateWatch]:
    rule = LINK_LOST if scope.role == LINK_ROLE else CLOCK
    yield StateWatch(rule=rule, context=scope.context, subject=scope.owner, points=(scope.point,), holds=no)
