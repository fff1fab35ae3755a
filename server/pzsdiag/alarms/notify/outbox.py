"""The queues of all addresses. What enters or leaves one is noted in `changes`, to be stored."""

import asyncio
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from pzsdiag.alarms.model import Alarm, Letter, Notice, Queued, QueuedLetter
from pzsdiag.alarms.notify.alertmanager import AlertQueue, Cluster, alertmanager_addresses
from pzsdiag.alarms.notify.channel import MessageChannel, open_channels
from pzsdiag.alarms.notify.queue import DeliveryQueue, MessageQueue
from pzsdiag.alarms.notify.routing import concerns, due_time, is_overdue, recipient_problems
from pzsdiag.alarms.notify.wording import Wording
from pzsdiag.alarms.self_check import NOTIFY_FAILED
from pzsdiag.alarms.storage.changes import Changes
from pzsdiag.core.errors import InputError
from pzsdiag.core.secrets import read_secret
from pzsdiag.core.text import Text
from pzsdiag.core.trust import read_authority
from pzsdiag.site.model import Site
from pzsdiag.site.notify import Recipient

_LINGER_S = 0.5


class Destinations(NamedTuple):
    channels: list[MessageChannel]
    alertmanagers: list[Cluster]


@dataclass(frozen=True, slots=True)
class RecipientState:
    """Of one mailbox, chat or topic."""

    name: str
    waiting: int
    failure: Text | None


def open_destinations(site: Site) -> Destinations:
    """Raises InputError with the problems of all recipients."""
    found = Destinations([], [])
    problems = [problem.sentence() for problem in recipient_problems(site)]
    for recipient in site.notify:
        try:
            place = f"notify {recipient.id}"
            url = recipient.url or read_secret(recipient.url_env, recipient.url_file, place) or ""
            authority = read_authority(recipient.ca_file, place)
            if addresses := alertmanager_addresses(recipient, url):
                found.alertmanagers.append(Cluster(recipient, addresses, authority))
            else:
                found.channels.extend(open_channels(recipient, url, authority))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return found


