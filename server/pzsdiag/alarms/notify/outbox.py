"""The queues of all recipients. What enters or leaves one is noted in `changes`, to be stored."""

import asyncio
from collections.abc import Iterable
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import replace

from pzsdiag.alarms.changes import Changes
from pzsdiag.alarms.model import Alarm, Notice
from pzsdiag.alarms.notify.channel import Channel
from pzsdiag.alarms.notify.courier import Courier
from pzsdiag.alarms.notify.routing import concerns, due_time, is_overdue
from pzsdiag.alarms.notify.wording import Wording
from pzsdiag.site.model import Site

_LINGER_S = 0.5


class Outbox:
    def __init__(self, saved: Iterable[Notice], changes: Changes, queue_size: int) -> None:
        self.wake = asyncio.Event()
        """Set when there may be something to collect or to send."""
        self._loop = asyncio.get_running_loop()
        self._changes = changes
        self._queue_size = queue_size
        self._channels: dict[str, Channel] = {}
        self._couriers: dict[str, Courier] = {}
        for notice in saved:
            self._courier(notice.recipient).waiting[notice.id] = notice

    def use(self, channels: Iterable[Channel]) -> None:
        """A recipient that keeps its id keeps its queue, so mending an address loses nothing."""
        self._channels = {channel.recipient.id: channel for channel in channels}
        for name in self._channels:
            self._courier(name)

    def announce(self, alarm: Alarm, site: Site, now: int) -> None:
        for name, channel in self._channels.items():
            if not channel.recipient.escalate_after_s and concerns(alarm, channel.recipient, site):
                self._queue(Notice(f"{name}/{alarm.id}/{alarm.priority}", name, alarm, due_time(alarm, now)))

    def escalate(self, alarms: Iterable[Alarm], site: Site, now: int) -> list[Alarm]:
        """Queues what is overdue, and returns those alarms with `escalated_to` brought up to date."""
        recipients = [c.recipient for c in self._channels.values() if c.recipient.escalate_after_s]
        escalated = []
        for alarm in alarms if recipients else ():
            names = [r.id for r in recipients if is_overdue(alarm, r, now) and concerns(alarm, r, site)]
            for name in names:
                self._queue(Notice(f"{name}/{alarm.id}/escalation", name, alarm, now, escalation=True))
            if names:
                escalated.append(replace(alarm, escalated_to=(*alarm.escalated_to, *names)))
        return escalated

    def send(self, site: Site, base_url: str, now: int) -> None:
        for name, channel in self._channels.items():
            wording = Wording(site, base_url, channel.recipient.language)
            self._couriers[name].send(channel, wording, now, self._wake_from_thread)

    def collect(self, now: int) -> None:
        """Forgets what has been delivered, and the queues of recipients that the site no longer has."""
        for name, courier in list(self._couriers.items()):
            self._forget(courier.collect(now))
            if name not in self._channels:
                self._forget(self._couriers.pop(name).waiting.values())

    async def linger(self) -> None:
        """Lets messages in flight land, so that a restart does not send them again."""
        if flights := [courier.flight.delivered for courier in self._couriers.values() if courier.flight]:
            await asyncio.to_thread(wait, flights, _LINGER_S)

    def unreachable(self, now: int) -> list[str]:
        return [name for name, courier in self._couriers.items() if courier.is_unreachable(now)]

    def depths(self) -> dict[str, int]:
        return {f"notify:{name}": len(courier.waiting) for name, courier in self._couriers.items()}

    def dropped(self) -> dict[str, int]:
        return {f"notify:{name}": courier.limit.dropped for name, courier in self._couriers.items()}

    def _courier(self, name: str) -> Courier:
        if name not in self._couriers:
            self._couriers[name] = Courier(name, self._queue_size)
        return self._couriers[name]

    def _queue(self, notice: Notice) -> None:
        courier = self._couriers[notice.recipient]
        courier.waiting[notice.id] = self._changes.notices[notice.id] = notice
        self._forget(courier.trim())
        self.wake.set()

    def _forget(self, notices: Iterable[Notice]) -> None:
        for notice in notices:
            self._changes.notices[notice.id] = None

    def _wake_from_thread(self) -> None:
        # A stuck message can outlive the loop.
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self.wake.set)
