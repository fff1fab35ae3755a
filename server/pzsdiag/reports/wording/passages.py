"""A passage and its checks in words and figures.

The pages write the same in `static/lib/passages.js`, and a test holds the two to each other.
"""

from datetime import tzinfo

from pzsdiag.alarms.titles import title_of
from pzsdiag.analysis.results import Check, Movement, Passage
from pzsdiag.core.text import (
    Language,
    Rounding,
    Text,
    format_measured,
    measured_decimals,
    round_limit,
    round_measured,
)
from pzsdiag.reports.wording.quantities import UNKNOWN, clock_text, quantity, with_unit
from pzsdiag.site.crossing import approach_name
from pzsdiag.site.points import COMMON_BARRIER

VERDICTS = {
    "ok": Text("ok", "vyhovuje"),
    "undetermined": Text("undetermined", "nelze určit"),
    "violation": Text("violation", "nevyhovuje"),
}
DIRECTIONS = {
    "rising": Text("toward rising km", "ve směru staničení"),
    "falling": Text("toward falling km", "proti směru staničení"),
}
MOVEMENTS: dict[Movement, Text] = {
    "train": Text("train", "vlak"),
    "shunting": Text("shunting", "posun"),
    "unrouted": Text("movement with no route", "jízda bez jízdní cesty"),
    "unannounced": Text("unannounced train", "neohlášený vlak"),
}
WARNING_RULES = ("short-warning", "no-warning", "unrouted-movement")
ARRIVAL = Text("the train reaches the road", "příjezd vlaku na přejezd")
CLEARED = Text("the road is clear", "uvolnění přejezdu")

_ENDS = Text("{what}, at the earliest", "{what} nejdříve"), Text("{what}, at the latest", "{what} nejpozději")
_AT_LEAST, _AT_MOST = Text("at least", "nejméně"), Text("at most", "nejvýše")
_AT_WORST = Text("at worst", "nejhůře")
_MORE_THAN = Text("more than", "více než")
_NO_ARRIVAL = Text("did not cross", "neprojel")
_COARSE = Text("within the record's resolution", "v mezích rozlišení záznamu")
_TO = Text("to", "až")


# A rule is named for its failure; the thing that it measures needs a neutral name.
_MEASURES = {
    "no-warning": Text("warning at the arrival", "výstraha při příjezdu"),
    "short-warning": Text("warning before the arrival", "výstraha před příjezdem"),
    "early-end": Text(
        "end of the warning before the road is clear", "konec výstrahy před uvolněním přejezdu"
    ),
    "late-warning": Text("delay of the warning", "zpoždění výstrahy"),
    "overspeed": Text("mean speed", "průměrná rychlost"),
    "long-warning": Text("length of the warning", "délka výstrahy"),
    "late-end": Text("delay of the warning's end", "zpoždění konce výstrahy"),
    "lost-train": Text("arrival of the train", "příjezd vlaku"),
    "long-annulment": Text("length of the annulment", "doba anulace"),
    "short-prering": Text("pre-ringing", "předzvánění"),
    "slow-barrier": Text("travel", "chod"),
    "barrier-not-down": Text("down for the train", "dolní poloha při průjezdu"),
    "doubtful-passage": Text("one reading of the movements", "jednoznačnost jízdy"),
    "unrouted-movement": Text("warning before a movement with no route", "výstraha před jízdou bez cesty"),
    "early-signal": Text("delay of the signal", "zpoždění návěsti"),
}
_BARRIER_MOVES = {"lowering": Text("lowering", "sklápění"), "raising": Text("raising", "zvedání")}


def movement_of(passage: Passage) -> Movement:
    """Earlier releases stored no movement. There, only shunting had neither an approach nor a required
    warning."""
    if passage.movement:
        return passage.movement
    if passage.approach:
        return "train"
    return "shunting" if passage.required_s is None else "unannounced"


def approach_text(passage: Passage, language: Language) -> str:
    """The approach's id, and the kind of movement unless it is an ordinary train."""
    movement = movement_of(passage)
    kind = MOVEMENTS[movement][language]
    if not passage.approach:
        return kind
    name = approach_name(passage.approach)[language]
    return name if movement == "train" else f"{name} ({kind})"


