"""What recorders, SCADA systems and databases call their columns, states and qualities.

To read another product's export, add its words here. They match in any letter case, and without accents,
spaces or punctuation.
"""

import re

from pzsdiag.tables.cells import TRUTHS, fold
from pzsdiag.tables.titles import Topic


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(","))


def _folded(text: str) -> frozenset[str]:
    return frozenset(map(fold, _words(text)))


def _numbered(text: str, first: int) -> dict[str, int]:
    return {word: number for number, words in enumerate(_words(text), first) for word in words.split()}


def _states(true: str, false: str) -> dict[str, int]:
    return dict.fromkeys(_folded(true), 1) | dict.fromkeys(_folded(false), 0)


DECIMALS_OF_FRACTION = {
    **dict.fromkeys(
        _folded(
            "ms, msec, msecs, msek, milliseconds, millisecond, millisec, millis, milli, millitm, milisec,"
            "milisekundy, milisekunda, millisekunden, tisíciny, timestamp ms, time ms, čas ms, time msec,"
            "milisek, ms part, tis, 1/1000 s"
        ),
        3,
    ),
    **dict.fromkeys(_folded("us, µs, usec, microseconds, microsecond, mikrosekundy"), 6),
    **dict.fromkeys(_folded("ns, nsec, nanoseconds, nanosekundy"), 9),
    **dict.fromkeys(_folded("hundredths, setiny"), 2),
    **dict.fromkeys(_folded("tenths, desetiny"), 1),
}
"""The titles of a column that holds the rest of a second."""

TITLES: dict[str, tuple[str, ...]] = {
    "time": _words(
        "source timestamp, source time, time, čas, timestamp, date time, date and time, datum a čas,"
        "datum čas, časová značka, časové razítko, čas události, local time, místní čas, time string,"
        "t_stamp, event time, event timestamp, sampling time, sample time, log time, record time,"
        "trigger time, time of day, local timestamp, čas změny, čas záznamu, čas vzorku, okamžik, ts, dt,"
        "unix time, unix timestamp, epoch, zeit, uhrzeit, zeitstempel, datum uhrzeit, server timestamp,"
        "time local, date time local, local date time, local col, time Prague, čas Praha,"
        "last changed, čas vzniku, čas zápisu"
    ),
    "date": _words("date, datum, local date, den, day"),
    "ms": tuple(sorted(DECIMALS_OF_FRACTION, key=len)),
    "zone": _words("time zone, zone, tz, utc offset, časové pásmo, pásmo"),
    "point": _words(
        "point, bod, role, tag, signal, channel, kanál, input, vstup, tag name, var name, variable,"
        "value name, variable name,"
        "point name, signal name, channel name, název signálu, název bodu, název vstupu,"
        "název proměnné, proměnná, veličina, označení, prvek, relé, kontakt, tag path, item, item id,"
        "item name, series, metric, entity id, data point, _field, name, název, jméno, display name,"
        "node id, path"
    ),
    "value": _words(
        "value, hodnota, var value, tag value, new value, nová hodnota, val, real value, int value,"
        "float value, value y, wert, new state, nový stav, hodnota po, stav po změně"
    ),
    "state": _words("state, stav, status, sts, změna, zustand"),
    "quality": _words(
        "quality, kvalita, validity, valid, platnost, platná, platný, status code, quality code, opc quality,"
        "data quality, kvalita dat, data integrity, qualität, gültigkeit, qual, stav dat"
    ),
    "marker": ("marker",),
    "uncertainty": _words("uncertainty_ms, nejistota_ms"),
    "owner": _words(
        "owner, crossing, přejezd, pzs, device, zařízení, object, objekt, station, stanice, source, zdroj,"
        "_measurement"
    ),
    "event": _words("event, událost, message, zpráva, hlášení, text, popis události"),
}
"""For each field, the surest title first. `state` is the value, or the quality where there is a value too."""
TREND_SUFFIXES = ("Time", "ValueY")
"""WinCC gives each curve two columns, titled with the curve's name and one of these."""

IDLE_TITLES = _folded(
    "id, index, no, číslo, č, poř, pořadí, record, record no, record number, seq, seq no, sequence, row,"
    "numeric id, tag index, tag id, result, table, _start, _stop, tags, unit, units, jednotka, checksum,"
    "internal, name, old value, previous value, původní hodnota, stará hodnota, hodnota před"
)
"""Columns that cannot change what a row means."""

VAGUE_TITLES = _folded(
    "role, název, jméno, display name, kontakt, item, item id, item name, path, označení, series, owner"
)
"""Titles of a point or a device that are as often those of a person or a note."""

