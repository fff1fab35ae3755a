import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from pzsdiag.alarms.desk import Desk
from pzsdiag.alarms.model import FaultRecord
from pzsdiag.alarms.search import Search
from pzsdiag.core.refusals import ConflictError, NotFoundError
from pzsdiag.core.times import SECOND
from tests.support.alarms import MESSAGE, fault, full_disk, open_book, pass_time, report, violation


async def kinds(book, key):
    return [entry.kind for entry in await book.store.fault_entries([key])]


@pytest.mark.parametrize(
    ("rule", "priority", "opens"),
    [("short-warning", 1, True), ("equipment-emergency", 2, True), ("lamp-out", 2, False)],
)
async def test_what_opens_a_fault_also_under_maintenance(book, clock, rule, priority, opens):
    await Desk(book).open_window("P3376", 600, "maintainer")
    await book.observe([fault(clock, rule, priority=priority)])
    [alarm] = book.current()
    assert [(each.id, each.alarms) for each in book.open_faults()] == [("1", (alarm.id,))] * opens
    assert alarm.faults == ("1",) * opens


async def test_an_alarm_opens_a_fault_at_each_of_its_crossings_and_the_servers_own_at_none(book, clock):
    await report(book, "journal-failed", 1)
    await book.observe([fault(clock, "counter-fault", "J1", priority=1, crossings=("P3376", "P1"))])
    assert [(each.id, each.crossing) for each in book.open_faults()] == [("1", "P3376"), ("2", "P1")]


async def test_a_fault_gathers_alarms_and_outlives_them_and_a_restart(tmp_path, clock):
    failure, opened = fault(clock, "equipment-failure", priority=1), clock.now()
    async with open_book(tmp_path, clock) as book:
        await book.observe([failure])
        clock.advance(60)
        train = violation(clock, "no-warning")
        await book.observe([violation(clock, "barrier-not-down"), train])
        await book.observe([replace(train, passage="P3376-1"), replace(failure, ended=clock.now())])
        clock.advance(30)
        await Desk(book).acknowledge([alarm.id for alarm in book.current()], "dispatcher")
        await Desk(book).tell_of_fault("1", "Novák", "dispatcher")
        await Desk(book).set_measure("1", "caution-order", "dispatcher", "both directions")
        assert book.current() == []
        before = book.open_faults()
    async with open_book(tmp_path, clock) as book:
        [entry] = book.open_faults()
        assert [entry] == before
        assert (entry.title.cs, len(entry.alarms), entry.passages) == ("Jízda bez výstrahy", 3, ("P3376-1",))
        assert (entry.time, entry.acknowledged) == (opened, opened + 90 * SECOND)
        assert (entry.told[0].whom, entry.measure.kind) == ("Novák", "caution-order")
        clock.advance(3510)
        await Desk(book).close_fault("1", "a broken wire", "replaced", "maintainer")
        assert book.open_faults() == []
        told = ["opened", *["alarm"] * 3, "cleared", *["acknowledged"] * 3, "told", "measure", "closed"]
        assert await kinds(book, "1") == told
        times = await book.store.response_times(opened, clock.now())
        assert sorted(alarm.seconds for alarm in times.alarms) == [30, 30, 90]
        assert times.faults == [("P3376", opened, opened + 3600 * SECOND)]
    async with open_book(tmp_path, clock) as book:
        await book.observe([train, violation(clock)])
        assert [(each.id, len(each.alarms)) for each in book.open_faults()] == [("2", 1)]
        assert await kinds(book, "1") == [*told, "measure"]


async def test_an_alarm_that_rises_opens_its_fault_then(book, clock):
    mains = fault(clock)
    await book.observe([mains])
    clock.advance(7200)
    await book.observe([replace(mains, priority=1)])
    assert [each.time for each in book.open_faults()] == [clock.now()]


