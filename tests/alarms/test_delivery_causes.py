"""A failed delivery names its own cause, and no secret."""

import asyncio
import ssl
import threading

import pytest

from pzsdiag.alarms.notify.failures import delivery_error
from pzsdiag.alarms.peer import PeerWatch
from pzsdiag.core.errors import InputError
from tests.support.alarms import open_book, site_with, until, violation
from tests.support.certificates import PrivateAuthority
from tests.support.recipients import MailServer, Webhook
from tests.support.waiting import eventually

SECRET = "hunter2-secret"


@pytest.fixture
def authority(tmp_path):
    return PrivateAuthority(tmp_path)


@pytest.fixture
def outcome(tmp_path, clock, caplog):
    """Gives the text of the alarm about the recipient, or None once `arrived` holds a message."""

    async def deliver(url, arrived, encoding="utf-8", **settings):
        (tmp_path / "url").write_text(f"{url}\n", encoding=encoding)
        site = site_with({"id": "shift", "url_file": str(tmp_path / "url"), **settings})
        tasks = asyncio.all_tasks()
        async with open_book(tmp_path, clock, site) as book:

            def failures():
                return [alarm.message for alarm in book.current() if alarm.rule == "notify-failed"]

            await book.observe([violation(clock)])
            await until(
                book, clock, lambda: arrived or (failures() and "did not reach" in caplog.text), step=30
            )
            await book.tick()
            said = failures()
        # The last retry may still be in its handshake.
        await eventually(lambda: all(thread.name != "notify" for thread in threading.enumerate()))
        await eventually(lambda: asyncio.all_tasks() <= tasks)
        assert SECRET not in f"{caplog.text}{said}"
        return None if arrived else said[0].en

    return deliver


def mail_url(server, password=SECRET, mode="starttls"):
    return f"mailtos://pzs:{password}@127.0.0.1:{server.port}?from=a@example.org&to=b@example.org&mode={mode}"


@pytest.mark.parametrize("mode", ["starttls", "ssl"])
@pytest.mark.parametrize(
    ("password", "trusted", "cause"),
    [
        (SECRET, True, None),
        (f"{SECRET}x", True, "refused the user name or the password (SMTP code 535)"),
        (SECRET, False, "not from a trusted authority; name the authority in ca_file"),
    ],
)
async def test_mail_with_a_login_and_a_private_authority(outcome, authority, mode, password, trusted, cause):
    async with MailServer(authority.server_tls(), mode, SECRET) as server:
        settings = {"ca_file": str(authority.file)} if trusted else {}
        said = await outcome(mail_url(server, password, mode), server.messages, **settings)
    assert said is None if cause is None else cause in said


@pytest.mark.parametrize(
    ("mode", "cause"), [("starttls", "does not offer STARTTLS"), ("ssl", "does not speak TLS on this port")]
)
async def test_a_mail_server_with_no_tls_is_named(outcome, mode, cause):
    async with MailServer() as server:
        assert cause in await outcome(mail_url(server, mode=mode), server.messages)


async def test_an_unknown_mailbox_is_named(outcome):
    async with MailServer() as server:
        server.dead.add("shift@example.org")
        assert "refused the mailbox (SMTP code 550)" in await outcome(server.url, server.messages)


@pytest.mark.parametrize(
    ("scheme", "path"), [("https", "/hook"), ("jsons", "/hook"), ("https", "/api/v2/alerts")]
)
@pytest.mark.parametrize(
    ("certificate", "trusted", "cause"),
    [
        ({}, True, None),
        ({}, False, "not from a trusted authority"),
        ({"name": "DNS:other.example.org"}, True, "issued for another name"),
    ],
)
async def test_a_webhook_with_a_private_authority(
    outcome, authority, scheme, path, certificate, trusted, cause
):
    async with Webhook(path, authority.server_tls(**certificate)) as hook:
        settings = {"ca_file": str(authority.file)} if trusted else {}
        said = await outcome(f"{scheme}://pzs:{SECRET}@127.0.0.1:{hook.port}{path}", hook.posts, **settings)
    assert said is None if cause is None else cause in said


@pytest.mark.parametrize("scheme", ["https", "jsons", "mailtos"])
async def test_an_authority_that_the_host_trusts_needs_no_ca_file(outcome, authority, monkeypatch, scheme):
    authority.install(monkeypatch)
    tls = authority.server_tls()
    async with Webhook(tls=tls) as hook, MailServer(tls, "starttls", SECRET) as mail:
        if scheme == "mailtos":
            assert await outcome(mail_url(mail), mail.messages) is None
        else:
            assert await outcome(f"{scheme}://127.0.0.1:{hook.port}/hook", hook.posts) is None


async def test_a_peer_is_trusted_once_the_host_trusts_its_authority(authority, monkeypatch):
    async def failure_of(url):
        await (watch := PeerWatch()).troubles(url)
        return watch.failure.en

    async with Webhook(tls=authority.server_tls()) as other:
        url = f"https://127.0.0.1:{other.port}"
        assert "does not trust" in await failure_of(url)
        authority.install(monkeypatch)
        assert "answers 404" in await failure_of(url)


@pytest.mark.parametrize("scheme", ["http", "json", "mailto"])
async def test_a_closed_port_is_named(outcome, scheme):
    url = f"{scheme}://pzs:{SECRET}@127.0.0.1:{Webhook().port}/?from=a@example.org&to=b@example.org"
    assert "the connection was refused" in await outcome(url, [])


async def test_a_refused_token_is_named(outcome):
    async with Webhook() as hook:
        hook.status = 401
        assert "does not accept the login or the token" in await outcome(f"{hook.http_url}?key={SECRET}", [])


def test_an_unforeseen_error_is_given_no_cause_and_keeps_its_words_to_itself():
    assert str(delivery_error(KeyError(SECRET))) == "sending failed, and the cause is not known (KeyError)"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "der"])
async def test_files_are_read_as_windows_saves_them(outcome, authority, encoding):
    pem = authority.file.read_text()
    async with Webhook(tls=authority.server_tls()) as hook:
        if encoding == "der":
            authority.file.write_bytes(ssl.PEM_cert_to_DER_cert(pem))
        else:
            authority.file.write_text(f"Správa železnic\n{pem}", encoding=encoding, newline="\r\n")
        url, text = f"https://127.0.0.1:{hook.port}/hook", encoding.replace("der", "utf-8")
        assert await outcome(url, hook.posts, text, ca_file=str(authority.file)) is None


@pytest.mark.parametrize(
    ("name", "cause"), [("ca.key", "is not a PEM certificate"), ("none", "No such file")]
)
async def test_a_wrong_ca_file_is_refused_at_once(book, authority, name, cause):
    settings = {
        "id": "shift",
        "url": "https://127.0.0.1/hook",
        "ca_file": str(authority.file.with_name(name)),
    }
    with pytest.raises(InputError, match=cause):
        book.prepare_site(site_with(settings))
