"""One recipient's Apprise service: opened from the site's settings, and called in a thread of its own."""

import logging
import re
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from typing import TYPE_CHECKING

from pzsdiag.alarms.model import URGENT
from pzsdiag.alarms.notify.routing import recipient_problems
from pzsdiag.alarms.notify.wording import Message
from pzsdiag.core.errors import InputError
from pzsdiag.core.secrets import read_secret
from pzsdiag.site.model import Site
from pzsdiag.site.notify import Recipient

if TYPE_CHECKING:
    from apprise import Apprise

_WEBHOOK_SCHEMES = {"http": "json", "https": "jsons"}
_HTTP_STATUS = re.compile(r"error=(\d{3})\b")

# Apprise's own log lines can quote an address, and with it a secret.
logging.getLogger("apprise").propagate = False


class DeliveryError(Exception):
    """Its text is safe to log."""


class Channel:
    def __init__(self, recipient: Recipient) -> None:
        self.recipient = recipient
        self._service = _open_service(recipient)

    def start(self, message: Message, on_done: Callable[[], None]) -> Future[None]:
        """The thread is a daemon, unlike a pool's, so a recipient that hangs cannot hold up the exit."""
        delivered: Future[None] = Future()
        delivered.set_running_or_notify_cancel()

        def send() -> None:
            try:
                self._send(message)
                delivered.set_result(None)
            except Exception as error:
                delivered.set_exception(error)
            on_done()

        threading.Thread(target=send, name=f"notify-{self.recipient.id}", daemon=True).start()
        return delivered

    def _send(self, message: Message) -> None:
        kind = "failure" if message.priority == URGENT else "warning"
        with self._service.notify(message.body, message.title, kind, body_format="text") as result:
            if not result:
                # Only the status is taken from Apprise's words, which may hold a secret.
                status = _HTTP_STATUS.search(" ".join(entry.message for entry in result.logs()))
                raise DeliveryError(f"it answered {status[1]}" if status else "no connection, or a refusal")


def open_channels(site: Site) -> list[Channel]:
    """Raises InputError with the problems of all recipients."""
    channels, problems = [], recipient_problems(site)
    for recipient in site.notify:
        try:
            channels.append(Channel(recipient))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return channels


def _open_service(recipient: Recipient) -> "Apprise":
    # Loading Apprise and its plugins is a cost that a site with no recipient need not pay.
    from apprise import Apprise, AppriseAsset

    place = f"notify {recipient.id}"
    url = recipient.url or read_secret(recipient.url_env, recipient.url_file, place) or ""
    # With a timeout of its own Apprise would send from a pool, whose threads the exit waits for.
    asset = AppriseAsset(app_id="pzsdiag", app_desc="pzsdiag", async_mode=False, service_timeout=0)
    # The first call imports every plugin, and one of them a deprecated module.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        service = Apprise.instantiate(url, asset)
    scheme, _, rest = url.partition("://")
    if service is None and scheme in _WEBHOOK_SCHEMES:
        service = Apprise.instantiate(f"{_WEBHOOK_SCHEMES[scheme]}://{rest}", asset)
    if service is None:
        raise InputError(
            f"{place}: the address is not one that Apprise can use; "
            "it should look like json://host/path or mailto://host?from=a@example.org&to=b@example.org"
        )
    if recipient.url and service.password:
        raise InputError(f"{place}: url holds a password; give the address through url_env or url_file")
    return Apprise(service, asset=asset)
