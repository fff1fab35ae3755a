from dataclasses import replace

from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.desk import Desk
from pzsdiag.alarms.model import Action, Trouble
from pzsdiag.alarms.search import Search
from pzsdiag.core.text import Text
from tests.support.alarms import MESSAGE, fault, history, open_book, pass_time, report, site_with, violation


async def test_only_a_violation_alarms(book, clock):
    finding = violation(clock)
    await book.observe([replace(finding, verdict="undetermined")])
    assert await history(book) == []
    await book.observe([finding])
    [alarm] = book.current()
    assert (alarm.finding, alarm.crossings, alarm.message) == (finding.id, ("P3376",), MESSAGE)


async def test_a_timing_violation_stays_until_it_is_acknowledged(book, clock):
    await book.observe([violation(clock)])
    await pass_time(book, clock, 7 * 86_400)
    [alarm] = book.current()
    assert alarm.active
    await Desk(book).acknowledge([alarm.id], "dispatcher", "maintainer called")
    assert book.current() == []
    [alarm] = await history(book)
    assert (alarm.active, alarm.acknowledged) == (False, True)
    assert alarm.acknowledgement == Action("dispatcher", clock.now(), "maintainer called")


async def test_the_first_acknowledgement_stands_and_is_audited_once(book, clock):
    await book.observe([violation(clock)])
    [alarm] = book.current()
    await Desk(book).acknowledge([alarm.id], "dispatcher")
    await Desk(book).acknowledge([alarm.id], "night-shift")
    assert (await book.alarm(alarm.id)).acknowledgement.by == "dispatcher"
    [entry] = await book.store.search(AuditEntry, Search())
    assert (entry.by, entry.action, entry.target) == ("dispatcher", "acknowledge", alarm.id)


async def test_each_timing_violation_is_its_own_occurrence(book, clock):
    for _ in range(3):
        await book.observe([violation(clock, "overspeed", priority=2)])
        clock.advance(3600)
    first, second, third = await history(book)
    assert [alarm.count for alarm in (first, second, third)] == [1, 2, 3]
    assert first.group == third.group
    await Desk(book).acknowledge([second.id], "dispatcher")
    assert book.current() == [third, first]


async def test_a_fault_is_listed_until_it_is_both_cleared_and_acknowledged(book, clock):
    mains, lamp = fault(clock), fault(clock, "lamp-out")
    await book.observe([mains, lamp])
    ids = {alarm.rule: alarm.id for alarm in book.current()}
    await Desk(book).acknowledge([ids["mains-lost"]], "dispatcher")
    await book.observe([replace(lamp, ended=clock.now())])
    states = {alarm.rule: (alarm.active, alarm.acknowledged) for alarm in book.current()}
    assert states == {"mains-lost": (True, True), "lamp-out": (False, False)}
    await book.observe([replace(mains, ended=clock.now())])
    await Desk(book).acknowledge([ids["lamp-out"]], "dispatcher")
    assert book.current() == []


async def test_a_rise_in_priority_needs_a_fresh_acknowledgement(book, clock):
    mains = fault(clock)
    await book.observe([mains])
    await Desk(book).acknowledge([book.current()[0].id], "dispatcher")
    await book.observe([replace(mains, priority=1)])
    [alarm] = book.current()
    assert (alarm.priority, alarm.acknowledged, alarm.acknowledgement) == (1, False, None)


async def test_versions_offered_again_after_a_crash_change_nothing(book, clock):
    begun = fault(clock)
    versions = [begun, replace(begun, priority=1), replace(begun, priority=1, ended=clock.now())]
    await book.observe(versions)
    await Desk(book).acknowledge([book.current()[0].id], "dispatcher")
    before, updates = await history(book), []
    book.listen(updates.append)
    for crashed_before in range(len(versions)):
        await book.observe(versions[crashed_before:])
    assert (await history(book), book.current(), updates) == (before, [], [])


async def test_chatter_takes_one_row_and_keeps_its_history(book, clock):
    for _ in range(30):
        await book.observe([fault(clock, "link-lost", ended=clock.now() + 1)])
        clock.advance(5)
    assert [alarm.count for alarm in book.current()] == [30]
    assert len(await history(book)) == 30


