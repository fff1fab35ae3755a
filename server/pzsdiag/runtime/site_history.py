"""Notes each site that comes into force, with what it changed, for the System page and the audit log."""

import asyncio
import json
from collections.abc import Sequence
from typing import Literal

from pzsdiag.alarms.desk import Desk
from pzsdiag.alarms.model import SiteChange, ordered_id
from pzsdiag.core.events import SERVER_OWNER
from pzsdiag.core.text import Text
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.runtime.stores import Stores
from pzsdiag.site.changes import EntryChange, changes_between, changes_in_data
from pzsdiag.site.model import Site

_MOST_LISTED = 100


async def note_start(stores: Stores, site: Site) -> None:
    """Notes a start only if the railway differs from the last one known. The journal keeps nothing else of a
    site."""
    last = await stores.alarms.store.site_changes(1)
    if last and last[0].version == site.version:
        return
    changes = []
    if last and (earlier := await stores.history.read(JournalReader.site_json, last[0].version)):
        changes = changes_in_data(json.loads(earlier), json.loads(site.railway_json))
    await _note(stores, "start", SERVER_OWNER, site, changes=changes)


async def note_reload(stores: Stores, by: str, old: Site, new: Site) -> SiteChange:
    return await _note(stores, "reload", by, new, changes=await asyncio.to_thread(changes_between, old, new))


async def note_refusal(stores: Stores, by: str, in_force: Site, problems: Sequence[Text]) -> SiteChange:
    return await _note(stores, "refused", by, in_force, problems=problems)


async def _note(
    stores: Stores,
    kind: Literal["start", "reload", "refused"],
    by: str,
    site: Site,
    *,
    changes: Sequence[EntryChange] = (),
    problems: Sequence[Text] = (),
) -> SiteChange:
    change = SiteChange(
        id=ordered_id(),
        time=stores.alarms.clock.now(),
        by=by,
        kind=kind,
        version=site.version,
        changes=tuple(changes[:_MOST_LISTED]),
        unlisted=len(changes[_MOST_LISTED:]),
        problems=tuple(problems[:_MOST_LISTED]),
    )
    await Desk(stores.alarms).record_site_change(change)
    return change