# What the title of a column that is not read may be about. `rows/unread.py` says which cells then matter.
_BESIDE = (
    "is, was, value, hodnota, hodnoty, data, dat, flag, příznak, bit, bits, status, state, stav, code, kód,"
    "OPC, PLC, tag, point, bodu, signal, signálu, input, vstupu, device, zařízení, ok, mode, režim, of"
)
"""Words that add nothing to what a title means."""
MARK = Topic(
    "forced, isforced, forcing, vnuceno, vnucená, vnucený, vnucení, simulated, simulováno, simulovaná,"
    "simulovaný, substituted, invert, inverted, inverze, inverzní, invertováno, negace, invalid, neplatné,"
    "neplatná, neplatný"
)
VAGUE_MARK = Topic("simulation, simulace, substitute, substitution, náhradní", _BESIDE)
FLAG = Topic(
    "flag, flags, příznak, příznaky, error, errors, chyba, chyby, comm ok, comm status, comm state,"
    "communication, komunikace, spojení, online, connected, connection",
    f"{_BESIDE}, read, čtení, comm, link, lost, failure, ztráta, porucha",
)
QUALITY = Topic("quality, kvalita, kvality, qualität, valid, validity, platnost, platná, platný", _BESIDE)
FRACTION = Topic(
    "ms, msec, milli, millis, milliseconds, milisekundy, frac, fraction, fractional, sub, subsec, zlomek",
    "time, čas, času, second, seconds, sec, sekundy, s, part, část, of, the",
)
ZONE = Topic("time zone, časové pásmo, time offset, clock offset, UTC offset, posun času", "name, h, min, s")
VAGUE_ZONE = Topic("offset, zone, pásmo")
VALUE = Topic("value, val, hodnota", "int, integer, float, real, double, bool, boolean, analog, digital, new")
DURATION = Topic("duration, trvání, end time, konec")

ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "SEČ": 1, "MEZ": 1, "CEST": 2, "SELČ": 2, "MESZ": 2}
ZONE_CELL = re.compile(
    r"[+-]\d\d:\d\d|(UTC|GMT).*|(Africa|America|Asia|Australia|Etc|Europe)/\w.*|[A-Z]{2,3}T"
)
CZECH_ZONES = _folded("Europe/Prague, Prague, Praha")
ZONE_WORD = re.compile(
    r"(?:UTC|GMT)(?: ?[-+−–] ?\d\d?(?::?\d\d)?)?|(?<![^\W_])(?:CES?T|SEL?Č|MES?Z)(?![^\W_])"
    r"|[-+−]\d\d:\d\d|(?<=[(\[])Z(?=[)\]])",
    re.IGNORECASE,
)
"""How a title names a zone."""
CZECH_TIME = re.compile(r"Prague|Praha|CES?T ?/ ?CES?T|SEL?Č ?/ ?SEL?Č", re.IGNORECASE)
TELLS_ZONE = re.compile(r"zone|zóna|pásm|times?\b|čas|\btz\b|utc.?offset", re.IGNORECASE)
"""A line above the header can state the zone only if it has one of these words."""
OF_PRINTING = re.compile(
    r"vyti[sš]t|tisk|printed|exported|exportov|generated|vygenerov|sta[zž]eno", re.IGNORECASE
)
"""A date after one of these words says when a log was printed, which need not be its own day."""
WEEKDAYS = _numbered(
    "mo mon monday po pondeli, tu tue tuesday ut utery, we wed wednesday st streda,"
    "th thu thursday ct ctvrtek, fr fri friday pa patek, sa sat saturday so sobota, su sun sunday ne nedele",
    first=0,
)
MONTHS = _numbered(
    "jan january led leden ledna, feb february uno unor unora, mar march bre brezen brezna,"
    "apr april dub duben dubna, may kve kveten kvetna, jun june cvn cerven cervna,"
    "jul july cvc cervenec cervence, aug august srp srpen srpna, sep sept september zar zari,"
    "oct october rij rijen rijna, nov november lis listopad listopadu, dec december pro prosinec prosince",
    first=1,
)

STATES = {
    **{fold(word): value for word, value in TRUTHS.items()},
    **_states(
        "přitaženo, přitažen, přitažené, přitah, přítah, sepnuto, sepnut, sepnutý, sepnuté, zapnut, aktivní,"
        "buzeno, svítí, active, high, hi, h, set, t, y, energized, energised, picked, ein, wahr, log1,"
        "vznik, příchod, came in, raised, přitáhl, přitáhlo, přitáhla, přitažena, sepnuta, spojen, spojeno",
        "odpadlo, odpadlé, odpadnuto, odpadlý, odpad, rozepnuto, rozepnut, rozepnutý, rozepnuté, rozpojeno,"
        "vypnut, neaktivní, nebuzeno, nesvítí, inactive, low, lo, l, reset, f, n, deenergized, deenergised,"
        "dropped, aus, falsch, log0, zánik, odchod, went out, cleared, odpadl, odpadla, rozepnuta,"
        "rozpojen",
    ),
}
"""The state of the input itself, which `invert` turns round."""

