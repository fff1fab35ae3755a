"""Holds the analysis's results against the truth, and counts each thing for what it is."""

from bisect import bisect_right
from collections import defaultdict

from pzsdiag.core.times import SECOND, to_ns
from pzsdiag.simulator.faults.catalogue import FAULTS
from tests.campaign.live import is_alarm
from tests.campaign.referee import Referee
from tests.campaign.tally import Tally, Wrong
from tests.campaign.train_referee import LONG_SECTION_M, UNWARNED

PROMPT_S = 4
"""An alarm is late if it comes this long after it was certain, beyond the recorder's own blur and lag."""
_BY_CHANCE = ("lost-train", "chatter", "repeated-doubt")
"""Lawful traffic can break these: by a loss of shunt, by bounce, and by backing out three times."""
_ALLOWED_BY_HAND = ("passed-at-stop", "unrouted-shunting")
"""No contact records the permission with which this episode breaks this rule."""
_UNPROTECTED = (*UNWARNED, "early-end", "unrouted-movement", "road-unprotected")
_BOOMS_RISE = 15 * SECOND
_PRINTED_S = 0.1
"""Figures are shown in tenths."""


class Oracle:
    def __init__(self, record, observed, blur_s, lag_s=0, pickup_s=0):
        """The site declares the longest lag, `lag_s`, but not the slow pick-up of its track relays."""
        self._pickup, lag_s = to_ns(pickup_s), lag_s + pickup_s
        self.truth, self.site, self.outages = record.truth, record.site, observed.outages
        self.referee = Referee(record, observed, blur_s)
        self.blur_s, self.blur, self.slack = blur_s, to_ns(blur_s), to_ns(2 + blur_s + lag_s)
        self._allowed_s = PROMPT_S + blur_s + lag_s
        self.tally = Tally()
        self.breaches = list(self.referee.breaches())
        self._of_owner, self._of_call = defaultdict(list), defaultdict(list)
        for breach in self.breaches:
            self._of_call[id(breach.call)].append(breach)
            for owner in breach.ids:
                self._of_owner[owner].append(breach)
        self._episodes, self._calls = defaultdict(list), defaultdict(list)
        for episode in self.truth.episodes:
            self._episodes[episode.line].append(episode)
        for call in self.truth.calls:
            self._calls[call.crossing].append(call)
        self._lines = {owner: line for line in self._episodes for owner in line}
        self._faults = {(fault.line, fault.start): fault for fault in self.truth.faults}
        self._told = defaultdict(list)
        self._explained = set()

    def judge(self, passages, findings, shown=None):
        """`shown` has the first time at which each (finding id, priority) was an alarm."""
        self.tally.counts["trains"] = self.truth.trains
        self._check_simulator()
        for crossing, calls in self._calls.items():
            self._match(calls, [passage for passage in passages if passage.crossing == crossing])
        for passage in passages:
            if passage.crossing not in self._calls:
                self._surplus(passage, [])
        for finding in findings:
            if finding.rule != "link-lost":
                (self._alarm if is_alarm(finding) else self._doubt)(finding)
        self._outages([finding for finding in findings if finding.rule == "link-lost"])
        missed = [
            fault for fault in self.truth.faults if fault.rule != "link-lost" and not self._fault(fault)
        ]
        self._unprotected(missed)
        if shown is not None:
            self._timeliness(shown)
        return self.tally

    def wrong(self, kind, owner, time, what):
        episode = self.episode(owner, time)
        self.tally.counts[kind] += 1
        self.tally.errors.append(Wrong(kind, what, owner, time, episode.name if episode else "at rest"))

    def episode(self, owner, time):
        episodes = self._episodes.get(self._lines.get(owner), [])
        index = bisect_right(episodes, time + self.slack, key=lambda episode: episode.start)
        return episodes[index - 1] if index and time <= episodes[index - 1].end + 3 * self.slack else None

    def _planted(self, owner, time):
        episode = self.episode(owner, time)
        return episode and self._faults.get((episode.line, episode.start))

    def _near(self, owner, start, end):
        own = self._of_owner[owner]
        return [each for each in own if each.start - self.slack <= end and start <= each.end + self.slack]

    def _check_simulator(self):
        """Lawful traffic must be lawful, or a false alarm on it would count as true."""
        for breach in self.breaches:
            owner = min(breach.ids)
            expected = breach.rule in _BY_CHANCE or self._is_allowed_by_hand(breach)
            if not (expected or self._planted(owner, breach.start)):
                self.wrong("simulator errors", owner, breach.start, f"lawful traffic breaks {breach.rule}")

    def _is_allowed_by_hand(self, breach):
        episode = self.episode(min(breach.ids), breach.start)
        return episode and (breach.rule, episode.name) == _ALLOWED_BY_HAND

    # Findings

    def true_of(self, finding):
        """The breaches that bear an alarm out."""
        near = self._near(finding.subject, finding.time, finding.time)
        if finding.rule == "doubtful-passage":
            return [breach for breach in near if breach.rule in _UNPROTECTED]
        return [breach for breach in near if breach.rule == finding.rule]

    def _alarm(self, finding):
        breaches = self.true_of(finding)
        for breach in breaches:
            self._told[breach].append(finding)
        planted = self._planted(finding.subject, finding.time)
        # Nothing here knows a rule that has no fault to plant, except that lawful traffic keeps it.
        if not breaches and (finding.rule in FAULTS or not planted):
            kind = "lawful trains called doubtful" if finding.rule == "doubtful-passage" else "false alarms"
        elif not planted:
            kind = "alarms on lawful trains for what the contacts truly did"
        else:
            return
        self.wrong(kind, finding.subject, finding.time, f"{finding.rule}: {finding.message.en}")

    def _doubt(self, finding):
        """One that belongs to a passage is counted with it."""
        owner, time = finding.subject, finding.time
        crossings = finding.crossings or (owner,)
        if finding.passage in self._explained or any(
            self._near(name, time, time) for name in (owner, *crossings)
        ):
            return
        episode = self.episode(owner, time)
        start, end = (episode.start, episode.end) if episode else (time - self.slack, time + self.slack)
        owners = {owner, *(each for name in crossings for each in self.site.owners_of_crossing.get(name, ()))}
        points = [point for point in self.referee.trace.times if point.partition(".")[0] in owners]
        if self.referee.hides(points, start, end):
            self.tally.counts["doubts from the crossing's own outage"] += 1
        else:
            self.wrong("needless doubts", owner, time, f"{finding.rule}: {finding.message.en}")

    def _outages(self, lost):
        """One finding each, unless it falls between two polls."""
        for outage in self.outages:
            own = [f for f in lost if f.subject == outage.source and abs(f.time - outage.start) < self.slack]
            self.tally.planted["link-lost"] += 1
            if own:
                self.tally.counts["outages found"] += 1
                lost.remove(min(own, key=lambda finding: abs(finding.time - outage.start)))
            elif not any(0 < outage.start - each.end < self.blur for each in self.outages):
                self.wrong("faults missed", outage.source, outage.start, "link-lost")
        for finding in lost:
            self.wrong("false alarms", finding.subject, finding.time, "link-lost")

    def _fault(self, fault):
        """False if it was missed."""
        self.tally.planted[fault.rule] += 1
        self.tally.counts["faults planted"] += 1
        own = {breach for owner in fault.related for breach in self._near(owner, fault.start, fault.end)}
        untold = {}
        for rules in ({fault.rule, *fault.instead}, *({rule} for rule in fault.also)):
            breaches = [breach for breach in own if breach.rule in rules]
            if not breaches:
                self.wrong("simulator errors", fault.subject, fault.start, f"{min(rules)} was not broken")
            elif not any(self._told[breach] for breach in breaches):
                untold["|".join(sorted(rules))] = breaches
        left = [breach for breaches in untold.values() for breach in breaches]
        if missed := [name for name, found in untold.items() if any(map(_in_sight, found))]:
            self.wrong("faults missed", fault.subject, fault.start, ", ".join(missed))
        elif any(breach.hidden for breach in left):
            self.tally.counts["faults that the crossing's own outage hid"] += 1
        elif left:
            self.tally.counts["faults that the resolution or a long section leaves open"] += 1
        else:
            self.tally.counts["faults found"] += 1
        return not missed

    def _unprotected(self, already_missed):
        """A fault at one crossing can leave the road unprotected at the next, or in a second way."""
        needs = {(id(b.call), b.told_by): b for b in self.breaches if b.told_by and _in_sight(b)}
        for breach in needs.values():
            call = breach.call
            told = {finding.rule for each in self._of_call[id(call)] for finding in self._told[each]}
            if (
                told.isdisjoint(breach.told_by)
                and self._planted(call.crossing, call.start) not in already_missed
            ):
                self.wrong("faults missed", call.crossing, call.start, "|".join(sorted(breach.told_by)))

    def _timeliness(self, shown):
        first_shown = {}
        for (name, _), time in shown.items():
            first_shown[name] = min(time, first_shown.get(name, time))
        for breach in self.breaches:
            findings = [finding for finding in self._told[breach] if finding.id in first_shown]
            own = [finding for finding in findings if finding.rule == breach.rule]
            if own and _in_sight(breach):
                self._delay(breach.rule, breach, breach.certain, min(first_shown[each.id] for each in own))
            if own and _in_sight(breach) and breach.urgent and min(each.priority for each in own) > 1:
                self.wrong("wrong priorities", min(breach.ids), breach.start, f"{breach.rule} is not 1")
            if breach.rule == "late-warning":
                self._urgency(breach, [shown[each.id, 1] for each in own if (each.id, 1) in shown])

    def _urgency(self, breach, urgent):
        may, must = self.referee.urgency(breach.call)
        if urgent and (may is None or min(urgent) < may - self.blur):
            self.wrong("wrong priorities", breach.call.crossing, breach.start, "late-warning is 1 too soon")
        elif must and urgent:
            self._delay("late-warning at priority 1", breach, must, min(urgent))
        elif must:
            self.wrong("wrong priorities", breach.call.crossing, breach.start, "late-warning never reaches 1")

    def _delay(self, name, breach, certain, shown):
        delay_s = (shown - certain) / SECOND
        self.tally.counts["alarms timed"] += 1
        self.tally.delays[name].append(delay_s)
        if delay_s > self._allowed_s:
            self.wrong(
                "late alarms", min(breach.ids), certain, f"{name}: {delay_s:.1f} s after it was certain"
            )

    # Passages

    def _match(self, calls, passages):
        """Each train gets the passage that fits it best: by its arrival, or else by its time."""
        left, pairs = sorted(passages, key=lambda passage: passage.start), []
        waiting = sorted(calls, key=lambda call: call.passage is None)
        for fits in (self._arrives_with, self._overlaps):
            calls_left = []
            for call in waiting:
                if near := [passage for passage in left if fits(passage, call)]:
                    best = min(near, key=lambda passage: _misfit(passage, call))
                    left.remove(best)
                    pairs.append((best, call))
                else:
                    calls_left.append(call)
            waiting = calls_left
        for passage, call in pairs:
            self._passage(passage, call)
        for call in (call for call in waiting if call.passage):
            self._missing(call, "has no passage")
        for passage in left:
            self._surplus(passage, [call for other, call in pairs if self._overlaps(passage, call)])
        self.tally.counts["passages"] += sum(call.passage is not None for call in calls)

    def _arrives_with(self, passage, call):
        if not (passage.arrival and call.passage):
            return False
        # A train that is too fast reaches the road before the permitted speed would bring it there.
        latest = max(call.passage.at_road, call.cleared) + self.slack
        return call.passage.arrival - self.slack <= passage.arrival <= latest

    def _overlaps(self, passage, call):
        return passage.start <= _last_of(call) + self.slack and call.start - self.slack <= (
            passage.end or passage.start
        )

    def _missing(self, call, what):
        points = [f"{name}.occupied" for name in call.sections]
        if self.referee.hides(points, call.passage.arrival, call.passage.arrival):
            self.tally.counts["trains that the crossing's own outage hid"] += 1
        else:
            self.wrong("trains lost", call.crossing, call.passage.arrival, what)

    def _surplus(self, passage, trains):
        self._explained.add(passage.id)
        what = (
            f"{passage.verdict}, {'with' if passage.arrival else 'without'} an arrival: by {passage.approach}"
        )
        if any(map(self.referee.looks_backed_out, trains)):
            kind = "trains listed twice that vanished uncounted for 30 s"
        else:
            kind = "trains doubled" if trains else "trains invented"
        self.wrong(kind, passage.crossing, passage.time, what)

    def _passage(self, passage, call):
        crossing, time, true = call.crossing, call.start, call.passage
        owners = self.site.owners_of_crossing[crossing]
        points = [point for point in self.referee.trace.times if point.partition(".")[0] in owners]
        # What a train did here before it turned tells where it is heading.
        first = min(each.start for each in self._calls[crossing] if each.train == call.train)
        lit_since = true.at_road - to_ns(true.warning_s) if true else first
        unseen = self.referee.hides(
            points, min(first, lit_since, passage.start), _last_of(call) + _BOOMS_RISE
        )
        faulty = self._planted(crossing, time) and self._near(crossing, call.start, _last_of(call))
        self._explained.add(passage.id)
        if true:
            self.tally.counts[f"passages {passage.verdict}"] += 1
            self._figures(passage, call, unseen)
        elif passage.arrival:
            self.wrong("trains invented", crossing, passage.arrival, "an arrival of a train that never came")
        if passage.verdict == "ok":
            self._passed(call)
        elif faulty:
            return
        elif passage.verdict == "violation":
            if not passage.findings:
                self.wrong("false alarms", crossing, time, "a violation with no finding")
        else:
            self._undetermined(passage, call, unseen)

    def _passed(self, call):
        """No outage excuses this: what was not seen is not ok."""
        true = call.passage
        if rules := {breach.rule for breach in self._of_call[id(call)] if breach.told_by}:
            too_fast_unseen = rules <= UNWARNED and true.provable_s >= true.owed_s > 0
            kind = "unsafe runs passed as ok" + (" that no section shows" if too_fast_unseen else "")
            self.wrong(kind, call.crossing, call.start, "|".join(sorted(rules)))

    def _undetermined(self, passage, call, unseen):
        doubts = [check for check in passage.checks if check.verdict != "ok" and not check.coarse]
        counted = all(map(self.referee.is_counted, call.sections))
        if any(check.rule == "doubtful-passage" for check in doubts):
            return  # Its finding is counted.
        near = self._near(call.crossing, call.start, _last_of(call))
        if not doubts and any(map(self._is_allowed_by_hand, near)):
            return  # So is the passed-at-stop that rules out ok.
        if unseen:
            self.tally.counts["doubts from the crossing's own outage"] += 1
        elif doubts and all(self._too_close(check, call.passage) for check in doubts):
            self.tally.counts["warning times within the resolution of their limit"] += 1
        elif not call.passage and not counted:
            self.tally.counts["doubts about a train that backed out uncounted"] += 1
        else:
            why = passage.reason.en if passage.reason else ", ".join(check.rule for check in doubts)
            self.wrong("needless doubts", call.crossing, call.start, f"passage: {why}")

    def _too_close(self, check, true):
        """Only the warning time may leave a passage in doubt for the recorder's resolution."""
        return true and check.rule in UNWARNED and true.provable_s - true.owed_s <= self.blur_s

    def _figures(self, passage, call, unseen):
        true = call.passage
        if passage.arrival is None and not unseen and not self._is_doubtful(passage, call):
            self.wrong("trains lost", call.crossing, true.arrival, "its passage has no arrival")
            return
        problems = {
            f"direction: {passage.direction}": passage.direction not in (None, true.direction),
            f"approach: {passage.approach}": true.approaches
            and passage.approach not in (*true.approaches, *([None] if unseen else [])),
            f"{passage.axles} axles, not {true.axles}": passage.axles not in (None, true.axles),
            f"warning {passage.warning_s} s, not {true.provable_s:.2f} (truly {true.warning_s:.2f})": (
                not self._same_warning(passage, call, unseen)
            ),
            "the true arrival lies outside its interval": not self._arrival_fits(passage, call),
            "the true clearing lies outside its interval": not self._clearing_fits(passage, call),
        }
        for problem in (problem for problem, found in problems.items() if found):
            self.wrong("wrong figures", call.crossing, true.arrival, problem)

    def _is_doubtful(self, passage, call):
        """It rightly says that two stories fit, and so it need not have the figures of the true one."""
        doubted = any(check.rule == "doubtful-passage" for check in passage.checks)
        return doubted and any(breach.told_by for breach in self._of_call[id(call)])

    def _same_warning(self, passage, call, unseen):
        true, close = call.passage, self.blur_s + _PRINTED_S
        if passage.warning_s is None and not unseen and self.referee.relit_at_once(call):
            self.tally.counts["warning times unknown after a break as brief as a bounce"] += 1
            return True
        if passage.warning_s is None:
            return unseen or not true.owed_s or self._is_doubtful(passage, call)
        # A call-on is slower in its last metres than the simulator reckons, and so is a shunting move.
        kinds = {approach.id: approach.kind for approach in self.site.crossings[call.crossing].approach}
        exact = kinds.get(passage.approach) == "train" and true.warning_s >= true.provable_s - 0.01
        low, high = (true.provable_s,) * 2 if exact else sorted((true.provable_s, true.warning_s))
        return (low if true.approaches else 0) - close <= passage.warning_s <= high + close

    def _arrival_fits(self, passage, call):
        true = call.passage
        if passage.arrival is None or not passage.at_least:
            return True
        too_fast = true.provable_s > true.warning_s + 0.01 or not true.routed
        latest = passage.arrival_latest or true.at_road
        return (
            too_fast or passage.arrival - self.blur <= true.at_road
        ) and true.at_road <= latest + self.blur

    def _clearing_fits(self, passage, call):
        if passage.cleared is None:
            return True
        open_end = call.lead_out_m > LONG_SECTION_M and passage.cleared_earliest
        earliest = passage.cleared_earliest if open_end else call.off_road
        too_late = earliest - call.off_road - to_ns(self.blur_s + _PRINTED_S)
        if 0 < too_late <= self._pickup:
            what = f"by {too_late / SECOND:.1f} s"
            self.wrong("clearings shown late by an undeclared slow pick-up", call.crossing, call.start, what)
        elif too_late > 0:
            return False
        return min(call.off_road, call.released) <= passage.cleared + self.blur


def _in_sight(breach):
    return breach.certain is not None and not breach.hidden


def _last_of(call):
    return max(call.end, call.released, call.cleared)


def _misfit(passage, call):
    true = call.passage
    if true is None:
        return passage.arrival is not None, False, abs(passage.start - call.start)
    return (
        passage.direction not in (None, true.direction),
        passage.approach not in true.approaches,
        abs(passage.arrival - true.at_road) if passage.arrival else abs(passage.start - call.start),
    )