def remark_text(passage: Passage, language: Language) -> str:
    """What belongs beside the verdict; often nothing."""
    if passage.verdict == "undetermined" and passage.reason:
        return passage.reason[language]
    return _NO_ARRIVAL[language] if passage.verdict == "ok" and passage.arrival is None else ""


def is_after_arrival(time: int, passage: Passage) -> bool:
    """What happens once the train is surely on the road may be the result of a collision."""
    arrival = passage.arrival_latest or passage.arrival
    return arrival is not None and time > arrival


def warning_check(passage: Passage) -> Check | None:
    """The check that measured the warning before the arrival."""
    return next((check for check in passage.checks if check.rule in WARNING_RULES), None)


def warning_text(passage: Passage, language: Language) -> str:
    check = warning_check(passage)
    if passage.warning_s is None:
        return measured_text(check, language) if check else UNKNOWN
    if check and not passage.at_least:
        return measured_text(check, language)
    toward: Rounding = "down" if passage.at_least else "nearest"
    limit = _limit_beside(passage, passage.required_s)
    digits = format_measured(passage.warning_s, language, _passage_decimals(passage), limit, toward)
    return _at_least(with_unit(digits, "s"), passage, language)


def required_text(passage: Passage, language: Language, against: float | None = None) -> str:
    """The required warning, or another time that the warning is held against."""
    return quantity(_limit_beside(passage, against or passage.required_s), "s", language)


def margin_text(passage: Passage, language: Language, against: float | None = None) -> str:
    """From the required warning, or from another time. It is taken from the figure as it is written."""
    exact = against or passage.required_s
    limit = _limit_beside(passage, exact)
    if passage.warning_s is None or limit is None or (passage.margin_s is None and not against):
        return UNKNOWN
    if not passage.at_least and _straddles(warning_check(passage), exact):
        return UNKNOWN
    toward: Rounding = "down" if passage.at_least else "nearest"
    warning = limit if passage.warning_s == exact else passage.warning_s
    shown, decimals = round_measured(
        warning, _margin_decimals(warning, _passage_decimals(passage)), limit, toward
    )
    text = signed(shown - limit, "s", language, decimals, toward)
    # "At least −27 s" would read as 27 s short or more, which is the opposite.
    return (
        f"{_AT_WORST[language]} {text}"
        if passage.at_least and shown < limit
        else _at_least(text, passage, language)
    )


def speed_text(passage: Passage, language: Language) -> str:
    if passage.speed_kmh is None:
        return UNKNOWN
    limit = next((check.limit for check in passage.checks if check.rule == "overspeed"), None)
    return with_unit(format_measured(passage.speed_kmh, language, 0, limit), "km/h")


def closure_text(passage: Passage, language: Language) -> str:
    if passage.closure_s is None:
        return UNKNOWN
    return with_unit(format_measured(passage.closure_s, language, _passage_decimals(passage)), "s")


def arrival_text(passage: Passage, zone: tzinfo, language: Language) -> str:
    return _times_text(passage, (passage.arrival, passage.arrival_latest), zone, language)


def cleared_text(passage: Passage, zone: tzinfo, language: Language) -> str:
    return _times_text(passage, (passage.cleared_earliest, passage.cleared), zone, language)


def moments_of(passage: Passage, language: Language) -> list[tuple[int, str]]:
    """The arrival and the clearing, or both ends of one that is an interval, each with its name."""
    moments = []
    for name, ends in (
        (ARRIVAL, (passage.arrival, passage.arrival_latest)),
        (CLEARED, (passage.cleared_earliest, passage.cleared)),
    ):
        times = list(dict.fromkeys(time for time in ends if time is not None))
        names = [each.format(what=name) for each in _ENDS] if len(times) > 1 else [name]
        moments += [(time, text[language]) for time, text in zip(times, names, strict=False)]
    return moments


def measure_of(check: Check) -> Text:
    """What the check measured: `lowering A`."""
    barrier, _, move = check.detail.rpartition(" ")
    if move in _BARRIER_MOVES:
        name, which = _BARRIER_MOVES[move], barrier
    else:
        name, which = _MEASURES.get(check.rule) or title_of(check.rule), check.detail
    if which == COMMON_BARRIER:
        return Text(f"{name.en} (all barriers)", f"{name.cs} (všechny závory)")
    return Text(f"{name.en} {which}".strip(), f"{name.cs} {which}".strip())


