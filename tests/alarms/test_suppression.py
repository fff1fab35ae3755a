from dataclasses import replace

import pytest

from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.desk import Desk
from pzsdiag.alarms.search import Search
from pzsdiag.core.refusals import ConflictError
from tests.support.alarms import fault, history, pass_time, violation


def suppressed(book):
    return {alarm.rule: alarm.suppressed for alarm in book.current()}


async def test_a_shelf_covers_repeats_and_expires(book, clock):
    first = fault(clock)
    await book.observe([first, fault(clock, "lamp-out")])
    [alarm] = await history(book, fields={"rule": ("mains-lost",)})
    await Desk(book).shelve(alarm.id, 600, "dispatcher", "known")
    clock.advance(10)
    await book.observe([replace(first, ended=clock.now()), fault(clock)])
    await pass_time(book, clock, 589)
    assert suppressed(book) == {"mains-lost": "shelved", "lamp-out": None}
    await pass_time(book, clock, 1)
    assert suppressed(book) == {"mains-lost": None, "lamp-out": None}
    assert [entry.action for entry in await book.store.search(AuditEntry, Search())] == [
        "shelve",
        "shelf-expired",
    ]


async def test_priority_1_cannot_be_shelved(book, clock):
    await book.observe([violation(clock)])
    with pytest.raises(ConflictError):
        await Desk(book).shelve(book.current()[0].id, 600, "dispatcher")
    assert list(book.alarms.shelves.values()) == []


async def test_an_alarm_that_rises_to_priority_1_comes_off_the_shelf(book, clock):
    mains = fault(clock)
    await book.observe([mains])
    await Desk(book).shelve(book.current()[0].id, 86_400, "dispatcher")
    await book.observe([replace(mains, priority=1)])
    assert suppressed(book) == {"mains-lost": None}


async def test_maintenance_sets_aside_only_the_lesser_alarms_of_its_own_crossing(book, clock):
    await Desk(book).open_window("P3376", 3600, "maintainer")
    shared = fault(clock, "link-lost", "relays", crossings=("P3376", "P1"))
    await book.observe([fault(clock), violation(clock), fault(clock, "lamp-out", "P1"), shared])
    assert suppressed(book) == {"mains-lost": "maintenance"} | dict.fromkeys(
        ["short-warning", "lamp-out", "link-lost"]
    )
    assert {alarm.rule for alarm in book.current() if alarm.in_maintenance} == {"mains-lost", "short-warning"}
    await Desk(book).open_window("P1", 60, "maintainer")
    assert suppressed(book)["link-lost"] == "maintenance"


async def test_what_is_left_comes_back_when_the_window_expires(book, clock):
    await book.observe([fault(clock, "charger-fault", ended=clock.now())])
    await Desk(book).open_window("P3376", 3600, "maintainer")
    door = fault(clock, "door-open", priority=3, ended=clock.now())
    await book.observe([door, fault(clock), violation(clock, "slow-barrier", priority=2)])
    updates = []
    book.listen(updates.append)
    await pass_time(book, clock, 3600)
    assert suppressed(book) == dict.fromkeys(["charger-fault", "mains-lost", "slow-barrier"])
    assert [update.maintenance for update in updates] == [[]]
    [door] = await history(book, fields={"rule": ("door-open",)})
    assert (door.open, door.suppressed) == (False, "maintenance")
