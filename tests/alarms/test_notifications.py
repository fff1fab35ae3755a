import asyncio
from dataclasses import replace

import pytest

from pzsdiag.alarms.desk import Desk
from pzsdiag.core.errors import InputError
from tests.support.alarms import fault, full_disk, open_book, pass_time, site_with, until, violation
from tests.support.commands import DATA, PZSDIAG
from tests.support.recipients import MailServer, Webhook
from tests.support.waiting import ManualClock, eventually, free_port


@pytest.fixture
async def hook():
    async with Webhook() as hook:
        yield hook


def to(recipient, name="hook", **settings):
    return {"id": name, "url": recipient.url, **settings}


def waiting(book, name="hook"):
    return book.queue_depths()[f"notify:{name}"]


async def drained(book, name="hook"):
    await eventually(lambda: waiting(book, name) == 0)


async def drained_in_time(book, clock, name="hook"):
    await until(book, clock, lambda: waiting(book, name) == 0)


@pytest.mark.parametrize("down", ["hook", "mail"])
async def test_each_gets_one_message_also_when_one_was_down_and_the_server_restarted(tmp_path, clock, down):
    recipients = {"hook": Webhook(), "mail": MailServer()}
    [up] = recipients.keys() - {down}
    site = site_with(*(to(recipient, name) for name, recipient in recipients.items()))
    finding = violation(clock, passage="P3376-1")
    async with recipients[up]:
        async with open_book(tmp_path, clock, site) as book:
            await book.observe([finding])
            await drained(book, up)
            assert waiting(book, down) == 1
        async with recipients[down], open_book(tmp_path, clock, site) as book:
            await book.observe([finding])
            await drained(book, down)
            await drained(book, up)
    for recipient in recipients.values():
        [(title, body)] = recipient.messages
        assert title.startswith("[Priority 1] P3376 BC5: ")
        assert "2026-03-02 06:00:00 CET" in body
        assert finding.message.en in body
        assert "http://127.0.0.1:8080/#/passage/P3376-1" in body


async def test_a_failing_recipient_is_retried_and_alarmed(tmp_path, clock, hook, caplog):
    hook.status = 503
    async with open_book(tmp_path, clock, site_with(to(hook))) as book:
        await book.observe([violation(clock)])

        async def is_alarmed():
            await pass_time(book, clock, 30)
            return hook.calls > 2 and any(alarm.rule == "notify-failed" for alarm in book.current())

        await eventually(is_alarmed)
        hook.status = 200
        await drained_in_time(book, clock)
        await book.tick()
        assert [alarm.rule for alarm in book.current() if alarm.active] == ["short-warning"]
    assert caplog.text.count("it answered 503") == 1
    assert len(hook.messages) == 1


async def test_nothing_is_sent_again_after_acknowledging_shelving_and_a_restart(tmp_path, clock, hook):
    findings = [violation(clock), fault(clock)]
    async with open_book(tmp_path, clock, site_with(to(hook))) as book:
        await book.observe(findings)
        await drained(book)
        short, mains = book.current()
        await Desk(book).acknowledge([short.id], "dispatcher")
        await Desk(book).shelve(mains.id, 60, "dispatcher")
    async with open_book(tmp_path, clock, site_with(to(hook))) as book:
        await book.observe(findings)
        await pass_time(book, clock, 60)
        await drained(book)
    assert len(hook.messages) == 2


async def test_each_occurrence_is_one_message_until_it_is_chatter(tmp_path, clock, hook):
    async with open_book(tmp_path, clock, site_with(to(hook))) as book:
        for number in range(1, 21):
            link = fault(clock, "link-lost")
            await book.observe([link])
            await book.observe([replace(link, ended=clock.now())])
            if number <= 3:
                await drained(book)
                assert len(hook.messages) == number
            await pass_time(book, clock, 10)
        assert waiting(book) == 17
        await pass_time(book, clock, 100)
        await drained(book)
    assert len(hook.messages) == 4
    assert "/#/finding/link-lost%2FP3376" in hook.messages[0][1]
    assert "Raised 17 times" in hook.messages[-1][1]


