"""No task dies silently: one that the server cannot do without ends it, and any other is restarted."""

import asyncio
import logging
from collections import Counter
from collections.abc import Awaitable, Callable, Collection

from pzsdiag.core.clock import Clock
from pzsdiag.core.damage import DamagedStoreError

_log = logging.getLogger(__name__)

_RESTART_AFTER_S = 5.0


class TaskCrashedError(Exception):
    """A task that the server cannot do without has ended."""


async def keep_running(
    name: str, run: Callable[[], Awaitable[None]], clock: Clock, crashes: Counter[str]
) -> None:
    while True:
        try:
            await run()
        except DamagedStoreError:
            # This is not counted as a crash: a damaged file has its own alarm, and the trends' file is
            # rebuilt.
            await clock.sleep(_RESTART_AFTER_S)
            continue
        except Exception:
            _log.exception("the task %s crashed, and will be restarted", name)
        crashes[name] += 1
        await clock.sleep(_RESTART_AFTER_S)


async def cancel_all(tasks: Collection[asyncio.Task[object]]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.wait(tasks)


def raise_crash(tasks: Collection[asyncio.Task[object]]) -> None:
    for task in tasks:
        if task.done() and not task.cancelled() and (error := task.exception()):
            raise TaskCrashedError(f"the task {task.get_name()} crashed: {error!r}") from error
