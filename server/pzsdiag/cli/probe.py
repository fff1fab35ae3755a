"""`pzsdiag probe`: reads every point once, finds what a failing source needs, and shows changes."""

import asyncio
import json
import math
import sys
from datetime import tzinfo
from pathlib import Path
from typing import Annotated

import typer

from pzsdiag.cli.options import FOUND_FAULT, JsonOption, MessageLanguageOption, SiteArgument
from pzsdiag.cli.sites import open_for_the_field
from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.errors import InputError
from pzsdiag.core.events import Event
from pzsdiag.core.secrets import read_secret
from pzsdiag.core.times import format_time
from pzsdiag.reports.probing import change_line, failure_line, node_lines, survey_lines
from pzsdiag.runtime.process import Signals, run_process
from pzsdiag.runtime.tasks import cancel_all
from pzsdiag.site.model import Site
from pzsdiag.site.points import is_known_contact
from pzsdiag.web.shapes import point_json
from pzsdiag_drivers.addresses import OPC_UA
from pzsdiag_drivers.causes import CausedError
from pzsdiag_drivers.diagnosis import Remedy, can_be_diagnosed, diagnose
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
    nodes: Annotated[
        bool, typer.Option("--nodes", help="Instead, list the variables of each OPC UA source's server.")
    ] = False,
    _language: MessageLanguageOption = "en",
) -> None:
    """Read every point once, and find the settings that a failing source needs. Exits with 1 if any fails."""
    if nodes and watch:
        raise InputError("--nodes lists a server once, so it does not go with --watch")
    loaded = open_for_the_field(site)
    sources = _chosen_sources(loaded, site, source, nodes=nodes)
    run = _ProbeRun(sources, loaded.zone, as_json=as_json)

    async def until_stopped(signals: Signals) -> None:
        work = asyncio.create_task(run.list_nodes() if nodes else run.survey(watch=watch))
        stop = asyncio.create_task(signals.stop.wait())
        done, _ = await asyncio.wait([work, stop], return_when=asyncio.FIRST_COMPLETED)
        await cancel_all([work, stop])
        if work in done:
            work.result()
        elif not run.watching:
            raise typer.Exit(INTERRUPTED)

    try:
        run_process(until_stopped)
    except SetupError as error:
        raise InputError(*error.problems) from None
    if not run.all_well:
        raise typer.Exit(FOUND_FAULT)


def _chosen_sources(site: Site, path: Path, asked: list[str] | None, *, nodes: bool) -> list[SourceSettings]:
    known = [source.id for source in site.source]
    if unknown := [name for name in asked or () if name not in known]:
        raise InputError(*(f"{path}: --source: there is no source {name!r}" for name in unknown))
    named = [source for source in site.source if not asked or source.id in asked]
    if nodes:
        chosen = [source for source in named if source.endpoint.scheme == OPC_UA]
        missing = "there is no [[source]] with an opc.tcp:// url, and only OPC UA can list what it has"
    else:
        chosen = [source for source in named if source.points]
        missing = "there is no [[source]] with points, so there is nothing to read"
    if not chosen:
        raise InputError(f"{path}: {missing}")
    return chosen


class _ProbeRun:
    def __init__(self, sources: list[SourceSettings], zone: tzinfo, *, as_json: bool) -> None:
        self._sources, self._zone, self._as_json = sources, zone, as_json
        self._now = SteadyClock().now
        self._probe = self._new_probe()
        self._listing_failed = self.watching = False

    @property
    def all_well(self) -> bool:
        return self._probe.all_well and not self._listing_failed

    async def survey(self, *, watch: bool) -> None:
        probe = self._probe
        async with probe.running():
            await probe.complete.wait()
            failing = [one for one in self._sources if can_be_diagnosed(one, probe.field.status[one.id])]
            if not failing:
                self._print_survey({})
                if watch:
                    await self._watch()
                return
        # The trials need the ports for themselves, so the first probe has been closed.
        if sys.stderr.isatty():
            print(f"Trying other settings for {', '.join(one.id for one in failing)}…", file=sys.stderr)
        self._print_survey(await diagnose(failing, probe.field.status, self._now))
        if watch:
            self.watching, self._probe = True, self._new_probe()
            async with self._probe.running():
                await self._watch()

    async def list_nodes(self) -> None:
        # Importing asyncua costs a second, which a probe of Modbus need not pay.
        from pzsdiag_drivers.opcua.browsing import list_nodes

        found: dict[str, object] = {}
        for source in self._sources:
            try:
                nodes, complete = listed = await list_nodes(source, self._now, read_secret)
                lines = list(node_lines(source, listed))
                found[source.id] = {
                    "nodes": [node._asdict() for node in nodes],
                    "complete": complete,
                    "cause": None,
                }
            except CausedError as error:
                self._listing_failed, lines = True, [failure_line(source, error.cause.en)]
                found[source.id] = {"nodes": [], "complete": False, "cause": error.cause.en}
            if not self._as_json:
                print("\n".join(lines), flush=True)
        if self._as_json:
            print(json.dumps({"sources": _plain_json(found)}))

    def _new_probe(self) -> Probe:
        return Probe(self._sources, self._now, read_secret, is_known_contact)

    def _print_survey(self, remedies: dict[str, Remedy | None]) -> None:
        probe = self._probe
        if not self._as_json:
            print("\n".join(survey_lines(probe, remedies)), flush=True)
            return
        points = {name: self._point_json(seen) for name, seen in probe.points.items()}
        sources = {
            name: {
                "up": status.up,
                "cause": status.cause or probe.clock_faults.get(name),
                "remedy": remedies.get(name),
            }
            for name, status in probe.field.status.items()
        }
        print(json.dumps({"points": points, "sources": sources}), flush=True)

    async def _watch(self) -> None:
        self.watching, self._probe.on_change = True, self._print_change
        await asyncio.Event().wait()

    def _print_change(self, change: Sighting | Condition) -> None:
        print(
            json.dumps(self._change_json(change)) if self._as_json else change_line(change, self._zone),
            flush=True,
        )

    def _change_json(self, change: Sighting | Condition) -> dict[str, object]:
        if isinstance(change, Sighting):
            return {"points": {change.reading.point: self._point_json(change)}}
        told = {key: getattr(change, key) for key in ("source", "kind", "ok", "point", "cause")}
        return {"condition": told | {"time": format_time(change.time, self._zone)}}

    def _point_json(self, seen: Sighting) -> dict[str, object]:
        event = Event(0, *seen.reading, baseline=seen.baseline)
        remarks = {"raw": seen.raw, "cause": seen.cause, "warning": seen.warning}
        return {**point_json(event, self._zone), **{key: text or None for key, text in remarks.items()}}


def _plain_json(value: object) -> object:
    """A node may hold a time, a structure or NaN, which JSON has not; those become text."""
    if isinstance(value, dict):
        return {key: _plain_json(one) for key, one in value.items()}
    if isinstance(value, list):
        return [_plain_json(one) for one in value]
    is_plain = (
        value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
    )
    return value if is_plain else str(value)
