"""`pzsdiag token`: read-only keys for other programs."""

import sys
import time
from typing import Annotated

import typer

from pzsdiag.accounts.offline import record
from pzsdiag.cli.folders import accounts_in
from pzsdiag.cli.options import DataOption
from pzsdiag.core.times import to_datetime

command = typer.Typer(no_args_is_help=True, help="Manage read-only tokens for other programs.")

Name = Annotated[str, typer.Argument(metavar="NAME", help="The program that uses the token.")]


@command.command()
def add(name: Name, data: DataOption) -> None:
    """Make a token and print it. It cannot be shown again."""
    with accounts_in(data, create=True) as directory:
        print(directory.add_token(name, time.time_ns()))
        record(data, "token-add", name)
    print("Send it in the header 'Authorization: Bearer <token>'. It is not shown again.", file=sys.stderr)


@command.command("list")
def list_tokens(data: DataOption) -> None:
    """List the tokens' names and dates of creation."""
    with accounts_in(data) as directory:
        for token in directory.tokens():
            print(f"{token.name:<24} {to_datetime(token.created):%Y-%m-%d}")


@command.command()
def remove(name: Name, data: DataOption) -> None:
    """Remove a token and close its streams."""
    with accounts_in(data) as directory:
        record(data, "token-remove", directory.remove_token(name).name)
    print(f"Removed {name}.")
