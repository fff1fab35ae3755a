"""Which rules each simulated train truly broke. `referee` adds the rules that need no train."""

from pzsdiag.core.times import MILLISECOND, SECOND, to_ns
from tests.campaign.evidence import Breach, Evidence
from tests.campaign.spells import FOREVER, Spells

LONG_SECTION_M = 30
SHUNTING_KMH = 40
RELAY_FOLLOWS = SECOND
URGENT_AFTER = 2 * SECOND
LOGGED_LATE = 3 * SECOND
"""A sound crossing may log its warning this late, if that takes nothing from the warning owed."""
VANISHED = 10 * SECOND
"""A longer drop-out is no passing loss of shunt."""
UNWARNED = frozenset({"no-warning", "short-warning"})
DANGER = UNWARNED | {"road-unprotected", "early-end", "barrier-not-down"}


class TrainReferee(Evidence):
    def _of_trains(self):
        for call in self.truth.calls:
            for check in (self._start, self._end, self._losses):
                yield from check(call)
            if call.passage:
                for check in (self._warning_time, self._speed, self._booms_down, self._open_road):
                    yield from check(call)

    def _booms(self, crossing):
        booms = (f"{crossing}.barrier.{name}" for name in (*self.site.crossings[crossing].barrier_ids, "all"))
        return [boom for boom in booms if f"{boom}.up" in self.trace.times]

    def _train(self, rule, call, certain, hidden, told_by=(), ids=()):
        end = max(call.end, call.released, call.cleared)
        return Breach(
            rule, frozenset({call.crossing, *ids}), call.start, end, certain, hidden, call, frozenset(told_by)
        )

    def _unseen(self, call, until, lights_since=None):
        """Whether an outage hid the moment `until`, or an earlier change of the train or the lights."""
        moment = (until - RELAY_FOLLOWS, until)
        return self.hides_proof(self.points_of(call), call.start, *moment) or (
            lights_since is not None and self.hides_proof([f"{call.crossing}.warning"], lights_since, *moment)
        )

    def _start(self, call):
        lit, tr = self.on(f"{call.crossing}.warning"), to_ns(self.limits[call.crossing].tr)
        logged = call.called + LOGGED_LATE
        due, passage = max(call.called + tr, min([logged, *(call.needed or [0])])), call.passage
        if call.called and due < call.released and not lit.touch(call.called, due):
            due = max(due, logged)
            dark_until = min(lit.first_after(call.called), call.released)
            certain = due if dark_until > due + self.blur else None
            yield self._train("late-warning", call, certain, self._unseen(call, due + self.blur, call.start))
        elif passage and passage.routed and passage.short and not passage.approaches:
            # It turned inside the approach, so its trigger section had long been occupied.
            yield self._train("late-warning", call, None, hidden=False)

    def urgency(self, call):
        """From when `late-warning` may have priority 1, and when it must; None for never."""
        if not call.needed:
            return call.start, None
        dark_until = self.on(f"{call.crossing}.warning").first_after(call.called)
        earliest, latest = min(call.needed) + URGENT_AFTER, max(call.needed) + URGENT_AFTER
        latest = max(latest, call.called + to_ns(self.limits[call.crossing].tr))
        must = latest + self.blur < min(dark_until, call.passage.arrival if call.passage else call.released)
        hidden = self._unseen(call, latest + self.blur, call.start)
        return earliest if dark_until > earliest else None, latest if must and not hidden else None

    def _end(self, call):
        crossing, passage = self.site.crossings[call.crossing], call.passage
        timer = to_ns(crossing.warning_timeout_s - 1) if crossing.warning_timeout_s else FOREVER
        lit = self.on(f"{call.crossing}.warning")
        for start, end in lit.within(call.called, call.released) if call.called else ():
            # A timer may end the warning before a train, and never under one.
            by_design = end - start >= timer and not (passage and passage.arrival < end)
            if call.called + to_ns(self.limits[call.crossing].tr) < end < call.released and not by_design:
                # Within a long section, nothing shows whether the train is still on the road.
                long = passage and call.lead_out_m > LONG_SECTION_M and end > passage.arrival - self.blur
                exposed = passage and end + SECOND + self.blur < min(call.off_road, call.released)
                exposed = exposed and not self.looks_backed_out(call)
                plain = exposed and not long and lit.first_after(end) > end + self.blur
                dropped = self._dropouts(call)
                told_by = {
                    "early-end",
                    "road-unprotected",
                    "doubtful-passage",
                    *(["lost-train"] if dropped else []),
                }
                hidden = self._unseen(call, end + SECOND, end - SECOND)
                # Uncounted, a train that vanished may have been taken off the track, until it shows again.
                unproven = [
                    d.end for d in dropped if d.start <= end + SECOND and not self.is_counted(d.section)
                ]
                certain = max([end, *unproven]) + SECOND if plain else None
                yield self._train("early-end", call, certain, hidden, told_by if exposed else ())

    def _dropouts(self, call):
        """Of this train, before it has cleared the road."""
        until = call.cleared or call.released
        own = (each for each in self.truth.dropouts if each.train == call.train)
        return [each for each in own if each.section in call.sections and call.start <= each.start < until]

    def looks_backed_out(self, call):
        """It vanished for long from the outermost section, uncounted, just as a train that leaves does."""
        for dropout in self._dropouts(call):
            if dropout.end - dropout.start > VANISHED and not self.is_counted(dropout.section):
                fault = next(each for each in self.truth.faults if each.start <= dropout.start <= each.end)
                others = (self.on(f"{name}.occupied") for name in fault.line - {dropout.section})
                return not any(spells.touch(fault.start, dropout.start) for spells in others)
        return False

    def _losses(self, call):
        for dropout in self._dropouts(call):
            # Counts prove it at once. Without them it takes the train's coming back into sight.
            counted = self.is_counted(dropout.section)
            back = call.passage and max(call.passage.arrival, dropout.end)
            proof = dropout.start + SECOND if counted else back
            plain = dropout.end - dropout.start > 2 * SECOND + self.blur and not self.looks_backed_out(call)
            hidden = self._unseen(call, dropout.start + SECOND) or self._unseen(call, proof or dropout.end)
            yield self._train("lost-train", call, proof if plain else None, hidden, ids=[dropout.section])

    def relit_at_once(self, call):
        """Its warning began after a break so brief that this recorder can show it as a bounce."""
        since = call.passage.at_road - to_ns(call.passage.warning_s) - MILLISECOND
        return call.passage.warning_s > 0 and self.on(f"{call.crossing}.warning").touch(
            since - self.blur, since
        )

    def _warning_time(self, call):
        passage, limits = call.passage, self.limits[call.crossing]
        owed, lit = to_ns(limits.tL - limits.tr), self.lit(call.crossing)
        if to_ns(passage.warning_s) >= owed:
            return
        long = call.lead_in_m > LONG_SECTION_M
        # A long section shows only that the train was at the road by the time of the next evidence.
        latest = min(call.beyond or FOREVER, call.cleared) if long else passage.at_road
        most = max(min(latest, end) - start for start, end in [(0, 0), *lit.within(passage.arrival, latest)])
        # A train that is too fast only inside the arrival section leaves no trace of that.
        plain = max(most, to_ns(passage.provable_s)) + self.blur < owed and not self.relit_at_once(call)
        announced = bool(passage.approaches)
        proof = (latest if long else passage.arrival) if announced else call.cleared
        hidden = self._unseen(call, proof, passage.at_road - to_ns(passage.warning_s))
        certain, rules = proof if plain else None, set()
        if passage.routed or max(passage.speed_kmh, passage.timed_kmh or 0) > SHUNTING_KMH:
            rules.add("short-warning")
        if not lit.holds(passage.at_road) or not (long or lit.holds(passage.arrival)):
            rules.add("no-warning")
        if not passage.routed:
            rules.add("unrouted-movement")
        told_by = set(rules)
        if passage.routed and not announced:
            told_by.add("doubtful-passage")
        elif not passage.routed and (passage.timed_kmh or 0) > 1.4 * SHUNTING_KMH:
            told_by.discard("unrouted-movement")
        for rule in sorted(rules):
            yield self._train(rule, call, certain, hidden, told_by)

    def _speed(self, call):
        arrival = call.passage.arrival
        if max(call.paces, default=0) > 1.05:
            plain = min(call.paces) / (1 + self.blur / (arrival - call.start)) > 1.06
            yield self._train("overspeed", call, arrival if plain else None, self._unseen(call, arrival))

    def _booms_down(self, call):
        passage, limits = call.passage, self.limits[call.crossing]
        long = call.lead_in_m > LONG_SECTION_M
        first = passage.at_road if long else passage.arrival
        last = min(call.off_road if call.lead_out_m > LONG_SECTION_M else call.cleared, call.released)
        at_the_road = (min(call.beyond or FOREVER, call.cleared) if long else passage.arrival) + SECOND
        tr = to_ns(limits.tr)
        for boom in self._booms(call.crossing):
            point = f"{boom}.down"
            overdue = call.called + to_ns(limits.tL - limits.tr)
            if self.off(point).touch(min(overdue, first) if call.called else first, last):
                # It is owed once the warning has run its time, wherever the train has got to.
                warned = call.called and self.lit(call.crossing).age(overdue + tr) >= overdue - call.called
                since = min(overdue + tr, passage.arrival) if warned else passage.arrival
                proof = since + SECOND if since < passage.arrival else at_the_road
                plain = not self.on(point).touch(since - self.blur, proof + self.blur)
                hidden = self._unseen(call, proof, call.called) or self.hides([point], since, proof)
                yield self._train("barrier-not-down", call, proof if plain else None, hidden)

    def _open_road(self, call):
        """The road is unprotected with the train in its section. Only that moment must be in sight."""
        name, passage, limits = call.crossing, call.passage, self.limits[call.crossing]
        long = max(call.lead_in_m, call.lead_out_m) > LONG_SECTION_M
        last = min(call.cleared or FOREVER, call.released)
        in_section = Spells.joined([(passage.arrival, last)])
        # In a long section, the booms may lawfully still be moving as the train enters.
        owed = min(passage.at_road, call.called + to_ns(limits.tL - limits.tr)) if long else 0
        downs = [f"{boom}.down" for boom in self._booms(name)]
        unprotected = (in_section - self.lit(name)) | (in_section & self.on(f"{name}.positive"))
        for down in downs:
            unprotected |= Spells.joined([(max(owed, passage.arrival), last)]) & self.off(down)
        if not unprotected:
            return
        # Of two overlapping sections, the second may be a follower's until the deferral has run.
        approaches = self.site.crossings[name].approach
        overlapping = any(each.trigger == other.arrival for each in approaches for other in approaches)
        deferral = to_ns(max(each.tzvs for each in approaches)) if overlapping else 0
        first = max(passage.at_road, passage.arrival + deferral)
        on_road = Spells.joined([(first, min(call.off_road, (long and call.beyond) or FOREVER))])
        points = (*self.points_of(call), f"{name}.warning", *downs)
        limit = 2 * RELAY_FOLLOWS
        exposed = [
            each
            for each in self._lasting("", (), on_road & unprotected, limit, *points)
            if each.certain or each.hidden
        ]
        certain = min((each.certain for each in exposed if each.certain), default=None)
        hidden = bool(exposed) and not certain
        yield self._train("road-unprotected", call, certain, hidden, DANGER if exposed else ())
