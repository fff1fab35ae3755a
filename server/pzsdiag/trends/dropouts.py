"""Finds the moments in which a section shows free under its train, too briefly for `lost-train`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from pzsdiag.analysis.limits import shared_limits
from pzsdiag.core.events import Event, split_point
from pzsdiag.core.times import MINUTE, SECOND, to_ns
from pzsdiag.site.model import Site
from pzsdiag.trends.figures import DayFigure, Sample, SeriesKey, day_of

# A contact bounces as it makes and as it breaks, so a drop-out needs this much occupation on either side.
_SETTLED = SECOND // 2
_NO_DROP_OUT = MINUTE


@dataclass(slots=True)
class _Section:
    occupied_at: int | None = None
    freed_at: int | None = None
    """When it last became free after an occupation that was more than a bounce."""
    free_for: int | None = None
    """From `freed_at` until the present occupation began."""


class DropOuts:
    """It is kept in memory alone, so a restart may lose a drop-out under the train of that moment."""

    def __init__(self) -> None:
        self._sections: dict[str, _Section] = {}

    def apply(self, event: Event, site: Site) -> list[Sample]:
        """A drop-out is known only when its section frees again."""
        if event.value is None or event.baseline:
            self._sections.pop(event.point, None)
            return []
        section = self._sections.setdefault(event.point, _Section())
        if event.value:
            section.occupied_at = event.time
            section.free_for = event.time - section.freed_at if section.freed_at else None
            return []
        if section.occupied_at is None or event.time - section.occupied_at < _SETTLED:
            return []
        start, length, section.freed_at = section.freed_at, section.free_for, event.time
        if start is None or length is None or length > _NO_DROP_OUT:
            return []
        return list(_samples(event, start, length, site))


def _samples(event: Event, start: int, length: int, site: Site) -> Iterator[Sample]:
    name = split_point(event.point)[0]
    crossings = site.crossings_of_owner.get(name, ())
    if not crossings or site.sections[name].kind == "treadle":
        return
    slack = shared_limits(site.crossings[each] for each in crossings).release_order_s
    if length - event.uncertainty <= to_ns(slack):
        for crossing in crossings:
            yield Sample(
                crossing, day_of(event.time, site.zone), "dropout", name, str(start), length / SECOND
            )


def with_counts(figures: Mapping[SeriesKey, Sequence[DayFigure]]) -> dict[SeriesKey, Sequence[DayFigure]]:
    """Adds how many drop-outs each day had. A day with trains and no drop-out counts as 0."""
    counted = dict(figures)
    for key, own in figures.items():
        if key.metric == "dropout":
            days = {each.day for other, some in figures.items() if other.metric != "battery" for each in some}
            counts = dict.fromkeys(sorted(days), 0) | {each.day: each.samples for each in own}
            counted[SeriesKey("dropouts", key.barrier)] = [
                DayFigure(day, n, n, n, n) for day, n in counts.items()
            ]
    return counted
