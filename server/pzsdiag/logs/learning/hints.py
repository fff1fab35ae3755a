"""What an input's name suggests. A name only decides between roles that the input's behaviour allows."""

import re
import unicodedata
from functools import lru_cache

from pzsdiag.core.events import split_point
from pzsdiag.site.points import has_role

# Each is searched for in the name's words, in lower case and with no accents. The first that fits counts.
_HINTS = {
    "repeater": r"\b(opakovac\w*|opak|repeater)\b",
    "station": r"\b(zaver\w*|cest[ay]|navest\w*|vyhybk\w*|route|locked|proceed|call on)\b",
    "positive": r"\b(sp|pozitiv\w*|positive|bil[ae]|white)\b",
    "annulment": r"\b(anulac\w*|annul\w*)\b",
    "manual_close": r"\b(uz|rucni uzavreni|manual clos\w*)\b",
    "bell": r"\b(zvon\w*|zvuk\w*|bell)\b",
    "warning": r"\b(vystraha|vystrahy|vystr|vys|warning)\b",
    "barrier.down": r"\b(dole|dolni|sklopen\w*|down)\b",
    "barrier.up": r"\b(nahore|horni|zvednut\w*|up)\b",
    "occupied": r"\b(\d*[a-d]j\d*|j\d+|usek|kolej\w*|obsazen\w*|occupied|section)\b",
    "emergency": r"^(nouzovy stav|emergency state)$",
    "failure": r"^(poruchovy stav|failure state)$",
    "mains": r"^(sit|sitove napajeni|vypadek site|mains)$",
    "door": r"^(dvere|dverni kontakt|door)$",
}


@lru_cache(maxsize=4096)
def hint_of(name: str) -> str:
    """A role, `repeater` or `station`; empty for a name that says nothing."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    words = " ".join(re.findall(r"[a-z0-9]+", plain))
    return next((hint for hint, pattern in _HINTS.items() if re.search(pattern, words)), "")


def own_role(name: str, owner: str) -> str:
    """The role in a name that is one of this owner's points already, such as `P3376.door`."""
    written, role = split_point(name)
    return role if written.casefold() == owner.casefold() and has_role(name) else ""


def boom_of(name: str) -> str:
    """The boom's letter or number in a name such as `Závora B dole`; empty if there is none."""
    marks = re.findall(r"(?<![^\W_])Z?([A-H]\d?|\d)(?![^\W_])", name)
    return marks[-1] if marks and hint_of(name) in ("barrier.up", "barrier.down") else ""
