"""Follows the trains at one crossing, has the rules judge each, and reports the passages."""

from pzsdiag.analysis.context import RuleContext
from pzsdiag.analysis.moments import NEVER, Sight, settling
from pzsdiag.analysis.passages.doubts import RepeatedDoubt
from pzsdiag.analysis.passages.report import PassageFile, figures_of, passage_of, warning_check
from pzsdiag.analysis.passages.scene import LOOK_BACK, PassageScene, judged
from pzsdiag.analysis.passages.stories import Choice, chosen, in_doubt
from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.rule import RULES, Outcome, Stage, doubted, stable_id
from pzsdiag.analysis.traces import Trace
from pzsdiag.analysis.tracking.readings import Ending, Run
from pzsdiag.analysis.tracking.tracker import Episode, Tracker
from pzsdiag.analysis.watches.base import Watcher
from pzsdiag.core.times import DAY, HOUR, MINUTE, SECOND, to_ns
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.roles import COMMANDS

_GRACE = SECOND
_AFTERMATH = 3 * SECOND
"""Barriers may begin to rise just after the warning has ended."""
_REMEMBERED = 2 * MINUTE
"""A finding may be added to a passage for so long after its end."""
_ALSO_READ = ("lights", "lamp.", "positive", "door", "card")
"""A train is judged with these, but their changes alone call for no new judgement."""


