"""Chooses among the stories that the readings tell, and says when the sections cannot."""

from collections.abc import Callable
from itertools import chain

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


def chosen(stories: list[TrackStory], judge: Callable[[Run], list[Outcome]]) -> list[Choice]:
    """The runs of the simplest story. Among stories that are as simple, the most lawful one wins."""
    if len(stories) == 1:
        return [Choice(run) for run in stories[0].runs]
    broken = [
        {
            run.id: [each for each in judge(run) if each.check.verdict == "violation"]
            for run in story.runs
            if any(run not in other.runs for other in stories)
        }
        for story in stories
    ]
    violations = [list(chain(*told.values())) for told in broken]
    ranks = [(cost_of(story.unusual), *_how_bad(own)) for story, own in zip(stories, violations, strict=True)]
    order = sorted(range(len(stories)), key=ranks.__getitem__)
    best = stories[order[0]]
    harmless = (at for at in order if not any(map(_endangers, violations[at])))
    safe = next((at for at in harmless if at == order[0] or _is_lawful(stories[at], best, judge)), order[0])
    shared = frozenset(each.check.rule for each in violations[safe])
    equals = [
        {run.id for run in story.runs} for story in stories if cost_of(story.unusual) == cost_of(best.unusual)
    ]
    as_good = [run for at in order if ranks[at] == ranks[order[0]] for run in stories[at].runs]
    return [
        Choice(
            run,
            Doubt(best.unusual, stories[safe].unusual, shared)
            if safe != order[0] and any(each.gravity == 1 for each in broken[order[0]].get(run.id, ()))
            else None,
            tentative=any(run.id not in each for each in equals),
            guessed=any(
                each.id == run.id and each.arrived and each.way.sign != run.way.sign for each in as_good
            ),
        )
        for run in best.runs
    ]


def _is_lawful(story: TrackStory, simplest: TrackStory, judge: Callable[[Run], list[Outcome]]) -> bool:
    """False if it needs two faults of the sections, a train out of nowhere, or an impossible speed."""
    failures = tuple(
        each for each in story.unusual if each[0] in DETECTION_FAULTS and each not in simplest.unusual
    )
    if cost_of(failures) > 1 or any(oddity is Oddity.OUT_OF_NOWHERE for oddity, _ in story.unusual):
        return False
    checks = [each.check for run in story.runs if not run.gaps for each in judge(run)]
    return not any(each.rule == "lost-train" and each.verdict == "violation" for each in checks)


def _how_bad(violations: list[Outcome]) -> tuple[bool, bool, int, int]:
    """A safe story comes first. Where none is, a movement is taken for a train rather than for shunting."""
    unsafe, gravest = any(map(_endangers, violations)), sum(each.gravity == 1 for each in violations)
    return unsafe, unsafe and not gravest, gravest, len(violations)


def _endangers(violation: Outcome) -> bool:
    """A movement with no route that reaches the road too soon is no lawful reading either."""
    return violation.gravity == 1 or RULES[violation.check.rule].decisive


def in_doubt(outcomes: list[Outcome], doubt: Doubt) -> list[Outcome]:
    """One finding tells both stories, and what only the simplest breaks is undetermined."""
    unproved = [
        each for each in outcomes if each.check.verdict == "violation" and each.check.rule not in doubt.shared
    ]
    if not unproved:
        return outcomes
    gravest = min(unproved, key=lambda each: (each.gravity, -each.time))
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
