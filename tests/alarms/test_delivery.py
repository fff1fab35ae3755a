"""Mail servers and webhooks that refuse, cap or move, and clocks that jump."""

import re

import pytest

from pzsdiag.alarms.desk import Desk
from pzsdiag.alarms.model import Letter
from tests.support.alarms import fault, open_book, pass_time, site_with, until, violation
from tests.support.recipients import MailServer, Webhook
from tests.support.waiting import eventually

YEARS = 2 * 365 * 86_400


@pytest.fixture
async def hook():
    async with Webhook() as hook:
        yield hook


@pytest.fixture
async def mail(monkeypatch):
    monkeypatch.setattr("apprise.url.URLBase.throttle", lambda *_, **__: None)
    async with MailServer() as mail:
        yield mail


def site_for(url, **settings):
    return site_with({"id": "staff", "url": url, **settings})


def waiting(book):
    return book.queue_depths()["notify:staff"]


def troubles(book):
    return [alarm for alarm in book.current() if alarm.rule == "notify-failed" and alarm.active]


@pytest.mark.parametrize("second", [",{}", "&cc={}"])
async def test_a_dead_mailbox_costs_the_good_one_nothing_and_its_mail_follows_the_mending(
    tmp_path, clock, mail, second
):
    mail.dead.add("gone@example.org")
    async with open_book(tmp_path, clock, site_for(mail.url + second.format("gone@example.org"))) as book:
        await book.observe([violation(clock)])
        [trouble] = await until(book, clock, lambda: troubles(book), step=0.2)
        await book.observe([fault(clock)])
        await until(book, clock, lambda: len(mail.messages) == 3 and waiting(book) == 2, step=0.2)
    assert trouble.detail == "staff (gone@example.org)"
    assert mail.boxes == ["shift@example.org"] * 3
    async with open_book(tmp_path, clock, site_for(mail.url + second.format("new@example.org"))) as book:
        await until(book, clock, lambda: not waiting(book) and not troubles(book))
    assert mail.boxes[3:] == ["new@example.org"] * 2
    assert len({title for title, _ in mail.messages}) == 3


@pytest.mark.parametrize("status", [400, 403, 500, 503])
async def test_a_message_that_is_never_taken_blocks_no_later_one_and_is_reported(
    tmp_path, clock, hook, status
):
    hook.judge = lambda post: status if "P3376" in post["title"] else 200
    async with open_book(tmp_path, clock, site_for(hook.url)) as book:
        await book.observe([violation(clock), violation(clock, subject="P1"), fault(clock, subject="P1")])
        await until(book, clock, lambda: waiting(book) == 1 and len(hook.messages) == 2)
        await until(book, clock, lambda: any(str(status) in a.message.en for a in troubles(book)), step=30)
        assert not any(body.count("…") for _, body in hook.messages)
        hook.judge = lambda post: 200
        await until(book, clock, lambda: not waiting(book) and not troubles(book), step=10)
    assert len(hook.messages) == 3


async def test_a_message_that_cannot_be_shortened_is_not_sent_in_a_loop(tmp_path, clock, hook):
    hook.status = 413
    async with open_book(tmp_path, clock, site_for(hook.url)) as book:
        await book.observe([violation(clock, subject="P" * 200)])
        await until(book, clock, lambda: troubles(book))


async def test_a_refused_message_is_given_up_once_many_have_gone_past_it(tmp_path, clock, hook, caplog):
    hook.judge = lambda post: 403 if "P3376" in post["title"] else 200
    async with open_book(tmp_path, clock, site_for(hook.url)) as book:
        await book.observe([violation(clock)])
        for number in range(20):
            await book.observe([violation(clock, subject=f"P{number}")])
            await until(book, clock, lambda number=number: len(hook.messages) > number, step=10)
        await until(book, clock, lambda: not waiting(book), step=10)
    assert "is given up" in caplog.text


@pytest.mark.parametrize(("cap", "status"), [(4096, 413), (2000, 400), (1024, 400), (300, 500)])
async def test_every_urgent_alarm_of_a_flood_is_named_whatever_the_cap(tmp_path, clock, hook, cap, status):
    hook.judge = lambda post: status if len(post["message"].encode()) > cap else 200
    places = {f"P{1000 + number}" for number in range(52)}
    async with open_book(tmp_path, clock, site_for(hook.url, language="cs")) as book:
        await book.observe(
            [violation(clock, subject=place, passage=f"{place}-{'x' * 90}") for place in places]
        )
        await until(book, clock, lambda: not waiting(book), step=2)
    assert set(re.findall(r"P\d{4}", " ".join(body for _, body in hook.messages))) == places
    assert len(hook.messages) <= 4


