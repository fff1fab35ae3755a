"""What a check of the site finds: a key and a cause. `loading.places` finds the key's file and line."""

from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches

from pzsdiag.core.text import Text, joined_texts

Key = tuple[str | int, ...]
"""A path into the site. An item of a list is named by its id or by its index: ("crossing", "P3376", "km")."""

MISSING = Text("is missing", "chybí")
UNKNOWN_KEY = Text("unknown key", "neznámý klíč")
KINDS = {
    "crossing": "přejezd",
    "approach": "přibližovací úsek",
    "section": "úsek",
    "indicator": "přejezdník",
    "signal": "návěstidlo",
    "switch": "výhybka",
    "route": "cesta",
    "station": "stanice",
    "source": "zdroj",
    "notify": "příjemce",
    "line": "trať",
    "rule": "pravidlo",
}
"""The Czech for each kind of thing that has an id."""
_MEANT = Text("{cause}; did you mean {meant}?", "{cause}; nemá to být {meant}?")


@dataclass(frozen=True, slots=True)
class Problem:
    key: Key
    cause: Text
    unknown: str = ""
    """A name that is not among `known`, for which the nearest is suggested."""
    known: Collection[str] = ()
    warning: bool = False
    """The site loads all the same."""
    absent: bool = False
    """The key is not there, perhaps only because it was misspelt or invalid."""

    def explain(self) -> Text:
        meant = nearest(self.unknown, self.known)
        return _MEANT.format(cause=self.cause, meant=quoted(meant)) if meant else self.cause

    def sentence(self) -> str:
        """For a key within a named item, where no file is at hand: "crossing P3376: limits.x: cause"."""
        kind, name, *within = self.key
        return f"{kind} {name}: {'.'.join(map(str, within))}: {self.explain().en}"


def error_at(key: Key, en: str, cs: str) -> Problem:
    return Problem(key, Text(en, cs))


def warning_at(key: Key, en: str, cs: str) -> Problem:
    return Problem(key, Text(en, cs), warning=True)


def missing(key: Key, en: str = "", cs: str = "") -> Problem:
    """`en` and `cs` may say what needs the key, or how to give it."""
    return Problem(key, joined_texts([MISSING, Text(en, cs)], "; ") if en else MISSING, absent=True)


def no_such(key: Key, kind: str, name: object, known: Collection[str]) -> Problem:
    cause = Text(f"there is no {kind} {quoted(name)}", f"{KINDS[kind]} {quoted(name)} neexistuje")
    return Problem(key, cause, str(name), known)


def nearest(name: str, known: Collection[str]) -> str | None:
    """The known name that was most likely meant. Letter case is the commonest slip, so it costs nothing."""
    folded = {candidate.casefold(): candidate for candidate in known}
    matches = get_close_matches(name[:200].casefold(), folded, n=1) if name else []
    return folded[matches[0]] if matches else None


def quoted(name: object) -> str:
    """Short, and safe to print on a terminal."""
    text = "".join(each if each.isprintable() else repr(each)[1:-1] for each in str(name)[:61])
    return f'"{text[:60]}…"' if len(text) > 60 else f'"{text}"'
