"""A state that must not hold, or not for longer than a limit."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from pzsdiag.analysis.moments import NEVER, Truth, every, seconds
from pzsdiag.analysis.results import Check, Finding
from pzsdiag.analysis.rule import Bound, Outcome, Values, doubted, exceeded, measure, plain, sentence
from pzsdiag.analysis.watches.base import Lasting
from pzsdiag.core.events import Event
from pzsdiag.core.times import MILLISECOND, SECOND, to_ns

Value = float | None

_ROUNDED_UP = MILLISECOND // 2
"""Durations are compared to the millisecond."""
_MOMENTARY = 5 * SECOND
"""A state that is allowed only this briefly is in doubt if observation ends while it holds."""


@dataclass(slots=True, eq=False, kw_only=True)
class StateWatch(Lasting):
    holds: Callable[..., Truth] = every
    """Given the values of `points` and then of `optional`; one that does not exist reads as 0."""
    for_s: float | None = None
    """How long it may hold; None for a state that is reported, and not timed."""
    tolerance_s: float = 0
    """How much longer, where a timer that is set to the limit ends it."""
    doubts: bool = True
    """Whether to say so when missing data may have hidden a violation."""
    values: Values | None = None

    readings: dict[str, Value] = field(init=False)
    truth: Truth = field(init=False, default=None)
    blur: int = field(init=False, default=0)
    patience: int = field(init=False, default=0)
    possible_from: int = field(init=False, default=NEVER)
    """The last time at which it surely did not hold, or else when it was first watched."""
    first_seen: int = field(init=False, default=NEVER)
    """When it was first seen to hold since then."""
    since: int = field(init=False, default=NEVER)
    """Since when it has held without a gap in the data."""
    unseen: int = field(init=False, default=0)
    """A bit for each of `points` that has had no event."""
    turns: int = field(init=False, default=NEVER)
    """When the state must be evaluated again, even if no point changes. `evaluate` may set it."""

    def attach(self) -> None:
        self.readings = dict.fromkeys(self.points) | dict.fromkeys(self.optional, 0)
        self.patience = to_ns((self.for_s or 0) + self.tolerance_s)
        self.unseen = (1 << len(self.points)) - 1

    def review(self, now: int, last: bool) -> int:
        for time, events in self.instants():
            while self.turns < time:
                self._step(self.turns, [])
            if len(events) == 1 or len({event.point for event in events}) == len(events):
                self._step(time, events)
            else:
                # One point that changes twice at one time has an order of its own.
                for event in sorted(events, key=lambda event: event.point):
                    self._step(time, [event])
        while self.turns <= now:
            self._step(self.turns, [])
        if not self.truth:
            return self.turns
        settle = 0 if last or not self.patience else self.settling()
        self.held_until(now - settle)
        if last and self.doubts and not self.finding and self.patience <= _MOMENTARY:
            self.end(self._doubt(now, now, cut_off=True), now)
        return self.next_deadline() + settle + _ROUNDED_UP

    def _step(self, time: int, events: list[Event]) -> None:
        blur = 0
        for event in events:
            self.readings[event.point] = event.value
            if event.uncertainty > blur:
                blur = event.uncertainty
            if self.unseen and event.point in self.points:
                self.unseen &= ~(1 << self.points.index(event.point))
        if self.unseen:
            return
        truth = self.evaluate(time, events)
        if truth is not None and blur != self.blur:
            self.blur = max(blur, self.blur // 2)
        if truth is not self.truth or self.possible_from == NEVER:
            self._change(truth, time - blur, time)

    def evaluate(self, time: int, events: list[Event]) -> Truth:
        return self.holds(*self.readings.values())

    def _change(self, truth: Truth, earliest: int, time: int) -> None:
        if self.truth:
            self.held_until(earliest)
            self._take_back_if_unproved(earliest, time, over=truth is False)
        elif self.truth is False or self.possible_from == NEVER:
            self.possible_from = earliest
        self.truth = truth
        if truth:
            self.since = time
            self.first_seen = min(self.first_seen, time)
            self.began()
            if not self.patience:
                self.held_until(time)
        elif truth is False:
            self._cease(earliest, time)

    def began(self) -> None:
        """For kinds of state that report a reading."""

    def next_deadline(self) -> int:
        return NEVER if self.finding else self.since + self.patience

    def held_until(self, time: int) -> None:
        """It has surely held from `since` until this time."""
        if not self.finding and (not self.patience or time - self.since - self.patience >= _ROUNDED_UP):
            self.stand(self.raised())

    def raised(self) -> Finding:
        return self.begin(
            self.first_seen, Outcome(self.check(None), self.since + self.patience, True, values=self.values)
        )

    def check(self, lasted_s: float | None) -> Check:
        """The violation, while it stands or once its length is known."""
        if self.for_s is None:
            return plain(self.rule, "violation", detail=self.detail)
        if lasted_s is None:
            return exceeded(self.rule, self.for_s, self.detail)
        blur_s = seconds(self.blur)
        check = measure(
            self.rule, lasted_s - blur_s, lasted_s + blur_s, "max", self.for_s, detail=self.detail
        )
        return replace(check, verdict="violation", measured=lasted_s or self.for_s)

    def _take_back_if_unproved(self, earliest: int, time: int, over: bool) -> None:
        """A change read far later than any before it may have come in time after all."""
        finding = self.finding
        fresh = finding and self.patience and finding.time == self.since + self.patience
        if finding and fresh and earliest - self.since - self.patience < _ROUNDED_UP:
            self.end(replace(self._doubt(earliest, time), id=finding.id), time)
            if over:
                self.first_seen = NEVER

    def _cease(self, earliest: int, time: int) -> None:
        if finding := self.finding:
            self.end(self.concluded_finding(finding, seconds(time - finding.time + self.patience)), time)
        elif self.first_seen != NEVER and self.doubts and self._may_have_lasted(earliest, time):
            self.end(self._doubt(earliest, time), time)
        self.first_seen = NEVER

    def _may_have_lasted(self, earliest: int, time: int) -> bool:
        """Too long, that is, and not only by the record's resolution."""
        too_long = time - self.possible_from - self.patience >= _ROUNDED_UP
        return too_long and not self.unproved(earliest, time).coarse

    def concluded_finding(self, finding: Finding, lasted_s: float) -> Finding:
        """Once the state is over, its finding says how long it lasted."""
        if not self.rule.overdue:
            return finding
        outcome = self.concluded(lasted_s)
        return replace(finding, measured=outcome.check.measured, message=sentence(outcome, self.subject))

    def concluded(self, lasted_s: float) -> Outcome:
        return Outcome(self.check(lasted_s), self.since, values=self.values)

    def _doubt(self, earliest: int, time: int, cut_off: bool = False) -> Finding:
        check = self.unproved(earliest, time)
        if cut_off and check.unit == "s":
            check = doubted(check)
        outcome = Outcome(check, min(self.first_seen + self.patience, time), values=self.values)
        return self.begin(self.first_seen, outcome)

    def unproved(self, earliest: int, time: int) -> Check:
        if self.possible_from < self.since - 2 * self.blur or self.since < earliest - self.patience:
            return plain(self.rule, "undetermined", self.for_s, detail=self.detail)
        shortest = max(0, seconds(earliest - self.since))
        check = measure(
            self.rule,
            shortest,
            seconds(time - self.possible_from),
            "max",
            self.for_s or 0,
            detail=self.detail,
        )
        return replace(check, verdict="undetermined", coarse=check.measured is not None)

    def adopt(self, stored: Finding, now: int) -> None:
        self.finding = stored
        relaxed = (
            stored.unit == "s"
            and self.for_s
            and stored.limit
            and stored.time + to_ns(self.for_s - stored.limit) > now
        )
        if self.truth is False or self.unseen or relaxed:
            self.end(stored, now)
            # Should it be raised again, it is a new finding.
            self.first_seen = now if self.truth else NEVER


