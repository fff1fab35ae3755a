"""Follows the trains at one crossing, has the rules judge each, and reports the passages."""

from functools import partial

from pzsdiag.analysis.context import RuleContext
from pzsdiag.analysis.facts import copy_with
from pzsdiag.analysis.moments import NEVER, Sight, settling
from pzsdiag.analysis.passages.circumstances import Circumstances, spoils
from pzsdiag.analysis.passages.doubts import RepeatedDoubt
from pzsdiag.analysis.passages.judging import judged
from pzsdiag.analysis.passages.report import PassageFile, figures_of, passage_of, warning_check
from pzsdiag.analysis.passages.scene import LOOK_BACK, PASSAGE_RULES, PassageScene
from pzsdiag.analysis.passages.stories import Choice, chosen, in_doubt
from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.rule import RULES, Outcome, doubted, stable_id
from pzsdiag.analysis.traces import TIME, Trace
from pzsdiag.analysis.tracking.constants import LONGEST_PASSAGE, PATIENCE
from pzsdiag.analysis.tracking.readings import Ending, Run
from pzsdiag.analysis.tracking.tracker import Episode, Tracker
from pzsdiag.analysis.watches.base import Watcher
from pzsdiag.core.times import MINUTE, SECOND, to_ns
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.roles import COMMANDS

_GRACE = SECOND
"""A passage is judged for the last time this long after its last contact can have been reported."""
_AFTERMATH = 3 * SECOND
"""Barriers may begin to rise just after the warning has ended."""
_REMEMBERED = 2 * MINUTE
"""A finding may be added to a passage for so long after its end."""
_JUDGED_BY = ("warning", "lights", "lamp.", "barrier.", *COMMANDS)
_ALSO_READ = ("positive", "annulment", "door", "card")
"""A train is judged with these too, but their changes alone call for no new judgement."""


