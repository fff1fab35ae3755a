"""What the running server lends to its routes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from prometheus_client import CollectorRegistry

from pzsdiag.accounts.service import Accounts
from pzsdiag.alarms.book import AlarmBook
from pzsdiag.core.clock import Clock
from pzsdiag.recorder.history import History
from pzsdiag.site.model import Site
from pzsdiag.web.live import Live
from pzsdiag_drivers.readings import SourceStatus


@dataclass(frozen=True, slots=True, kw_only=True)
class Services:
    clock: Clock
    live: Live
    history: History
    alarms: AlarmBook
    accounts: Accounts
    sources: Callable[[], Mapping[str, SourceStatus]]
    metrics: CollectorRegistry
    loopback_only: bool
    simulated: bool

    @property
    def site(self) -> Site:
        """The site in force, which a reload replaces."""
        return self.live.site
