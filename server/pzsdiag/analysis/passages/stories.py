"""Chooses among the stories that the readings tell, and says when the sections cannot."""

from collections.abc import Callable

from pzsdiag.analysis.facts import Fact, copy_with
from pzsdiag.analysis.guard.watch import DOUBTFUL_PASSAGE
from pzsdiag.analysis.rule import RULES, Outcome, doubted, plain
from pzsdiag.analysis.tracking.costs import DETECTION_FAULTS, Oddity, Unusual, cost_of
from pzsdiag.analysis.tracking.readings import Run
from pzsdiag.analysis.tracking.tracker import TrackStory
from pzsdiag.core.text import Text

_TWO_READINGS = Text(
    "The sections allow two readings. In the simpler, {simplest}, with the road unprotected "
    "(“{broken}”). In the other, {other}, which was safe",
    "Záznam úseků připouští dva výklady. Jednodušší: {simplest}; přejezd pak nebyl chráněn („{broken}“). "
    "Druhý, bezpečný: {other}",
)
_LOST = Text("{section} lost its train", "úsek {section} ztratil obsazení")
_SECOND = Text("a second train entered {section}", "do úseku {section} vjel druhý vlak")
_FALSE = Text("{section} was occupied with no train in it", "úsek {section} se obsadil bez vlaku")
_ODDITIES = {
    Oddity.DROP_OUT: _LOST,
    Oddity.HEAD_DROP_OUT: _LOST,
    Oddity.DROP_OUT_AGAINST_COUNTS: _LOST,
    Oddity.UNHEALED: _LOST,
    Oddity.UNHEALED_BESIDE_WAY_OUT: _LOST,
    Oddity.SECOND_TRAIN: _SECOND,
    Oddity.HEAD_ON: _SECOND,
    Oddity.FALSE_OCCUPATION: _FALSE,
    Oddity.FALSE_OCCUPATION_NEAR_TRAIN: _FALSE,
    Oddity.JOINED: Text("a train ran up to another from {section}", "vlak z úseku {section} dojel k jinému"),
    Oddity.SLOW_RELEASE: Text(
        "the section behind {section} freed late", "úsek před {section} se uvolnil pozdě"
    ),
    Oddity.REVERSAL: Text("a train reversed in {section}", "vlak v úseku {section} změnil směr"),
    Oddity.DIVISION: Text("a train divided at {section}", "vlak se u úseku {section} rozdělil"),
    Oddity.NO_ROUTE: Text(
        "a train entered {section} with no route", "vlak vjel do úseku {section} bez cesty"
    ),
    Oddity.OVERDUE: Text(
        "a train reached {section} long overdue", "vlak dojel do úseku {section} s velkým zpožděním"
    ),
    Oddity.MISSED: Text("{section} missed a train", "úsek {section} vlak nezjistil"),
    Oddity.OUT_OF_NOWHERE: Text("a train appeared in {section}", "vlak se objevil v úseku {section}"),
    Oddity.TOO_FAST: Text(
        "a train was far too fast at {section}", "vlak jel u úseku {section} příliš rychle"
    ),
}
_NOTHING_UNUSUAL = Text("a train ran straight through", "vlak plynule projel")

RunJudge = Callable[[Run], list[Outcome]]


class Doubt(Fact, frozen=True):
    simplest: Unusual
    other: Unusual
    shared: frozenset[str]
    """The rules that are broken in both stories."""


class Choice(Fact, frozen=True):
    """A run of the chosen story."""

    run: Run
    doubt: Doubt | None = None
    """The road is unprotected in it, and not in another story."""
    tentative: bool = False
    """Another story that is as simple has no such passage."""
    guessed: bool = False
    """Another story that is as simple and as lawful has the train running the other way."""


class _Weighed(Fact, frozen=True):
    """A story, with the violations in those of its runs that the other stories tell differently."""

    story: TrackStory
    violations: list[Outcome]
    gravely_broken: set[str]
    """The ids of the runs that have a violation of priority 1."""

    @property
    def unsafe(self) -> bool:
        return any(map(_endangers, self.violations))

    @property
    def overspeeds(self) -> int:
        """Of two stories that rank alike, one with too fast a train has more likely seen that train late."""
        return sum(each.check.rule == "overspeed" for each in self.violations)

    @property
    def rank(self) -> tuple[int, bool, bool, int, int]:
        """The lowest wins: the cheapest story, then a safe one, then the one with the fewest violations."""
        grave = sum(each.priority_in_force == 1 for each in self.violations)
        # Of two unsafe stories, that of a train wins over that of shunting, which has no priority 1.
        as_shunting = self.unsafe and not grave
        return cost_of(self.story.unusual), self.unsafe, as_shunting, grave, len(self.violations)