async def test_a_violation_that_is_put_in_doubt_says_so_in_its_alarm_and_its_fault(book, clock):
    finding = violation(clock)
    await book.observe([finding])
    await book.observe([replace(finding, verdict="undetermined")])
    [alarm] = book.current()
    assert (alarm.doubted, alarm.message.en) == (True, f"Later events put this in doubt. {MESSAGE.en}")
    assert "zpochybnily" in (await book.store.fault_entries(["1"]))[-1].text.cs
    await book.observe([finding])
    assert [(alarm.doubted, alarm.message) for alarm in book.current()] == [(False, MESSAGE)]


async def test_a_person_opens_a_fault_or_adds_to_the_open_one(book, clock):
    first = await Desk(book).open_fault("P1", "a boom is cracked", "dispatcher")
    assert (await Desk(book).open_fault("P1", "and a lamp", "night-shift")).id == first.id
    await book.observe([violation(clock, subject="P1")])
    [entry] = book.open_faults()
    assert (entry.opened_by, entry.description, entry.priority) == ("dispatcher", "a boom is cracked", 1)
    assert await kinds(book, entry.id) == ["opened", "note", "alarm"]
    with pytest.raises(NotFoundError):
        await Desk(book).open_fault("P9", "?", "dispatcher")


async def test_closing_never_unmarks_a_crossing_whose_failure_stands(book, clock):
    failure = fault(clock, "equipment-failure", priority=1)
    await book.observe([failure, violation(clock)])
    await Desk(book).set_measure("1", "guarded", "dispatcher")
    await Desk(book).close_fault("1", "a relay", "replaced", "maintainer")
    [following] = book.open_faults()
    assert (following.id, len(following.alarms), following.measure.kind) == ("2", 1, "guarded")
    await book.observe([replace(failure, ended=clock.now())])
    await Desk(book).close_fault("2", "another relay", "replaced", "maintainer")
    await Desk(book).acknowledge([alarm.id for alarm in book.current()], "dispatcher")
    assert book.open_faults() == []


async def test_a_closed_fault_is_never_changed_or_pruned(book, clock, tmp_path):
    await Desk(book).open_fault("P1", "a boom is cracked", "dispatcher")
    await Desk(book).close_fault("1", "a lorry", "a new boom", "maintainer")
    with pytest.raises(ConflictError):
        await Desk(book).close_fault("1", "wind", "nothing", "maintainer")
    await book.prune(clock.now() + 1)
    with closing(sqlite3.connect(tmp_path / "alarms.sqlite")) as connection:
        for statement in ("DELETE FROM fault_entry", "UPDATE fault_entry SET body = ''"):
            with pytest.raises(sqlite3.IntegrityError, match="append-only"):
                connection.execute(statement)
    assert ((await book.fault("1")).cause, await kinds(book, "1")) == ("a lorry", ["opened", "closed"])


@pytest.mark.parametrize("is_full", [False, True])
async def test_searches_find_the_same_on_the_disk_and_while_it_is_full(book, clock, is_full):
    start = clock.now()

    async def fill_and_ask():
        await book.observe([violation(clock, passage="a"), violation(clock, subject="P1")])
        clock.advance(100)
        await Desk(book).close_fault("1", "a relay", "replaced", "maintainer")
        searches = [
            Search(start=start + 50 * SECOND),
            Search(start=start + 101 * SECOND),
            Search(end=start),
            Search(fields={"passages": ("a",), "open": (False,)}),
            Search(crossings=frozenset({"P1", "P2"})),
        ]
        found = [[each.id for each in await book.store.search(FaultRecord, search)] for search in searches]
        return found, await kinds(book, "1")

    expected = [["1", "2"], ["2"], [], ["1"], ["2"]], ["opened", "alarm", "closed"]
    if is_full:
        with full_disk():
            assert await fill_and_ask() == expected
        await pass_time(book, clock, 1)
        assert (book.queue_depths()["unwritten-alarms"], await kinds(book, "1")) == (0, expected[1])
    else:
        assert await fill_and_ask() == expected
