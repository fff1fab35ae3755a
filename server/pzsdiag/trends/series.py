"""A crossing's daily figures beside their limits, with any drift in them put into words."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil
from typing import Literal

from pzsdiag.analysis.limits import limits_for
from pzsdiag.core.text import Text, date_text, format_number
from pzsdiag.site.crossing import Crossing
from pzsdiag.trends.drift import TO_KEEP, TO_RAISE, FittedLine, find_drift
from pzsdiag.trends.dropouts import with_counts
from pzsdiag.trends.figures import DayFigure, MetricId, SeriesKey
from pzsdiag.trends.metrics import METRICS, limit_of_series, title_of_series
from pzsdiag.trends.relays import RelayLink

TESTED_DAYS = 90
"""How far back figures are read for the test, which takes the newest 60 of them."""
_STALE_AFTER_DAYS = 7

_MOVED = Text(
    "{title} has gone steadily from {start} to {level} {unit} in {days} days{outlook}.",
    "{title} se soustavně mění: za {days} dní z {start} na {level} {unit}{outlook}.",
)
_WILL_PASS = Text(
    "; at this pace it reaches the limit of {limit} {unit} around {date}",
    "; tímto tempem dosáhne meze {limit} {unit} kolem {date}",
)
_HAS_PASSED = Text(", and is past the limit of {limit} {unit}", "; je již za mezí {limit} {unit}")


@dataclass(frozen=True, slots=True, kw_only=True)
class Drift:
    first_day: date
    last_day: date
    start: float
    level: float
    """The fitted line on the first and the last day."""
    per_day: float
    expected: date
    """When the line meets the limit."""
    message: Text
    advice: Text


@dataclass(frozen=True, slots=True)
class Day:
    date: date
    samples: int
    low: float
    typical: float
    high: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Series:
    metric: MetricId
    barrier: str
    """Which barrier, section or relay; empty for a series of the whole crossing."""
    title: Text
    unit: str
    decimals: int
    limit: float | None
    bound: Literal["min", "max"]
    tested: Literal["low", "typical"]
    """The daily figure that is tested for drift."""
    days: list[Day]
    drift: Drift | None


def find_drifts(
    crossing: Crossing,
    figures: Mapping[SeriesKey, Sequence[DayFigure]],
    today: int,
    reported: Collection[str],
) -> dict[SeriesKey, Drift]:
    """`reported` holds the labels of the series whose drift is an alarm already."""
    limits, drifts = limits_for(crossing), {}
    for key, days in with_counts(figures).items():
        metric, limit = METRICS[key.metric], limit_of_series(key, days, limits)
        if limit is None or today - days[-1].day > _STALE_AFTER_DAYS:
            continue
        line = find_drift(
            [(figure.day, getattr(figure, metric.tested)) for figure in days],
            limit,
            rising=metric.bound == "max",
            least_change=metric.least_change,
            strictness=TO_KEEP if key.label in reported else TO_RAISE,
        )
        if line:
            drifts[key] = _drift_of(key, crossing, line, limit, today)
    return _one_for_each_relay(drifts, reported)


def _one_for_each_relay(drifts: dict[SeriesKey, Drift], reported: Collection[str]) -> dict[SeriesKey, Drift]:
    """A relay that slows down does so both ways and for every approach, and needs one visit."""
    kept: dict[object, SeriesKey] = {}
    for key in sorted(drifts, key=lambda key: (key.label not in reported, drifts[key].expected, key)):
        kept.setdefault(RelayLink.named(key.barrier).effect.point if key.metric == "relay" else key, key)
    return {key: drifts[key] for key in kept.values()}


def _drift_of(key: SeriesKey, crossing: Crossing, line: FittedLine, limit: float, today: int) -> Drift:
    metric = METRICS[key.metric]
    start, meets = line.at(line.first_day), line.day_of(limit)
    has_passed = meets <= line.last_day
    expected = date.fromordinal(max(ceil(meets), line.first_day if has_passed else today))
    outlook = _HAS_PASSED if has_passed else _WILL_PASS
    return Drift(
        first_day=date.fromordinal(line.first_day),
        last_day=date.fromordinal(line.last_day),
        start=round(start, 3),
        level=round(line.level, 3),
        per_day=round(line.slope, 4),
        expected=expected,
        message=_MOVED.format(
            title=title_of_series(key, crossing),
            start=_figure(start, metric.decimals),
            level=_figure(line.level, metric.decimals),
            unit=metric.unit,
            days=line.last_day - line.first_day,
            outlook=outlook.format(limit=limit, unit=metric.unit, date=date_text(expected)),
        ),
        advice=metric.advice,
    )


def _figure(value: float, decimals: int) -> Text:
    return Text(*(format_number(value, language, f".{decimals}f") for language in ("en", "cs")))


def series_of(
    crossing: Crossing, figures: Mapping[SeriesKey, Sequence[DayFigure]], drifts: Mapping[SeriesKey, Drift]
) -> list[Series]:
    limits, figures = limits_for(crossing), with_counts(figures)
    return [
        Series(
            metric=key.metric,
            barrier=key.barrier,
            title=title_of_series(key, crossing),
            unit=METRICS[key.metric].unit,
            decimals=METRICS[key.metric].decimals,
            limit=limit_of_series(key, figures[key], limits),
            bound=METRICS[key.metric].bound,
            tested=METRICS[key.metric].tested,
            days=[Day(date.fromordinal(figure.day), *figure[1:]) for figure in figures[key]],
            drift=drifts.get(key),
        )
        for key in sorted(figures, key=_place)
    ]


def _place(key: SeriesKey) -> tuple[bool, bool, str, int]:
    """The crossing's own series, each barrier's, each section's, and then the many relays'."""
    return (
        key.metric == "relay",
        key.metric.startswith("dropout"),
        key.barrier,
        list(METRICS).index(key.metric),
    )
