"""Holds what the analysis makes of a run against its truth."""

from functools import lru_cache
from random import Random
from typing import NamedTuple

from pzsdiag.core.times import MILLISECOND
from tests.campaign.live import is_alarm, live
from tests.campaign.spells import FOREVER
from tests.enumeration.faults import ZERO, run_of, single_faults
from tests.enumeration.installations import INSTALLATIONS
from tests.enumeration.scenarios import scenarios_of
from tests.enumeration.truth import cannot_be_judged, truth_of

PROMPT = 3000
"""Priority 1 is late if it comes this long after the record showed the danger."""

SOUND = "safe, with no fault"
GAP = "safe, with contacts out of sight"
HARMLESS = "safe, with a faulty contact: nothing is owed"
SEEMING = "safe, but a fault in the record shows a danger"
SHOWN = "unsafe, and the record shows it"
HIDDEN = "unsafe, and the record hides it"
UNJUDGED = "unsafe, with the record of a safe run: cannot be judged"
CLASSES = (SOUND, GAP, HARMLESS, SEEMING, SHOWN, HIDDEN, UNJUDGED)
WRONG = {
    "silent": "the record shows the danger, and nothing is raised",
    "under-ranked": "the record shows the danger, and only priority 2 or 3 is raised",
    "late": "priority 1 comes over 3 s after the record showed the danger",
    "passed as ok": "every passage of the unsafe train is ok",
    "unmentioned": "an unsafe train has no passage and no finding, with every contact in sight",
    "false alarm": "an alarm on a safe run with no fault, or with contacts merely out of sight",
    "needless doubt": "a train of a safe run with no fault has no passage, or one that is not ok",
}


class Outcome(NamedTuple):
    run: str
    kind: str
    wrong: list[tuple[str, str]]
    """Each with its gist, by which wrong runs are grouped."""
    size: tuple
    """The smallest of a group is its best example."""
    results: str | None = None


def cases():
    return [(name, scenario) for name, each in INSTALLATIONS.items() for scenario in scenarios_of(each)]


def outcomes(name, scenario, share=1.0, doubles=0.0, seed=0, keep=None):
    """The run with no fault, a `share` of the single faults, and a second fault for some of the unsafe ones.

    `keep` turns a run's store into the `results` of its outcome.
    """
    installation, rng = INSTALLATIONS[name], Random(f"{name} {scenario} {seed}")
    faults = single_faults(installation, scenario)
    yield judge(run_of(installation, scenario), keep)
    for fault in faults:
        if rng.random() >= share:
            continue
        run = run_of(installation, scenario, (fault,))
        outcome = judge(run, keep)
        yield outcome
        if outcome.kind in (SHOWN, HIDDEN) and rng.random() < doubles:
            last = truth_of(run).unsafe[0].off_road
            second = rng.choice([each for each in faults if each.start < last and each != fault])
            yield judge(run_of(installation, scenario, (fault, second)), keep)


def class_of(run, truth):
    if truth.proof:
        return SHOWN if truth.unsafe else SEEMING
    if truth.unsafe:
        return UNJUDGED if all(cannot_be_judged(run, visit) for visit in truth.unsafe) else HIDDEN
    if not run.faults:
        return SOUND
    return GAP if all(fault.kind == "unseen" and not fault.real for fault in run.faults) else HARMLESS


def judge(run, keep=None):
    truth = truth_of(run)
    kind = class_of(run, truth)
    size = (len(run.faults), len(run.traffic.visits), len(run.installation.recorded))
    if kind in (HARMLESS, UNJUDGED) and not keep:
        return Outcome(run.name, kind, [], size)
    store = analysed(run.installation, run.record)
    return Outcome(run.name, kind, list(wrong_results(run, truth, kind, store)), size, keep and keep(store))


@lru_cache(maxsize=2048)
def analysed(installation, record):
    """Many faults leave the same record."""
    return live(installation.site, record.events())


def wrong_results(run, truth, kind, store):
    alarms = [finding for finding in store.findings.values() if is_alarm(finding)]
    said = ", ".join(sorted({finding.rule for finding in alarms})) or "nothing"
    if truth.proof:
        yield from _owed_alarm(truth.proof, store, alarms, said)
    for visit in truth.unsafe:
        if cannot_be_judged(run, visit):
            continue
        passages = _passages_of(run, visit, store)
        if passages and all(passage.verdict == "ok" for passage in passages):
            yield "passed as ok", f"{'shown' if truth.proof else 'hidden'}; raised {said}"
        elif not (passages or store.findings or run.record.unseen or truth.proof):
            yield "unmentioned", "hidden"
    if kind in (SOUND, GAP):
        # An alarm that is taken back later has sounded all the same.
        for rule in sorted(
            {each.rule for each in store.versions if each.id in store.findings and is_alarm(each)}
        ):
            yield "false alarm", f"{rule}, {'with no fault' if kind == SOUND else 'after a gap'}"
    if kind == SOUND:
        for visit in run.traffic.visits:
            verdicts = [passage.verdict for passage in _passages_of(run, visit, store)]
            if set(verdicts) != {"ok"}:
                yield "needless doubt", ", ".join(verdicts) or "no passage"


def _owed_alarm(proof, store, alarms, said):
    """Priority 1 must stand in the end. The first to sound may be one that another has replaced."""
    if not any(each.priority == 1 for each in alarms):
        yield "under-ranked" if alarms else "silent", f"{proof.how}; raised {said}"
        return
    time, first = min((time, key) for (key, priority), time in store.shown.items() if priority == 1)
    if milliseconds(time) > proof.time + PROMPT:
        yield "late", f"{proof.how}; first {store.findings[first].rule}"


def milliseconds(time):
    return (time - ZERO) // MILLISECOND


def _passages_of(run, visit, store):
    """Each passage belongs to the nearest of the trains that were on its track at the time."""

    def owner(passage):
        start, end = milliseconds(passage.start), milliseconds(passage.end or FOREVER)
        time = milliseconds(passage.arrival or passage.start)
        near = [
            each
            for each in run.traffic.visits
            if start <= each.off_road + 2000 and each.entered <= end
            if passage.approach is None or passage.approach.endswith(str(each.approach.track))
        ]
        return min(
            near,
            key=lambda each: abs(time - (each.arrival if passage.arrival else each.entered)),
            default=None,
        )

    return [passage for passage in store.passages.values() if owner(passage) == visit]