_SOUND = "ok, v pořádku, bez poruchy, normal"
_FAULTY = "porucha, výpadek, fault, failed, failure"
MEANINGS = {
    "occupied": _states(
        "obsazen, obsazeno, obsazený, obsazená, obsazení, occupied",
        "volný, volno, volná, volné, uvolněn, uvolněno, uvolnění, free, clear, vacant, unoccupied",
    ),
    "warning": _states(
        "výstraha, ve výstraze, uzavřen, uzavřeno, zahájena, warning",
        "klid, v klidu, bez výstrahy, otevřen, otevřeno, ukončena, idle",
    ),
    "reset": _states("reset", "klid"),
    "annulment": _states("anulace, annulment", "klid, bez anulace"),
    "up": _states("nahoře, horní poloha, zvednuto, up", "dole, dolní poloha, sklopeno, down"),
    "down": _states("dole, dolní poloha, sklopeno, down", "nahoře, horní poloha, zvednuto, up"),
    "proceed": _states("volno, proceed", "stůj, stop"),
    "locked": _states("závěr, zapevněno, locked", "bez závěru, uvolněno, zrušeno, released, unlocked"),
    "door": _states("otevřeno, otevřené, otevřeny, open", "zavřeno, zavřené, zavřeny, closed"),
    **dict.fromkeys(("failure", "fault"), _states(_FAULTY, f"{_SOUND}, klid")),
    "emergency": _states("nouzový stav, nouze, emergency", f"{_SOUND}, klid"),
    **dict.fromkeys(("ok", "charger_ok", "mains"), _states(_SOUND, _FAULTY)),
}
"""By the last part of a role, the words that say what is so on the railway, however the input is wired."""
MEANINGS[""] = {word: state for words in reversed(MEANINGS.values()) for word, state in words.items()}
"""A contact with no role may use the words of any. The first role that has a word decides."""

_STATE_OR_QUALITY = {"0", "1", "ok", "true", "false"}
NO_QUALITIES = ({*STATES, *MEANINGS[""]} - _STATE_OR_QUALITY) | _folded(
    "acknowledged, unacknowledged, ack, unack, acked, unacked, kvitováno, nekvitováno, potvrzeno,"
    "nepotvrzeno, new, nový, nová, nové, done, hotovo, vyřízeno, logged, stored, uloženo, sent, odesláno,"
    "notified, archived, archivováno, approved, schváleno, checked, zkontrolováno, info, alarm"
)
"""The words of a column called `Status` that say something else than a quality."""
PLAIN_STATUSES = NO_QUALITIES | _STATE_OR_QUALITY | {""}
"""Any other word in such a column may be a quality."""

NO_VALUE = frozenset(
    _words("null, (null), <null>, \\n, nan, none, nil, undefined, n/a, #n/a, na, -, –, --, ---")
)
"""What an export writes in place of an empty cell."""
UNKNOWN_VALUES = NO_VALUE | frozenset(
    _words("bad, ?, ???, unknown, invalid, neznámý, neznámo, neplatné, no data, bez dat")
)

GOOD_QUALITY = _folded(
    "ok, true, valid, yes, ano, pravda, dobrá, dobrý, dobré, platná, platný, platné, platí, v pořádku, gut"
)
"""So is whatever begins with `good`, as the names of OPC statuses do."""
GOOD_QUALITY_STEMS = _words("good, valid, platn")
BAD_QUALITY = _folded("false, no, ne, nok, nepravda, e, d, s, u")
"""The letters are FactoryTalk's error, disabled, stale and uninitialised."""
BAD_QUALITY_STEMS = _words(
    "bad, uncertain, invalid, not, error, stale, fail, commfail, commerr, commlos, timeout, offline, unknown,"
    "spatn, neplat, nejist, chyb, vypadek"
)
SURELY_BAD = re.compile(r"(?i:bad|uncertain)(?:[_A-Z]\w*)?|(?i:invalid|neplatn\w)")
"""These are a bad quality under any title, since no input has them for a value."""
GOOD_CODES = _folded("192, 0xC0, 0x00C0, C0")
BAD_CODES = frozenset(
    fold(form.format(code)) for code in range(0, 92, 4) for form in ("{}", "{:02X}", "0x{:02X}", "0x{:04X}")
)
"""The qualities of OPC DA, as they may be written."""
VALIDITY_TITLES = _folded("validity, valid, platnost, platná, platný, gültigkeit")
"""Under these titles 1 is good, and any other number bad."""
STATUS_CODE_TITLES = _folded("status code")
"""Under these 0 is good, as in OPC UA."""

STOP_NAMES = frozenset(("$RT_OFF$", "$RT_DIS$", "$RT_ERR$"))
"""WinCC writes such a row when it stops recording."""
STOP_MARKER = "E"
"""FactoryTalk marks so the last rows before it stops recording."""
NOT_RECORDS = ("$RT_COUNT$", "//END", "#group", "#datatype", "#default")
"""How the rows begin that only frame the records."""
PAGE_NUMBER = r"(strana|stranka|str|page)\d+((z|of)\d+)?"