def chosen(stories: list[TrackStory], judge: RunJudge) -> list[Choice]:
    """The runs of the simplest story. Among stories that are as simple, the most lawful one wins."""
    if len(stories) == 1:
        return [Choice(run) for run in stories[0].runs]
    weighed = [_weighed(each, stories, judge) for each in stories]
    ranked = sorted(weighed, key=lambda each: (each.rank, each.overspeeds))
    best = ranked[0]
    doubt = _doubt_about(best, ranked, judge)
    as_simple = [each for each in stories if cost_of(each.unusual) == cost_of(best.story.unusual)]
    as_good = [run for each in ranked if each.rank == best.rank for run in each.story.runs]
    return [
        Choice(
            run,
            doubt if run.id in best.gravely_broken else None,
            tentative=any(all(other.id != run.id for other in each.runs) for each in as_simple),
            guessed=any(
                each.id == run.id and each.arrived and each.way.sign != run.way.sign for each in as_good
            ),
        )
        for run in best.story.runs
    ]


def _weighed(story: TrackStory, stories: list[TrackStory], judge: RunJudge) -> _Weighed:
    disputed = [run for run in story.runs if any(run not in other.runs for other in stories)]
    broken = [(run, each) for run in disputed for each in judge(run) if each.check.verdict == "violation"]
    return _Weighed(
        story, [each for _, each in broken], {run.id for run, each in broken if each.priority_in_force == 1}
    )


def _doubt_about(best: _Weighed, ranked: list[_Weighed], judge: RunJudge) -> Doubt | None:
    """The best story is unsafe, and another that could be true is safe."""
    if not best.unsafe:
        return None
    for other in ranked:
        if not other.unsafe and _is_plausible(other.story, best.story, judge):
            shared = frozenset(each.check.rule for each in other.violations)
            return Doubt(best.story.unusual, other.story.unusual, shared)
    return None


def _is_plausible(story: TrackStory, simplest: TrackStory, judge: RunJudge) -> bool:
    """False if it needs further faults of the sections that cost over 1, or a train that cannot be."""
    failures = tuple(
        each for each in story.unusual if each[0] in DETECTION_FAULTS and each not in simplest.unusual
    )
    if cost_of(failures) > 1 or any(oddity is Oddity.OUT_OF_NOWHERE for oddity, _ in story.unusual):
        return False
    checks = [each.check for run in story.runs if not run.gaps for each in judge(run)]
    return not any(each.rule == "lost-train" and each.verdict == "violation" for each in checks)


def _endangers(violation: Outcome) -> bool:
    """A movement with no route that reaches the road too soon is no lawful reading either."""
    return violation.priority_in_force == 1 or RULES[violation.check.rule].decisive


def in_doubt(outcomes: list[Outcome], doubt: Doubt) -> list[Outcome]:
    """One finding tells both stories, and what only the simplest breaks is undetermined."""
    unproved = [
        each for each in outcomes if each.check.verdict == "violation" and each.check.rule not in doubt.shared
    ]
    if not unproved:
        return outcomes
    gravest = min(unproved, key=lambda each: (each.priority_in_force, -each.time))
    finding = Outcome(
        plain(DOUBTFUL_PASSAGE, "violation"),
        gravest.time,
        fact=_TWO_READINGS,
        values={
            "simplest": _told(doubt.simplest),
            "other": _told(doubt.other),
            "broken": RULES[gravest.check.rule].title,
        },
    )
    return [
        finding,
        *(copy_with(each, check=doubted(each.check)) if each in unproved else each for each in outcomes),
    ]


def _told(unusual: Unusual) -> Text:
    parts = dict.fromkeys(_ODDITIES[kind].format(section=section) for kind, section in unusual)
    if not parts:
        return _NOTHING_UNUSUAL
    return Text(" and ".join(each.en for each in parts), " a ".join(each.cs for each in parts))
