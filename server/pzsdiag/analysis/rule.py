"""What a rule is, and how a measurement becomes a verdict and a sentence."""

from dataclasses import dataclass, replace
from enum import IntEnum
from hashlib import blake2b
from typing import Literal, NamedTuple

from pzsdiag.analysis.moments import OPEN, Moment, seconds, unless_open
from pzsdiag.analysis.results import Check, Verdict
from pzsdiag.core.text import Text

Bound = Literal["min", "max"]
Values = dict[str, float | str | Text]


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

    def __post_init__(self) -> None:
        RULES[self.id] = self


RULES: dict[str, Rule] = {}


class Outcome(NamedTuple):
    """A check, with what it takes to report it as a finding."""

    check: Check
    time: int
    running: bool = False
    """What is being timed has not ended."""
    fact: Text | None = None
    values: Values | None = None
    priority: int | None = None
    requirement: Text | None = None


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
        start=unless_open(start),
        end=unless_open(end),
    )


def duration(rule: Rule, start: Moment, end: Moment, bound: Bound, limit: float, detail: str = "") -> Check:
    """Judge the time from one uncertain moment to another. Less than nothing counts as nothing."""
    shortest, longest = end.earliest - start.latest, end.latest - start.earliest
    low = seconds(shortest) if shortest > 0 else 0
    high = low if longest == shortest else None if longest > OPEN else seconds(longest) if longest > 0 else 0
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
    return replace(check, verdict="undetermined", measured=None, low=None, high=None, margin=None)


_MISSING = Text(
    "“{title}” cannot be ruled out, because the data does not show enough",
    "Nález „{title}“ nelze vyloučit, protože data k tomu nestačí",
)
_TOO_CLOSE = Text(
    "“{title}” cannot be ruled out, because the value lies between {low} and {high} {unit}",
    "Nález „{title}“ nelze vyloučit, protože hodnota leží mezi {low} a {high} {unit}",
)


def sentence(outcome: Outcome, subject: str) -> Text:
    check = outcome.check
    rule = RULES[check.rule]
    if check.verdict == "violation":
        fact = outcome.fact or (outcome.running and rule.overdue) or rule.fact
    else:
        fact = _MISSING if check.low is None or check.high is None else _TOO_CLOSE
    figures = {"measured": check.measured, "limit": check.limit, "low": check.low, "high": check.high}
    values: Values = {"subject": subject, "detail": check.detail, "unit": check.unit, "title": rule.title}
    values |= {name: figure for name, figure in figures.items() if figure is not None}
    requirement = outcome.requirement or rule.requirement
    whole = Text(f"{fact.en}; {requirement.en}.", f"{fact.cs}; {requirement.cs}.")
    return whole.format(**values | (outcome.values or {}))


def stable_id(*parts: object) -> str:
    """Safe in a URL whatever the site calls its things."""
    return blake2b(repr(parts).encode(), digest_size=8).hexdigest()
