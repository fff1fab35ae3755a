"""A simulated run as stretches of time: what each point truly was, and when the recorder could not see it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, reduce
from operator import and_

from pzsdiag.core.times import to_ns
from pzsdiag.design.limits import limits_of
from pzsdiag.simulator.truth import TrueCall
from tests.campaign.spells import FOREVER, Spells
from tests.support.simulated import Trace


@dataclass(frozen=True, eq=False)
class Breach:
    rule: str
    ids: frozenset
    """What a finding on it may name."""
    start: int
    end: int
    certain: int | None = None
    """When a perfect record proves it. None if this recorder and these sections never can."""
    hidden: bool = False
    """A source of the points that prove it was out at the time."""
    call: TrueCall | None = None
    told_by: frozenset = frozenset()
    """The road was unprotected, and one of these rules must say so whatever was planted."""
    urgent: bool = False
    """A rule of priority 2 must have priority 1 here."""


class Evidence:
    def __init__(self, record, observed, blur_s):
        """`blur_s` is how far the recorder can be out on the time between two changes."""
        self.site, self.truth, self.blur = record.site, record.truth, to_ns(blur_s)
        self.trace, self._events = Trace(record.changes), observed.events
        self.limits = {crossing.id: limits_of(crossing) for crossing in self.site.crossing}
        self._source_of = {point: source.id for source in self.site.source for point in source.points}
        self._source_of |= {f"{source.id}.clock_ok": source.id for source in self.site.source}
        self._outages = defaultdict(list)
        for outage in observed.outages:
            self._outages[outage.source].append((outage.start - self.blur, outage.end + self.blur))
        self._calls = defaultdict(list)
        for call in self.truth.calls:
            self._calls[call.crossing].append(call)
        self.on = cache(lambda point: self._where(point, bool))
        self.off = cache(lambda point: self._where(point, lambda value: not value))
        self._blind, self.lit = cache(self._blind), cache(self.lit)

    def hides(self, points, start, end):
        return self._blind(tuple(points)).touch(start, end)

    def hides_proof(self, points, since, start, end):
        """Whether an outage hid the moment of a proof, or a change since `since` that it rests on.

        An earlier outage in which none of these points changed hid nothing, and excuses nothing.
        """
        for point in points:
            times = self.trace.times.get(point, [])
            changes = times[bisect_left(times, since) : bisect_right(times, start)]
            if any(self.hides([point], time, time) for time in changes):
                return True
        return self.hides(points, start, end)

    def lit(self, crossing):
        """The warning is on, and the road can see it."""
        lamps = [f"{crossing}.lamp.{lamp}.ok" for lamp in self.site.crossings[crossing].lamps]
        all_out = reduce(and_, map(self.off, lamps)) if lamps else []
        return self.on(f"{crossing}.warning") - (self.off(f"{crossing}.lights") | all_out)

    def is_counted(self, section):
        return f"{section}.axles_in" in self.trace.times

    def points_of(self, call):
        """Those that say where the train is, and which approach applies."""
        approaches = self.site.crossings[call.crossing].approach
        routes = {route for approach in approaches for route in approach.routes}
        return [
            *(f"{name}.occupied" for name in call.sections),
            *(f"{name}.locked" for name in sorted(routes)),
        ]

    def _blind(self, points):
        sources = {self._source_of.get(point) for point in points}
        return Spells.joined(span for source in sources for span in self._outages[source])

    def _where(self, point, holds):
        """Never, for a point that the site does not map."""
        times, values = self.trace.times.get(point, []), self.trace.values.get(point, [])
        spans = zip(times, [*times[1:], FOREVER], values, strict=False)
        return Spells.joined((start, end) for start, end, value in spans if holds(value))

    def _lasting(self, rule, ids, spells, limit, *points):
        """A state that outlasts its limit. An outage hides it unless enough of it stays in sight."""
        for start, end in spells:
            if end - start > limit:
                seen = Spells([(start, end)]) - self._blind(points)
                proofs = [first + limit for first, last in seen if last - first > limit + self.blur]
                hidden = not proofs and self.hides(points, start, end)
                yield Breach(rule, frozenset(ids), start, end, min(proofs, default=None), hidden)
