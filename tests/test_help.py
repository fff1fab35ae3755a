"""`--help` speaks to people who do not know Python."""

import re

import pytest
import typer.main

from pzsdiag.cli.main import build_app


def commands(command, *path):
    yield path
    for name, below in getattr(command, "commands", {}).items():
        yield from commands(below, *path, name)


@pytest.fixture(autouse=True)
def _wide_terminal(monkeypatch):
    """A type that is folded over two lines would escape the search."""
    monkeypatch.setenv("COLUMNS", "200")


@pytest.mark.parametrize("path", list(commands(typer.main.get_command(build_app()))), ids=" ".join)
def test_help_shows_no_python_types(cli, path):
    status, out, _ = cli(*path, "--help")
    assert (status, "Usage: pzsdiag" in out) == (0, True)
    assert not re.findall(r"<[^>]*>|list\[|\b(?:bool|int|float|str|Path)\b", out)


def test_help_still_says_what_to_type(cli):
    assert "analyze [OPTIONS] SITE LOG... " in cli("analyze", "--help").out
    words = " ".join(cli("simulate", "--help").out.split())
    for shown in ("--seed N The", "--lang en|cs The", "--noise bounce|shunt-loss|", "--list-faults List"):
        assert shown in words
