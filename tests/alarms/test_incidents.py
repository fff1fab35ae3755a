"""One danger is answered once, however many rules report it. Another danger always sounds."""

from dataclasses import replace
from itertools import permutations

import pytest

from pzsdiag.alarms.actions import action_for
from pzsdiag.alarms.desk import Desk
from tests.support.alarms import fault, open_book, site_with, until, violation
from tests.support.recipients import Webhook


def guard(clock, **fields):
    return fault(clock, "road-unprotected", priority=1, **fields)


def rows(book):
    found = {}
    for alarm in book.current():
        found.setdefault(alarm.incident or alarm.group, []).append(alarm.rule)
    return sorted(sorted(rules) for rules in found.values())


def waiting(book):
    return sorted(alarm.rule for alarm in book.current() if not alarm.acknowledged)


async def acknowledge_all(book):
    await Desk(book).acknowledge([alarm.id for alarm in book.current()], "novak")


@pytest.mark.parametrize("guard_knows_the_train", [False, True])
@pytest.mark.parametrize("order", list(permutations(range(3))))
async def test_the_guard_and_the_rules_of_a_train_are_one_incident(book, clock, order, guard_knows_the_train):
    barrier = violation(clock, "barrier-not-down", passage="train")
    clock.advance(20)
    findings = [
        barrier,
        guard(clock, passage="train" if guard_knows_the_train else None),
        violation(clock, "early-end", passage="train"),
    ]
    for index in order:
        await book.observe([findings[index]])
    assert rows(book) == [["barrier-not-down", "early-end", "road-unprotected"]]


async def test_other_crossings_other_trains_and_standing_states_are_not_folded_in(book, clock):
    await book.observe([guard(clock), violation(clock, "no-warning", passage="first"), fault(clock)])
    await book.observe([guard(clock, subject="P1")])
    clock.advance(50)
    await book.observe([violation(clock, "no-warning", passage="second"), guard(clock)])
    dark = ["no-warning", "road-unprotected"]
    assert rows(book) == [["mains-lost"], dark, dark, ["road-unprotected"]]


async def test_what_is_found_after_the_acknowledgement_but_happened_before_it_does_not_sound(tmp_path, clock):
    async with Webhook() as hook:
        site = site_with({"id": "chief", "url": hook.url, "rules": ["no-warning"]})
        found_late = violation(clock, "no-warning", passage="train")
        async with open_book(tmp_path, clock, site) as book:
            await book.observe([guard(clock)])
            clock.advance(10)
            await acknowledge_all(book)
            await Desk(book).set_measure("1", "none", "novak")
        async with open_book(tmp_path, clock, site) as book:
            await book.observe([found_late])
            [entry] = book.open_faults()
            assert (waiting(book), len(entry.alarms), entry.measure_due) == ([], 2, False)
            assert (await book.alarm(entry.alarms[1])).acknowledged_with == entry.alarms[0]
            await until(book, clock, lambda: hook.posts)
            assert [alarm.seconds for alarm in (await book.store.response_times(0, clock.now())).alarms] == [
                10
            ]


async def test_a_train_that_reaches_the_road_after_the_acknowledgement_sounds_again(book, clock):
    await book.observe([violation(clock, "barrier-not-down", passage="train")])
    clock.advance(5)
    await acknowledge_all(book)
    clock.advance(15)
    await book.observe([guard(clock, passage="train")])
    assert waiting(book) == ["road-unprotected"]


async def test_a_second_train_sounds_though_it_was_found_only_after_the_acknowledgement(book, clock):
    await book.observe([guard(clock), violation(clock, "no-warning", passage="first")])
    clock.advance(40)
    second = [guard(clock), violation(clock, "no-warning", passage="second")]
    clock.advance(1)
    await acknowledge_all(book)
    await book.observe(second)
    assert waiting(book) == ["no-warning", "road-unprotected"]


async def test_the_acknowledgement_of_a_lesser_alarm_never_covers_an_urgent_one(book, clock):
    urgent = guard(clock)
    await book.observe([violation(clock, "passed-at-stop", priority=2)])
    clock.advance(5)
    await acknowledge_all(book)
    await book.observe([urgent])
    assert waiting(book) == ["road-unprotected"]


async def test_an_alarm_that_comes_back_is_not_covered_by_its_old_incident(book, clock):
    standing = guard(clock)
    await book.observe([standing, violation(clock, "no-warning", passage="train")])
    clock.advance(5)
    await acknowledge_all(book)
    await book.observe([replace(standing, ended=clock.now())])
    clock.advance(5)
    await book.observe([standing])
    assert waiting(book) == ["road-unprotected"]


async def test_a_crossing_long_switched_out_joins_the_train_that_makes_it_urgent(book, clock):
    switched_out = fault(clock, "switched-out")
    await book.observe([switched_out])
    await acknowledge_all(book)
    clock.advance(7200)
    await book.observe([replace(switched_out, priority=1)])
    clock.advance(40)
    await book.observe([guard(clock), violation(clock, "no-warning", passage="train")])
    assert rows(book) == [waiting(book)] == [["no-warning", "road-unprotected", "switched-out"]]


async def test_one_incident_is_one_message_with_the_way_to_the_crossing(tmp_path, clock):
    async with Webhook() as hook:
        site = site_with({"id": "duty", "url": hook.url}, location=(50.51, 14.05))
        async with open_book(tmp_path, clock, site) as book:
            await book.observe([guard(clock), violation(clock, "no-warning", passage="train")])
            await until(book, clock, lambda: hook.posts and not book.queue_depths()["notify:duty"])
    [(title, body)] = hook.messages
    assert title == "[Priority 1] P3376 BC5: No warning"
    assert "road-unprotected" in body
    assert "Way to the crossing: https://www.google.com/maps/dir/?api=1&destination=50.51,14.05\n" in body


@pytest.mark.parametrize(
    ("rule", "priority"),
    [
        ("road-unprotected", 1),
        ("switched-out", 1),
        ("switched-out", 2),
        ("passed-at-stop", 2),
        ("repeated-doubt", 2),
    ],
)
def test_the_rules_of_the_guard_have_advice_of_their_own(rule, priority):
    assert action_for(rule, priority) != action_for("any-other", priority)