class CrossingWatcher(Watcher):
    def __init__(self, context: RuleContext, crossing: Crossing) -> None:
        super().__init__()
        self._context, self._crossing = context, crossing
        self._limits = context.limits(crossing.id)
        self._slack = to_ns(self._limits.release_order_s)
        self._tracker = tracker = Tracker(context.site, context.survey, context.traces, crossing, self._slack)
        self._warning = context.traces[f"{crossing.id}.warning"]
        self._files: dict[str, PassageFile] = {}
        self._provisional: set[str] = set()
        """The passages of stories that may yet give way to others."""
        self._causes: dict[str, Finding] = {}
        """Lasting faults of the equipment, which may explain a bad passage."""
        self._spoilers: dict[str, Finding] = {}
        """Violations during which no passage is ok."""
        self.doubts = RepeatedDoubt.at(context, crossing.id)
        self._changed: dict[str, None] = {}
        self._look = self._newest = NEVER
        """The time after which a judgement may have something new to say, and that of the last edge."""
        self._polled: list[Trace] = []
        """The traces of all points whose edges may change a verdict."""
        self._tidied = -NEVER
        tracker.demand.trace.readers = (self,)

    def meet(self, point: str, kind: str, role: str) -> bool:
        """A point at or beside the crossing has had its first event. True if its edges concern a train."""
        own = point.startswith(f"{self._crossing.id}.")
        judged_by = (
            role == "occupied"
            or kind == "signal"
            or (own and role.startswith(("warning", "barrier.", *COMMANDS)))
        )
        if judged_by or kind == "section" or (own and role.startswith(_ALSO_READ)):
            self._context.traces.keep([point], self)
        if judged_by or point in self._tracker.inputs:
            self._polled.append(self._context.traces[point])
        return judged_by or point in self._tracker.inputs

    @property
    def demand(self) -> Trace:
        return self._tracker.demand.trace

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
        return since - LOOK_BACK - _REMEMBERED

    def track(self, now: int, last: bool) -> None:
        tracker, tracked = self._tracker, self._tracker.inputs
        if self.inbox:
            if self._context.before > self._tidied + _REMEMBERED:
                self._forget()
            instants = self.instants()
            self._look, self._newest = min(self._look, instants[0][0]), instants[-1][0]
            for time, events in instants:
                if own := [event for event in events if event.point in tracked]:
                    tracker.step(time, own)
        if tracker.due <= now:
            self._look = min(self._look, tracker.due - self._slack)
            tracker.pass_time(now)
        if last:
            tracker.finish(now)

    def review(self, now: int, last: bool) -> int:
        tracker = self._tracker
        settle = settling(max([trace.blur for trace in self._polled], default=0))
        if last or self._look + settle <= now:
            sight = Sight(now if last else now - settle, now)
            self._look = self._newest if sight.known < self._newest <= now else NEVER
            self._choose(sight)
            ended: list[tuple[Run, list[Outcome]]] = []
            for identity, file in self._files.items():
                if file.run and file.end is None:
                    self._judge(file, file.run, sight)
                    self._changed[identity] = None
                    if file.end is not None:
                        ended.append((file.run, file.outcomes))
            for run, outcomes in sorted(ended, key=lambda each: (each[0].ended, each[0].id)):
                self.doubts.count(run, outcomes)
        for identity in self._changed:
            self._report(self._files[identity], last)
        self._changed.clear()
        return min(tracker.due, max(now + 1, self._look + settle))

    def after_replay(self) -> None:
        """A replay has judged edges for which the analysis before it may still have been waiting.

        So their findings are said again, under the same ids, where they might otherwise be lost.
        """
        for file in self._files.values() if self._look <= self._context.before else ():
            if file.run and file.end is None:
                for each in file.outcomes:
                    file.findings.pop(stable_id(each.check.rule, file.run.id, each.check.detail), None)
                file.told = file.told and ()

    def _choose(self, sight: Sight) -> None:
        """Take each train from the story that the readings make likeliest."""
        tracker, provisional = self._tracker, set()
        episodes = [*tracker.episodes, tracker.current()]
        # The choice among several stories is final only when all that happened until they closed is known.
        tracker.episodes = [
            each for each in tracker.episodes if each.closed > sight.known and len(each.stories) > 1
        ]
        for episode in episodes:
            for choice in self._chosen(episode, sight):
                self._provisional.discard(choice.run.id)
                if episode.closed == NEVER or episode in tracker.episodes:
                    provisional.add(choice.run.id)
                file = self._file(choice.run.id)
                if choice.tentative:
                    self._changed[choice.run.id] = None
                if choice != file.choice:
                    file.choice, file.run, file.end, file.closed = choice, choice.run, None, False
        for identity in self._provisional - provisional:
            self._withdraw(identity)
        self._provisional = provisional
        if tracker.episodes:
            self._look = min(self._look, tracker.episodes[0].closed)

    def _chosen(self, episode: Episode, sight: Sight) -> list[Choice]:
        if episode.closed <= sight.known:
            sight = Sight(episode.closed, episode.closed + settling(0))

        def judge(run: Run) -> list[Outcome]:
            scene = PassageScene(
                self._context, self._tracker.around.plan, run, sight, self._tracker.order.settled, last=False
            )
            outcomes = judged(scene)
            self._look = min(self._look, scene.deadline if episode.closed == NEVER else NEVER)
            return outcomes

        return chosen(episode.stories, judge)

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
            self._changed[identity] = None

    def _judge(self, file: PassageFile, run: Run, sight: Sight) -> None:
        end = self._end_of(run, sight)
        over = end + self._slack + _GRACE
        done = over <= min(sight.known, self._tracker.order.settled)
        last = done or (sight.final and end != NEVER)
        if done:
            sight = Sight(over, over + settling(0))
        scene = PassageScene(
            self._context, self._tracker.around.plan, run, sight, self._tracker.order.settled, last=last
        )
        outcomes = judged(scene)
        if file.choice and file.choice.doubt:
            outcomes = in_doubt(outcomes, file.choice.doubt)
        file.figures = figures_of(scene, min(end, sight.until))
        if last:
            file.end = end
        else:
            self._look = min(
                self._look, scene.deadline, over if over > sight.known else NEVER, run.ended + DAY
            )
        self._conclude(file, run, outcomes)

    def _end_of(self, run: Run, sight: Sight) -> int:
        """A passage lasts until the warning that it had has ended, a day at most; NEVER until then."""
        if run.ending in (None, Ending.UNSEEN, Ending.LOST) or not self._warning.exists(sight):
            return run.ended
        for event in self._warning.window(run.ended, min(sight.until, run.ended + DAY)):
            if not event.value:
                return max(event.time, run.ended)
        return run.ended + DAY if run.ended + DAY <= sight.known else NEVER

    def _conclude(self, file: PassageFile, run: Run, outcomes: list[Outcome]) -> None:
        context, crossing = self._context, self._crossing.id
        if file.findings:
            # A finding that has been reported cannot be withdrawn, only put in doubt.
            standing = {(each.check.rule, each.check.detail) for each in outcomes if each.is_finding}
            for each in file.outcomes:
                identity = stable_id(each.check.rule, run.id, each.check.detail)
                if each.is_finding and (each.check.rule, each.check.detail) not in standing:
                    context.findings[identity] = context.finding(
                        identity, crossing, each.but(check=doubted(each.check)), run.id, run.opened
                    )
                    file.findings.pop(identity, None)
        file.outcomes = outcomes
        for outcome in outcomes:
            if outcome.is_finding:
                identity = stable_id(outcome.check.rule, run.id, outcome.check.detail)
                finding = context.finding(identity, crossing, outcome, run.id, run.opened)
                if finding != file.findings.get(identity):
                    file.findings[identity] = context.findings[identity] = finding

    def _report(self, file: PassageFile, last: bool) -> None:
        """When its warning has been measured, when a finding points to it, and when it closes."""
        run = file.run
        if not run:
            return
        file.closed = file.end is not None and (last or not file.awaited)
        measured = warning_check(file) is not None
        verdicts = {(key, each.verdict, each.priority) for key, each in file.findings.items()}
        file.spoiled_by = min(
            (each.rule for each in self._spoilers.values() if _during(each, run)), default=None
        )
        tentative = file.choice and file.choice.tentative and run.id in self._provisional
        running = {each.check.rule for each in file.outcomes if each.is_finding and each.running}
        news = (
            (file.choice, len(file.borrowed)) if file.closed else (measured, running),
            verdicts,
            file.spoiled_by,
        )
        worth_telling = (
            verdicts or last or file.told is not None or ((file.closed or measured) and not tentative)
        )
        if worth_telling and (news != file.told or (last and not file.closed)):
            file.told = news
            findings = self._story(file, run) if file.findings else ()
            passage = passage_of(file, run, self._crossing.id, self._limits.warning_s, findings, cut_off=last)
            self._context.passages[run.id] = passage

    def _story(self, file: PassageFile, run: Run) -> tuple[str, ...]:
        """Its findings: violations before doubts, and causes before effects."""
        findings = dict(file.findings)
        broken = [each.time for each in findings.values() if each.verdict == "violation" and not each.lasting]
        for each in self._causes.values() if broken else ():
            if (
                each.verdict == "violation"
                and each.time <= max(broken)
                and (each.ended or NEVER) >= run.opened
            ):
                findings[each.id] = each

        def place(finding: Finding) -> tuple[bool, int, int, str]:
            return finding.verdict != "violation", RULES[finding.rule].stage, finding.time, finding.id

        return tuple(finding.id for finding in sorted(findings.values(), key=place))

    def _forget(self) -> None:
        self._tidied, old = self._context.before, self._context.before - _REMEMBERED
        self._tracker.demand.forget(old)
        self._files = {
            identity: file
            for identity, file in self._files.items()
            if identity in self._provisional
            or (
                not file.closed or (file.end or NEVER) > old
                if file.run
                else self._tracker.demand.has_had(identity)
            )
        }
        if self._causes or self._spoilers:
            old = min(
                old,
                self.busy_since() or NEVER,
                *(file.run.opened for file in self._files.values() if file.run),
            )
            self._causes = {key: each for key, each in self._causes.items() if (each.ended or NEVER) >= old}
            self._spoilers = {
                key: each for key, each in self._spoilers.items() if _end_of(each) >= old - HOUR
            }

    def passage_at(self, time: int) -> str | None:
        under_way = self._tracker.demand.under_way_at(time)
        if not under_way or under_way.open:
            return under_way.passage if under_way else None
        warned = all(event.value for event in self._warning.window(under_way.since, time - _AFTERMATH))
        return (
            under_way.passage
            if time <= under_way.since + _AFTERMATH or (warned and self._warning.events)
            else None
        )

    def relieved(self, cleared: int, time: int) -> bool:
        under_way = self._tracker.demand.under_way_at(time + self._slack + _GRACE)
        file = self._files.get(under_way.passage) if under_way else None
        return bool(file and file.run and file.run.arrived and cleared < file.run.ended <= time)

    def note(self, finding: Finding) -> None:
        if finding.lasting and RULES[finding.rule].stage is Stage.EQUIPMENT:
            self._causes[finding.id] = finding
        if RULES[finding.rule].spoils:
            self._spoilers[finding.id] = finding
            for identity, file in self._files.items():
                if file.run and _during(finding, file.run):
                    self._amended(identity)
        if finding.passage and (
            finding.passage in self._files or self._tracker.demand.has_had(finding.passage)
        ):
            self._amended(finding.passage).findings[finding.id] = finding

    def strike(self, finding: Finding) -> None:
        """Forget a finding that a replay has raised under another id than the stored one."""
        self._causes.pop(finding.id, None)
        self._spoilers.pop(finding.id, None)
        for file in self._files.values():
            file.findings.pop(finding.id, None)

    def expect(self, passage: str, count: int) -> None:
        self._amended(passage).awaited += count

    def add_check(self, passage: str, identity: str, outcome: Outcome) -> None:
        self._amended(passage).borrowed[identity] = outcome

    def _amended(self, passage: str) -> PassageFile:
        self._changed[passage] = self._context.amended[self._crossing.id] = None
        return self._file(passage)


def _end_of(finding: Finding) -> int:
    return (finding.ended or NEVER) if finding.lasting else finding.time


def _during(finding: Finding, run: Run) -> bool:
    """Whether it is a violation that held at some time between the train's first sign and its going."""
    first_sign = min([run.opened, *(each.latest for each in run.entered.values())])
    start = run.opened if finding.lasting else max(first_sign, run.opened - HOUR)
    return finding.verdict == "violation" and finding.time <= run.ended and _end_of(finding) >= start
