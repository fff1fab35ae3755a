"""Finds a site's files and parses their TOML."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli

from pzsdiag.core.errors import InputError
from pzsdiag.site.loading.parsing import parse_toml
from pzsdiag.tables.decoding import decode_text

MAX_MEBIBYTES = 64
"""Of all files together. 4,000 crossings with 64 labelled points each take 17."""

_SYNTAX_HINTS = (
    (r"=\s*(?:\[\s*)?-?\d+,\d", 'write a figure with a decimal comma in quotes, "74,557", or with a point'),
    (r"[\xa0\u2000-\u200b\u202f\ufeff]", "the line holds a non-breaking or invisible space; type it again"),
    (r"^\s*```", "remove the ``` lines that came with the copied text"),
    (r"[„“”]", 'use straight quotes: "text"'),
    (r'=\s*"[^"]*\\', "write a Windows path with / or in single quotes"),
    (r"=\s*(?:True|False|TRUE|FALSE)\b", "write true and false in small letters"),
    (r"=\s*(?!true\b|false\b)[^\W\d]", "text needs quotes"),
)


@dataclass(frozen=True, slots=True)
class SiteFile:
    path: Path
    text: str
    data: dict[str, Any]


def read_site_files(path: Path) -> list[SiteFile]:
    """Raises InputError with the first syntax error of every file."""
    files = []
    problems: list[str] = []
    room = MAX_MEBIBYTES * 2**20
    for each in _list_files(path):
        try:
            content = _read(each, room)
            room -= len(content)
            text = decode_text(content, str(each))
            del content
            files.append(parse_site_file(each, text))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return files


def _list_files(path: Path) -> list[Path]:
    try:
        if not path.is_dir():
            return [path]
        # Editors and archivers leave hidden copies and lock files beside the real ones.
        found = [
            each for each in path.iterdir() if each.suffix.lower() == ".toml" and each.name[0] not in ".~"
        ]
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if not found:
        raise InputError(
            *misnamed_files(path) or [f"{path}: the folder holds no .toml file; `pzsdiag init` makes one"]
        )
    return sorted(found)


def misnamed_files(path: Path) -> list[str]:
    """A sentence for each file of a folder that an editor saved as text, which Windows does not show."""
    names = sorted(each for each in path.glob("[!.~]*") if each.name.lower().endswith(".toml.txt"))
    return [f"{each}: is not read, because its name ends in .txt; rename it to {each.stem}" for each in names]


def _read(path: Path, room: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(room + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(content) > room:
        raise InputError(f"{path}: the site is larger than the limit of {MAX_MEBIBYTES} MiB")
    return content


def parse_site_file(path: Path, text: str) -> SiteFile:
    try:
        return SiteFile(path, text, parse_toml(text))
    except tomli.TOMLDecodeError as error:
        cause = _syntax_cause(error.msg, text.split("\n", error.lineno)[error.lineno - 1][:500])
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid TOML: {cause}"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: not valid TOML: its tables or lists are nested too deeply") from None
    except ValueError:
        raise InputError(f"{path}: not valid TOML: it holds a number with thousands of digits") from None


def _syntax_cause(message: str, line: str) -> str:
    """Never quotes a value, which may be a secret."""
    if message.startswith(("Cannot overwrite", "Cannot declare")):
        return f"{line.partition('=')[0].strip()[:80]} is given twice"
    cause = message[0].lower() + message[1:]
    return next((f"{cause}; {hint}" for sign, hint in _SYNTAX_HINTS if re.search(sign, line)), cause)
