"""What a rule is, and how a measurement becomes a verdict and a sentence."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from hashlib import blake2b
from math import inf
from typing import Literal

from pzsdiag.analysis.facts import Fact
from pzsdiag.analysis.moments import OPEN, Moment, seconds
from pzsdiag.analysis.results import Check, Verdict
from pzsdiag.core.text import Rounding, Text, format_number, measured_decimals, round_measured

Bound = Literal["min", "max"]
Values = dict[str, float | str | Text]

_WIDEST_FIGURE = 5
"""An interval wider than this, and than a tenth of its value, has no middle that means anything."""


class Stage(IntEnum):
    """Its place in the story of a passage: what comes earlier may explain what comes later."""

    EQUIPMENT = 0
    TRAIN = 1
    CONTROL = 2
    EFFECT = 3
    UNRELATED = 4
    """It says nothing about a train that happens to pass."""


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Rule:
    """Making one enters it in `RULES`. Its texts may use {measured}, {limit}, {detail} and {subject}."""

    id: str
    priority: int
    stage: Stage
    title: Text
    fact: Text
    """The first half of a finding's sentence: what was measured."""
    overdue: Text | None = None
    """Said instead of `fact` while what is being timed has not ended."""
    requirement: Text
    """The second half: what should have been."""
    advice: Text
    """What a maintainer should look at."""
    limits: Mapping[str, float | None] = field(default_factory=dict)
    """Keys of a crossing's `limits` that only this rule reads, with their defaults."""
    decisive: bool = False
    """It measures the warning time, so even a doubt that is due to resolution keeps a passage from `ok`."""
    spoils: bool = False
    """No passage that is under way during its violation is `ok`, whichever train it was about."""

    def __post_init__(self) -> None:
        RULES[self.id] = self


RULES: dict[str, Rule] = {}


class Outcome(Fact, frozen=True):
    """A check, with what it takes to report it as a finding."""

    check: Check
    time: int
    running: bool = False
    """What is being timed has not ended."""
    fact: Text | None = None
    values: Values | None = None
    priority: int | None = None
    requirement: Text | None = None
    suspect: bool = False
    """A doubt that is worth saying also when the record ends in mid-passage."""

    @property
    def is_finding(self) -> bool:
        return self.check.verdict != "ok" and not self.check.coarse

    @property
    def priority_in_force(self) -> int:
        return self.priority or RULES[self.check.rule].priority


class Wait(Fact, frozen=True):
    """A rule cannot say yet. It is asked again when a point changes, and at the latest at this time."""

    until: int


def verdict_of(low: float | None, high: float | None, limit: float, bound: Bound) -> Verdict:
    """`ok` when all of the interval meets the limit, `violation` when none of it does."""
    if bound == "max":
        if high is not None and high <= limit:
            return "ok"
        return "violation" if low is not None and low > limit else "undetermined"
    if low is not None and low >= limit:
        return "ok"
    return "violation" if high is not None and high < limit else "undetermined"


def _thousandths(value: float) -> float:
    """Several times quicker than round(value, 3)."""
    return round(value * 1000) / 1000


def measure(
    rule: Rule,
    low: float | None,
    high: float | None,
    bound: Bound,
    limit: float,
    *,
    detail: str = "",
    unit: str = "s",
    start: int | None = None,
    end: int | None = None,
) -> Check:
    verdict = verdict_of(low, high, limit, bound)
    measured = margin = None
    if low is not None and high is not None:
        if high - low <= max(_WIDEST_FIGURE, low / 10):
            measured = low if low == high else _thousandths((low + high) / 2)
            margin = _thousandths(measured - limit if bound == "min" else limit - measured)
    elif verdict == "violation":
        # How far past the limit it has got depends on when one looks, so only the limit is stated.
        measured = limit
        low, high = (limit, None) if bound == "max" else (None, limit)
    return Check(
        rule=rule.id,
        verdict=verdict,
        detail=detail,
        measured=measured,
        low=low,
        high=high,
        limit=limit,
        bound=bound,
        margin=margin,
        unit=unit,
        start=start if start is not None and -OPEN < start < OPEN else None,
        end=end if end is not None and -OPEN < end < OPEN else None,
        coarse=verdict == "undetermined" and measured is not None and not rule.decisive,
    )


