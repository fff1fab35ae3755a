"""Alarms as the alerts of a Prometheus Alertmanager, or of a cluster of them.

Alertmanager takes alerts with equal labels for one. Two servers see a change at slightly different times and
give it different ids, so the labels say only what is wrong and where.
"""

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from email.message import Message as Headers
from email.utils import parsedate_to_datetime
from functools import partial
from http import HTTPStatus
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from pzsdiag.alarms.model import Alarm, Notice, Queued
from pzsdiag.alarms.notify.channel import password_in_url
from pzsdiag.alarms.notify.failures import DeliveryError
from pzsdiag.alarms.notify.queue import DeliveryQueue, Flight, is_before
from pzsdiag.alarms.notify.routing import concerns, lines_of
from pzsdiag.alarms.notify.sending import in_thread, post_json
from pzsdiag.alarms.notify.wording import Wording
from pzsdiag.core.errors import InputError
from pzsdiag.core.events import SERVER_OWNER
from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND, MINUTE, SECOND, format_time
from pzsdiag.core.trust import Authority
from pzsdiag.site.model import Site
from pzsdiag.site.notify import Recipient

Labels = tuple[tuple[str, str], ...]
Json = dict[str, Any]

WATCHDOG = "PzsdiagWatchdog"
_PATH = "/api/v2/alerts"
_SEVERITIES = {1: "critical", 2: "warning", 3: "info"}
_REFRESH_EVERY = 15 * SECOND
_WATCHDOG_LASTS = MINUTE
# Alertmanager tells nobody of an alert that is resolved within its `group_wait`.
_FIRES_AT_LEAST = 5 * SECOND
_MEASUREMENT_FIRES_IN_A_PAIR = 5 * MINUTE
# The header that tells the receiver's time has whole seconds.
_CLOCKS_AGREE_WITHIN = 2 * SECOND


class Cluster(NamedTuple):
    recipient: Recipient
    addresses: Sequence[str]
    authority: Authority | None


class _Alert(NamedTuple):
    content: Json
    start: int
    end: int | None = None
    """With no end, Alertmanager lets the alert lapse once it is no longer refreshed."""

    def as_json(self, now: int, lead: int) -> Json:
        times = {"startsAt": min(self.start, now - MILLISECOND), "endsAt": self.end}
        return self.content | {key: format_time(time + lead) for key, time in times.items() if time}


class _Batch(NamedTuple):
    alerts: list[_Alert]
    watchdog: _Alert | None
    now: int


def alertmanager_addresses(recipient: Recipient, url: str) -> list[str]:
    """Empty if `url` is not for Alertmanager. Raises InputError."""
    addresses = url.replace(",http", " http").replace(", ", " ").split()
    if not any(address.rstrip("/").endswith(_PATH) for address in addresses):
        return []
    for address in addresses:
        if not _is_alerts_address(address):
            raise InputError(f"notify {recipient.id}: each address should look like http://host:9093{_PATH}")
        if recipient.url and urlsplit(address).password:
            raise password_in_url(recipient)
    if recipient.escalate_after_s or recipient.monthly_summary:
        raise InputError(f"notify {recipient.id}: Alertmanager takes no escalate_after_s or monthly_summary")
    return [address.rstrip("/") for address in addresses]


def _is_alerts_address(address: str) -> bool:
    with suppress(ValueError):
        parts = urlsplit(address)
        has_host = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
        return has_host and address.rstrip("/").endswith(_PATH)
    return False


class AlertQueue(DeliveryQueue):
    """Posts all that is firing whenever that changes, and again from time to time, as Prometheus does.

    Its notices see to it that an alarm which has ended by the time that Alertmanager answers still fires.
    """

    def __init__(self, cluster: Cluster, open_alarms: Mapping[str, Alarm]) -> None:
        super().__init__(cluster.recipient, "", cluster.recipient.id)
        self._cluster = cluster
        self.server = ""
        self.is_watching = False
        self._open_alarms = open_alarms
        self._firing: dict[Labels, Alarm] = {}
        self._in_flight: dict[Labels, Alarm] = {}
        self._held_until: dict[Labels, int] = {}
        self._refresh_at = 0
        self._changed = True
        self._failing_since: int | None = None
        self._refusals = 0

    def use(self, cluster: Cluster) -> None:
        self.recipient, self._cluster = cluster.recipient, cluster
        self._retry_at = self._refresh_at = 0

    def note_change(self) -> None:
        self._changed = True

    def send(self, wording: Wording, now: int, on_done: Callable[[], None]) -> None:
        is_stale = not is_before(now, self._refresh_at, _REFRESH_EVERY)
        if self.flight or not self._may_retry(now) or not (is_stale or self._changed or self._held_until):
            return
        self._changed = False
        self._held_until = {k: t for k, t in self._held_until.items() if is_before(now, t, _FIRES_AT_LEAST)}
        notices = [notice for notice in self.waiting.values() if isinstance(notice, Notice)]
        standing = self._standing(notices, wording.site, now)
        firing = {labels: self._firing[labels] for labels in self._held_until}
        for alarm in [*(notice.alarm for notice in notices), *(a for a in standing if not a.suppressed)]:
            firing[_labels(alarm, wording, self.server)] = alarm
        if not (is_stale or notices or firing.keys() != self._firing.keys()):
            return
        # What is only set aside here may still be firing on the other server, so it is left to lapse.
        set_aside = {_labels(alarm, wording, self.server) for alarm in standing if alarm.suppressed}
        alerts = [_alert(labels, alarm, wording) for labels, alarm in firing.items()]
        for labels in self._firing.keys() - firing.keys() - set_aside:
            alerts.append(_alert(labels, self._firing[labels], wording)._replace(end=now))
        batch = _Batch(alerts, _watchdog(self.server, wording, now) if self.is_watching else None, now)
        self._in_flight = firing
        self.flight = Flight(notices, _post_to_any(self._cluster, batch, on_done), now)

    def trouble(self, now: int) -> Text | None:
        return self._trouble_of([(self._failing_since, self._refusals)] if self._failing_since else [], now)

    def _standing(self, notices: Iterable[Notice], site: Site, now: int) -> list[Alarm]:
        active = [a for a in self._open_alarms.values() if a.active and concerns(a, self.recipient, site)]
        if not site.server.peer_url:
            return active
        # A bad measurement is acknowledged on one server of a pair only. If that resolved it, the other would
        # fire it again, and would go on doing so for ever. So on both it fires for a fixed time.
        seen = [*self._firing.values(), *(notice.alarm for notice in notices), *active]
        recent = [a for a in seen if abs(now - (a.announced or a.time)) < _MEASUREMENT_FIRES_IN_A_PAIR]
        return [a for a in active if a.lasting] + [a for a in recent if not a.lasting]

    def _accepted(self, flight: Flight, now: int) -> None:
        self._held_until |= dict.fromkeys(self._in_flight.keys() - self._firing.keys(), now + _FIRES_AT_LEAST)
        self._firing, self._refresh_at = self._in_flight, now + _REFRESH_EVERY
        self._held_until = {key: time for key, time in self._held_until.items() if key in self._firing}
        self._failing_since, self._refusals = None, 0

    def _failed(self, flight: Flight, error: DeliveryError, now: int) -> Sequence[Queued]:
        self._back_off(error, now)
        self._failing_since = self._failing_since or flight.started
        self._refusals += error.refused
        self._refresh_at = 0
        return []


