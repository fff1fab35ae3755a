"""The first differences of some passages of a log, from one more pass over its events."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from pzsdiag.analysis.results import Passage
from pzsdiag.core.events import Event, split_point
from pzsdiag.habits.likeness import normal_passages
from pzsdiag.habits.links import FEWEST_NORMAL
from pzsdiag.habits.takes import Take, interval_of, is_normal, take_of
from pzsdiag.reports.differences import Differences, differences_of, too_few
from pzsdiag.reports.printable.gathering import Excerpts
from pzsdiag.site.model import Site


def differences_in_log(
    site: Site, events: Iterable[Event], end: int, passages: Iterable[Passage], wanted: Sequence[Passage]
) -> dict[str, Differences]:
    """By the id of each `wanted` passage. The events are not read unless one of them can be compared."""
    normal: dict[str, list[Passage]] = defaultdict(list)
    for passage in filter(is_normal, passages):
        normal[passage.crossing].append(passage)
    models = {each.id: normal_passages(each, normal[each.crossing]) for each in wanted}
    compared = [each for each in wanted if len(models[each.id]) >= FEWEST_NORMAL]
    needed = {other.id: other for each in compared for other in (each, *models[each.id])}
    takes = _takes(site, events, end, needed.values()) if needed else {}
    found = {each.id: too_few(each, len(models[each.id])) for each in wanted}
    for each in compared:
        normals = [takes[other.id] for other in models[each.id]]
        found[each.id] = differences_of(each, takes[each.id], normals, site)
    return found


def _takes(site: Site, events: Iterable[Event], end: int, passages: Iterable[Passage]) -> dict[str, Take]:
    by_crossing: dict[str, list[Passage]] = defaultdict(list)
    for passage in sorted(passages, key=interval_of):
        by_crossing[passage.crossing].append(passage)
    excerpts = {crossing: Excerpts(list(map(interval_of, own))) for crossing, own in by_crossing.items()}
    interested: dict[str, list[Excerpts]] = {}
    for event in events:
        if event.point not in interested:
            crossings = site.crossings_of_owner.get(split_point(event.point)[0], ())
            interested[event.point] = [excerpts[each] for each in crossings if each in excerpts]
        for each in interested[event.point]:
            each.add(event)
    return {
        passage.id: take_of(timeline, site)
        for crossing, own in by_crossing.items()
        for passage, timeline in zip(own, excerpts[crossing].timelines(end), strict=True)
    }
