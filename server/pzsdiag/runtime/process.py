"""The server as a process: its event loop, its signals, its log and its limits."""

import asyncio
import gc
import logging
import signal
import sys
from collections.abc import Awaitable, Callable, Coroutine
from functools import partial
from typing import Any

from pzsdiag.core.errors import UnavailableError
from pzsdiag.runtime.loading import Load
from pzsdiag.runtime.server import Server
from pzsdiag.runtime.systemd import notify_systemd
from pzsdiag.runtime.tasks import TaskCrashedError, cancel_all, keep_running

_log = logging.getLogger(__name__)

START_AGAIN = 3
"""The exit status after which a supervisor should start the server again, as it should not on bad input."""
_YOUNG_OBJECTS = 10_000
_BUILT_WITHIN_S = 30
# The journal's thread waits this long for a busy event loop after every call of SQLite; by default 5 ms.
_THREAD_TURN_S = 0.001


class Signals:
    """Listens from the very start, so that an early signal is acted on once the server is up."""

    def __init__(self) -> None:
        self.stop = asyncio.Event()
        self.reload = asyncio.Event()
        loop = asyncio.get_running_loop()
        if sys.platform != "win32":
            loop.add_signal_handler(signal.SIGTERM, self.stop.set)
            loop.add_signal_handler(signal.SIGINT, self.stop.set)
            loop.add_signal_handler(signal.SIGHUP, self.reload.set)


def run_process(main: Callable[[Signals], Coroutine[Any, Any, None]]) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S%z")
    logging.getLogger("pzsdiag").setLevel(logging.INFO)
    # The drivers report each trouble once, in plain words; these libraries would repeat it on every retry.
    for library in ("asyncua", "pymodbus"):
        logging.getLogger(library).setLevel(logging.CRITICAL)

    sys.setswitchinterval(_THREAD_TURN_S)

    async def start() -> None:
        await main(Signals())
        # Without this, the exit would spend seconds on freeing a large site, object by object.
        gc.freeze()

    try:
        with asyncio.Runner(loop_factory=_prepare_platform()) as runner:
            runner.run(start())
    except TaskCrashedError:
        _log.critical("the server stops, so that it can be started afresh", exc_info=True)
        sys.exit(START_AGAIN)
    except UnavailableError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(START_AGAIN)


async def run_server(server: Server, signals: Signals, load: Load | None = None) -> None:
    """Until told to stop. With `load`, SIGHUP and the System page reload the site."""
    server.load = load

    async def reload_on_signal() -> None:
        while True:
            await signals.reload.wait()
            signals.reload.clear()
            await server.reload_files()

    chores: dict[str, Callable[[], Awaitable[None]]] = {
        "reload": reload_on_signal,
        "collector": partial(_spare_the_collector, server),
    }
    tasks = [
        asyncio.create_task(keep_running(name, run, server.clock, server.crashes))
        for name, run in chores.items()
    ]
    notify_systemd("READY=1")
    try:
        await server.run(signals.stop)
    finally:
        if not server.clock_goes_back:
            notify_systemd("STOPPING=1")
        await cancel_all(tasks)


def freeze_what_is_built() -> None:
    gc.freeze()
    gc.set_threshold(_YOUNG_OBJECTS, 4, 25)
    gc.enable()


async def _spare_the_collector(server: Server) -> None:
    """A large site is millions of objects, and a full collection would stop the polling to scan them all.

    So they are frozen, once the first reads have built the last of them. Frozen cycles are never freed, which
    is worth one pause only when reloads have replaced a good part of the site.
    """
    await asyncio.sleep(_BUILT_WITHIN_S)
    while True:
        freeze_what_is_built()
        replaced = server.groups.replaced
        while server.groups.replaced - replaced <= len(server.groups.by_name) // 4:
            await asyncio.sleep(_BUILT_WITHIN_S)
        gc.unfreeze()
        gc.collect()


def _prepare_platform() -> Callable[[], asyncio.AbstractEventLoop] | None:
    """Allows a connection for every source, and returns the fastest event loop there is."""
    if sys.platform == "win32":
        return None
    import resource

    import uvloop

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard != resource.RLIM_INFINITY and soft < hard:
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    return uvloop.new_event_loop
