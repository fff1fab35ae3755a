"""Keeps Python's garbage collector from making polls late.

A large site is millions of objects that live as long as it does, and a full collection would stop the
event loop to scan them all. So they are frozen, once the first reads have built the last of them.
"""

import asyncio
import gc

_YOUNG = 10_000
_BUILT_WITHIN_S = 30


def postpone_full_collections() -> None:
    gc.set_threshold(_YOUNG, 10, 1_000_000)


class Collector:
    def __init__(self) -> None:
        self.site_changed = asyncio.Event()

    async def run(self) -> None:
        await asyncio.sleep(_BUILT_WITHIN_S)
        while True:
            gc.freeze()
            gc.set_threshold(_YOUNG, 10, 10)
            await self.site_changed.wait()
            self.site_changed.clear()
            # The old site is frozen, and its cycles would never be freed.
            gc.unfreeze()
            gc.collect()
