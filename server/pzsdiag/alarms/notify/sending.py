"""Sends one message, in a thread of its own: to a plain webhook, by mail, or through Apprise."""

import base64
import copy
import json
import logging
import re
import smtplib
import ssl
import sys
import threading
import urllib.error
import urllib.request
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, closing, suppress
from contextvars import ContextVar
from email.message import Message as Headers
from functools import cache, partial
from tempfile import NamedTemporaryFile
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, unquote, urlsplit

from pzsdiag.alarms.model import URGENT
from pzsdiag.alarms.notify.failures import DeliveryError, answered, delivery_error
from pzsdiag.alarms.notify.wording import Message
from pzsdiag.core.text import quotation
from pzsdiag.core.trust import Authority, trusting, without_strict_checks

if TYPE_CHECKING:
    from apprise import NotifyBase

_HTTP_STATUS = re.compile(r"error=(\d{3})\b")
_TIMEOUT_S = 8
_REASON_BYTES = 200

_swallowed: ContextVar[list[BaseException]] = ContextVar("swallowed")


class _NoteSwallowed(logging.Handler):
    """Apprise catches each error and logs a line, which is the only moment at which the error can be seen."""

    def emit(self, record: logging.LogRecord) -> None:
        if error := sys.exception():
            _swallowed.get([]).append(error)


# Apprise's own log lines can quote an address, and with it a secret.
logging.getLogger("apprise").propagate = False
logging.getLogger("apprise").addHandler(_NoteSwallowed(logging.WARNING))


def in_thread(send: Callable[[], None], on_done: Callable[[], None]) -> Future[None]:
    """The thread is a daemon, unlike a pool's, so a recipient that hangs cannot hold up the exit."""
    delivered: Future[None] = Future()
    delivered.set_running_or_notify_cancel()

    def run() -> None:
        try:
            send()
            delivered.set_result(None)
        except Exception as error:
            delivered.set_exception(delivery_error(error))
        on_done()

    threading.Thread(target=run, name="notify", daemon=True).start()
    return delivered


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirected POST becomes a GET, whose 200 would pass for a delivery."""

    def redirect_request(self, *_: Any) -> None:
        return None


def post_json(
    url: str, content: object, authority: Authority | None, *, quote_reason: bool = False
) -> Headers:
    """Posts to the address as it is written, with a name and password in it as basic authentication.

    `quote_reason` is for a service whose answer 400 is known to hold no secret.
    """
    parts = urlsplit(url)
    login, _, host = parts.netloc.rpartition("@")
    headers = {"Content-Type": "application/json", "User-Agent": "pzsdiag"}
    if login:
        headers["Authorization"] = f"Basic {base64.b64encode(unquote(login).encode()).decode()}"
    path, query = (re.sub(r"[^!-~]+", lambda odd: quote(odd[0]), part) for part in (parts.path, parts.query))
    address = parts._replace(netloc=host, path=path, query=query).geturl()
    request = urllib.request.Request(address, json.dumps(content).encode(), headers)
    tls = [urllib.request.HTTPSHandler(context=trusting(authority))] if parts.scheme == "https" else []
    try:
        with urllib.request.build_opener(_NoRedirects, *tls).open(request, timeout=_TIMEOUT_S) as answer:
            answer_headers: Headers = answer.headers
            return answer_headers
    except urllib.error.HTTPError as error:
        with error:
            reason = error.read(_REASON_BYTES) if quote_reason and error.code == 400 else b""
        words = reason.decode(errors="replace").strip().strip('"')
        raise answered(error.code, quotation(words) if words else None) from None


def post_message(url: str, authority: Authority | None, message: Message) -> None:
    """The keys are those of Apprise's json:// service, and `simulated`."""
    files = [
        {"filename": name, "base64": base64.b64encode(text.encode()).decode()}
        for name, text in message.attachments
    ]
    content = {"title": message.title, "message": message.body, "type": _kind(message)}
    mark = {"simulated": True} if message.simulated else {}
    post_json(url, {"version": "1.0", "attachments": files, **content, **mark}, authority)


def is_mail(service: "NotifyBase") -> bool:
    return service.protocol == "mailto"


@cache
def _check_certificates_alike_in_requests() -> None:
    """Apprise posts through Requests, and neither takes a TLS context, so its making is wrapped, once."""
    import urllib3.connection

    names = vars(urllib3.connection)
    create = names["create_urllib3_context"]
    names["create_urllib3_context"] = lambda **options: without_strict_checks(create(**options))


def notify(service: "NotifyBase", authority: Authority | None, message: Message) -> None:
    from apprise import Apprise
    from apprise.attachment.memory import AttachMemory

    _check_certificates_alike_in_requests()
    service = copy.copy(service)
    errors: list[BaseException] = []
    _swallowed.set(errors)
    with ExitStack() as stack:
        if is_mail(service):
            vars(service)["send"] = partial(_send_mail, service, authority)
        elif authority and service.verify_certificate:
            # Apprise hands this to Requests, which takes the name of a file in place of True.
            bundle = stack.enter_context(NamedTemporaryFile("w", suffix=".pem"))
            print(authority.pem, file=bundle, flush=True)
            vars(service)["verify_certificate"] = bundle.name
        files = [AttachMemory(text, name) for name, text in message.attachments if service.attachment_support]
        sender = Apprise(service, asset=service.asset)
        result = stack.enter_context(
            sender.notify(message.body, message.title, _kind(message), "text", attach=files or None)
        )
        if not result:
            if status := _HTTP_STATUS.search(" ".join(entry.message for entry in result.logs())):
                raise answered(int(status[1]))
            raise delivery_error(errors[0]) if errors else DeliveryError()


def _send_mail(service: Any, authority: Authority | None, body: str, title: str = "", **options: Any) -> bool:
    """In place of Apprise's own session, which trusts no private authority and keeps the server's answer."""
    mails = service.prepare_emails(
        subject=title,
        body=body,
        notify_format=service.resolve_format(options.get("body_format")),
        from_addr=service.from_addr,
        to=service.targets,
        reply_to=service.reply_to,
        smtp_host=service.smtp_host,
        attach=options.get("attach"),
        headers={"X-Application": service.app_id, **service.headers},
        names=service.names,
        pgp=service.pgp,
        pgp_mode=service.pgp_mode,
        inline=service.inline,
        tzinfo=service.tzinfo,
    )
    with closing(_connect_to_mail_server(service, authority)) as session:
        if service.secure_mode == "starttls":
            session.starttls(context=_tls_for(service, authority))
        if service.user and service.password:
            session.login(service.user, service.password)
        for mail in mails:
            session.sendmail(service.from_addr[1], mail.to_addrs, mail.body)
        # The message has been accepted, whatever becomes of the farewell.
        with suppress(OSError):
            session.quit()
    return bool(service.targets)


def _connect_to_mail_server(service: Any, authority: Authority | None) -> smtplib.SMTP:
    host, port, timeout = service.smtp_host, service.port, service.socket_connect_timeout
    if service.secure_mode == "ssl":
        return smtplib.SMTP_SSL(host, port, timeout=timeout, context=_tls_for(service, authority))
    return smtplib.SMTP(host, port, timeout=timeout)


def _tls_for(service: Any, authority: Authority | None) -> ssl.SSLContext:
    if service.verify_certificate:
        return trusting(authority)
    context = ssl.create_default_context()
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    return context


def _kind(message: Message) -> str:
    if message.priority is None:
        return "info"
    return "failure" if message.priority == URGENT else "warning"
