"""`pzsdiag simulate`: the simulator alone, live on the site's addresses or in virtual time into a log."""

import asyncio
import signal
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pzsdiag.cli.options import MessageLanguageOption, SiteArgument, blamed_on
from pzsdiag.cli.sites import open_site
from pzsdiag.core.errors import InputError
from pzsdiag.core.times import MILLISECOND, SECOND, format_time, parse_time
from pzsdiag.logs.writer import write_log
from pzsdiag.simulator.faults.catalogue import Fault
from pzsdiag.simulator.observe import Observer, observe
from pzsdiag.simulator.timetable import Timetable
from pzsdiag.simulator.truth import Truth
from pzsdiag.simulator.virtual import MONDAY_MORNING, Record, plantable, simulate
from pzsdiag.site.model import Site

_LIVE_PAUSE_S = (10, 30)
_LAWFUL_BETWEEN_LOGGED_FAULTS = 10
_MOST_DAYS = 400
_BOUNCING_SHARE, _SHUNT_LOSS_SHARE, _PICKUP_S = 0.2, 0.1, 3


class Noise(StrEnum):
    BOUNCE = "bounce"
    SHUNT_LOSS = "shunt-loss"
    SLOW_PICKUP = "slow-pickup"
    WHOLE_SECONDS = "whole-seconds"


def command(
    site_path: SiteArgument,
    fault: Annotated[
        list[str] | None,
        typer.Option(metavar="RULE[:SUBJECT]", help="Plant this fault, again and again. May be repeated."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same traffic.")] = 0,
    days: Annotated[
        float | None, typer.Option(metavar="DAYS", help="Run this long in virtual time; needs --log.")
    ] = None,
    log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where a virtual run writes its log.")
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="TIME", help="When a virtual run begins (RFC 3339).")
    ] = None,
    noise: Annotated[
        list[Noise] | None, typer.Option(help="Add this noise of real equipment. May be repeated.")
    ] = None,
    list_faults: Annotated[
        bool, typer.Option("--list-faults", help="List the faults that fit this site.")
    ] = False,
    _language: MessageLanguageOption = "en",
) -> None:
    """Run simulated trains behind Modbus and OPC UA servers on the site's loopback addresses."""
    noise = noise or []
    timetable = Timetable(
        faults=tuple(map(Fault.parse, fault or ())),
        shunt_loss=_SHUNT_LOSS_SHARE if Noise.SHUNT_LOSS in noise else 0,
        pickup_s=_PICKUP_S if Noise.SLOW_PICKUP in noise else 0,
    )
    if not log and (Noise.BOUNCE in noise or Noise.WHOLE_SECONDS in noise):
        raise InputError("--noise: bounce and whole-seconds are a recorder's, and need --days and --log")
    if (days is None) != (log is None) or (start and not log):
        raise InputError("--days and --log go together, and --start needs both")
    if days is not None and not 0 < days <= _MOST_DAYS:
        raise InputError(f"--days: {days:g} is not above 0 and at most {_MOST_DAYS}")
    with blamed_on("--start"):
        begin = parse_time(start) if start else MONDAY_MORNING
    site = open_site(site_path)
    if schematic := [crossing.id for crossing in site.crossing if crossing.schematic]:
        raise InputError(
            f"{site_path}: trains cannot be simulated at {schematic[0]}, which has no kilometres"
        )
    try:
        if list_faults:
            print(*sorted(found.rule for found in plantable(site)), sep="\n")
        elif days and log:
            timetable = replace(timetable, lawful_between=_LAWFUL_BETWEEN_LOGGED_FAULTS)
            _write(simulate(site, days, timetable, seed, begin), _observer(noise, seed), log)
        else:
            with suppress(KeyboardInterrupt):
                asyncio.run(_serve(site, replace(timetable, pause_s=_LIVE_PAUSE_S, opens_plainly=True), seed))
    except InputError as error:
        raise InputError(*(f"{site_path}: {problem}" for problem in error.problems)) from None
    except OSError as error:
        if not log or isinstance(error, BrokenPipeError):
            raise
        raise InputError(f"{log}: cannot be written: {error.strerror}") from None


def _observer(noise: list[Noise], seed: int) -> Observer:
    """A recorder that prints whole seconds is wired to the relays, and polls nothing."""
    coarse = Noise.WHOLE_SECONDS in noise
    bounce = _BOUNCING_SHARE if Noise.BOUNCE in noise else 0
    return Observer(polling=not coarse, seed=seed, bounce=bounce, resolution_s=1 if coarse else 0)


def _write(record: Record, observer: Observer, log: Path) -> None:
    events = observe(record, observer).events
    if observer.resolution_s:
        events = [event._replace(time=event.time // SECOND * SECOND) for event in events]
    with log.open("w", encoding="utf-8", newline="") as target:
        write_log(events, target, record.site.zone)
    print(f"{log}: {len(events)} simulated events, {record.truth.trains} trains")
    for (rule, subject), count in sorted(Counter((f.rule, f.subject) for f in record.truth.faults).items()):
        print(f"planted {count}× {rule} at {subject}")


async def _serve(site: Site, timetable: Timetable, seed: int) -> None:
    # The protocol libraries take half a second to import, and a virtual run needs neither.
    from pzsdiag.simulator.live.simulator import run_simulator

    stop = asyncio.Event()
    with suppress(NotImplementedError):
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
    async with run_simulator(site, seed=seed) as simulator:
        timetable.start(simulator.world)
        for source in site.source:
            print(f"simulating {source.id} on {source.url}", flush=True)
        while not stop.is_set():
            await asyncio.sleep(0.2)
            _report(simulator.world.truth, site)


def _report(truth: Truth, site: Site) -> None:
    """Print what has happened since the last call, and forget it."""
    news = [(p.at_road, f"train at {p.crossing}: {p.warning_s:.1f} s of warning") for p in truth.passages]
    news += [(time, f"planted {rule} at {subject}") for time, rule, subject in truth.begun]
    news += [(time, f"episode at {', '.join(places)}: {kind}") for time, kind, places in truth.episodes_begun]
    for time, text in sorted(news):
        print(format_time(time // MILLISECOND * MILLISECOND, site.zone), text, flush=True)
    truth.forget()
