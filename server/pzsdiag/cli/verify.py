from typing import Annotated

import typer

from pzsdiag.cli.options import FOUND_FAULT, DataOption
from pzsdiag.core.errors import InputError
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.verify import BrokenJournalError, parse_seal, verify


def command(
    data: DataOption,
    seal: Annotated[
        str | None, typer.Option(help="A seal printed earlier, to check the journal against.")
    ] = None,
) -> None:
    """Check that the journal is whole and unaltered. Safe beside a running server."""
    try:
        sealed = parse_seal(seal) if seal else None
    except ValueError:
        raise InputError(f"--seal {seal}: not a seal as `pzsdiag verify` prints it") from None
    with JournalReader(data) as reader:
        try:
            verified = verify(reader, sealed)
        except BrokenJournalError as error:
            print(f"The journal is NOT whole: {error}.")
            raise typer.Exit(FOUND_FAULT) from None
    print(f"The journal is whole: {verified.events} events, {verified.results} passage and finding records.")
    print(f"Seal: {verified.seal}")
