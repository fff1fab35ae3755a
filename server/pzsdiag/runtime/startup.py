"""Starts a server: claims its folder and its address, and resumes from the journal."""

import logging
import sqlite3
import ssl
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from prometheus_client import CollectorRegistry, ProcessCollector

from pzsdiag.accounts.sign_on import SignOn
from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.errors import InputError, UnavailableError
from pzsdiag.recorder.folder import claim
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.roll import read_roll
from pzsdiag.recorder.schema import SIMULATED
from pzsdiag.runtime.listening import Address, bind, serving
from pzsdiag.runtime.metrics import ServerCollector
from pzsdiag.runtime.recovery import findings_not_yet_alarmed, recover
from pzsdiag.runtime.repair import examine
from pzsdiag.runtime.server import Server
from pzsdiag.runtime.site_history import note_start
from pzsdiag.runtime.stores import Stores, open_stores
from pzsdiag.runtime.timekeeper import set_clock
from pzsdiag.site.model import Site
from pzsdiag.web.app import build_app
from pzsdiag.web.services import Services

_log = logging.getLogger(__name__)

# These take a tenth of a second. A larger site begins to poll first, and `Server.run` replays it meanwhile.
GROUPS_REPLAYED_AT_THE_START = 100


@dataclass(frozen=True, slots=True)
class Options:
    data_dir: Path
    listen: Address = field(default_factory=Address)
    tls: ssl.SSLContext | None = None
    simulated: bool = False
    clock: SteadyClock = field(default_factory=SteadyClock)
    trust_clock: bool = False


@asynccontextmanager
async def open_server(site: Site, options: Options) -> AsyncIterator[Server]:
    """The server answers from here on, and watches the field once `run` is called."""
    async with AsyncExitStack() as stack:
        stack.enter_context(claim(options.data_dir))
        try:
            server = await _start(stack, site, options)
        except InputError:
            raise
        except Exception as error:
            if cause := _fault_of_the_stores(error, options):
                raise cause from None
            raise
        yield server
    if losses := server.stores.unwritten():
        raise UnavailableError(f"the server has stopped, and {'; also '.join(losses)}")


async def _start(stack: AsyncExitStack, site: Site, options: Options) -> Server:
    stores = await open_stores(stack, options.data_dir, site, options.clock)
    stores.accounts.sign_on = SignOn.of(site.server.sign_on)
    if not (options.listen.is_loopback or site.server.sign_on or await stores.accounts.exist()):
        raise InputError(
            f"--listen {options.listen}: with no account the server listens on loopback only;"
            f" add one with `pzsdiag user add NAME --role admin --data {options.data_dir}`"
        )
    listener = stack.enter_context(bind(options.listen))
    address = replace(options.listen, port=listener.getsockname()[1])
    options = replace(options, simulated=await _mark_simulated(stores, options))
    stores.alarms.simulated = options.simulated
    if stores.uploader:
        stores.uploader.simulated = options.simulated
    server = await _resume(site, options, stores, f"{'https' if options.tls else 'http'}://{address}")
    await stack.enter_async_context(serving(build_app(_services(server, options)), listener, options.tls))
    return server


def _fault_of_the_stores(error: Exception, options: Options) -> InputError | None:
    """A garbled record can raise anything at all, so the stores are examined before the program is blamed."""
    if isinstance(error, sqlite3.OperationalError):
        return UnavailableError(f"{options.data_dir}: the stores cannot be used: {error}")
    damaged = examine(options.data_dir, read_roll(options.data_dir, options.clock.now()))
    return next(iter(damaged.values()), None)


async def _mark_simulated(stores: Stores, options: Options) -> bool:
    """A journal is evidence, so real and simulated data never share one unmarked."""
    if await stores.history.read(JournalReader.meta, SIMULATED):
        if not options.simulated:
            _log.warning(
                "%s holds simulated data, and stays so marked; real data needs its own", options.data_dir
            )
        return True
    if options.simulated:
        if await stores.history.read(JournalReader.head, "event"):
            raise InputError(f"{options.data_dir}: holds real records; give simulated data its own folder")
        await stores.recording.run(stores.recording.journal.append, [], [], {SIMULATED: 1})
    return options.simulated


async def _resume(site: Site, options: Options, stores: Stores, url: str) -> Server:
    await set_clock(options.clock, stores, trust_host=options.trust_clock)
    recovered = await stores.history.read(recover, site)
    await stores.alarms.observe(await stores.history.read(findings_not_yet_alarmed))
    server = Server(site, options.clock, stores, recovered, url)
    await server.remember_site()
    await note_start(stores, site)
    if len(server.groups.waiting) <= GROUPS_REPLAYED_AT_THE_START:
        await server.pipeline.replay_waiting()
    await server.connect(site)
    server.timekeeper.start()
    return server


def _services(server: Server, options: Options) -> Services:
    metrics = CollectorRegistry()
    ProcessCollector(registry=metrics)
    metrics.register(ServerCollector(server))
    return Services(
        clock=server.clock,
        live=server.live,
        history=server.stores.history,
        alarms=server.stores.alarms,
        accounts=server.stores.accounts,
        trends=server.stores.trends,
        field=server.field,
        metrics=metrics,
        uploader=server.stores.uploader,
        reload=server.reload_files,
        data_dir=options.data_dir,
        started=server.clock.now(),
        loopback_only=options.listen.is_loopback,
        simulated=options.simulated,
    )