class Outbox:
    def __init__(
        self,
        saved: Iterable[Queued],
        letters: set[str],
        changes: Changes,
        queue_size: int,
        open_alarms: Mapping[str, Alarm],
    ) -> None:
        self.wake = asyncio.Event()
        """Set when there may be something to collect or to send."""
        self.journal_id = ""
        """It names a server that has no id. The address would not do: many servers are 127.0.0.1:8080."""
        self._loop = asyncio.get_running_loop()
        self._letters, self._changes, self._queue_size = letters, changes, queue_size
        self._open_alarms = open_alarms
        self._queues: dict[str, dict[str, DeliveryQueue]] = {}
        """By recipient and address."""
        self._unplaced = list(saved)
        self._dropped: Counter[str] = Counter()

    def use(self, destinations: Destinations) -> None:
        """An address that stays keeps its queue. One that goes hands it to the recipient's new ones."""
        old = {(queue.recipient.id, queue.address): queue for queue in self._all()}
        self._queues = {}
        for channel in destinations.channels:
            known = old.get((channel.recipient.id, channel.address))
            messages = known if isinstance(known, MessageQueue) else MessageQueue(channel)
            messages.use(channel)
            self._queues.setdefault(channel.recipient.id, {})[channel.address] = messages
        for cluster in destinations.alertmanagers:
            known = old.get((cluster.recipient.id, ""))
            alerts = known if isinstance(known, AlertQueue) else AlertQueue(cluster, self._open_alarms)
            alerts.use(cluster)
            self._queues[cluster.recipient.id] = {"": alerts}
        kept = self._all()
        self._unplaced += [n for queue in old.values() if queue not in kept for n in queue.waiting.values()]
        self.wake.set()

    def announce(self, alarm: Alarm, site: Site, now: int) -> None:
        for recipient in self._recipients():
            if not recipient.escalate_after_s and concerns(alarm, recipient, site):
                key = f"{recipient.id}/{alarm.id}/{alarm.priority}"
                self._queue(Notice(id=key, recipient=recipient.id, alarm=alarm, due=due_time(alarm, now)))

    def note_change(self) -> None:
        """Alertmanager also hears when an alarm ends."""
        for queue in self._all():
            if isinstance(queue, AlertQueue):
                queue.note_change()
                self.wake.set()

    def escalate(self, alarms: Iterable[Alarm], site: Site, now: int) -> list[Alarm]:
        """Queues what is overdue, and returns those alarms with `escalated_to` brought up to date."""
        recipients = [recipient for recipient in self._recipients() if recipient.escalate_after_s]
        if not recipients:
            return []
        escalated = []
        for alarm in alarms:
            names = [r.id for r in recipients if is_overdue(alarm, r, now) and concerns(alarm, r, site)]
            for name in names:
                key = f"{name}/{alarm.id}/escalation"
                self._queue(Notice(id=key, recipient=name, alarm=alarm, due=now, escalation=True))
            if names:
                escalated.append(replace(alarm, escalated_to=(*alarm.escalated_to, *names)))
        return escalated

    def knows_letter(self, letter_id: str, recipient: str) -> bool:
        return f"{recipient}/{letter_id}" in self._letters

    def post(self, letter: Letter, now: int) -> None:
        if letter.recipient in self._queues and not self.knows_letter(letter.id, letter.recipient):
            key = f"{letter.recipient}/{letter.id}"
            self._letters.add(key)
            self._changes.letters[key] = letter
            self._queue(QueuedLetter(id=key, recipient=letter.recipient, letter=letter, due=now))

    def send(self, site: Site, base_url: str, now: int, is_watching: bool, simulated: bool) -> None:
        for queue in self._all():
            if isinstance(queue, AlertQueue):
                queue.is_watching = is_watching
                queue.server = site.server.id or site.server.public_url or self.journal_id or base_url
            wording = Wording(site, base_url, queue.recipient.language, simulated)
            queue.send(wording, now, self._wake_from_thread)

    def collect(self, now: int) -> None:
        """Forgets what has been delivered, and what waited for recipients that the site no longer has."""
        for queue in self._all():
            self._forget(queue.collect(now))
        self.place()

    def place(self) -> None:
        """Finds a queue for the notices that were stored, or whose address has gone."""
        unplaced, self._unplaced = self._unplaced, []
        for notice in unplaced:
            queues = self._queues.get(notice.recipient, {})
            if notice.address in queues:
                self._put(queues[notice.address], notice)
            else:
                self._forget([notice])
                self._queue(notice)

    async def linger(self) -> None:
        """Lets messages in flight land, so that a restart does not send them again."""
        if flights := [queue.flight.delivered for queue in self._all() if queue.flight]:
            await asyncio.to_thread(wait, flights, _LINGER_S)

    def troubles(self, now: int) -> dict[str, Text]:
        return {queue.name: cause for queue in self._all() if (cause := queue.trouble(now))}

    def states(self, now: int) -> list[RecipientState]:
        return [
            RecipientState(queue.name, len(queue.waiting), queue.trouble(now) or queue.last_failure)
            for queue in self._all()
        ]

    def depths(self) -> dict[str, int]:
        unplaced = Counter(notice.recipient for notice in self._unplaced)
        return {
            f"notify:{name}": unplaced[name] + sum(len(queue.waiting) for queue in queues.values())
            for name, queues in self._queues.items()
        }

    def dropped(self) -> dict[str, int]:
        return {f"notify:{name}": self._dropped[name] for name in self._queues}

    def _all(self) -> list[DeliveryQueue]:
        return [queue for queues in self._queues.values() for queue in queues.values()]

    def _recipients(self) -> list[Recipient]:
        return [next(iter(queues.values())).recipient for queues in self._queues.values()]

    def _queue(self, notice: Queued) -> None:
        """Gives a copy to each address of its recipient that has not had one."""
        queues = self._queues.get(notice.recipient, {})
        alarm = notice.alarm if isinstance(notice, Notice) else None
        for address, queue in queues.items():
            is_about_itself = alarm and (alarm.rule, alarm.detail) == (NOTIFY_FAILED, queue.name)
            if address not in notice.copied_to and not is_about_itself:
                key = notice.id.removesuffix(f"#{notice.address}") + (f"#{address}" if address else "")
                copy = replace(notice, id=key, address=address, copied_to=tuple(queues))
                self._changes.notices[key] = copy
                self._put(queue, copy)
        self.wake.set()

    def _put(self, queue: DeliveryQueue, notice: Queued) -> None:
        queue.waiting[notice.id] = notice
        dropped = queue.trim(self._queue_size)
        self._dropped[notice.recipient] += len(dropped)
        self._forget(dropped)

    def _forget(self, notices: Sequence[Queued]) -> None:
        self._changes.notices.update(dict.fromkeys(notice.id for notice in notices))

    def _wake_from_thread(self) -> None:
        # A stuck message can outlive the loop.
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self.wake.set)
