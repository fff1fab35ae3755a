"""Lays what the analysis found over the lanes: measured times, limits, trains and findings."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import TypeVar

from pzsdiag.analysis.results import Check, Finding, Passage
from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import to_ns
from pzsdiag.reports.diagram.lanes import all_lanes, compare_lanes, telling_lanes
from pzsdiag.reports.diagram.model import Comparison, Diagram, Flag, Mark, Measure, Scene, Train
from pzsdiag.reports.differences import name_of_difference
from pzsdiag.reports.wording.findings import title_for
from pzsdiag.reports.wording.passages import WARNING_RULES, limit_text, measure_of, measured_text, moments_of
from pzsdiag.reports.wording.quantities import UNKNOWN, clock_text
from pzsdiag.site.points import COMMON_BARRIER

Note = TypeVar("Note", Measure, Flag)

# A limit of half an hour says nothing beside a warning of one minute.
_DISTANT_LIMIT_S = 60
_LIMIT = Text("limit of {measure}", "mez: {measure}")
_OTHER_TRAIN = Text("other train {time}: {text}", "jiný vlak {time}: {text}")


def build_diagram(
    scene: Scene,
    language: Language,
    *,
    every_point: bool = False,
    wanted: Collection[str] = (),
    comparison: Comparison | None = None,
) -> Diagram:
    """`wanted` names points that get a lane even if nothing happens on it."""
    timeline = scene.timeline
    lanes = all_lanes(scene, language)
    by_point = {lane.point: lane for lane in lanes}
    for passage in scene.passages:
        for check in passage.checks:
            lane = next((by_point[point] for point in _points_of(check, passage) if point in by_point), None)
            if lane and (measure := _measure(check, passage, language)):
                lane.measures.append(_marked(measure, passage, scene, language))
    for place, difference in enumerate(scene.differences):
        if lane := by_point.get(difference.point):
            name = name_of_difference(place)[language]
            lane.mark = Mark(max(difference.time, timeline.start), name, difference.message[language])
    if comparison:
        compare_lanes(lanes, comparison)
    measured = {lane.point for lane in lanes if lane.measures or lane.mark}
    shown = lanes if every_point else telling_lanes(lanes, scene, {*wanted, *measured})
    flags = [_flag(finding, scene, language) for finding in sorted(scene.findings, key=lambda f: f.time)]
    return Diagram(
        start=timeline.start,
        end=timeline.end,
        lanes=shown,
        trains=[_train(passage, passage.arrival, language) for passage in scene.passages if passage.arrival],
        flags=[flag for flag in flags if flag.start < timeline.end and flag.end >= timeline.start],
        hidden=len(lanes) - len(shown),
        compared=comparison.passage if comparison else None,
    )


def _train(passage: Passage, arrival: int, language: Language) -> Train:
    first = passage.arrival_latest or arrival
    last = passage.cleared_earliest or passage.cleared or arrival
    surely = (first, last) if first <= last else None
    return Train(arrival, passage.cleared or passage.arrival_latest, surely, moments_of(passage, language))


def _marked(note: Note, passage: Passage, scene: Scene, language: Language) -> Note:
    if scene.focus is None or passage.id == scene.focus.id:
        return note
    time = clock_text(passage.time, scene.site.zone, language)
    return replace(note, text=_OTHER_TRAIN.format(time=time, text=note.text)[language], is_other=True)


def _points_of(check: Check, passage: Passage) -> Iterator[str]:
    """The lanes that a check may stand under, the best first."""
    which = check.detail.partition(" ")[0]
    if check.rule == "long-annulment":
        yield f"{passage.crossing}.annulment"
    if check.rule in ("short-prering", "slow-barrier", "barrier-not-down"):
        ends = ("up", "down") if check.rule == "short-prering" else ("down", "up")
        yield from (
            f"{passage.crossing}.barrier.{boom}.{end}" for boom in (which, COMMON_BARRIER) for end in ends
        )
    yield from (f"{which}.{aspect}" for aspect in ("proceed", "shunt"))
    yield f"{passage.crossing}.warning"


def _measure(check: Check, passage: Passage, language: Language) -> Measure | None:
    if check.start is None or check.unit != "s":
        return None
    if (check.verdict == "ok" or check.coarse) and _says_nothing(check):
        return None
    start, end = check.start, check.end or check.start + to_ns(check.low or 0)
    name, limit = measure_of(check)[language], None
    is_warning = check.rule in WARNING_RULES
    if is_warning and passage.at_least and passage.arrival:
        end = max(start, passage.arrival)
    text = f"{name} {measured_text(check, language, passage)}".removesuffix(f" {UNKNOWN}")
    if check.limit:
        length = to_ns(check.limit)
        # The warning is owed before the arrival, so its limit is laid back from there.
        limit = (end - length, end) if is_warning else (start, start + length)
        text += f" ({limit_text(check, language)})"
    return Measure(text, check.verdict, start, end, limit, _LIMIT.format(measure=name)[language])


def _says_nothing(check: Check) -> bool:
    """Whether a check that passed is not worth drawing: its limit is far off, or it has no length."""
    is_distant = check.bound == "max" and (check.margin or 0) > _DISTANT_LIMIT_S
    return is_distant or not check.limit or check.rule == "early-end"


def _flag(finding: Finding, scene: Scene, language: Language) -> Flag:
    end = (finding.ended or scene.timeline.observed_until) if finding.lasting else finding.time
    subject = "" if finding.subject == scene.subject else finding.subject
    title = title_for(finding, [each for each in scene.findings if each.passage == finding.passage])
    text = f"{title[language]} {subject}".strip()
    flag = Flag(text, finding.verdict, finding.time, max(end, finding.time))
    if scene.focus and finding.id in scene.focus.findings:
        return flag
    train = next((passage for passage in scene.passages if passage.id == finding.passage), None)
    return _marked(flag, train, scene, language) if train else flag
