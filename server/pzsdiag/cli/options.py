"""Arguments and exit statuses that several commands share, and how a bad argument is told."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from pzsdiag.cli.terminal import LANGUAGE
from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Language

FOUND_FAULT = 1
BAD_INPUT = 2


def language_option(help: str) -> Any:
    """The choice also holds for the errors that end the command."""

    def choose(language: Language) -> Language:
        LANGUAGE.set(language)
        return language

    return typer.Option("--lang", help=help, envvar="PZSDIAG_LANG", callback=choose)


@contextmanager
def blamed_on(argument: str) -> Iterator[None]:
    """Turns a value that cannot be parsed, or a file that cannot be used, into bad input."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{argument}: {error}") from None
    except OSError as error:
        raise InputError(f"{argument}: {error.strerror}") from None


SiteArgument = Annotated[Path, typer.Argument(metavar="SITE", help="A site file, or a folder of them.")]
DataOption = Annotated[Path, typer.Option("--data", metavar="DIR", help="The server's data folder.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON for other programs.")]
ListenOption = Annotated[
    str, typer.Option(metavar="HOST:PORT", help="Where to listen; port 0 takes a free one.")
]
MessageLanguageOption = Annotated[Language, language_option("The language of messages about the site.")]