async def test_the_rules_of_one_passage_make_one_message(tmp_path, clock, hook):
    site = site_with(to(hook, language="cs"), public_url="https://pzs.example.org/")
    async with open_book(tmp_path, clock, site) as book:
        await book.observe(
            [violation(clock, "overspeed", priority=2, passage="a/b"), violation(clock, passage="a/b")]
        )
        await drained(book)
    [(title, body)] = hook.messages
    assert title.startswith("[Priorita 1]")
    assert body.index("short-warning") < body.index("overspeed") < body.index("rozkazem Op")
    assert body.endswith("https://pzs.example.org/#/passage/a%2Fb")


async def test_a_flood_becomes_digests_and_does_not_hold_up_an_urgent_alarm(tmp_path, clock, hook):
    async with open_book(tmp_path, clock, site_with(to(hook))) as book:
        for batch in range(20):
            await book.observe([fault(clock, "link-lost", f"source-{batch}-{n}") for n in range(200)])
            if batch < 10:
                await drained(book)
        await book.observe([violation(clock)])
        await eventually(lambda: len(hook.messages) == 11)
        assert hook.messages[-1][0].startswith("[Priority 1] P3376")
        await pass_time(book, clock, 60)
        await drained(book)
    title, body = hook.messages[-1]
    assert (len(hook.messages), title) == (12, "[Priority 2] 2000 alarms")
    assert "and 1980 more" in body


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, {"short-warning", "mains-lost", "lamp-out", "clock"}),
        ({"priorities": [1]}, {"short-warning"}),
        ({"rules": ["lamp-out"]}, {"lamp-out"}),
        ({"lines": ["Other"]}, {"lamp-out", "clock"}),
    ],
)
async def test_routing(tmp_path, clock, hook, settings, expected):
    findings = [violation(clock), fault(clock), fault(clock, "lamp-out", "P1"), fault(clock, "clock", "plc")]
    async with open_book(tmp_path, clock, site_with(to(hook, **settings))) as book:
        await book.observe(findings)
        await drained(book)
    assert {body.splitlines()[0].split(", ")[-1] for _, body in hook.messages} == expected


async def test_only_an_unacknowledged_priority_1_escalates_and_only_once(tmp_path, clock, hook):
    site = site_with(to(hook, escalate_after_s=600))
    async with open_book(tmp_path, clock, site) as book:
        await book.observe([violation(clock, subject="P1")])
        await Desk(book).acknowledge([book.current()[0].id], "dispatcher")
        await book.observe([violation(clock), fault(clock)])
        await pass_time(book, clock, 599)
        assert (waiting(book), hook.calls) == (0, 0)
    for _ in range(2):
        async with open_book(tmp_path, clock, site) as book:
            await pass_time(book, clock, 1)
            await drained(book)
    [(title, _)] = hook.messages
    assert title.startswith("NOT ACKNOWLEDGED: [Priority 1] P3376")


async def test_a_suppressed_alarm_is_sent_when_it_comes_back_and_again_when_it_rises(tmp_path, clock, hook):
    mains = fault(clock)
    async with open_book(tmp_path, clock, site_with(to(hook))) as book:
        await Desk(book).open_window("P3376", 3600, "maintainer")
        await book.observe([mains])
        assert (waiting(book), hook.calls) == (0, 0)
        await Desk(book).close_window("P3376", "maintainer")
        await drained(book)
        await book.observe([replace(mains, priority=1)])
        await drained(book)
    assert [title[:12] for title, _ in hook.messages] == ["[Priority 2]", "[Priority 1]"]


async def test_an_acknowledged_measurement_that_rises_is_listed_and_sent_anew(tmp_path, clock, hook):
    late = violation(clock, "late-warning", priority=2)
    async with open_book(tmp_path, clock, site_with(to(hook))) as book:
        await book.observe([late])
        await drained(book)
        await Desk(book).acknowledge([book.current()[0].id], "dispatcher")
        clock.advance(10)
        await book.observe([replace(late, priority=1)])
        await drained(book)
        [alarm] = book.current()
        assert (alarm.acknowledged, alarm.announced, alarm.faults) == (False, clock.now(), ("1",))
    assert [title[:12] for title, _ in hook.messages] == ["[Priority 2]", "[Priority 1]"]


