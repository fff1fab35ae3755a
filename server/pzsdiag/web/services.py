"""What the running server lends to its routes."""

import asyncio
import dataclasses
from collections.abc import Awaitable, Callable
from pathlib import Path

from prometheus_client import CollectorRegistry

from pzsdiag.accounts.service import Accounts
from pzsdiag.alarms.book import AlarmBook
from pzsdiag.alarms.desk import Desk
from pzsdiag.alarms.model import SiteChange
from pzsdiag.core.clock import Clock
from pzsdiag.recorder.history import History
from pzsdiag.recorder.influx.uploader import Uploader
from pzsdiag.recorder.live import Live
from pzsdiag.site.model import Site
from pzsdiag.trends.service import Trends
from pzsdiag_drivers.field import Field


@dataclasses.dataclass(frozen=True, slots=True, kw_only=True)
class Services:
    clock: Clock
    live: Live
    history: History
    alarms: AlarmBook
    accounts: Accounts
    trends: Trends
    field: Field
    metrics: CollectorRegistry
    uploader: Uploader | None
    reload: Callable[[str], Awaitable[SiteChange | None]]
    """Reads the site's files again, in a person's name. None if the server was not started from files."""
    data_dir: Path
    started: int
    loopback_only: bool
    simulated: bool
    press: asyncio.Lock = dataclasses.field(default_factory=asyncio.Lock)
    """Exports and reports are heavy, so they are made one at a time."""

    @property
    def site(self) -> Site:
        """The site in force, which a reload replaces."""
        return self.live.site

    @property
    def desk(self) -> Desk:
        return Desk(self.alarms)
