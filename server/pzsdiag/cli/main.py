"""The `pzsdiag` command: finds the module of a subcommand, and turns bad input into exit status 2."""

import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from pzsdiag.cli.help_text import hide_python_types
from pzsdiag.cli.options import BAD_INPUT
from pzsdiag.cli.terminal import ERROR, LANGUAGE, set_up_output, tell
from pzsdiag.core.collector import collect_seldom
from pzsdiag.core.errors import InputError

# Each names a module here whose `command` is a function, or a Typer of subcommands.
COMMANDS = (
    "demo",
    "serve",
    "simulate",
    "init",
    "learn",
    "check",
    "probe",
    "design",
    "analyze",
    "export",
    "verify",
    "backup",
    "repair",
    "user",
    "token",
    "schema",
)


def _show_version(asked: bool) -> None:
    if asked:
        # Its import would slow the start of every other command.
        from importlib.metadata import version

        print("pzsdiag", version("pzsdiag"))
        raise typer.Exit


def _about(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Checks that level crossings warn the road as long as their design requires.

    Exit status: 0 all is well, 1 a violation or an unsafe value was found, 2 bad input.
    """


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        callback=_about, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    for name in names:
        command = import_module(f"pzsdiag.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    # Importing every command would add a second to the start of each.
    asked = tuple(name for name in arguments[:1] if name in COMMANDS)
    collect_seldom()
    set_up_output()
    hide_python_types()
    LANGUAGE.set("en")
    try:
        build_app(asked or COMMANDS)(arguments, prog_name="pzsdiag")
    except InputError as error:
        tell(ERROR, error.texts)
        sys.exit(BAD_INPUT)
    except BrokenPipeError:
        # The reader has gone, as `head` does; keep Python from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
