"""Turns a recipient's address into channels: one for each mailbox, chat, topic or webhook."""

import copy
import hashlib
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING
from urllib.parse import parse_qsl

from pzsdiag.alarms.notify.sending import is_mail, notify, post_message
from pzsdiag.alarms.notify.wording import Message
from pzsdiag.core.errors import InputError
from pzsdiag.core.trust import Authority
from pzsdiag.site.notify import Recipient

if TYPE_CHECKING:
    from apprise import NotifyBase

_JSON_SCHEMES = {"http": "json", "https": "jsons"}
_APPRISE_OPTION = re.compile(r"[ +:-].*|verify|method|rto|cto")
# Apprise overstates what some services take; ntfy's limit is 4,096 bytes.
_MESSAGE_BYTES = 4000
_MAIL_BYTES = 30_000


@dataclass(frozen=True, slots=True)
class MessageChannel:
    recipient: Recipient
    address: str
    """Tells the recipient's addresses apart without giving one away."""
    name: str
    most_bytes: int
    send: Callable[[Message], None]
    """Blocks, and raises if the message is not accepted."""


def open_channels(recipient: Recipient, url: str, authority: Authority | None) -> list[MessageChannel]:
    """One for each mailbox, chat or topic, so that each is retried on its own. Raises InputError."""
    service = _apprise_service(url)
    scheme, _, rest = url.partition("://")
    is_webhook = False
    if service is None and scheme in _JSON_SCHEMES:
        service = _apprise_service(f"{_JSON_SCHEMES[scheme]}://{rest}")
        is_webhook = not _has_only_apprise_options(url)
    if service is None:
        raise InputError(
            f"notify {recipient.id}: the address is not one that Apprise can use; "
            "it should look like json://host/path or mailto://host?from=a@example.org&to=b@example.org"
        )
    if recipient.url and service.password:
        raise password_in_url(recipient)
    if is_webhook:
        return [
            MessageChannel(recipient, "", recipient.id, _MESSAGE_BYTES, partial(post_message, url, authority))
        ]
    parts = _split(service)
    size = _MAIL_BYTES if is_mail(service) else min(service.body_maxlen, _MESSAGE_BYTES)
    channels = []
    for number, (target, part) in enumerate(parts.items(), start=1):
        # The name of a chat or a topic can be all that it takes to read it.
        which = target if is_mail(service) else number
        name = f"{recipient.id} ({which})" if len(parts) > 1 else recipient.id
        address = hashlib.blake2s(target.encode(), digest_size=4).hexdigest() if target else ""
        channels.append(MessageChannel(recipient, address, name, size, partial(notify, part, authority)))
    return channels


def password_in_url(recipient: Recipient) -> InputError:
    return InputError(
        f"notify {recipient.id}: url holds a password; give the address through url_env or url_file"
    )


def _apprise_service(url: str) -> "NotifyBase | None":
    # Loading Apprise and its plugins is a cost that a site with no recipient need not pay.
    from apprise import Apprise, AppriseAsset

    # With a timeout of its own Apprise would send from a pool, whose threads the exit waits for.
    asset = AppriseAsset(app_id="pzsdiag", app_desc="pzsdiag", async_mode=False, service_timeout=0)
    # The first call imports every plugin, and one of them a deprecated module.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return Apprise.instantiate(url, asset)


def _has_only_apprise_options(url: str) -> bool:
    """Such as `?+Authorization=…`, which asks for a header and is not meant for the webhook's own query."""
    keys = [key for key, _ in parse_qsl(url.partition("?")[2], keep_blank_values=True)]
    return bool(keys) and all(map(_APPRISE_OPTION.fullmatch, keys))


def _split(service: "NotifyBase") -> dict[str, "NotifyBase"]:
    """Apprise reports one outcome for all targets of a service, so each target gets a copy of the service."""

    def copied(**attributes: object) -> "NotifyBase":
        part = copy.copy(service)
        vars(part).update(attributes)
        return part

    held = vars(service)
    if is_mail(service):
        boxes = [*held["targets"], *((False, box) for box in sorted(held["cc"] | held["bcc"]))]
        return {box[1]: copied(targets=[box], cc=set(), bcc=set()) for box in boxes} or {"": service}
    for name in ("targets", "topics"):
        if isinstance(targets := held.get(name), list) and targets:
            parts = {str(target): copied(**{name: [target]}) for target in targets}
            # A service that keeps more targets elsewhere would send to those once for each copy.
            if all(len(part) == 1 for part in parts.values()):
                return parts
    return {"": service}