def exceeded(rule: Rule, limit: float, detail: str = "") -> Check:
    """Something has lasted longer than its limit, and has not been seen to end."""
    return measure(rule, inf, None, "max", limit, detail=detail)


def duration(rule: Rule, start: Moment, end: Moment, bound: Bound, limit: float, detail: str = "") -> Check:
    """Judge the time from one uncertain moment to another. Less than nothing counts as nothing."""
    shortest, longest = end.earliest - start.latest, end.latest - start.earliest
    low = seconds(shortest) if shortest > 0 else 0
    high: float | None = seconds(longest) if longest > 0 else 0
    if longest > OPEN and longest != shortest:
        high = None
    return measure(
        rule,
        low,
        high,
        bound,
        limit,
        detail=detail,
        start=start.latest,
        end=max(start.latest, end.latest),
    )


def plain(
    rule: Rule, verdict: Verdict, limit: float | None = None, bound: Bound = "max", detail: str = ""
) -> Check:
    """A verdict with no figure behind it: for missing data, and for what either happens or does not."""
    return Check(rule=rule.id, verdict=verdict, limit=limit, bound=bound, detail=detail)


def doubted(check: Check) -> Check:
    return replace(
        check, verdict="undetermined", measured=None, low=None, high=None, margin=None, coarse=False
    )


_MISSING = Text(
    "“{title}” cannot be ruled out, because the data does not show enough",
    "Nález „{title}“ nelze vyloučit, protože data k tomu nestačí",
)
_TOO_CLOSE = Text(
    "“{title}” cannot be ruled out, because the value lies between {low} and {high} {unit}",
    "Nález „{title}“ nelze vyloučit, protože hodnota leží mezi {low} a {high} {unit}",
)
_RANGE = Text("{low} to {high}", "{low} až {high}")


def sentence(outcome: Outcome, subject: str) -> Text:
    check = outcome.check
    rule = RULES[check.rule]
    if check.verdict == "violation":
        fact = outcome.fact or (outcome.running and rule.overdue) or rule.fact
    else:
        fact = _MISSING if check.low is None or check.high is None else _TOO_CLOSE
    values: Values = {"subject": subject, "detail": check.detail, "unit": check.unit, "title": rule.title}
    requirement = outcome.requirement or rule.requirement
    whole = Text(f"{fact.en}; {requirement.en}.", f"{fact.cs}; {requirement.cs}.")
    return whole.format(**values | _figures(check.as_shown()) | (outcome.values or {}))


def _figures(check: Check) -> Values:
    """With no more digits than were measured, and a range where there is no one figure."""
    figures: Values = {} if check.limit is None else {"limit": check.limit}

    decimals = measured_decimals(check.low, check.high) if check.unit == "s" else 0

    def rounded(value: float, toward: Rounding) -> Text:
        figure, places = round_measured(value, decimals, check.limit, toward)
        return Text(format_number(figure, "en", f".{places}f"), format_number(figure, "cs", f".{places}f"))

    timed = check.high is not None and check.unit in ("s", "km/h")
    width = (check.high or 0) - (check.low or 0) if timed else 0
    if check.low is not None and check.high is not None:
        figures |= {"low": rounded(check.low, "down"), "high": rounded(check.high, "up")}
    if check.measured is not None and width <= max(_WIDEST_FIGURE, check.measured / 10):
        figures["measured"] = rounded(check.measured, "nearest") if timed else check.measured
    elif "low" in figures:
        figures["measured"] = _RANGE.format(**figures)
    return figures


def stable_id(*parts: object) -> str:
    """Safe in a URL whatever the site calls its things."""
    return blake2b(repr(parts).encode(), digest_size=8).hexdigest()