async def test_messages_go_out_with_a_full_disk(tmp_path, clock, hook):
    site = site_with(to(hook, rules=["short-warning"]))
    async with open_book(tmp_path, clock, site) as book:
        with full_disk():
            await book.observe([violation(clock)], recorded=False)
            await drained(book)
    async with open_book(tmp_path, clock, site) as book:
        await drained(book)
    [(_, body)] = hook.messages
    assert "not recorded" in body


async def test_a_stuck_recipient_delays_no_other_and_its_queue_is_bounded(tmp_path, clock, hook):
    async with Webhook() as stuck:
        stuck.answering.clear()
        site = site_with(to(stuck, "stuck"), to(hook, priorities=[1]))
        async with open_book(tmp_path, clock, site, notices=5) as book:
            await book.observe([violation(clock)])
            await eventually(lambda: stuck.calls and hook.messages)
            await book.observe([fault(clock, subject=f"P{n}") for n in range(10)])
            assert (waiting(book, "stuck"), book.dropped()["notify:stuck"]) == (5, 6)
            await book.tick()
            assert [a.detail for a in book.current() if a.rule == "alarm-overflow"] == ["notify:stuck"]
            stuck.answering.set()
            await drained_in_time(book, clock, "stuck")
        assert stuck.messages[0] == hook.messages[0]


async def test_a_stuck_recipient_does_not_hold_up_the_exit(tmp_path, hook):
    hook.answering.clear()
    site = tmp_path / "site.toml"
    railway = (DATA / "p3376.toml").read_text(encoding="utf-8").partition("[[source]]")[0]
    site.write_text(f'{railway}[[notify]]\nid = "hook"\nurl = "{hook.url}?rto=3600"\n', encoding="utf-8")
    clock = ManualClock()
    async with open_book(tmp_path, clock, site_with(to(Webhook()))) as book:
        await book.observe([violation(clock)])
    server = await asyncio.create_subprocess_exec(
        *PZSDIAG, "serve", site, "--data", tmp_path, "--listen", f"127.0.0.1:{free_port()}"
    )
    try:
        await eventually(lambda: hook.calls, timeout=120)
        server.terminate()
        assert await asyncio.wait_for(server.wait(), 30) == 0
    finally:
        if server.returncode is None:
            server.kill()
            await server.wait()


async def test_a_mended_address_gets_the_queue_and_a_bad_one_changes_nothing(tmp_path, clock, hook):
    async with open_book(tmp_path, clock, site_with(to(Webhook()), to(Webhook(), "gone"))) as book:
        await book.observe([violation(clock)])
        book.prepare_site(site_with({"id": "hook", "url": hook.http_url}))()
        with pytest.raises(InputError):
            book.prepare_site(site_with({"id": "hook", "url": "nonsense://"}))
        await drained_in_time(book, clock)
        assert "notify:gone" not in book.queue_depths()
    assert len(hook.messages) == 1


async def test_bad_recipients_are_all_named_and_no_secret_is_shown(book, monkeypatch, caplog):
    monkeypatch.setenv("BAD_URL", "nonsense://user:hunter2@127.0.0.1")
    site = site_with(
        {"id": "a", "url_env": "BAD_URL"},
        {"id": "b", "url_env": "NO_SUCH_VARIABLE"},
        {"id": "c", "url": "json://user:hunter2@127.0.0.1/"},
        {"id": "d", "url": "json://127.0.0.1/", "rules": ["short-warnin"], "lines": ["Nowhere"]},
    )
    with pytest.raises(InputError) as refusal:
        book.prepare_site(site)
    assert sorted(problem[:8] for problem in refusal.value.problems) == [f"notify {n}" for n in "abcdd"]
    assert 'did you mean "short-warning"' in str(refusal.value)
    assert "hunter2" not in str(refusal.value) + caplog.text


@pytest.mark.parametrize("simulated", [True, False])
async def test_a_message_says_whether_it_is_simulated(tmp_path, clock, hook, simulated):
    async with open_book(tmp_path, clock, site_with({"id": "hook", "url": hook.http_url})) as book:
        book.simulated = simulated
        await book.observe([violation(clock)])
        await drained(book)
    [post] = hook.posts
    marks = post["title"].startswith("[SIMULATED] [Priority 1]"), post["message"].startswith("SIMULATED")
    assert (*marks, post.get("simulated", False)) == (simulated,) * 3