async def test_a_known_cap_is_kept_at_the_first_try_and_each_topic_is_tracked(tmp_path, clock):
    async with Webhook("/") as ntfy:
        ntfy.judge = lambda post: 403 if post["topic"] == "locked" else 200
        url = f"ntfy://127.0.0.1:{ntfy.port}/open/locked?mode=private"
        async with open_book(tmp_path, clock, site_for(url, priorities=[1])) as book:
            await book.observe(
                [violation(clock, subject=f"P{n}", passage="x" * 200 + str(n)) for n in range(52)]
            )
            await eventually(lambda: waiting(book) == 52 and ntfy.calls > 1)
    [post] = ntfy.posts
    assert (post["topic"], len(post["message"].encode()) <= 4096) == ("open", True)


@pytest.mark.parametrize("query", ["?api-version=1&sp=%2Frun&sig=a%2Bb+c%3D&Sig=~", "?format=json&token", ""])
async def test_a_webhook_is_posted_to_as_written(tmp_path, clock, hook, query):
    async with open_book(tmp_path, clock, site_for(hook.http_url + query)) as book:
        await book.observe([violation(clock)])
        await eventually(lambda: hook.messages)
    assert [request.raw_path for request in hook.requests] == [f"/hook{query}"]
    assert hook.posts[0]["type"] == "failure"


@pytest.mark.parametrize(
    ("login", "query", "header"), [("a:b%40c@", "?x=1", "Basic YTpiQGM="), ("", "?+Authorization=k", "k")]
)
async def test_a_webhook_gets_its_credentials(tmp_path, clock, hook, monkeypatch, login, query, header):
    monkeypatch.setenv("HOOK", hook.http_url.replace("//", f"//{login}") + query)
    async with open_book(tmp_path, clock, site_with({"id": "staff", "url_env": "HOOK"})) as book:
        await book.observe([violation(clock)])
        await eventually(lambda: hook.messages)
    assert hook.requests[0].headers["Authorization"] == header


async def test_a_redirect_is_no_delivery(tmp_path, clock, hook):
    hook.status = 302
    async with open_book(tmp_path, clock, site_for(hook.http_url)) as book:
        await book.observe([violation(clock)])
        [trouble] = await until(book, clock, lambda: troubles(book), step=0.2)
        assert ("302" in trouble.message.en, waiting(book)) == (True, 1)


async def test_a_letter_waits_over_a_restart_and_is_sent_once(tmp_path, clock, mail):
    files = (("2026-02.html", "<p>Únor</p>"),)
    letter = Letter(id="summary/2026-02", recipient="staff", title="Únor", body="Vlaků: 7", attachments=files)
    async with open_book(tmp_path, clock, site_for(MailServer().url)) as book:
        await book.send_letter(letter)
    for _ in range(2):
        async with open_book(tmp_path, clock, site_for(mail.url)) as book:
            assert book.outbox.knows_letter(letter.id, "staff")
            await book.send_letter(letter)
            await eventually(lambda: not waiting(book))
    assert [(title, body.strip()) for title, body in mail.messages] == [("Únor", "Vlaků: 7")]
    assert mail.attachments == [("2026-02.html", "<p>Únor</p>")]


async def test_what_was_dated_by_a_clock_years_ahead_waits_no_years(tmp_path, clock, hook):
    def site(url):
        return site_with({"id": "staff", "url": url}, {"id": "chief", "url": url, "escalate_after_s": 600})

    clock.advance(YEARS)
    async with open_book(tmp_path, clock, site(Webhook().url)) as book:
        await book.observe([violation(clock), fault(clock)])
        await Desk(book).shelve(book.current()[1].id, 600, "dispatcher")
        await Desk(book).open_window("P1", 600, "maintainer")
    clock.advance(-YEARS)
    async with open_book(tmp_path, clock, site(hook.url)) as book:
        await pass_time(book, clock, 1)
        assert (
            list(book.alarms.shelves.values()),
            list(book.alarms.windows.values()),
            len(book.current()),
        ) == ([], [], 2)
        await eventually(lambda: len(hook.messages) == 3)
    assert sum(title.startswith("NOT ACKNOWLEDGED") for title, _ in hook.messages) == 1


async def test_a_site_that_is_prepared_and_never_adopted_changes_nothing(tmp_path, clock, hook):
    hook.status = 503
    async with open_book(tmp_path, clock, site_for(hook.url)) as book:
        await book.observe([violation(clock)])
        book.prepare_site(site_with({"id": "other", "url": hook.url}))
        await until(book, clock, lambda: hook.calls > 1)
        hook.status = 200
        await until(book, clock, lambda: hook.messages)
