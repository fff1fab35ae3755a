"""A period's figures for each crossing, each line and the whole, beside those of the period before."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, tzinfo
from statistics import median

from pzsdiag.alarms.storage.database import ResponseTimes
from pzsdiag.core.times import SECOND, Instant, from_datetime, to_datetime
from pzsdiag.site.crossing import Crossing
from pzsdiag.trends.figures import day_of
from pzsdiag.trends.month.counting import TrainCounts
from pzsdiag.trends.month.totals import PeriodTotals
from pzsdiag.trends.store import KEPT_DAYS

WORST = 10
_ANSWERED_PRIORITIES = (1, 2)


@dataclass(frozen=True, kw_only=True)
class Figures:
    trains: int
    """Ended passages, without lawful movements that never reached the road."""
    trains_violating: int
    trains_undetermined: int
    observed_s: float
    observed_percent: float | None
    """Of the time up to `counted_until`, rounded down. Null where that is none."""
    violations: int
    """A finding that concerns several of the crossings counts once."""
    violations_priority_1: int
    violations_by_rule: dict[str, int]
    closure_mean_s: float | None
    closure_longest_s: float | None
    alarms: int
    """Of priority 1 and 2, without those that were shelved or in maintenance all their life."""
    alarms_unacknowledged: int
    acknowledge_median_s: float | None
    acknowledge_longest_s: float | None
    faults_opened: int
    faults_closed: int
    faults_open: int
    """At the end of the period."""
    repair_median_s: float | None
    """From opening to closing, of the faults closed in the period."""
    repair_longest_s: float | None


@dataclass(frozen=True, kw_only=True)
class CrossingFigures(Figures):
    crossing: str
    line: str


@dataclass(frozen=True, kw_only=True)
class LineFigures(Figures):
    line: str
    crossings: int
    before: Figures


@dataclass(frozen=True, slots=True)
class DayFigures:
    date: date
    trains: int
    violations: int


@dataclass(frozen=True, kw_only=True)
class PeriodFigures:
    start: Instant
    end: Instant
    total: Figures
    days: list[DayFigures]
    """Up to `counted_until`."""


@dataclass(frozen=True, kw_only=True)
class Summary(PeriodFigures):
    counted_until: Instant
    """Nothing later is in the figures. It trails the present while a long journal is first read."""
    before: PeriodFigures
    """As many calendar months before whole months, and otherwise a period of the same length."""
    lines: list[LineFigures]
    crossings: list[CrossingFigures]
    worst: list[str]
    """Up to ten crossings: by violations of priority 1, then all violations, faults and time unobserved."""


def month_start(time: int, zone: tzinfo, months_later: int = 0) -> int:
    moment = to_datetime(time, zone)
    year, month = divmod(moment.year * 12 + moment.month - 1 + months_later, 12)
    return max(0, from_datetime(datetime(year, month + 1, 1, tzinfo=zone)))


def period_before(start: int, end: int, zone: tzinfo) -> tuple[int, int]:
    if (start, end) != (month_start(start, zone), month_start(end, zone)):
        return max(0, 2 * start - end), start
    first, last = to_datetime(start, zone), to_datetime(end, zone)
    return month_start(start, zone, (first.year - last.year) * 12 + first.month - last.month), start


@dataclass(slots=True, eq=False)
class _Sums:
    """Of one crossing, one line or the whole."""

    crossings: int = 0
    traffic: TrainCounts = field(default_factory=TrainCounts)
    observed: int = 0
    rules: list[str] = field(default_factory=list)
    """Of each violation."""
    urgent: int = 0
    alarms: int = 0
    acknowledged_s: list[float] = field(default_factory=list)
    opened: int = 0
    still_open: int = 0
    repaired_s: list[float] = field(default_factory=list)


class PeriodSums:
    """Spreads a period's records over the crossings, their lines and the whole."""

    def __init__(
        self,
        crossings: Sequence[Crossing],
        period: tuple[int, int],
        counted_until: int,
        totals: PeriodTotals,
        responses: ResponseTimes,
    ) -> None:
        self.start, self.end = period
        self._counted = max(0, min(self.end, counted_until) - self.start)
        self._totals = totals
        self._line_of = {crossing.id: crossing.line for crossing in crossings}
        self.whole = _Sums()
        self.lines = {line: _Sums() for line in self._line_of.values()}
        self.crossings = {name: _Sums() for name in self._line_of}
        self._of_one = {
            name: (self.whole, self.lines[line], self.crossings[name]) for name, line in self._line_of.items()
        }
        for name, concerned in self._of_one.items():
            traffic, observed = totals.traffic.get(name, TrainCounts()), totals.observed.get(name, 0)
            for sums in concerned:
                sums.crossings += 1
                sums.traffic = sums.traffic.plus(traffic)
                sums.observed += observed
        for names, rule, priority, _ in totals.violations:
            for sums in self._concerned(names.split(".")):
                sums.rules.append(rule)
                if priority == 1:
                    sums.urgent += 1
        self._add_responses(responses)

    def _add_responses(self, responses: ResponseTimes) -> None:
        for names, priority, seconds in responses.alarms:
            if priority not in _ANSWERED_PRIORITIES:
                continue
            for sums in self._concerned(names):
                sums.alarms += 1
                if seconds is not None:
                    sums.acknowledged_s.append(seconds)
        for name, opened, closed in responses.faults:
            for sums in self._concerned([name]):
                if opened >= self.start:
                    sums.opened += 1
                if closed is None or closed >= self.end:
                    sums.still_open += 1
                else:
                    sums.repaired_s.append(round((closed - opened) / SECOND, 3))

    def _concerned(self, names: Sequence[str]) -> Iterable[_Sums]:
        """The sums that these crossings count toward, each of them once."""
        if len(names) == 1:
            return self._of_one.get(names[0], ())
        return {sums for name in names for sums in self._of_one.get(name, ())}

    def figures(self, sums: _Sums) -> Figures:
        traffic, possible = sums.traffic, self._counted * sums.crossings
        return Figures(
            trains=traffic.trains,
            trains_violating=traffic.violating,
            trains_undetermined=traffic.undetermined,
            observed_s=round(sums.observed / SECOND, 3),
            observed_percent=min(100, sums.observed * 10_000 // possible / 100) if possible else None,
            violations=len(sums.rules),
            violations_priority_1=sums.urgent,
            violations_by_rule=dict(Counter(sums.rules).most_common()),
            closure_mean_s=round(traffic.closed_s / traffic.closures, 1) if traffic.closures else None,
            closure_longest_s=round(traffic.longest_closure_s, 1) if traffic.closures else None,
            alarms=sums.alarms,
            alarms_unacknowledged=sums.alarms - len(sums.acknowledged_s),
            acknowledge_median_s=round(median(sums.acknowledged_s), 1) if sums.acknowledged_s else None,
            acknowledge_longest_s=max(sums.acknowledged_s, default=None),
            faults_opened=sums.opened,
            faults_closed=len(sums.repaired_s),
            faults_open=sums.still_open,
            repair_median_s=round(median(sums.repaired_s), 1) if sums.repaired_s else None,
            repair_longest_s=max(sums.repaired_s, default=None),
        )

    def overall(self, zone: tzinfo) -> PeriodFigures:
        last = day_of(self.start + self._counted - 1, zone)
        days = range(max(day_of(self.start, zone), last - KEPT_DAYS), last + 1) if self._counted else range(0)
        trains, violations_on = self._totals.trains_by_day, self._totals.violations_on
        return PeriodFigures(
            start=self.start,
            end=self.end,
            total=self.figures(self.whole),
            days=[DayFigures(date.fromordinal(day), trains[day], violations_on(day, zone)) for day in days],
        )


def summarise_period(
    crossings: Sequence[Crossing], now: PeriodSums, before: PeriodSums, counted_until: int, zone: tzinfo
) -> Summary:
    by_crossing = {
        each.id: CrossingFigures(
            crossing=each.id, line=each.line, **vars(now.figures(now.crossings[each.id]))
        )
        for each in crossings
    }
    lines = [
        LineFigures(
            line=line,
            crossings=sums.crossings,
            before=before.figures(before.lines[line]),
            **vars(now.figures(sums)),
        )
        for line, sums in now.lines.items()
    ]
    return Summary(
        **vars(now.overall(zone)),
        counted_until=counted_until,
        before=before.overall(zone),
        lines=lines,
        crossings=list(by_crossing.values()),
        worst=_worst(by_crossing),
    )


def _worst(figures: Mapping[str, Figures]) -> list[str]:
    """Unobserved time counts only beyond that of the best crossing, so that a stop of the
    server blames none."""
    best = max((each.observed_percent or 0 for each in figures.values()), default=0)

    def trouble(name: str) -> tuple[int, ...]:
        each = figures[name]
        unobserved = int(best - (each.observed_percent or 0))
        return each.violations_priority_1, each.violations, each.faults_closed + each.faults_open, unobserved

    return [name for name in sorted(figures, key=trouble, reverse=True)[:WORST] if any(trouble(name))]
