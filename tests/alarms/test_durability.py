from contextlib import closing
from dataclasses import replace

from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.desk import Desk
from pzsdiag.alarms.model import Alarm
from pzsdiag.alarms.search import Search, position_of
from pzsdiag.alarms.storage.database import AlarmDatabase
from tests.support.alarms import (
    fault,
    full_disk,
    history,
    open_book,
    pass_time,
    report,
    violation,
)


def on_disk(data_dir):
    with closing(AlarmDatabase(data_dir, read_only=True)) as store:
        return store.search(Alarm, Search(), ())


async def test_an_alarm_is_on_the_disk_before_it_is_shown(book, clock, tmp_path):
    seen = []
    book.listen(lambda update: seen.append((update.alarms, on_disk(tmp_path))))
    await book.observe([violation(clock)])
    assert seen == [(book.current(), book.current())]


async def test_everything_survives_a_restart(tmp_path, clock):
    async def state(book):
        return (
            book.current(),
            await history(book),
            list(book.alarms.shelves.values()),
            list(book.alarms.windows.values()),
            book.open_faults(),
        )

    findings = [violation(clock), fault(clock)]
    async with open_book(tmp_path, clock) as book:
        await book.observe(findings)
        short, mains = book.current()
        await Desk(book).acknowledge([short.id], "dispatcher", 'a, "b"\n\\ <script>')
        await Desk(book).shelve(mains.id, 600, "dispatcher")
        await Desk(book).open_window("P1", 600, "maintainer")
        await report(book, "archive-lagging", 3)
        before = await state(book)
    async with open_book(tmp_path, clock) as book:
        await book.observe(findings)
        await report(book, "archive-lagging", 3)
        assert await state(book) == before
        assert len(await book.store.search(AuditEntry, Search())) == 3
    clock.advance(600)
    async with open_book(tmp_path, clock) as book:
        await book.tick()
        assert (list(book.alarms.shelves.values()), list(book.alarms.windows.values())) == ([], [])


async def test_alarms_go_on_with_a_full_disk_and_are_written_afterwards(book, clock, tmp_path):
    await book.observe([fault(clock)])
    [mains] = book.current()
    short = violation(clock)
    with full_disk():
        await book.observe([short, violation(clock, "early-end")], recorded=False)
        await book.observe([short, fault(clock, "lamp-out")])
        await Desk(book).acknowledge([mains.id], "dispatcher")
        await pass_time(book, clock, 1)
        during, listed = book.current(), await history(book)
        unacknowledged = await history(book, fields={"acknowledged": (False,)})
        audit = await book.store.search(AuditEntry, Search())
    assert sorted(during, key=position_of) == listed
    assert ("alarm-store-failed", 1) in [(alarm.rule, alarm.priority) for alarm in during]
    assert not any(alarm.recorded for alarm in during)
    assert (len(listed), len(unacknowledged), len(audit), len(on_disk(tmp_path))) == (5, 4, 1, 1)

    await pass_time(book, clock, 1)
    assert on_disk(tmp_path) == sorted(book.current(), key=position_of)
    assert {alarm.rule for alarm in book.current() if not alarm.recorded} == {"short-warning", "early-end"}
    assert [alarm.rule for alarm in book.current() if not alarm.active] == ["alarm-store-failed"]
    assert await book.store.search(AuditEntry, Search()) == audit


async def test_what_waits_for_the_disk_is_bounded(tmp_path, clock):
    async with open_book(tmp_path, clock, unwritten=10) as book:
        with full_disk():
            for _ in range(30):
                await book.observe([fault(clock, ended=clock.now())])
                clock.advance(1)
            await book.tick()
            depth, rules = book.queue_depths()["unwritten-alarms"], {alarm.rule for alarm in book.current()}
        assert depth == 10
        assert book.dropped()["unwritten-alarms"] == 22
        assert rules == {"mains-lost", "alarm-store-failed", "alarm-overflow"}


async def test_past_the_limit_the_least_urgent_alarms_leave_the_list_but_not_the_history(tmp_path, clock):
    async with open_book(tmp_path, clock, open_alarms=20) as book:
        await book.observe([violation(clock), fault(clock, "door-open", priority=3)])
        await book.observe([violation(clock, "late-end", id=str(n), priority=3) for n in range(30)])
        await book.tick()
        assert len(book.current()) == 21
        assert {"short-warning", "door-open", "alarm-overflow"} < {alarm.rule for alarm in book.current()}
        assert (book.dropped()["open-alarms"], len(await history(book))) == (12, 33)
        await pass_time(book, clock, 600)
        assert not (await history(book, fields={"rule": ("alarm-overflow",)}))[0].active


async def test_standing_faults_cannot_crowd_out_a_violation(tmp_path, clock):
    async with open_book(tmp_path, clock, open_alarms=20) as book:
        await book.observe([fault(clock, "link-lost", f"source-{n}") for n in range(50)])
        await book.observe([violation(clock)])
        assert (len(book.current()), book.current()[0].rule) == (51, "short-warning")


async def test_retention_spares_open_alarms(tmp_path, clock):
    async with open_book(tmp_path, clock) as book:
        await book.observe([violation(clock), replace(fault(clock), ended=clock.now())])
        await Desk(book).acknowledge([book.current()[0].id], "dispatcher")
        await book.prune(clock.now())
        assert len(await history(book)) == 2
        await book.prune(clock.now() + 1)
        assert [alarm.rule for alarm in await history(book)] == ["mains-lost"]
        assert await book.store.search(AuditEntry, Search()) == []
