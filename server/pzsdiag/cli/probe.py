"""`pzsdiag probe`: reads every point once, or shows changes as relays are operated."""

import asyncio
import json
from dataclasses import asdict
from datetime import tzinfo
from typing import Annotated

import typer

from pzsdiag.cli.options import FOUND_FAULT, JsonOption, SiteArgument
from pzsdiag.cli.sites import open_for_the_field
from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.errors import InputError
from pzsdiag.core.events import Event
from pzsdiag.core.secrets import read_secret
from pzsdiag.core.times import format_time
from pzsdiag.reports.probing import change_line, survey_lines
from pzsdiag.runtime.process import Signals, run_process
from pzsdiag.runtime.tasks import cancel_all
from pzsdiag.site.model import Site
from pzsdiag.web.shapes import point_json
from pzsdiag_drivers.probing import Probe, Sighting
from pzsdiag_drivers.readings import Condition, SetupError
from pzsdiag_drivers.settings import SourceSettings

INTERRUPTED = 130


def command(
    site: SiteArgument,
    as_json: JsonOption = False,
    watch: Annotated[bool, typer.Option("--watch", help="Then show each change, until Ctrl-C.")] = False,
    source: Annotated[
        list[str] | None, typer.Option("--source", metavar="ID", help="Only this source; may be repeated.")
    ] = None,
) -> None:
    """Read every point once, with its raw value. Exits with 1 if a point or a source fails."""
    loaded = open_for_the_field(site)
    probe = Probe(_chosen_sources(loaded, str(site), source), SteadyClock().now, read_secret)
    zone = loaded.zone

    def show(change: Sighting | Condition) -> None:
        print(json.dumps(_change_json(change, zone)) if as_json else change_line(change, zone), flush=True)

    async def look(signals: Signals) -> None:
        await probe.field.apply(probe.sources)
        running = asyncio.create_task(probe.field.run())
        try:
            await _wait(running, probe.complete, signals.stop)
            if signals.stop.is_set():
                raise typer.Exit(INTERRUPTED)
            print(
                json.dumps(_survey_json(probe, zone)) if as_json else "\n".join(survey_lines(probe)),
                flush=True,
            )
            if watch:
                probe.on_change = show
                await _wait(running, signals.stop)
        finally:
            await cancel_all([running])

    try:
        run_process(look)
    except SetupError as error:
        raise InputError(*error.problems) from None
    if not probe.all_well:
        raise typer.Exit(FOUND_FAULT)


def _chosen_sources(site: Site, path: str, asked: list[str] | None) -> list[SourceSettings]:
    known = [source.id for source in site.source]
    if unknown := [name for name in asked or () if name not in known]:
        raise InputError(*(f"{path}: --source: there is no source {name!r}" for name in unknown))
    chosen = [source for source in site.source if source.points and (not asked or source.id in asked)]
    if not chosen:
        raise InputError(f"{path}: there is no [[source]] with points, so there is nothing to read")
    return chosen


async def _wait(running: asyncio.Task[None], *events: asyncio.Event) -> None:
    """For any of the events. Raises what the field raises."""
    waits = [asyncio.create_task(event.wait()) for event in events]
    await asyncio.wait([running, *waits], return_when=asyncio.FIRST_COMPLETED)
    await cancel_all(waits)
    if running.done():
        running.result()


def _survey_json(probe: Probe, zone: tzinfo) -> dict[str, object]:
    return {
        "points": {name: _point_json(seen, zone) for name, seen in probe.points.items()},
        "sources": {
            name: {"up": status.up, "cause": status.cause or probe.clock_faults.get(name)}
            for name, status in probe.field.status.items()
        },
    }


def _point_json(seen: Sighting, zone: tzinfo) -> dict[str, object]:
    event = Event(0, *seen.reading, baseline=seen.baseline)
    return {**point_json(event, zone), "raw": seen.raw or None, "cause": seen.cause or None}


def _change_json(change: Sighting | Condition, zone: tzinfo) -> dict[str, object]:
    if isinstance(change, Condition):
        return {"condition": asdict(change) | {"time": format_time(change.time, zone)}}
    return {"points": {change.reading.point: _point_json(change, zone)}}
