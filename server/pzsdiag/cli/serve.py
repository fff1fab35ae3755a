import gc
import logging
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from pzsdiag.cli.options import DataOption, ListenOption, MessageLanguageOption
from pzsdiag.cli.sites import open_for_the_field
from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.errors import InputError
from pzsdiag.design.audit import unsafe_rows
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.schema import JOURNAL_FILE
from pzsdiag.runtime.listening import Address, load_tls
from pzsdiag.runtime.process import Signals, run_process, run_server
from pzsdiag.runtime.startup import Options, open_server
from pzsdiag.site.model import Site

_log = logging.getLogger(__name__)
_EMPTY = Site(format=1)


def command(
    site: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SITE]", help="A site file, or a folder of them. With none, it only analyses logs."
        ),
    ] = None,
    *,
    data: DataOption,
    listen: ListenOption = "127.0.0.1:8080",
    tls_cert: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Serve HTTPS with this PEM chain.")
    ] = None,
    tls_key: Annotated[Path | None, typer.Option(metavar="FILE", help="Its key, if in another file.")] = None,
    simulated: Annotated[
        bool, typer.Option("--simulated", help="Mark pages, notifications and the archive as simulated.")
    ] = False,
    trust_clock: Annotated[
        bool,
        typer.Option(
            "--trust-clock", help="Use the host's clock even if the journal's last record is later."
        ),
    ] = False,
    _language: MessageLanguageOption = "en",
) -> None:
    """Watch the site's crossings, and serve the panel and the API. SIGHUP reloads the site."""
    options = Options(
        data, Address.parse(listen), load_tls(tls_cert, tls_key), simulated, trust_clock=trust_clock
    )
    if site is None:
        _refuse_a_watched_folder(data)
    load = partial(open_for_the_field, site) if site else partial(Site, format=1)

    async def serve(signals: Signals) -> None:
        in_force, start = load(), options
        for row in unsafe_rows(in_force):
            _log.warning("UNSAFE DESIGN: %s", row.message.en)
        while True:
            async with open_server(in_force, start) as server:
                print(f"pzsdiag is listening on {server.url}", flush=True)
                await run_server(server, signals, load)
            if signals.stop.is_set() or not server.clock_goes_back:
                return
            address = Address.parse(server.url.partition("//")[2])
            in_force, start = server.live.site, replace(options, listen=address, clock=SteadyClock())

    # A start makes millions of objects and no garbage. `run_server` turns the collector on again.
    gc.disable()
    try:
        run_process(serve)
    finally:
        gc.enable()


def _refuse_a_watched_folder(data: Path) -> None:
    """A forgotten argument must not leave the crossings unwatched, under a server that looks well."""
    if not (data / JOURNAL_FILE).exists():
        return
    with closing(JournalReader(data).connection) as journal:
        watched = journal.execute("SELECT 1 FROM site WHERE body != ?", (_EMPTY.railway_json,))
        if watched.fetchone():
            raise InputError(
                f"{data}: holds the records of a site. Name it, as in `pzsdiag serve SITE --data DIR`; "
                "to analyse logs only, give another folder"
            )
