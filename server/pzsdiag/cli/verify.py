import time
from pathlib import Path
from typing import Annotated

import typer

from pzsdiag.alarms.storage.audit_chain import verify_audit
from pzsdiag.cli.options import FOUND_FAULT, DataOption
from pzsdiag.core.damage import DamagedStoreError
from pzsdiag.core.errors import InputError
from pzsdiag.core.times import format_time
from pzsdiag.recorder.chain import ChainLink
from pzsdiag.recorder.folder import is_in_use, settle_restored_files
from pzsdiag.recorder.losses import ALARMS, JOURNAL, TRENDS
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.roll import Roll, read_roll
from pzsdiag.recorder.verify import BrokenJournalError, parse_seal, verify
from pzsdiag.runtime.repair import QUICKLY_READ_BYTES, damage_of

_DAYS_SHOWN = 7


class _NotWholeError(Exception):
    pass


def command(
    data: DataOption,
    seal: Annotated[
        str | None,
        typer.Option("--seal", metavar="SEAL", help="A seal printed earlier, to check the journal against."),
    ] = None,
) -> None:
    """Check that no store is lost or damaged, and no record was altered. Safe beside a running server."""
    # The seal's third part is the audit log's. A seal of the first release has only two.
    parts = seal.split("/", 2) if seal else []
    audit_seal = parts[2] if len(parts) == 3 else None
    try:
        sealed = parse_seal("/".join(parts[:2])) if seal else None
    except ValueError:
        raise InputError(f"--seal {seal}: not a seal as `pzsdiag verify` prints it") from None
    settle_restored_files(data)
    roll = read_roll(data, time.time_ns())
    if not (roll.answers or roll.was_served):
        # No other store says that this is a data folder, so it is bad input, which the reader names.
        JournalReader(data).connection.close()
    try:
        _check_stores(data, roll)
        seals = _verify_journal(data, sealed), _verify_audit_log(data, audit_seal)
    except _NotWholeError as error:
        print(error)
        raise typer.Exit(FOUND_FAULT) from None
    if losses := roll.losses():
        print("That holds for what is left after these losses:")
        print(*(f"  {loss.message(data).en}" for loss in losses), sep="\n")
    if _damage(data / TRENDS):
        print(f"{TRENDS} is damaged. The server sets it aside and rebuilds it from the journal.")
    print(f"Seal: {'/'.join(filter(None, seals))}")


def _check_stores(data: Path, roll: Roll) -> None:
    problems = [loss.message(data).en for loss in roll.losses() if not loss.accepted]
    damages = [*roll.damaged.values(), *(_damage(data / store) for store in roll.answers)]
    problems += [f"{damage}." for damage in damages if damage]
    if problems:
        raise _NotWholeError("\n".join(["The data folder is NOT whole.", *problems]))


def _damage(file: Path) -> DamagedStoreError | None:
    """One long read would keep a running server's log from being emptied. The chains are read in pieces."""
    if file.is_file() and file.stat().st_size > QUICKLY_READ_BYTES and is_in_use(file.parent):
        print(f"{file.name} is large and in use, so its indexes are not checked; a backup's can be.")
        return None
    return damage_of(file, thorough=True)


def _way_back(data: Path, store: str) -> str:
    return (
        f"Keep a copy of {data / store} as evidence. To go on, restore a backup of the whole data folder, or"
        f" stop the server and run `pzsdiag repair --data {data}`."
    )


def _verify_journal(data: Path, sealed: tuple[ChainLink, ChainLink] | None) -> str:
    with JournalReader(data) as reader:
        try:
            journal = verify(reader, sealed)
        except BrokenJournalError as error:
            raise _NotWholeError(f"The journal is NOT whole: {error}.\n{_way_back(data, JOURNAL)}") from None
    print(f"The journal is whole: {journal.events} events, {journal.results} passage and finding records.")
    for pruned_at, before, last_event, last_result in journal.prunings[-_DAYS_SHOWN:]:
        when = f"By {format_time(pruned_at)}" if pruned_at else "Under an earlier release"
        print(
            f"  {when}, retention had pruned {last_event} events and {last_result} records,"
            f" from before {format_time(before)}."
        )
    if not journal.prunings:
        print("  Nothing has been pruned.")
    for first, last, set_back in journal.undone:
        print(
            f"  Events {first} to {last} carry the times of a wrong clock,"
            f" set back at {format_time(set_back)}."
        )
    return journal.seal


def _verify_audit_log(data: Path, seal: str | None) -> str:
    if not (seal or (data / ALARMS).exists()):
        return ""
    audit = verify_audit(data, seal)
    if audit.problems:
        raise _NotWholeError(
            f"The audit log is NOT whole: {'; '.join(audit.problems)}.\n{_way_back(data, ALARMS)}"
        )
    if not audit.seal:
        print(f"The audit log's {audit.entries} entries get their chain when a server next starts.")
        return ""
    print(f"The audit log is whole: {audit.entries} entries.")
    for pruned_at, before, alarms, entries in audit.prunings[-_DAYS_SHOWN:]:
        print(
            f"  At {format_time(pruned_at)}, retention pruned {alarms} alarms and {entries} entries,"
            f" from before {format_time(before)}."
        )
    return audit.seal
