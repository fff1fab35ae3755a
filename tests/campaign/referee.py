"""Which rules a simulated run truly broke, from the true relays and trains and the wording of each rule.

It knows nothing of the analysis. Its limits are the defaults that docs/rules.md gives.
"""

from collections import defaultdict
from dataclasses import replace

from pzsdiag.core.events import split_point
from pzsdiag.core.times import SECOND, to_ns
from tests.campaign.evidence import Breach
from tests.campaign.spells import FOREVER, Spells
from tests.campaign.train_referee import RELAY_FOLLOWS, VANISHED, TrainReferee

LIGHTS_FOLLOW = 3 * SECOND
FORGOTTEN = 1800 * SECOND
HEALS = 15 * SECOND
"""Until then a train that has vanished may show again."""

REPORTED = {
    "reset": ("counter-reset", lambda value: value, 0),
    "fault": ("counter-fault", lambda value: value, 0),
    "failure": ("equipment-failure", lambda value: value, 0),
    "emergency": ("equipment-emergency", lambda value: value, 0),
    "ok": ("lamp-out", lambda value: not value, 0),
    "charger_ok": ("charger-fault", lambda value: not value, 0),
    "mains": ("mains-lost", lambda value: not value, 0),
    "clock_ok": ("clock", lambda value: not value, 0),
    "battery_v": ("battery-low", lambda volts: volts < 21.6, 3),
    "temperature_c": ("temperature", lambda celsius: not -5 <= celsius <= 40, 0),
}
"""By the last word of a point: its rule, the values that break it, and for how many seconds."""


