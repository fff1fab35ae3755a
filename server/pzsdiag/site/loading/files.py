"""Finds a site's files and parses their TOML."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli

from pzsdiag.core.causes import cause_of
from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text, joined_texts, quotation
from pzsdiag.site.loading.parsing import parse_toml
from pzsdiag.tables.decoding import decode_text
from pzsdiag.tables.remarks import placed

MAX_MEBIBYTES = 64
"""Of all files together. 4,000 crossings with 64 labelled points each take 17."""

_UNREADABLE = Text("{path}: cannot be read: {cause}", "{path}: nelze přečíst: {cause}")
_NOT_TOML = Text(
    "{path}, line {line}, column {column}: not valid TOML: {cause}",
    "{path}, řádek {line}, sloupec {column}: chybný zápis TOML: {cause}",
)
_TOO_DEEP = Text(
    "not valid TOML: its tables or lists are nested too deeply",
    "chybný zápis TOML: tabulky nebo seznamy jsou vnořeny příliš hluboko",
)
_LONG_NUMBER = Text(
    "not valid TOML: it holds a number with thousands of digits",
    "chybný zápis TOML: obsahuje číslo s tisíci číslic",
)
_TOO_LARGE = Text(
    "the site is larger than the limit of {most} MiB", "konfigurace je větší než povolených {most} MiB"
)
_NO_FILES = Text(
    "the folder holds no .toml file; `pzsdiag init` makes one",
    "složka neobsahuje žádný soubor .toml; vytvoří jej `pzsdiag init`",
)
_MISNAMED = Text(
    "is not read, because its name ends in .txt; rename it to {name}",
    "nečte se, protože jeho název končí na .txt; přejmenujte jej na {name}",
)
_PARSER_SAYS = {
    "Invalid value": "neplatná hodnota",
    "Invalid statement": "řádek není ani klíč s hodnotou, ani záhlaví tabulky",
    "Invalid initial character": "klíč začíná nepovoleným znakem",
    "Invalid date": "neplatné datum nebo čas",
    "Invalid hex": "neplatné šestnáctkové číslo",
    "Expected newline": "za hodnotou má řádek končit",
    "Expected '='": "za klíčem chybí =",
    "Expected ']]'": "na konci záhlaví chybí ]]",
    "Expected ']'": "na konci záhlaví chybí ]",
    'Expected "': "chybí koncová uvozovka",
    "Unclosed array": "v seznamu chybí čárka nebo koncová závorka ]",
    "Unclosed inline table": "v tabulce chybí čárka nebo koncová složená závorka",
    "Unterminated string": "chybí koncová uvozovka",
    "Illegal character": "text obsahuje nepovolený znak, nebo mu chybí koncová uvozovka",
    "Found invalid character": "řádek obsahuje nepovolený znak",
    "Unescaped": "text obsahuje zpětné lomítko",
    "Escaped character": "text obsahuje neplatný kód znaku",
    "Duplicate inline table key": "klíč je v tabulce zadán dvakrát",
    "Cannot": "tato tabulka už je zadána jinde",
}
"""The Czech for the parser's messages, by how they begin."""
_SYNTAX_HINTS = (
    (
        r"=\s*(?:\[\s*)?-?\d+,\d",
        Text(
            'write a figure with a decimal comma in quotes, "74,557", or with a point',
            'číslo s desetinnou čárkou pište v uvozovkách, "74,557", nebo s tečkou',
        ),
    ),
    (
        r"[\xa0\u2000-\u200b\u202f\ufeff]",
        Text(
            "the line holds a non-breaking or invisible space; type it again",
            "řádek obsahuje nezlomitelnou nebo neviditelnou mezeru; napište jej znovu",
        ),
    ),
    (
        r"^\s*```",
        Text(
            "remove the ``` lines that came with the copied text",
            "odstraňte řádky ```, které přišly se zkopírovaným textem",
        ),
    ),
    (r"[„“”]", Text('use straight quotes: "text"', 'použijte rovné uvozovky: "text"')),
    (
        r'=\s*"[^"]*\\',
        Text(
            "write a Windows path with / or in single quotes",
            "cestu ve Windows pište s / nebo v jednoduchých uvozovkách",
        ),
    ),
    (
        r"=\s*(?:True|False|TRUE|FALSE)\b",
        Text("write true and false in small letters", "true a false pište malými písmeny"),
    ),
    (r"=\s*(?!true\b|false\b)[^\W\d]", Text("text needs quotes", "text patří do uvozovek")),
)


@dataclass(frozen=True, slots=True)
class SiteFile:
    path: Path
    text: str
    data: dict[str, Any]


def read_site_files(path: Path) -> list[SiteFile]:
    """Raises InputError with the first syntax error of every file."""
    files = []
    problems: list[Text] = []
    room = MAX_MEBIBYTES * 2**20
    for each in _list_files(path):
        try:
            content = _read(each, room)
            room -= len(content)
            text = decode_text(content, str(each))
            del content
            files.append(parse_site_file(each, text))
        except InputError as error:
            problems += error.texts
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
        raise InputError(_UNREADABLE.format(path=str(path), cause=cause_of(error))) from None
    if not found:
        problems = misnamed_files(path) or [placed(str(path), _NO_FILES)]
        raise InputError(*problems)
    return sorted(found)


def misnamed_files(path: Path) -> list[Text]:
    """A sentence for each file of a folder that an editor saved as text, which Windows does not show."""
    names = sorted(each for each in path.glob("[!.~]*") if each.name.lower().endswith(".toml.txt"))
    return [placed(str(each), _MISNAMED.format(name=each.stem)) for each in names]


def _read(path: Path, room: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(room + 1)
    except OSError as error:
        raise InputError(_UNREADABLE.format(path=str(path), cause=cause_of(error))) from None
    if len(content) > room:
        raise InputError(placed(str(path), _TOO_LARGE.format(most=MAX_MEBIBYTES)))
    return content


def parse_site_file(path: Path, text: str) -> SiteFile:
    try:
        return SiteFile(path, text, parse_toml(text))
    except tomli.TOMLDecodeError as error:
        cause = _syntax_cause(error.msg, text.split("\n", error.lineno)[error.lineno - 1][:500])
        place = {"path": str(path), "line": str(error.lineno), "column": str(error.colno)}
        raise InputError(_NOT_TOML.format(**place, cause=cause)) from None
    except RecursionError:
        raise InputError(placed(str(path), _TOO_DEEP)) from None
    except ValueError:
        raise InputError(placed(str(path), _LONG_NUMBER)) from None


def _syntax_cause(message: str, line: str) -> Text:
    """Never quotes a value, which may be a secret."""
    if message.startswith(("Cannot overwrite", "Cannot declare")):
        key = line.partition("=")[0].strip()[:80]
        return Text(f"{key} is given twice", f"{key} je zadáno dvakrát")
    english = message[0].lower() + message[1:]
    czech = next((words for start, words in _PARSER_SAYS.items() if message.startswith(start)), None)
    cause = Text(english, czech) if czech else quotation(english)
    hints = [hint for sign, hint in _SYNTAX_HINTS if re.search(sign, line)]
    return joined_texts([cause, *hints[:1]], "; ")
