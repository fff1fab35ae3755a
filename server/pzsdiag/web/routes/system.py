"""The administrator's view of the server itself, and the reloading of its site."""

import asyncio
import shutil
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from pzsdiag.alarms.model import Alarm, SiteChange
from pzsdiag.alarms.notify.outbox import RecipientState
from pzsdiag.core.refusals import ConflictError, RefusalError
from pzsdiag.core.text import Text, joined_texts
from pzsdiag.core.times import Instant
from pzsdiag.web.routing import Call, Routes
from pzsdiag.web.services import Services

routes = Routes()

_HISTORY = 50
_NO_FILES = Text(
    "this server was not started from site files, so there is nothing to reload",
    "tento server nebyl spuštěn ze souborů s konfigurací, a nemá tedy co načíst",
)
_REFUSED = Text(
    "the site was not reloaded, and the old one stays in force:\n{problems}",
    "konfigurace se nenačetla a platí dosavadní:\n{problems}",
)


@dataclass(frozen=True)
class SiteInForce:
    version: str
    crossings: int
    sources: int
    history: list[SiteChange]
    """The last 50 starts with a changed site, reloads and refusals, the newest first."""


@dataclass(frozen=True)
class Disk:
    folder: str
    free_bytes: int | None
    total_bytes: int | None
    """Both are null if the folder cannot be read."""
    stores: dict[str, int]
    """The bytes of each store, with its write-ahead log."""
    recording: bool
    retention_days: float


@dataclass(frozen=True)
class ArchiveState:
    url: str
    caught_up: Instant | None
    """When it last held everything; null if it has not since the start."""
    failure: Text | None
    refused: int


@dataclass(frozen=True)
class Pair:
    url: str
    answers: bool | None
    """Null until it has been asked."""
    failure: Text | None


@dataclass(frozen=True)
class System:
    version: str
    started: Instant
    sign_on: bool
    site: SiteInForce
    disk: Disk
    archive: ArchiveState | None
    recipients: list[RecipientState]
    pair: Pair | None
    troubles: list[Alarm]
    """The standing alarms that the server has raised about itself."""


@routes.add("GET", "/api/v1/system", role="admin")
async def system(call: Call) -> System:
    """The release, the site in force with its history, the disk, the archive, the recipients and the pair."""
    services, site, book = call.services, call.site, call.services.alarms
    peer_url, peer = site.server.peer_url, book.peer_watch
    return System(
        version=version("pzsdiag"),
        started=services.started,
        sign_on=services.accounts.sign_on is not None,
        site=SiteInForce(
            site.version, len(site.crossing), len(site.source), await book.store.site_changes(_HISTORY)
        ),
        disk=await asyncio.to_thread(_disk, services),
        archive=_archive(services),
        recipients=book.outbox.states(services.clock.now()),
        pair=Pair(peer_url, peer.answers, peer.failure) if peer_url else None,
        troubles=[alarm for alarm in book.current() if alarm.active and alarm.is_about_the_server],
    )


@routes.add("POST", "/api/v1/site/reload", role="admin")
async def reload_site(call: Call) -> SiteChange:
    """Reads the site's files again, as SIGHUP does. A site with errors changes nothing, and gets 400."""
    # A caller who hangs up must not leave half of a site in force.
    change = await asyncio.shield(call.services.reload(call.identity.name))
    if change is None:
        raise ConflictError(_NO_FILES)
    if change.kind == "refused":
        raise RefusalError(_REFUSED.format(problems=joined_texts(change.problems, "\n")))
    return change


def _disk(services: Services) -> Disk:
    folder, free, total, stores = services.data_dir, None, None, {}
    with suppress(OSError):
        total, _, free = shutil.disk_usage(folder)
        stores = {store.stem: _size_of(store) for store in sorted(folder.glob("*.sqlite"))}
    retention = services.site.server.retention_days
    return Disk(str(folder.absolute()), free, total, stores, services.live.recording, retention)


def _size_of(store: Path) -> int:
    return sum(file.stat().st_size for file in (store, store.with_name(f"{store.name}-wal")) if file.exists())


def _archive(services: Services) -> ArchiveState | None:
    uploader, settings = services.uploader, services.site.influxdb
    if not (uploader and settings):
        return None
    caught_up = uploader.caught_up_at if uploader.caught_up_at > services.started else None
    return ArchiveState(settings.url, caught_up, uploader.failure, uploader.refused)
