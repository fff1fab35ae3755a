"""Loads a new site beside a running server.

Parsing a large site takes seconds of the one core that Python gives the server, also in a thread. So
another process does it, and sends back only the entries that the site in force does not already hold.
"""

import asyncio
import pickle
import subprocess
import sys
from collections.abc import Callable
from hashlib import blake2b
from typing import Any, NamedTuple

from pydantic import BaseModel

from pzsdiag.core.causes import cause_of
from pzsdiag.core.children import give_way_to_the_server
from pzsdiag.core.errors import InputError
from pzsdiag.core.slices import in_slices
from pzsdiag.core.text import Text
from pzsdiag.runtime.parts import Part, split_site
from pzsdiag.site.model import Site

Load = Callable[[], Site]

# Each takes a pass over the whole site, which would make polls late if the server had to make it.
_LOOK_UPS = (
    "version",
    "railway_json",
    "line_of",
    "lines",
    "owners_of_crossing",
    "sources_of_owner",
    "crossings_of_owner",
)
_CHILD = f"from {__name__} import answer_parent; answer_parent()"
_NOT_STARTED = Text(
    "the process that reads the site cannot be started: {cause}",
    "nelze spustit proces, který čte konfiguraci; {cause}",
)


class Loaded(NamedTuple):
    site: Site
    parts: list[Part]


class _Parcel(NamedTuple):
    """In small pickles, so that it can be opened a little at a time."""

    tables: dict[str, list[tuple[bytes, bytes | None]]]
    """Each entry's digest, and the entry unless the server holds it."""
    others: dict[str, bytes]
    parts: list[bytes]


async def load_in_thread(load: Load) -> Loaded:
    site = await asyncio.to_thread(load)
    return Loaded(site, await asyncio.to_thread(split_site, site))


async def load_in_process(load: Load, in_force: Site) -> Loaded:
    """`load` must be picklable. Raises InputError."""
    try:
        # The event loop's own way to start a process copies this one first, which stops the polling.
        child = subprocess.Popen(
            [sys.executable, "-P", "-c", _CHILD], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
    except OSError as error:
        raise InputError(_NOT_STARTED.format(cause=cause_of(error))) from None
    with child:
        try:
            assert child.stdin
            child.stdin.write(pickle.dumps(load))
            child.stdin.flush()
            entries = [entry for table in _tables(in_force).values() for entry in table]
            held = {_digest(entry): entry async for entry in in_slices(entries)}
            answer, _ = await asyncio.to_thread(child.communicate, pickle.dumps(set(held)))
        finally:
            child.kill()
    if child.returncode:
        raise InputError(
            Text(
                f"the process that reads the site ended with {child.returncode}; see the server's log",
                f"proces, který čte konfiguraci, skončil s kódem {child.returncode}; viz log serveru",
            )
        )
    parcel = pickle.loads(answer)
    if not isinstance(parcel, _Parcel):
        raise InputError(*parcel)
    return await _unpack(parcel, held)


def answer_parent() -> None:
    give_way_to_the_server()
    load = pickle.load(sys.stdin.buffer)
    try:
        outcome = load()
    except InputError as error:
        outcome = error.texts
    held = pickle.load(sys.stdin.buffer)
    pickle.dump(_pack(outcome, held) if isinstance(outcome, Site) else outcome, sys.stdout.buffer)


def _pack(site: Site, held: set[bytes]) -> _Parcel:
    tables = {
        name: [(digest := _digest(entry), None if digest in held else pickle.dumps(entry)) for entry in table]
        for name, table in _tables(site).items()
    }
    others = {
        name: pickle.dumps(getattr(site, name))
        for name in (*Site.model_fields, *_LOOK_UPS)
        if name not in tables
    }
    return _Parcel(tables, others, [pickle.dumps(part) for part in split_site(site)])


async def _unpack(parcel: _Parcel, held: dict[bytes, BaseModel]) -> Loaded:
    values: dict[str, Any] = {
        name: pickle.loads(data) async for name, data in in_slices(parcel.others.items())
    }
    for name, table in parcel.tables.items():
        values[name] = tuple(
            [pickle.loads(data) if data else held[digest] async for digest, data in in_slices(table)]
        )
    site = Site.model_construct(format=values["format"])
    vars(site).update(values)
    return Loaded(site, [pickle.loads(data) async for data in in_slices(parcel.parts)])


def _tables(site: Site) -> dict[str, tuple[BaseModel, ...]]:
    return {name: value for name in Site.model_fields if isinstance(value := getattr(site, name), tuple)}


def _digest(entry: BaseModel) -> bytes:
    # A dump leaves out where schematic track is drawn, which moves when other track changes.
    place = getattr(entry, "edges", None) or getattr(entry, "km", None)
    text = f"{type(entry).__name__}{place}{entry.model_dump_json(exclude_defaults=True)}"
    return blake2b(text.encode(), digest_size=16).digest()