class CrossingWatcher(Watcher):
    def __init__(self, context: RuleContext, crossing: Crossing) -> None:
        super().__init__()
        self._context, self._crossing = context, crossing
        self._limits = context.limits(crossing.id)
        self._slack = to_ns(self._limits.release_order_s)
        self._rules = [rule for rule in PASSAGE_RULES if rule.applies(crossing)]
        self._tracker = Tracker(context.site, context.survey, context.traces, crossing, self._slack)
        self._tracker.demand.trace.readers = (self,)
        self._warning = context.traces[f"{crossing.id}.warning"]
        self._files: dict[str, PassageFile] = {}
        self._provisional: set[str] = set()
        """The passages of stories that may yet give way to others."""
        self._weighed: dict[str, list[tuple[Run, list[Outcome]]]] = {}
        """By passage: the versions of it that are over, and what the rules said of each."""
        self._circumstances = Circumstances()
        self.doubts = RepeatedDoubt.at(context, crossing.id)
        self._changed: dict[str, PassageScene | None] = {}
        """The passages that may need a new report, each with its scene if it has just been judged."""
        self._look = self._newest = NEVER
        """The time after which a judgement may have something new to say, and that of the last edge."""
        self._polled: list[Trace] = []
        """The traces of all points whose edges may change a verdict."""
        self._tidied = -NEVER

    def meet(self, point: str, kind: str, role: str) -> bool:
        """A point at or beside the crossing has had its first event. True if its edges concern a train."""
        own = point.startswith(f"{self._crossing.id}.")
        judged_by = role == "occupied" or kind == "signal" or (own and role.startswith(_JUDGED_BY))
        if judged_by or kind in ("section", "route") or (own and role.startswith(_ALSO_READ)):
            self._context.traces.keep([point], self)
        if judged_by or point in self._tracker.inputs:
            self._polled.append(self._context.traces[point])
            return True
        return False

    def busy_since(self) -> int | None:
        since = [file.run.opened for file in self._files.values() if file.run and not file.closed]
        for episode in (*self._tracker.episodes, self._tracker.current()):
            disputed = len(episode.stories) > 1
            since += [
                run.opened for story in episode.stories for run in story.runs if disputed or not run.ending
            ]
        return min(since, default=None)

    def reads_from(self) -> int:
        since = min(self.busy_since() or NEVER, self._context.before, self._tracker.order.reads_from)
        return since - LOOK_BACK - PATIENCE

    def track(self, now: int, last: bool) -> None:
        tracker, tracked = self._tracker, self._tracker.inputs
        if self.inbox:
            if self._context.before > self._tidied + _REMEMBERED:
                self._forget()
            times = list(map(TIME, self.inbox))
            self._look, self._newest = min(self._look, *times), max(times)
            for time, events in self.instants():
                if own := [event for event in events if event.point in tracked]:
                    tracker.step(time, own)
        if tracker.due <= now:
            self._look = min(self._look, tracker.due - self._slack)
            tracker.pass_time(now)
        if last:
            tracker.finish(now)

    def review(self, now: int, last: bool) -> int:
        settle = settling(max([trace.blur for trace in self._polled], default=0))
        if last or self._look + settle <= now:
            sight = Sight(now if last else now - settle, now)
            self._look = self._newest if sight.known < self._newest <= now else NEVER
            self._choose(sight)
            self._judge_open_passages(sight)
        for identity, scene in self._changed.items():
            self._report(self._files[identity], scene, last)
        self._changed.clear()
        return min(self._tracker.due, max(now + 1, self._look + settle))

    def _choose(self, sight: Sight) -> None:
        """Take each train from the story that the readings make likeliest."""
        tracker, provisional = self._tracker, set()
        episodes = [*tracker.episodes, tracker.current()]
        # The choice among several stories is final only when all that happened until they closed is known.
        tracker.episodes = [
            each for each in tracker.episodes if each.closed > sight.known and len(each.stories) > 1
        ]
        for episode in episodes:
            for choice in chosen(episode.stories, partial(self._weigh, episode, sight)):
                self._provisional.discard(choice.run.id)
                if episode.closed == NEVER or episode in tracker.episodes:
                    provisional.add(choice.run.id)
                self._take(choice)
        for identity in self._provisional - provisional:
            self._withdraw(identity)
        self._provisional = provisional
        if tracker.episodes:
            self._look = min(self._look, tracker.episodes[0].closed)
        elif len(tracker.readings) == 1:
            self._weighed.clear()

    def _weigh(self, episode: Episode, sight: Sight, run: Run) -> list[Outcome]:
        """What the rules say of one story's version of a passage. One that is over is judged only once."""
        if episode.closed <= sight.known:
            sight = Sight(episode.closed, episode.closed + settling(0))
        for version, outcomes in self._weighed.get(run.id, ()):
            if version == run:
                return outcomes
        judgement = judged(self._scene(run, sight, last=False), self._rules, {})
        if episode.closed == NEVER:
            self._look = min(self._look, judgement.deadline)
        if judgement.deadline == NEVER and self._is_over(self._end_of(run, sight), sight):
            self._weighed.setdefault(run.id, []).append((run, judgement.outcomes))
        return judgement.outcomes

    def _take(self, choice: Choice) -> None:
        file = self._file(choice.run.id)
        if choice.tentative:
            self._changed.setdefault(choice.run.id)
        if choice != file.choice:
            if file.run and _basis_of(file.run) != _basis_of(choice.run):
                file.settled.clear()
            file.choice, file.run, file.end, file.closed = choice, choice.run, None, False

    def _file(self, identity: str) -> PassageFile:
        if identity not in self._files:
            self._files[identity] = PassageFile()
        return self._files[identity]

    def _withdraw(self, identity: str) -> None:
        file = self._files[identity]
        if file.told is None:
            del self._files[identity]
            self._changed.pop(identity, None)
        elif file.run:
            file.choice, file.end = None, file.run.opened
            self._conclude(file, file.run, [])
            self._changed.setdefault(identity)

    def _judge_open_passages(self, sight: Sight) -> None:
        ended: list[tuple[Run, list[Outcome]]] = []
        for identity, file in self._files.items():
            if file.run and file.end is None:
                self._changed[identity] = self._judge(file, file.run, sight)
                if file.end is not None:
                    ended.append((file.run, file.outcomes))
        for run, outcomes in sorted(ended, key=lambda each: (each[0].ended, each[0].id)):
            self.doubts.count(run, outcomes)

    def _judge(self, file: PassageFile, run: Run, sight: Sight) -> PassageScene:
        end = self._end_of(run, sight)
        over, done = end + self._slack + _GRACE, self._is_over(end, sight)
        last = done or (sight.final and end != NEVER)
        scene = self._scene(run, Sight(over, over + settling(0)) if done else sight, last)
        judgement = judged(scene, self._rules, file.settled)
        doubt = file.choice.doubt if file.choice else None
        self._conclude(file, run, in_doubt(judgement.outcomes, doubt) if doubt else judgement.outcomes)
        if last:
            file.end = end
        else:
            last_look = over if over > sight.known else NEVER
            self._look = min(self._look, judgement.deadline, last_look, run.ended + LONGEST_PASSAGE)
        return scene

    def _scene(self, run: Run, sight: Sight, last: bool) -> PassageScene:
        tracker = self._tracker
        return PassageScene(self._context, tracker.around.plan, run, sight, tracker.order.settled, last=last)

    def _end_of(self, run: Run, sight: Sight) -> int:
        """A passage lasts until the warning that it had has ended, a day at most; NEVER until then."""
        if run.ending in (None, Ending.UNSEEN, Ending.LOST) or not self._warning.exists(sight):
            return run.ended
        latest = run.ended + LONGEST_PASSAGE
        for event in self._warning.window(run.ended, min(sight.until, latest)):
            if not event.value:
                return max(event.time, run.ended)
        return latest if latest <= sight.known else NEVER

    def _is_over(self, end: int, sight: Sight) -> bool:
        over = end + self._slack + _GRACE
        return over <= sight.known and over <= self._tracker.order.settled

    def _conclude(self, file: PassageFile, run: Run, outcomes: list[Outcome]) -> None:
        """A finding is worded again only when its outcome has changed."""
        file.outcomes = outcomes
        standing = {
            stable_id(each.check.rule, run.id, each.check.detail): each
            for each in outcomes
            if each.is_finding
        }
        if standing == file.worded:
            return
        context, crossing = self._context, self._crossing.id
        for identity, outcome in file.worded.items():
            if identity not in standing:
                # A finding that has been reported cannot be withdrawn, only put in doubt.
                taken_back = copy_with(outcome, check=doubted(outcome.check))
                context.findings[identity] = context.finding(
                    identity, crossing, taken_back, run.id, run.opened
                )
                del file.findings[identity]
        for identity, outcome in standing.items():
            if outcome != file.worded.get(identity):
                finding = context.finding(identity, crossing, outcome, run.id, run.opened)
                if finding != file.findings.get(identity):
                    file.findings[identity] = context.findings[identity] = finding
        file.worded = standing

    def _report(self, file: PassageFile, scene: PassageScene | None, last: bool) -> None:
        """When its warning has been measured, when a finding points to it, and when it closes."""
        if not (run := file.run):
            return
        file.closed = file.end is not None and (last or not file.awaited)
        file.spoiled_by = self._circumstances.spoiler(run)
        measured = warning_check(file) is not None
        verdicts = {(key, each.verdict, each.priority) for key, each in file.findings.items()}
        running = {each.check.rule for each in file.worded.values() if each.running}
        progress = (file.choice, len(file.borrowed)) if file.closed else (measured, running)
        news = progress, verdicts, file.spoiled_by
        tentative = file.choice and file.choice.tentative and run.id in self._provisional
        worth_telling = verdicts or last or file.told or ((file.closed or measured) and not tentative)
        if scene and (worth_telling or file.end is not None):
            file.figures = figures_of(scene, min(self._end_of(run, scene.sight), scene.sight.until))
        if worth_telling and (news != file.told or (last and not file.closed)):
            file.told = news
            findings = self._circumstances.story(file.findings.values(), run) if file.findings else ()
            passage = passage_of(file, run, self._crossing.id, self._limits.warning_s, findings, cut_off=last)
            self._context.passages[run.id] = passage

    def _forget(self) -> None:
        self._tidied, old = self._context.before, self._context.before - _REMEMBERED
        self._tracker.demand.forget(old)
        self._files = {key: file for key, file in self._files.items() if self._is_needed(key, file, old)}
        self._weighed = {key: each for key, each in self._weighed.items() if key in self._provisional}
        opened = [file.run.opened for file in self._files.values() if file.run]
        self._circumstances.forget(min(old, self.busy_since() or NEVER, *opened))

    def _is_needed(self, identity: str, file: PassageFile, old: int) -> bool:
        if identity in self._provisional:
            return True
        if not file.run:
            return self._tracker.demand.has_had(identity)
        return not file.closed or (file.end or NEVER) > old

    # What follows is `CrossingTraffic`, through which the rules that need no train reach the passages.

    @property
    def demand(self) -> Trace:
        return self._tracker.demand.trace

    def passage_at(self, time: int) -> str | None:
        under_way = self._tracker.demand.under_way_at(time)
        if not under_way:
            return None
        if under_way.open or time <= under_way.since + _AFTERMATH:
            return under_way.passage
        warned = all(event.value for event in self._warning.window(under_way.since, time - _AFTERMATH))
        return under_way.passage if warned and self._warning.events else None

    def another_train_cleared(self, cleared: int, time: int) -> bool:
        under_way = self._tracker.demand.under_way_at(time + self._slack + _GRACE)
        file = self._files.get(under_way.passage) if under_way else None
        return bool(file and file.run and file.run.arrived and cleared < file.run.ended <= time)

    def note(self, finding: Finding) -> None:
        self._circumstances.note(finding)
        if finding.verdict == "violation" and RULES[finding.rule].spoils:
            for identity, file in self._files.items():
                if file.run and spoils(finding, file.run):
                    self._amended(identity)
        passage = finding.passage
        if passage and (passage in self._files or self._tracker.demand.has_had(passage)):
            self._amended(passage).findings[finding.id] = finding

    def strike(self, finding: Finding) -> None:
        """Forget a finding that a replay has raised under another id than the stored one."""
        self._circumstances.strike(finding)
        for file in self._files.values():
            file.findings.pop(finding.id, None)

    def expect(self, passage: str, count: int) -> None:
        self._amended(passage).awaited += count

    def add_check(self, passage: str, identity: str, outcome: Outcome) -> None:
        self._amended(passage).borrowed[identity] = outcome

    def _amended(self, passage: str) -> PassageFile:
        self._changed.setdefault(passage)
        self._context.amended[self._crossing.id] = None
        return self._file(passage)


def _basis_of(run: Run) -> tuple[object, ...]:
    """The facts from which the rules that are asked until they are ok take their measurements."""
    return run.terms, run.movement, run.called, run.arrived, run.arrival_seen, run.blind