@dataclass(slots=True, eq=False, kw_only=True)
class Threshold(StateWatch):
    """A measurement on the wrong side of a limit."""

    limit: float
    below: bool
    unit: str
    hysteresis: float
    """Once reported, it ends only this far on the right side, so that a value that hovers is one finding."""
    reading: Value = field(init=False, default=None)

    def evaluate(self, time: int, events: list[Event]) -> Truth:
        if self.truth:
            self.held_until(time - events[-1].uncertainty)
        return self._is_beyond()

    def _is_beyond(self) -> Truth:
        value = self.readings[self.points[0]]
        if value is None:
            return None
        # Scaled registers carry float noise, which must not put 21.6 under 21.6.
        excess = round(self.limit - value if self.below else value - self.limit, 6)
        return excess > (-self.hysteresis if self.finding else 0)

    def adopt(self, stored: Finding, now: int) -> None:
        # Under a new limit the value is judged afresh.
        self.finding = stored if stored.limit == self.limit else None
        if self.truth is False:
            self.truth = self._is_beyond()
        StateWatch.adopt(self, stored, now)

    def began(self) -> None:
        self.reading = self.readings[self.points[0]]

    def check(self, lasted_s: float | None) -> Check:
        bound: Bound = "min" if self.below else "max"
        reading = round(self.reading or 0, 6)
        return measure(self.rule, reading, reading, bound, self.limit, detail=self.detail, unit=self.unit)

    def unproved(self, earliest: int, time: int) -> Check:
        return replace(self.check(None), verdict="undetermined", low=None, high=None, coarse=False)
