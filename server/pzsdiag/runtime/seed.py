"""Fills an empty data folder with a simulated past, as if a server had watched it and staff had answered."""

from bisect import insort
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import cycle
from operator import itemgetter
from pathlib import Path
from random import Random

from pzsdiag.alarms.book import AlarmBook
from pzsdiag.alarms.desk import Desk
from pzsdiag.alarms.model import FaultRecord
from pzsdiag.analysis.analyzer import analyze
from pzsdiag.analysis.results import Finding
from pzsdiag.core.events import Event
from pzsdiag.core.times import HOUR, MINUTE, SECOND
from pzsdiag.design.audit import unsafe_rows
from pzsdiag.recorder.chain import read_link
from pzsdiag.recorder.folder import claim
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.schema import HORIZON, RESUME_FROM, SIMULATED, records_of
from pzsdiag.site.model import Site

_DISPATCHER, _MAINTAINER, _ON_CALL = "simulovaný dispečer", "simulovaná údržba", "pohotovost údržby"
_REPAIRS = {
    "no-warning": (
        ("Přerušená cívka spouštěcího relé", "Relé vyměněno, přejezd přezkoušen"),
        ("Rez na kolejnicích, ztráta šuntu", "Kolejnice očištěny, šuntová citlivost změřena"),
    ),
    "short-warning": (
        ("Rozladěný časový soubor odložení výstrahy", "Časový soubor seřízen a změřen"),
        ("Zoxidovaný kontakt relé přibližovacího úseku", "Relé vyměněno, doba výstrahy změřena"),
    ),
    "late-warning": (("Váznoucí kotva spouštěcího relé", "Relé vyměněno, přejezd přezkoušen"),),
    "early-end": (
        ("Uvolněná svorka v kabelovém objektu", "Svorka dotažena, izolační stav změřen"),
        ("Posunutý snímač počítače náprav", "Snímač upevněn a nastaven"),
    ),
    "barrier-not-down": (
        ("Břevno ulomené silničním vozidlem", "Břevno vyměněno a vyváženo"),
        ("Vadný motor pohonu závory", "Motor vyměněn, doba sklápění změřena"),
    ),
    "false-positive-signal": (("Svařený kontakt v obvodu bílého světla", "Relé vyměněno, obvod přezkoušen"),),
    "equipment-failure": (
        ("Přepětí při bouřce", "Pojistky a přepěťové ochrany vyměněny"),
        ("Kabel k výstražníku poškozený při výkopu", "Kabel naspojkován a proměřen"),
        ("Vadný kmitač červených světel", "Kmitač vyměněn"),
    ),
}
"""Causes, each with its repair. A fault gets one of the first rule that is among its alarms."""
_NO_CAUSE_FOUND = ("Závada se neopakovala, příčina nezjištěna", "Přejezd prohlédnut a přezkoušen")
# By then the alarms of one incident have all come, and are answered together.
_ANSWER_S = (45, 180)
_REPAIR_MINUTES = (60, 420)


def has_history(data_dir: Path) -> bool:
    with claim(data_dir), closing(Journal(data_dir)) as journal:
        return read_link(journal.connection, "event", "head").seq > 0


def seed_history(
    data_dir: Path, site: Site, events: Sequence[Event], progress: Callable[[float], None] | None = None
) -> list[Finding]:
    """Gives the findings of `events`, which are in time order. A journal that holds any is left alone."""
    if not events or has_history(data_dir):
        return []
    with claim(data_dir), closing(Journal(data_dir)) as journal:
        end, results = events[-1].time, analyze(site, _counted(events, progress) if progress else events)
        journal.remember_site(site)
        journal.append(
            [event._replace(received=event.time) for event in events],
            records_of(results),
            {SIMULATED: 1, HORIZON: end, RESUME_FROM: end - HOUR},
        )
        return results.findings


def _counted(events: Sequence[Event], progress: Callable[[float], None]) -> Iterator[Event]:
    for first in range(0, len(events), 1000):
        yield from events[first : first + 1000]
        progress(min(1, (first + 1000) / len(events)))


class _PastClock:
    def __init__(self, time: int) -> None:
        self.time = time

    def now(self) -> int:
        return self.time

    async def sleep(self, seconds: float) -> None:
        self.time += round(seconds * SECOND)


async def seed_responses(data_dir: Path, site: Site, findings: Sequence[Finding], end: int) -> None:
    """Each alarm was answered in minutes, and its fault repaired in hours, unless `end` came first."""
    clock = _PastClock(findings[0].time if findings else end)
    book = await AlarmBook.open(data_dir, site, clock)
    try:
        staff = _Staff(book, clock)
        unsafe = [crossing for crossing in site.crossings if unsafe_rows(site, crossing)]
        await Desk(book).acknowledge_designs(unsafe, _DISPATCHER)
        for finding in findings:
            if finding.verdict == "violation":
                await staff.work_until(finding.time)
                await book.observe([finding])
                staff.hear_alarm()
        await staff.work_until(end)
    finally:
        await book.close()


class _Staff:
    """A dispatcher and a maintainer, with a list of what each will do and when."""

    def __init__(self, book: AlarmBook, clock: _PastClock) -> None:
        self._book, self._desk, self._clock, self._rng = book, Desk(book), clock, Random(0)
        self._jobs: list[tuple[int, Callable[[], Awaitable[None]]]] = []
        self._repairs = {rule: cycle(repairs) for rule, repairs in _REPAIRS.items()}

    def hear_alarm(self) -> None:
        self._plan(self._rng.randint(*_ANSWER_S) * SECOND, self._answer)

    async def work_until(self, time: int) -> None:
        while self._jobs and self._jobs[0][0] <= time:
            self._clock.time, job = self._jobs.pop(0)
            await job()
        self._clock.time = time

    def _plan(self, delay: int, job: Callable[[], Awaitable[None]]) -> None:
        insort(self._jobs, (self._clock.time + delay, job), key=itemgetter(0))

    async def _answer(self) -> None:
        await self._desk.acknowledge([alarm.id for alarm in self._book.current()], _DISPATCHER)
        for fault in self._book.open_faults():
            if fault.measure is None:
                await self._desk.tell_of_fault(fault.id, _ON_CALL, _DISPATCHER)
                await self._desk.set_measure(fault.id, "caution-order", _DISPATCHER)
                self._plan(self._rng.randint(*_REPAIR_MINUTES) * MINUTE, partial(self._repair, fault))

    async def _repair(self, fault: FaultRecord) -> None:
        rules = [alarm.rule for alarm in (await self._book.find(fault.alarms)).values()]
        known = (next(self._repairs[rule]) for rule in self._repairs if rule in rules)
        cause, repair = next(known, _NO_CAUSE_FOUND)
        await self._desk.close_fault(fault.id, cause, repair, _MAINTAINER)
        self._plan(self._rng.randint(2, 10) * MINUTE, partial(self._desk.lift_measure, fault.id, _DISPATCHER))
