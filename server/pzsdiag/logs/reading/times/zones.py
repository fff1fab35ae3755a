"""The zone that a table's titles state for its times."""

import re
from collections.abc import Iterable, Sequence
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text
from pzsdiag.logs.reading.remedies import GIVE_ZONE
from pzsdiag.logs.reading.times.stamps import Calendar, zone_called
from pzsdiag.logs.reading.vocabulary import CZECH_TIME, TELLS_ZONE, ZONE_WORD
from pzsdiag.tables.cells import fold
from pzsdiag.tables.remarks import placed

_OTHER_ZONE = re.compile(r"(?<=[(\[])[A-Z]{1,3}[SDE]T(?=[)\]])")
_NAMED_ZONE = re.compile(r"\b[A-Z][a-z]+/[A-Z][A-Za-z_]+(?:(?<=GMT)[+-]\d+)?")
_OFFSET_FROM_UTC = re.compile(r"(?<=UTC|GMT)[ _]?(?:offset|posun)?[ :=]*(?=[+−-]\d)", re.IGNORECASE)
_CLOCK = re.compile(r"\d:\d\d:\d\d")
_SEVERAL_ZONES = Text(
    "{name} may be one of several zones; {remedy} Europe/Prague, +01:00 or the like",
    "{name} může označovat několik pásem; {remedy} např. Europe/Prague nebo +01:00",
)


def stated_zone(titles: Sequence[str], above: Iterable[list[str]], calendar: Calendar, place: Text) -> tzinfo:
    """As the titles of the time's columns state it, or the user, or a line about time above the header."""
    if calendar.zone_is_given:
        return next(filter(None, map(_zone_in, titles)), calendar.zone)
    lines = (" ".join(cells)[:300] for cells in above)
    notes = [line for line in lines if TELLS_ZONE.search(line) and not _CLOCK.search(line)]
    for text in (*titles, *notes):
        if zone := _zone_in(text):
            return zone
        if other := _OTHER_ZONE.search(text):
            raise InputError(placed(place, _SEVERAL_ZONES.format(name=other[0], remedy=GIVE_ZONE)))
    return calendar.zone


def _zone_in(text: str) -> tzinfo | None:
    if CZECH_TIME.search(text):
        return ZoneInfo("Europe/Prague")
    if named := _NAMED_ZONE.search(text):
        try:
            return ZoneInfo(named[0])
        except (ZoneInfoNotFoundError, OSError):
            pass  # such as Date/Time
    if "zimni" in fold(text) and "letni" not in fold(text):
        return timezone(timedelta(hours=1))
    word = ZONE_WORD.search(_OFFSET_FROM_UTC.sub("", text))
    return zone_called(re.sub("[−–]", "-", word[0])) if word else None
