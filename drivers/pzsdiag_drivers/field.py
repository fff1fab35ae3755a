"""All the sources of a site: starts them, replaces those that a reload has changed, and closes them."""

import asyncio
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from pzsdiag_drivers.addresses import OPC_UA
from pzsdiag_drivers.causes import Cause
from pzsdiag_drivers.context import DriverContext
from pzsdiag_drivers.modbus.bus import Bus
from pzsdiag_drivers.modbus.port import Port
from pzsdiag_drivers.modbus.unit import Unit
from pzsdiag_drivers.opcua.credentials import Credentials, ReadSecret, load_credentials
from pzsdiag_drivers.readings import Listener, SetupError, SourceStatus
from pzsdiag_drivers.scheduler import Scheduler
from pzsdiag_drivers.settings import SourceSettings, bus_conflicts
from pzsdiag_drivers.source import UNCONFIRMED, SourceDriver

_SOURCES_A_SLICE = 25


class PointDetail(NamedTuple):
    raw: str
    """The bit, the words or the variant as they came; empty if nothing did."""
    cause: str
    """Why the point cannot be seen; empty if it can."""


class PointView(NamedTuple):
    raw: str
    value: float | None
    """As it was last reported."""
    reason: Cause | None
    """Why the point cannot be seen, though its source answers."""
    warning: Cause | None


class _Wanted(NamedTuple):
    settings: SourceSettings
    credentials: Credentials | None


class Field:
    def __init__(
        self,
        listener: Listener,
        now: Callable[[], int],
        read_secret: ReadSecret,
        *,
        is_contact: Callable[[str], bool] = lambda _: False,
        crowded: Callable[[], bool] = lambda: False,
    ) -> None:
        """`is_contact` tells the points that should read 0 or 1. While `crowded`, no source is started."""
        self._context = DriverContext(listener, now, is_contact, Scheduler(now, crowded))
        self._read_secret = read_secret
        self._buses: dict[Port, Bus] = {}
        self._applied: dict[str, _Wanted] = {}
        self._sources: dict[str, SourceDriver] = {}
        self.status: Mapping[str, SourceStatus] = {}

    async def apply(self, sources: Sequence[SourceSettings]) -> None:
        """Start or reload. Raises SetupError, or what `read_secret` raises, before anything is changed."""
        wanted = await self._prepare(sources)
        built = await self._build_changed(wanted)
        # No await from here on: the sources are replaced together, or not at all.
        for source_id in [key for key in self._sources if key in built or key not in wanted]:
            self._sources.pop(source_id).retire()
        self._sources |= built
        for source in built.values():
            source.start()
        self._applied = wanted
        self.status = {key: self._sources[key].status for key in wanted if key in self._sources}

    async def run(self) -> None:
        """Until cancelled, or until a fault of the program, which is raised."""
        try:
            await self._context.run()
        finally:
            for source in self._sources.values():
                source.close()
            self._sources, self._applied = {}, {}
            await self._context.end_tasks()

    def confirmed_until(self, source_ids: Iterable[str] | None = None) -> int | None:
        """Until when all the sources, or these, have delivered everything. Only those that are up count."""
        known = self._sources
        sources = known.values() if source_ids is None else filter(None, map(known.get, source_ids))
        least = min(map(attrgetter("confirmed"), sources), default=UNCONFIRMED)
        return None if least == UNCONFIRMED else least

    def resend(self) -> None:
        for source in self._sources.values():
            source.resend()

    def settings_of(self, source_id: str) -> SourceSettings:
        return self._sources[source_id].settings

    def detail(self, source_id: str, point: str) -> PointDetail:
        view = self.view(source_id, point)
        reason = self._sources[source_id].status.reason or view.reason
        return PointDetail(view.raw, reason.en if reason else "")

    def view(self, source_id: str, point: str) -> PointView:
        source = self._sources[source_id]
        index = source.names.index(point)
        if source.status.reason:
            return PointView("", None, None, None)
        troubles = source.trouble_of("point", point), source.trouble_of("contact", point)
        return PointView(source.raw(index), source.values[index], *troubles)

    def troubled_points(self, source_id: str) -> set[str]:
        """The points that cannot be seen or have a warning, although their source answers."""
        source = self._sources[source_id]
        return source.troubled_points() if source.status.up else set()

    async def _prepare(self, sources: Sequence[SourceSettings]) -> dict[str, _Wanted]:
        """A source with no points has nothing to watch."""
        problems = [f"source {source_id!r}: {cause.en}" for source_id, cause in bus_conflicts(sources)]
        wanted = {}
        for settings in filter(attrgetter("points"), sources):
            try:
                wanted[settings.id] = _Wanted(settings, await self._credentials_of(settings))
            except SetupError as error:
                problems += error.problems
        if problems:
            raise SetupError(*problems)
        return wanted

    async def _credentials_of(self, settings: SourceSettings) -> Credentials | None:
        if not settings.url.startswith(OPC_UA):
            return None
        if settings.username is None and settings.security == "None":
            return Credentials(None)
        return await asyncio.to_thread(load_credentials, settings, self._read_secret)

    async def _build_changed(self, wanted: Mapping[str, _Wanted]) -> dict[str, SourceDriver]:
        """In slices, because going through every point of a large site at once would make polls late."""
        built, compared = {}, 0
        for source_id, new in wanted.items():
            old = self._applied.get(source_id)
            if new != old:
                built[source_id] = self._build(*new)
            if old is None or old.settings is not new.settings:
                compared += 1
                if compared % _SOURCES_A_SLICE == 0:
                    await asyncio.sleep(0)
        return built

    def _build(self, settings: SourceSettings, credentials: Credentials | None) -> SourceDriver:
        if credentials is None:
            port = Port.of(settings)
            if port not in self._buses:
                self._buses[port] = Bus(port, self._context)
            return Unit(settings, self._context, self._buses[port])
        # Importing asyncua costs a second and tens of megabytes, which a Modbus site need not pay.
        from pzsdiag_drivers.opcua.subscriber import Subscriber

        return Subscriber(settings, credentials, self._context)