async def test_an_urgent_occurrence_is_never_replaced_by_its_repeat(book, clock):
    for _ in range(2):
        await book.observe([fault(clock, "battery-low", priority=1, ended=clock.now() + 1)])
        clock.advance(5)
    assert len(book.current()) == 2


async def test_the_count_starts_again_after_a_quiet_time(book, clock):
    await book.observe([violation(clock)])
    await Desk(book).acknowledge([book.current()[0].id], "dispatcher")
    clock.advance(601)
    await book.observe([violation(clock)])
    assert book.current()[0].count == 1


async def test_a_reported_trouble_is_one_alarm_for_each_stretch(book, clock):
    trouble = Trouble("point-fault", "P3376", 2, MESSAGE, "P3376.warning")
    for troubles in (
        [],
        [trouble],
        [trouble],
        [],
        [],
        [trouble],
        [trouble._replace(message=Text("new", "nová"))],
    ):
        await book.report_standing(["point-fault"], troubles)
        await book.report_standing(["overflow"], [])
        clock.advance(1)
    first, second = await history(book)
    assert (first.active, second.active, second.message.en) == (False, True, "new")


async def test_a_listener_hears_each_change_until_it_stops(book, clock):
    heard = []
    stop = book.listen(lambda update: heard.extend(alarm.open for alarm in update.alarms))
    await book.observe([violation(clock)])
    await Desk(book).acknowledge([book.current()[0].id], "dispatcher")
    stop()
    await book.observe([fault(clock)])
    assert heard == [True, False]


async def test_a_finding_that_a_reload_ended_and_another_brings_back_alarms_anew(book, clock):
    battery = fault(clock, "battery-low", priority=1)
    await book.observe([battery])
    [first] = book.current()
    await Desk(book).acknowledge([first.id], "dispatcher")
    await book.observe([replace(battery, ended=clock.now())])
    await Desk(book).close_fault("1", "the limit", "relaxed", "maintainer")
    clock.advance(60)
    await book.observe([battery])
    [alarm] = book.current()
    assert (alarm.active, alarm.acknowledged, alarm.announced) == (True, False, clock.now())
    assert [(each.id, each.time) for each in book.open_faults()] == [("2", clock.now())]


async def test_reconciling_leaves_an_active_alarm_for_exactly_the_standing_violations(book, clock):
    kept, orphan, missed = fault(clock), fault(clock, "equipment-failure"), fault(clock, "lamp-out")
    await book.observe([kept, orphan, violation(clock)])
    await report(book, "host-clock", 3)
    await Desk(book).acknowledge(
        [alarm.id for alarm in book.current() if alarm.finding == kept.id], "dispatcher"
    )
    await book.reconcile([kept, missed, fault(clock, "door-open", verdict="undetermined")])
    assert {alarm.rule: alarm.acknowledged for alarm in book.current() if alarm.active} == {
        "mains-lost": True,
        "lamp-out": False,
        "short-warning": False,
        "host-clock": False,
    }


async def test_a_lost_link_names_its_crossings_and_keeps_its_cause_when_it_ends(book, clock):
    link = fault(clock, "link-lost", "hut", crossings=("P3376", "P1"))
    book.cause_of = {"hut": Text("connection refused", "spojení odmítnuto")}.get
    await book.observe([link])
    book.cause_of = {}.get
    await book.reconcile([link])
    await book.observe([replace(link, ended=clock.now())])
    [alarm] = book.current()
    assert alarm.message.cs == f"{MESSAGE.cs} Bez dohledu: P3376, P1. Příčina: spojení odmítnuto."


async def test_a_design_is_acknowledged_until_its_crossing_changes(tmp_path, clock):
    site = site_with()
    async with open_book(tmp_path, clock, site) as book:
        await Desk(book).acknowledge_designs(["P3376", "P1"], "dispatcher")
    async with open_book(tmp_path, clock, site) as book:
        assert len(list(book.banner.in_force.values())) == 2
        data = site.model_dump(exclude_defaults=True, by_alias=True)
        data["crossing"][1]["km"] += 0.001
        book.prepare_site(type(site).model_validate(data))()
        assert [each.crossing for each in list(book.banner.in_force.values())] == ["P3376"]
