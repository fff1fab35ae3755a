"""Holds the analysis's results against what the simulator knows to have happened."""

from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from pzsdiag.core.times import SECOND, format_time

SLACK = 2 * SECOND
"""More than any poll period of the simulated sites."""
CLOSE_S = 0.6
WIDEST_S = 0.8
"""Two polls, each as late as it can be."""
AFTER_OUTAGE = 120 * SECOND
"""Some rules look this far back, and so may be in doubt for as long after an outage."""


@dataclass
class Tally:
    counts: Counter = field(default_factory=Counter)
    planted: Counter = field(default_factory=Counter)
    errors: list = field(default_factory=list)

    def add(self, other):
        self.counts += other.counts
        self.planted += other.planted
        self.errors += other.errors


class Oracle:
    def __init__(self, record, outages, name):
        self.truth, self.site, self.outages, self.name = record.truth, record.site, outages, name
        self.tally = Tally()
        self._close_calls = set()
        self._episodes = defaultdict(list)
        for episode in self.truth.episodes:
            self._episodes[episode.line].append(episode)
        self._lines = {owner: line for line in self._episodes for owner in line}
        self._faults = {(fault.line, fault.start): fault for fault in self.truth.faults}

    def judge(self, results):
        self.tally.counts["trains"] = self.truth.trains
        self._close_calls = {passage.id for passage in results.passages if self._too_close(passage)}
        for finding in results.findings:
            self._finding(finding)
        for fault in self.truth.faults:
            self._fault(fault, results.findings)
        self._outages(results.findings)
        self._passages(results.passages)
        return self.tally

    @staticmethod
    def _too_close(passage):
        """Its only doubts are limits that lie within the uncertainty of polling."""
        doubts = [check for check in passage.checks if check.verdict != "ok"]
        return doubts and all(
            None not in (each.low, each.high) and each.low <= each.limit <= each.high < each.low + WIDEST_S
            for each in doubts
        )

    def _error(self, kind, owner, time, what):
        episode = self._episode(owner, time)
        self.tally.counts[kind] += 1
        place = f"{self.name}, {format_time(time)}, {owner}, {episode.name if episode else 'at rest'}"
        self.tally.errors.append(f"{kind}: {what} ({place})")

    def _episode(self, owner, time):
        episodes = self._episodes.get(self._lines.get(owner), [])
        index = bisect_right(episodes, time + SLACK, key=lambda episode: episode.start)
        return episodes[index - 1] if index and time <= episodes[index - 1].end + 5 * SLACK else None

    def _planted(self, owner, time):
        episode = self._episode(owner, time)
        return episode and self._faults.get((episode.line, episode.start))

    def _obscured(self, owner, time):
        """Whether a source of that line was out during the episode."""
        episode, line = self._episode(owner, time), self._lines.get(owner, ())
        start, end = (episode.start, episode.end) if episode else (time, time)
        return any(
            each.source in line and each.start - 5 * SLACK <= end and start <= each.end + AFTER_OUTAGE
            for each in self.outages
        )

    def _finding(self, finding):
        if finding.rule == "link-lost":
            return
        subject, time = finding.subject, finding.time
        fault = self._planted(subject, time)
        if finding.verdict == "violation":
            if not fault or finding.rule not in {fault.rule, *fault.also, *fault.maybe}:
                self._error("false alarms", subject, time, f"{finding.rule}: {finding.message.en}")
        elif finding.passage in self._close_calls or self._barely(finding):
            self.tally.counts["too close to tell"] += 1
        elif not (fault or self._obscured(subject, time) or self._backs_out(finding)):
            self._error("needless doubts", subject, time, f"{finding.rule}: {finding.message.en}")

    def _barely(self, finding):
        """The same for a barrier that moves with no train."""
        return (
            not finding.passage and finding.measured and abs(finding.measured - finding.limit) < WIDEST_S / 2
        )

    def _backs_out(self, finding):
        """With no counts and no section behind, a train that backs out looks like one that is lost."""
        episode = self._episode(finding.subject, finding.time)
        return finding.rule == "lost-train" and episode and episode.name == "backing-out"

    def _fault(self, fault, findings):
        first = bisect_right(findings, fault.start - SLACK, key=lambda finding: finding.time)
        last = bisect_right(findings, fault.end + SLACK, key=lambda finding: finding.time)
        if fault.rule == "link-lost":
            return  # Counted with the other outages.
        own = [finding for finding in findings[first:last] if finding.subject in fault.related]
        missing = {fault.rule, *fault.also} - {each.rule for each in own if each.verdict == "violation"}
        self.tally.planted[fault.rule] += 1
        if not missing:
            self.tally.counts["faults found"] += 1
        elif self._obscured(fault.subject, fault.start):
            self.tally.counts["faults in an outage"] += 1
        else:
            self._error("faults missed", fault.subject, fault.start, ", ".join(sorted(missing)))

    def _outages(self, findings):
        """One finding each, unless it falls between two polls."""
        lost = [finding for finding in findings if finding.rule == "link-lost"]
        for outage in self.outages:
            own = [
                each
                for each in lost
                if each.subject == outage.source and abs(each.time - outage.start) < SLACK
            ]
            self.tally.planted["link-lost"] += 1
            if len(own) == 1:
                self.tally.counts["outages found"] += 1
                lost.remove(own[0])
            elif own or not any(0 < outage.start - each.end < SLACK for each in self.outages):
                self._error("faults missed", outage.source, outage.start, "link-lost")
        for finding in lost:
            self._error("false alarms", finding.subject, finding.time, "link-lost")

    def _passages(self, passages):
        reported = defaultdict(list)
        for passage in sorted((each for each in passages if each.arrival), key=lambda each: each.arrival):
            reported[passage.crossing].append(passage)
        for true in self.truth.passages:
            own = reported[true.crossing]
            first = bisect_right(own, true.arrival - SLACK, key=lambda each: each.arrival)
            # A train that is too fast reaches the road before the permitted speed would bring it there.
            latest = (
                true.at_road
                + SLACK
                + (true.at_road - true.arrival) * bool(self._planted(true.crossing, true.arrival))
            )
            near = [each for each in own[first : first + 3] if each.arrival <= latest]
            self.tally.counts["passages"] += 1
            if near:
                passage = min(
                    near,
                    key=lambda each: (
                        each.direction != true.direction,
                        each.approach not in true.approaches,
                        abs(each.arrival - true.at_road),
                    ),
                )
                own.remove(passage)
                self._passage(passage, true)
            elif self._obscured(true.crossing, true.arrival):
                self.tally.counts["passages undetermined"] += 1
            else:
                self._error("wrong passages", true.crossing, true.arrival, "not reported")
        for passage in (passage for rest in reported.values() for passage in rest):
            fault = self._planted(passage.crossing, passage.arrival)
            if fault and fault.rule == "lost-train" and passage.approach is None:
                self.tally.counts["lost trains counted twice"] += 1
            else:
                self._error("wrong passages", passage.crossing, passage.arrival, "no such train")

    def _passage(self, passage, true):
        obscured, fault = (
            self._obscured(true.crossing, true.arrival),
            self._planted(true.crossing, true.arrival),
        )
        self.tally.counts[f"passages {passage.verdict}"] += 1
        # A train that is too fast only after the arrival section begins leaves no trace of it.
        hidden = true.short and true.provable_s >= true.owed_s
        self.tally.counts["short warnings that no section shows"] += hidden and passage.verdict == "ok"
        problems = {
            "passed with a short warning": passage.verdict == "ok" and true.short and not hidden,
            f"is {passage.verdict}": passage.verdict != "ok"
            and not (fault or obscured or passage.id in self._close_calls),
            f"direction {passage.direction}": passage.direction not in (None, true.direction),
            f"approach {passage.approach}": not obscured
            and passage.approach not in (true.approaches or [None]),
            f"{passage.axles} axles, not {true.axles}": passage.axles not in (None, true.axles),
            f"warning {passage.warning_s} s, not {true.provable_s:.3f}": not self._same_warning(
                passage, true, obscured
            ),
        }
        for problem in (problem for problem, found in problems.items() if found):
            self._error("wrong passages", true.crossing, true.arrival, problem)

    def _same_warning(self, passage, true, obscured):
        if passage.warning_s is None:
            return obscured or not true.owed_s
        if passage.cleared and passage.cleared < true.at_road + (true.provable_s - true.warning_s) * SECOND:
            # It was gone before the permitted speed would have brought it to the road: only bounds are known.
            check = next(each for each in passage.checks if each.rule in ("short-warning", "no-warning"))
            return check.low - CLOSE_S <= true.warning_s <= check.high + CLOSE_S
        # The simulator reckons the last metres at the train row's speed even for a call-on, which is slower.
        kinds = {approach.id: approach.kind for approach in self.site.crossings[true.crossing].approach}
        most = true.warning_s if kinds.get(passage.approach) == "call_on" else true.provable_s
        return true.provable_s - CLOSE_S <= passage.warning_s <= most + CLOSE_S
