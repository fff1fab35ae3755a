"""All the sources of a site: starts them, replaces those that a reload has changed, and closes them."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from pzsdiag_drivers.addresses import OPC_UA
from pzsdiag_drivers.host import Host
from pzsdiag_drivers.modbus.network import Network
from pzsdiag_drivers.opcua.credentials import Credentials, ReadSecret, load_credentials
from pzsdiag_drivers.readings import Listener, SetupError, SourceStatus
from pzsdiag_drivers.settings import SourceSettings, bus_conflicts
from pzsdiag_drivers.source import UNCONFIRMED, Source

_SOURCES_A_SLICE = 100


class PointDetail(NamedTuple):
    raw: str
    """The bit, the words or the variant as they came; empty if nothing did."""
    cause: str
    """Why the point cannot be seen; empty if it can."""


class _Wanted(NamedTuple):
    settings: SourceSettings
    credentials: Credentials | None


class Field:
    def __init__(self, listener: Listener, now: Callable[[], int], read_secret: ReadSecret) -> None:
        self._host = Host(listener, now)
        self._read_secret = read_secret
        self._modbus = Network(self._host)
        self._applied: dict[str, _Wanted] = {}
        self._sources: dict[str, Source] = {}
        self.status: Mapping[str, SourceStatus] = {}

    async def apply(self, sources: Sequence[SourceSettings]) -> None:
        """Start or reload. Raises SetupError, or what `read_secret` raises, before anything is changed."""
        wanted = await asyncio.to_thread(self._prepare, sources)
        changed = await self._changed(wanted)
        # No await from here on: the sources are replaced together, or not at all.
        for source_id in changed:
            self._sources.pop(source_id).retire()
        for source_id, (settings, credentials) in wanted.items():
            if source_id not in self._sources:
                source = self._sources[source_id] = self._build(settings, credentials)
                source.start()
        self._applied = wanted
        self.status = {source_id: self._sources[source_id].status for source_id in wanted}

    async def run(self) -> None:
        """Until cancelled, or until a fault of the program, which is raised."""
        try:
            await self._host.run()
        finally:
            for source in self._sources.values():
                source.close()
            self._sources, self._applied = {}, {}
            await self._host.end_tasks()

    def confirmed_until(self) -> int | None:
        """Until when every source that is up has delivered everything; None if none is up."""
        least = min(map(attrgetter("confirmed"), self._sources.values()), default=UNCONFIRMED)
        return None if least == UNCONFIRMED else least

    def resend(self) -> None:
        for source in self._sources.values():
            source.resend()

    def detail(self, source_id: str, point: str) -> PointDetail:
        source = self._sources[source_id]
        raw = source.raw(source.names.index(point)) if source.status.up else ""
        return PointDetail(raw, source.cause_of(point))

    def _prepare(self, sources: Sequence[SourceSettings]) -> dict[str, _Wanted]:
        """Reads files, so it runs off the event loop. A source with no points has nothing to watch."""
        problems = [f"source {source_id!r}: {cause}" for source_id, cause in bus_conflicts(sources)]
        wanted = {}
        for settings in filter(attrgetter("points"), sources):
            try:
                opc_ua = settings.endpoint.scheme == OPC_UA
                credentials = load_credentials(settings, self._read_secret) if opc_ua else None
                wanted[settings.id] = _Wanted(settings, credentials)
            except SetupError as error:
                problems += error.problems
        if problems:
            raise SetupError(*problems)
        return wanted

    async def _changed(self, wanted: Mapping[str, _Wanted]) -> list[str]:
        """In slices, because comparing every point of a large site at once would make polls late."""
        changed = []
        for count, (source_id, applied) in enumerate(self._applied.items(), 1):
            if wanted.get(source_id) != applied:
                changed.append(source_id)
            if count % _SOURCES_A_SLICE == 0:
                await asyncio.sleep(0)
        return [source_id for source_id in changed if source_id in self._sources]

    def _build(self, settings: SourceSettings, credentials: Credentials | None) -> Source:
        if credentials is None:
            return self._modbus.unit(settings)
        # Importing asyncua costs a second and tens of megabytes, which a Modbus site need not pay.
        from pzsdiag_drivers.opcua.subscriber import Subscriber

        return Subscriber(settings, credentials, self._host)