def measured_text(check: Check, language: Language, passage: Passage | None = None) -> str:
    """A figure; a bound, for what was not seen to end; or a range. With its passage, also "at least"."""
    if passage and passage.at_least and check == warning_check(passage):
        return warning_text(passage, language)
    check = check.as_shown()
    if check.measured is None or (check.low is None) != (check.high is None):
        return range_text(check, language) or UNKNOWN
    limit = None if _straddles(check, check.limit) else check.limit
    return with_unit(format_measured(check.measured, language, _decimals(check), limit), check.unit)


def range_text(check: Check, language: Language) -> str:
    """Where the true value lies, rounded outward; empty if nothing bounds it."""
    check = check.as_shown()

    def end(value: float, toward: Rounding) -> str:
        decimals = 0 if value == int(value) else _decimals(check)
        return format_measured(value, language, decimals, check.limit, toward)

    if check.low is not None and check.high is not None:
        return with_unit(f"{end(check.low, 'down')} {_TO[language]} {end(check.high, 'up')}", check.unit)
    if check.low is not None:
        word = _MORE_THAN if check.verdict == "violation" and check.low == check.limit else _AT_LEAST
        return f"{word[language]} {with_unit(end(check.low, 'down'), check.unit)}"
    if check.high is not None:
        return f"{_AT_MOST[language]} {with_unit(end(check.high, 'up'), check.unit)}"
    return ""


def spread_text(check: Check, language: Language) -> str:
    """The range to print beside a figure; empty where it would add nothing."""
    if check.measured is None or check.low is None or check.high is None or check.high - check.low < 0.1:
        return ""
    return range_text(check, language)


def limit_text(check: Check, language: Language) -> str:
    """`≥ 33.9 s`; empty for a check with no figure."""
    sign, limit = "≥" if check.bound == "min" else "≤", check.as_shown().limit
    return "" if limit is None else f"{sign}\u00a0{quantity(limit, check.unit, language)}"


def check_margin_text(check: Check, language: Language, passage: Passage | None = None) -> str:
    if passage and passage.at_least and check == warning_check(passage):
        return margin_text(passage, language)
    check = check.as_shown()
    if (
        check.margin is None
        or check.measured is None
        or check.limit is None
        or _straddles(check, check.limit)
    ):
        return UNKNOWN
    shown, decimals = round_measured(
        check.measured, _margin_decimals(check.measured, _decimals(check)), check.limit
    )
    return signed(
        shown - check.limit if check.bound == "min" else check.limit - shown, check.unit, language, decimals
    )


def check_remark_text(check: Check, language: Language) -> str:
    return _COARSE[language] if check.coarse else ""


def signed(value: float, unit: str, language: Language, decimals: int, toward: Rounding = "nearest") -> str:
    return with_unit(("+" if value > 0 else "") + format_measured(value, language, decimals, 0, toward), unit)


def _limit_beside(passage: Passage, limit: float | None) -> float | None:
    check = warning_check(passage)
    ends = (check.low, check.high) if check else ()
    return None if limit is None else round_limit(limit, passage.warning_s, *ends)


def _decimals(check: Check | None) -> int:
    return measured_decimals(check.low, check.high) if check and check.unit == "s" and check.high != 0 else 0


def _margin_decimals(measured: float, decimals: int) -> int:
    """A measured 0 is exact, so its margin gets the one decimal that the limit has."""
    return 1 if measured == 0 else decimals


def _passage_decimals(passage: Passage) -> int:
    return 0 if passage.at_least else _decimals(warning_check(passage))


def _straddles(check: Check | None, limit: float | None) -> bool:
    """Whether the true value may lie on either side of the limit. A margin or a further digit would then be a
    guess."""
    if check is None or check.low is None or check.high is None or limit is None:
        return False
    return check.low <= limit <= check.high and check.low < check.high


def _at_least(text: str, passage: Passage, language: Language) -> str:
    return f"{_AT_LEAST[language]} {text}" if passage.at_least else text


def _times_text(passage: Passage, ends: tuple[int | None, ...], zone: tzinfo, language: Language) -> str:
    decimals = _passage_decimals(passage)
    texts = [clock_text(time, zone, language, decimals) for time in ends if time is not None]
    return f" {_TO[language]} ".join(dict.fromkeys(texts)) or UNKNOWN
