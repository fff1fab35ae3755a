"""Follows the trains at one crossing, and has the rules judge each when its facts change."""

from functools import partial

from pzsdiag.analysis.context import RuleContext
from pzsdiag.analysis.moments import NEVER, Sight, settling
from pzsdiag.analysis.passages.doubts import RepeatedDoubt
from pzsdiag.analysis.passages.file import PassageFile
from pzsdiag.analysis.passages.judging import judged
from pzsdiag.analysis.passages.ledger import GRACE, PassageLedger
from pzsdiag.analysis.passages.scene import LOOK_BACK, PASSAGE_RULES, PassageScene
from pzsdiag.analysis.passages.stories import chosen, in_doubt
from pzsdiag.analysis.rule import Outcome
from pzsdiag.analysis.traces import TIME, Trace
from pzsdiag.analysis.tracking.constants import LONGEST_PASSAGE, PATIENCE
from pzsdiag.analysis.tracking.readings import Run
from pzsdiag.analysis.tracking.tracker import Episode, Tracker
from pzsdiag.analysis.watches.base import Watcher
from pzsdiag.core.times import MINUTE, to_ns
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.roles import COMMANDS

_REMEMBERED = 2 * MINUTE
"""A finding may be added to a passage for so long after its end."""
_JUDGED_BY = ("warning", "lights", "lamp.", "barrier.", *COMMANDS)
_ALSO_READ = ("positive", "annulment", "door", "card")
"""The rules look back at these too, so their history is kept."""


class CrossingWatcher(Watcher):
    def __init__(self, context: RuleContext, crossing: Crossing) -> None:
        super().__init__()
        self._context, self._crossing = context, crossing
        self._slack = to_ns(context.limits(crossing.id).release_order_s)
        self._rules = [rule for rule in PASSAGE_RULES if rule.applies(crossing)]
        self._tracker = Tracker(context.site, context.survey, context.traces, crossing, self._slack)
        self._tracker.demand.trace.readers = (self,)
        self.ledger = PassageLedger(context, crossing.id, self._tracker.demand)
        self._weighed: dict[str, list[tuple[Run, list[Outcome]]]] = {}
        """By passage: the versions of it that are over, and what the rules said of each."""
        self.doubts = RepeatedDoubt.at(context, crossing.id)
        self._judge_after = NEVER
        """The time after which a judgement may have something new to say."""
        self._last_edge = NEVER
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
        since = [file.run.opened for file in self.ledger.files.values() if file.run and not file.closed]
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
            self._judge_after, self._last_edge = min(self._judge_after, *times), max(times)
            for time, events in self.instants():
                if own := [event for event in events if event.point in tracked]:
                    tracker.step(time, own)
        if tracker.due <= now:
            self._judge_after = min(self._judge_after, tracker.due - self._slack)
            tracker.pass_time(now)
        if last:
            tracker.finish(now)

    def review(self, now: int, last: bool) -> int:
        settle = settling(max([trace.blur for trace in self._polled], default=0))
        if last or self._judge_after + settle <= now:
            sight = Sight(now if last else now - settle, now)
            # If the last edge has not settled yet, the trains are judged again once it has.
            self._judge_after = self._last_edge if sight.known < self._last_edge <= now else NEVER
            self._choose(sight)
            self._judge_open_passages(sight)
        self.ledger.report(last)
        return min(self._tracker.due, max(now + 1, self._judge_after + settle))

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
                self.ledger.provisional.discard(choice.run.id)
                if episode.closed == NEVER or episode in tracker.episodes:
                    provisional.add(choice.run.id)
                self.ledger.take(choice)
        for identity in self.ledger.provisional - provisional:
            self.ledger.withdraw(identity)
        self.ledger.provisional = provisional
        if tracker.episodes:
            self._judge_after = min(self._judge_after, tracker.episodes[0].closed)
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
            self._judge_after = min(self._judge_after, judgement.deadline)
        if judgement.deadline == NEVER and self._is_over(self.ledger.end_of(run, sight), sight):
            self._weighed.setdefault(run.id, []).append((run, judgement.outcomes))
        return judgement.outcomes

    def _judge_open_passages(self, sight: Sight) -> None:
        ended: list[tuple[Run, list[Outcome]]] = []
        for identity, file in self.ledger.files.items():
            if file.run and file.end is None:
                self.ledger.changed[identity] = self._judge(file, file.run, sight)
                if file.end is not None:
                    ended.append((file.run, file.outcomes))
        for run, outcomes in sorted(ended, key=lambda each: (each[0].ended, each[0].id)):
            self.doubts.count(run, outcomes)

    def _judge(self, file: PassageFile, run: Run, sight: Sight) -> PassageScene:
        end = self.ledger.end_of(run, sight)
        over, done = end + self._slack + GRACE, self._is_over(end, sight)
        last = done or (sight.final and end != NEVER)
        scene = self._scene(run, Sight(over, over + settling(0)) if done else sight, last)
        judgement = judged(scene, self._rules, file.settled)
        doubt = file.choice.doubt if file.choice else None
        self.ledger.conclude(file, run, in_doubt(judgement.outcomes, doubt) if doubt else judgement.outcomes)
        if last:
            file.end = end
        else:
            last_look = over if over > sight.known else NEVER
            self._judge_after = min(
                self._judge_after, judgement.deadline, last_look, run.ended + LONGEST_PASSAGE
            )
        return scene

    def _scene(self, run: Run, sight: Sight, last: bool) -> PassageScene:
        tracker = self._tracker
        return PassageScene(self._context, tracker.around.plan, run, sight, tracker.order.settled, last=last)

    def _is_over(self, end: int, sight: Sight) -> bool:
        over = end + self._slack + GRACE
        return over <= sight.known and over <= self._tracker.order.settled

    def _forget(self) -> None:
        self._tidied = self._context.before
        self.ledger.forget(self._tidied - _REMEMBERED, self.busy_since() or NEVER)
        self._weighed = {key: each for key, each in self._weighed.items() if key in self.ledger.provisional}