def _labels(alarm: Alarm, wording: Wording, server: str) -> Labels:
    labels = {
        "alertname": alarm.rule,
        "service": "pzsdiag",
        "priority": str(alarm.priority),
        "severity": _SEVERITIES.get(alarm.priority, "info"),
        "subject": alarm.subject,
        "detail": alarm.detail,
        "crossing": ",".join(sorted(alarm.crossings)),
        "line": ",".join(sorted(lines_of(alarm, wording.site))),
        # Each server's own troubles are its own, and one's recovery must not resolve the other's.
        "server": server if alarm.subject == SERVER_OWNER else "",
        "simulated": "true" if wording.simulated else "",
    }
    return tuple((name, value) for name, value in labels.items() if value)


def _alert(labels: Labels, alarm: Alarm, wording: Wording) -> _Alert:
    annotations = {
        "summary": wording.marked(wording.headline(alarm)),
        "description": wording.marked(alarm.message[wording.language]),
        "action": wording.marked(alarm.action[wording.language]),
    }
    link = {"generatorURL": url} if (url := wording.link(alarm)) else {}
    return _Alert({"labels": dict(labels), "annotations": annotations, **link}, alarm.time)


def _watchdog(server: str, wording: Wording, now: int) -> _Alert:
    """A pair shares one, under both of its addresses, since either server can raise the alarms."""
    if peer_url := wording.site.server.peer_url:
        server = " ".join(sorted(url.rstrip("/") for url in (wording.base_url, peer_url)))
    mark = {"simulated": "true"} if wording.simulated else {}
    content = {
        "labels": {"alertname": WATCHDOG, "service": "pzsdiag", "severity": "none", "server": server, **mark},
        "annotations": {"summary": "Fires for as long as this server watches, and its alerts are accepted."},
    }
    return _Alert(content, now - _WATCHDOG_LASTS, now + _WATCHDOG_LASTS)


def _post_to_member(post: Callable[[list[Json]], Headers], batch: _Batch) -> None:
    """Alertmanager takes the valid alerts of a post that it refuses, so the watchdog goes last, and alone."""
    lead = _clock_lead(post([]), batch.now)
    if batch.alerts:
        try:
            post([alert.as_json(batch.now, lead) for alert in batch.alerts])
        except DeliveryError as error:
            # The time may have been a proxy's. An alert with no times is valid by any clock.
            if error.status == HTTPStatus.BAD_REQUEST:
                post([alert.content for alert in batch.alerts if alert.end is None])
            raise
    if batch.watchdog:
        post([batch.watchdog.as_json(batch.now, lead)])


def _clock_lead(answer: Headers, now: int) -> int:
    """How far the receiver's clock is ahead of ours. It judges every start and end by its own."""
    try:
        lead = int(parsedate_to_datetime(answer.get("Date", "")).timestamp()) * SECOND - now
    except ValueError:
        return 0
    return lead if abs(lead) > _CLOCKS_AGREE_WITHIN else 0


def _post_to_any(cluster: Cluster, batch: _Batch, on_done: Callable[[], None]) -> Future[None]:
    """Posts to all, and is done when the first accepts: a cluster needs only one of its members."""
    delivered: Future[None] = Future()
    posts: list[Future[None]] = []
    lock = threading.Lock()

    def settle() -> None:
        with lock:
            errors = [post.exception() for post in posts if post.done()]
            if delivered.done():
                return
            if None in errors:
                delivered.set_result(None)
            elif len(errors) == len(posts):
                delivered.set_exception(errors[0])
        on_done()

    with lock:
        for address in cluster.addresses:
            post = partial(post_json, address, authority=cluster.authority, quote_reason=True)
            posts.append(in_thread(partial(_post_to_member, post, batch), settle))
    return delivered
