"""What is posted to Alertmanager. `test_pair.py` shows what real ones make of it."""

from dataclasses import replace

import pytest

from pzsdiag.alarms.desk import Desk
from pzsdiag.core.errors import InputError
from pzsdiag.core.times import MINUTE, parse_time
from tests.support.alarms import fault, open_book, report, site_with, until, violation
from tests.support.recipients import Webhook


@pytest.fixture
async def manager():
    async with Webhook("/api/v2/alerts") as manager:
        yield manager


def site_for(*managers, **server):
    return site_with({"id": "am", "url": " ".join(manager.http_url for manager in managers)}, **server)


def posted(manager, rule):
    return [alert for post in manager.posts for alert in post if alert["labels"]["alertname"] == rule]


def is_resolved(manager, rule):
    return any("endsAt" in alert for alert in posted(manager, rule))


async def test_an_alarm_fires_is_refreshed_over_a_restart_and_is_resolved(tmp_path, clock, manager):
    mains = fault(clock)
    async with open_book(tmp_path, clock, site_for(manager)) as book:
        await book.observe([mains])
        await Desk(book).acknowledge([book.current()[0].id], "dispatcher")
        await until(book, clock, lambda: len(posted(manager, "mains-lost")) > 2, step=15)
    assert posted(manager, "mains-lost")[0]["labels"] == {
        "alertname": "mains-lost",
        "service": "pzsdiag",
        "priority": "2",
        "severity": "warning",
        "subject": "P3376",
        "crossing": "P3376",
        "line": site_with().crossings["P3376"].line,
    }
    assert not is_resolved(manager, "mains-lost")
    manager.posts.clear()
    async with open_book(tmp_path, clock, site_for(manager)) as book:
        await until(book, clock, lambda: posted(manager, "mains-lost"))
        await book.observe([replace(mains, ended=clock.now())])
        await until(book, clock, lambda: is_resolved(manager, "mains-lost"))


async def test_an_alarm_that_ended_while_alertmanager_was_down_still_fires(tmp_path, clock, manager):
    manager.status = 503
    async with open_book(tmp_path, clock, site_for(manager)) as book:
        await book.observe([fault(clock, ended=clock.now() + 1)])
        await until(book, clock, lambda: "notify-failed" in {a.rule for a in book.current()}, step=30)
        manager.status = 200
        await until(book, clock, lambda: is_resolved(manager, "mains-lost"), step=3)
    assert "endsAt" not in posted(manager, "mains-lost")[0]


async def test_a_hung_member_of_a_cluster_holds_up_nothing(tmp_path, clock, manager):
    async with Webhook("/api/v2/alerts") as hung, open_book(tmp_path, clock, site_for(hung, manager)) as book:
        hung.answering.clear()
        for rule in ("mains-lost", "lamp-out"):
            await book.observe([fault(clock, rule)])
            await until(book, clock, lambda rule=rule: posted(manager, rule), step=0)
        assert hung.calls


async def test_a_bad_measurement_fires_until_it_is_acknowledged(tmp_path, clock, manager):
    async with open_book(tmp_path, clock, site_for(manager)) as book:
        await book.observe([violation(clock)])
        await until(book, clock, lambda: len(posted(manager, "short-warning")) > 3, step=3600)
        assert not is_resolved(manager, "short-warning")
        await Desk(book).acknowledge([book.current()[0].id], "dispatcher")
        await until(book, clock, lambda: is_resolved(manager, "short-warning"))


@pytest.mark.parametrize("is_acknowledged", [False, True])
async def test_in_a_pair_it_fires_for_five_minutes_whoever_acknowledges(
    tmp_path, clock, manager, is_acknowledged
):
    start = clock.now()
    async with open_book(tmp_path, clock, site_for(manager, peer_url=Webhook().http_url)) as book:
        await book.observe([violation(clock)])
        await Desk(book).acknowledge([book.current()[0].id] * is_acknowledged, "dispatcher")
        await until(book, clock, lambda: is_resolved(manager, "short-warning"), step=20)
    assert parse_time(posted(manager, "short-warning")[-1]["endsAt"]) >= start + 5 * MINUTE


async def test_a_servers_own_trouble_names_it_and_a_stall_stops_the_watchdog(tmp_path, clock, manager):
    async with open_book(tmp_path, clock, site_for(manager, id="north")) as book:
        await until(book, clock, lambda: posted(manager, "PzsdiagWatchdog"))
        book.is_watching = lambda: False
        await report(book, "journal-failed", 1)
        await until(book, clock, lambda: posted(manager, "journal-failed"))
    [alert] = manager.posts[-1]
    assert alert["labels"]["server"] == "north"


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"url": "http://127.0.0.1/api/v2/alerts 127.0.0.1:9093"}, "each address"),
        ({"url": "http://me:hunter2@127.0.0.1/api/v2/alerts"}, "password"),
        ({"url": "http://127.0.0.1/api/v2/alerts", "escalate_after_s": 60}, "escalate_after_s"),
    ],
)
async def test_bad_settings_are_refused(book, settings, cause):
    with pytest.raises(InputError, match=cause):
        book.prepare_site(site_with({"id": "am"} | settings))


async def test_a_simulated_alert_says_so(tmp_path, clock, manager):
    async with open_book(tmp_path, clock, site_for(manager)) as book:
        book.simulated = True
        await book.observe([fault(clock)])
        await until(book, clock, lambda: posted(manager, "mains-lost"))
    alert = posted(manager, "mains-lost")[0]
    assert alert["labels"]["simulated"] == "true"
    assert all(text.startswith("[SIMULATED] ") for text in alert["annotations"].values())
