"""What the text of one cell means, in English or Czech spelling."""

import math
import re
import unicodedata
from functools import lru_cache

from pzsdiag.core.refusals import invalid

_TRUE = ("1", "true", "yes", "on", "pravda", "ano", "zap", "zapnuto")
_FALSE = ("0", "false", "no", "off", "nepravda", "ne", "vyp", "vypnuto")
TRUTHS = dict.fromkeys(_TRUE, 1) | dict.fromkeys(_FALSE, 0)

_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\ufeff\u200b\u200e\u200f")
_DISGUISED = re.compile(r"""="(.*)"|'(.*)'|'(.+)""")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<gap>[ .,])\d{3}((?P=gap)\d{3})*)((?!(?P=gap))[.,](?P<fraction>\d+))?"
)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_LONGEST_SHOWN = 60
_LONGEST_NUMBER = 400


def clean(cell: str) -> str:
    """Without spaces around it, invisible marks, or the disguise that keeps it text in Excel."""
    text = cell.strip()
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE).strip()
    if text.startswith(("=", "'")) and (found := _DISGUISED.fullmatch(text)):
        return "".join(found.groups(""))
    return text


@lru_cache(maxsize=1024)
def fold(text: str) -> str:
    """Only the letters and digits, in lower case and with no accents: `Čas (UTC)` gives `casutc`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text))).casefold()


def shown(text: str) -> str:
    """For a message: quoted, short, and with nothing that a terminal would obey."""
    return repr(text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…")


def printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in name)


def parse_number(text: str, *, comma_separated: bool = False) -> float:
    """A number with a decimal point or comma; a whole one comes as an int. Raises ValueError.

    Where commas separate the cells, the file may be English, and there `1,234` is over a thousand.
    """
    if len(text) > _LONGEST_NUMBER:
        raise invalid(f"{shown(text)} is too long for a number", f"{shown(text)} je na číslo příliš dlouhé")
    plain = text.replace("−", "-").replace("\u202f", " ")
    if comma_separated and _MAYBE_THOUSANDS.fullmatch(plain):
        whole, decimal = plain.replace(",", ""), plain.replace(",", ".")
        raise invalid(
            f"{shown(text)} may mean {whole} or {decimal}; write one of those",
            f"{shown(text)} může znamenat {whole} i {decimal}; napište jedno z toho",
        )
    if _NUMBER.fullmatch(plain):
        number = float(plain.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(plain):
        number = float(f"{grouped['whole'].replace(grouped['gap'], '')}.{grouped['fraction'] or 0}")
    else:
        raise invalid(f"{shown(text)} is not a number", f"{shown(text)} není číslo")
    if not math.isfinite(number):
        raise invalid(f"{shown(text)} is too large a number", f"{shown(text)} je příliš velké číslo")
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