class Referee(TrainReferee):
    def breaches(self):
        yield from self._reports()
        yield from self._chatter()
        yield from self._counts()
        yield from self._interlocking()
        yield from self._overruns()
        for crossing in self.site.crossing:
            yield from self._lights(crossing)
            yield from self._closures(crossing)
            yield from self._switched_out(crossing.id)
            yield from self._repeated_doubt(crossing.id)
            for boom in self._booms(crossing.id):
                yield from self._barrier(crossing, boom)
        yield from self._of_trains()

    def _reports(self):
        for point in self.trace.times:
            owner, word = split_point(point)[0], point.rpartition(".")[2]
            if word in REPORTED:
                rule, breaks, seconds = REPORTED[word]
                yield from self._lasting(rule, {owner}, self._where(point, breaks), seconds * SECOND, point)
            elif other := {"up": "down", "plus": "minus"}.get(word):
                other = point.removesuffix(word) + other
                both = self.on(point) & self.on(other)
                yield from self._lasting("contradiction", {owner}, both, SECOND, point, other)
            elif word == "door":
                card = self.on(f"{owner}.card")
                for start, end in self.on(point):
                    if not card.touch(start - 60 * SECOND, start):
                        hidden = self.hides([point], start - 60 * SECOND, start + SECOND)
                        yield Breach("door-open", frozenset({owner}), start, end, start + SECOND, hidden)

    def _chatter(self):
        """The one rule about the record itself. A treadle's pulses are its work."""
        changes = defaultdict(list)
        for event in self._events:
            if event.value in (0, 1) and not event.baseline:
                changes[event.point].append(event.time)
        for point, times in changes.items():
            owner = split_point(point)[0]
            if owner in self.site.sections and self.site.sections[owner].kind == "treadle":
                continue
            tens = zip(times, times[9:], strict=False)
            for start, end in Spells.joined(ten for ten in tens if ten[1] - ten[0] <= 10 * SECOND):
                own = [time for time in times if start <= time <= end]
                certain = own[10] if len(own) > 15 else None
                yield Breach(
                    "chatter", frozenset({owner}), start, end, certain, self.hides([point], start, end)
                )

    def _counts(self):
        for section in self.site.sections:
            points = entered, left, occupied = [
                f"{section}.{role}" for role in ("axles_in", "axles_out", "occupied")
            ]
            if entered in self.trace.times and left in self.trace.times:
                times = sorted({*self.trace.times[entered], *self.trace.times[left]})
                spans = zip(times, [*times[1:], FOREVER], strict=True)
                at = self.trace.at
                unequal = Spells.joined(span for span in spans if at(entered, span[0]) != at(left, span[0]))
                for start, end in unequal & self.off(occupied):
                    if end - start > SECOND:
                        # Counts begin again at a baseline, so the axle must be seen to enter.
                        hidden = self.hides(points, start, start + SECOND)
                        yield Breach(
                            "axle-mismatch", frozenset({section}), start, end, start + SECOND, hidden
                        )

    def _interlocking(self):
        """Nothing but a planted fault makes the interlocking err, or leaves a line idle."""
        for fault in self.truth.faults:
            ids, points = fault.related, [p for p in self.trace.times if split_point(p)[0] in fault.related]
            if fault.rule in ("route-conflict", "early-release"):
                locked = self.on(f"{fault.subject}.locked").first_after(fault.start)
                if fault.rule == "early-release":
                    points = [
                        *points,
                        *(f"{name}.occupied" for name in self.site.routes[fault.subject].sections),
                    ]
                hidden = self.hides_proof(points, fault.start, locked, locked + RELAY_FOLLOWS)
                yield Breach(fault.rule, ids, fault.start, fault.end, locked + RELAY_FOLLOWS, hidden)
            elif fault.rule == "route-switch":
                changes = (time for point in points for time in self.trace.turns(point, 0))
                lit = min(
                    self.on(p).first_after(fault.start) for p in points if p.endswith(("proceed", "shunt"))
                )
                lost = min(time for time in changes if time > lit)
                hidden = self.hides_proof(points, fault.start, lost, lost + RELAY_FOLLOWS)
                yield Breach(fault.rule, ids, fault.start, fault.end, lost + RELAY_FOLLOWS, hidden)
            elif fault.rule == "chatter" and self.hides(points, fault.start, fault.end):
                yield Breach(fault.rule, ids, fault.start, fault.end, hidden=True)
            elif fault.rule == "no-traffic":
                for crossing in fault.line & self.limits.keys():
                    calls = [call for call in self._calls[crossing] if call.passage]
                    last = max([fault.start, *(call.end for call in calls if call.end < fault.end)])
                    out = self.hides([f"{name}.occupied" for name in fault.line], fault.start, fault.end)
                    certain = last + 72 * 3600 * SECOND
                    yield Breach(fault.rule, frozenset({crossing}), fault.start, fault.end, certain, out)

    def _overruns(self):
        """One shows when the section before the signal frees."""
        for overrun in self.truth.overruns:
            signal = self.site.signals[overrun.signal]
            points = before, _ = f"{signal.section}.occupied", f"{signal.id}.proceed"
            freed = self.off(before).first_after(overrun.time)
            if freed < FOREVER:
                ids = frozenset({signal.id, *self.site.crossings_of_owner.get(signal.id, ())})
                hidden = self.hides(points, overrun.time - 2 * SECOND, freed + SECOND)
                yield Breach("passed-at-stop", ids, overrun.time, freed, freed + SECOND, hidden)

    def _switched_out(self, crossing):
        points = plug, opened, paused = [
            f"{crossing}.{role}" for role in ("switched_out", "emergency_open", "traffic_pause")
        ]
        out = self.on(plug) | self.on(opened)
        yield from self._lasting("switched-out", {crossing}, out, FORGOTTEN, *points)
        for start, end in out | self.on(paused):
            for call in self._calls[crossing]:
                if call.called and start < call.called < end:
                    proof = call.called + RELAY_FOLLOWS
                    hidden = self._unseen(call, proof) or self.hides(points, call.called, proof)
                    yield Breach(
                        "switched-out", frozenset({crossing}), start, end, proof, hidden, urgent=True
                    )

    def _repeated_doubt(self, crossing):
        def vanished(call):
            lost = any(each.end - each.start > VANISHED for each in self._dropouts(call))
            return lost or not (call.passage or all(map(self.is_counted, call.sections)))

        calls = [call for call in self._calls[crossing] if call.called or call.passage]
        for three in zip(calls, calls[1:], calls[2:], strict=False):
            if all(map(vanished, three)):
                last = three[-1]
                proof = last.released + HEALS
                hidden = self.hides([*self.points_of(last), f"{crossing}.warning"], three[0].start, proof)
                yield Breach("repeated-doubt", frozenset({crossing}), last.start, proof, proof, hidden)

    def _lights(self, crossing):
        name, limits = crossing.id, self.limits[crossing.id]
        warning, positive, annulment = (f"{name}.{role}" for role in ("warning", "positive", "annulment"))
        white = self.on(positive) & (self.on(warning) | self.on(f"{name}.failure"))
        yield from self._lasting("false-positive-signal", {name}, white, RELAY_FOLLOWS, positive, warning)
        dark = self.on(warning) - self.lit(name)
        for breach in self._lasting("lamp-out", {name}, dark, LIGHTS_FOLLOW, warning):
            yield replace(breach, urgent=True)
        for indicator in self.site.indicators_of_crossing.get(name, ()):
            closed = f"{indicator.id}.closed"
            wrong = self.on(closed) & self.off(warning)
            yield from self._lasting(
                "false-indicator", {name, indicator.id}, wrong, RELAY_FOLLOWS, closed, warning
            )
        if limits.tAs:
            # A timer that runs out within a second of its setting works as designed.
            yield from self._lasting(
                "long-annulment", {name}, self.on(annulment), to_ns(limits.tAs + 1), annulment
            )
        for approach in crossing.approach:
            if approach.tns and approach.signal and approach.kind == "train":
                yield from self._signal(name, approach, to_ns(approach.tns - limits.tr))

    def _signal(self, crossing, approach, delay):
        signal, warning = approach.signal, f"{crossing}.warning"
        points = [f"{signal}.proceed", warning, f"{self.site.signals[signal].section}.occupied"]
        locked = [f"{route}.locked" for route in approach.routes]
        for time in self.trace.turns(points[0], 1):
            waiting = [call for call in self._calls[crossing] if _is_coming(call, approach, time)]
            applies = not locked or any(self.on(route).holds(time) for route in locked)
            age = self.on(warning).age(time)
            if waiting and applies and age < delay:
                needed = [*points, *locked, *self.points_of(waiting[0])]
                hidden = self.hides_proof(needed, waiting[0].start, time, time + RELAY_FOLLOWS)
                certain = time if age + self.blur < delay else None
                yield Breach("early-signal", frozenset({crossing, signal}), time - age, time, certain, hidden)

    def _closures(self, crossing):
        name, limits, calls = crossing.id, self.limits[crossing.id], self._calls[crossing.id]
        warning = f"{name}.warning"
        lit, by_hand = self.on(warning), self.on(f"{name}.manual_close")
        yield from self._lasting("long-warning", {name}, lit - by_hand, to_ns(limits.tks or 1200), warning)

        owners = self.site.owners_of_crossing[name]
        causes = [f"{owner}.{role}" for owner in owners for role in ("occupied", "locked")]
        ordered = by_hand | self.on(f"{name}.failure")
        trains = Spells.joined((call.start, max(call.released, call.end) + 4 * SECOND) for call in calls)
        trains -= Spells.joined((d.start, d.end) for d in self.truth.dropouts if d.end - d.start > VANISHED)
        for start, end in lit:
            recent = (start - SECOND - to_ns(limits.tr), start)
            if not (trains.touch(*recent) or ordered.touch(*recent)):
                hidden = self.hides([warning, *causes], start - 2 * SECOND, start + 2 * SECOND)
                yield Breach("warning-without-train", frozenset({name}), start, end, start + SECOND, hidden)

        wanted = ordered | Spells.joined((call.called, call.released) for call in calls if call.called)
        if limits.tAs:
            overdue = ((call.cleared + to_ns(limits.tAs - 1), call.end) for call in calls if call.cleared)
            wanted |= Spells.joined(overdue)
        for boom in self._booms(name):
            wanted |= self.off(f"{boom}.up")
        for start, end in lit - wanted:
            if end - start > 6 * SECOND:
                since = max([start - lit.age(start), *(call.start for call in calls if call.start < start)])
                since = min(since, start - lit.age(start))
                hidden = self.hides_proof([warning, *causes], since, start, start + 6 * SECOND + self.blur)
                certain = start + 6 * SECOND if end - start > 6 * SECOND + self.blur else None
                yield Breach("late-end", frozenset({name}), start - lit.age(start), end, certain, hidden)

    def _barrier(self, crossing, boom):
        limits, ids, name = self.limits[crossing.id], frozenset({crossing.id}), boom.rpartition(".")[2]
        points = up, down, warning = f"{boom}.up", f"{boom}.down", f"{crossing.id}.warning"
        prering = to_ns(limits.tzz if name in crossing.barriers.exit else limits.tz)
        # A common contact leaves the top with the first boom, and reaches the bottom with the last.
        lowering = to_ns(limits.tu + (limits.tzz - limits.tz if name == "all" and limits.tzz else 0))
        for start, end in self.off(up) & self.off(down):
            falls = self.on(up).holds(start - 1)
            limit, age = lowering if falls else 12 * SECOND, self.on(warning).age(start)
            if not falls and self.on(down).holds(end):
                # A second train has sent it back down.
                limit += lowering
            if end - start > limit:
                certain = start + limit if end - start > limit + self.blur else None
                hidden = self.hides(points, start, start + limit + self.blur)
                yield Breach("slow-barrier", ids, start - age, end, certain, hidden)
            if falls and age < prering:
                certain = start + RELAY_FOLLOWS if age + self.blur < prering else None
                hidden = self.hides(points, start - age, start + RELAY_FOLLOWS)
                yield Breach("short-prering", ids, start - age, end, certain, hidden)
        for start, end in self.on(warning):
            # A boom that never starts down has taken too long as well.
            if end - start > prering + lowering + 2 * SECOND and not self.on(down).touch(start, end):
                yield Breach("slow-barrier", ids, start, end)


def _is_coming(call, approach, time):
    passage = call.passage
    return passage and approach.id in passage.approaches and call.start <= time < passage.arrival
