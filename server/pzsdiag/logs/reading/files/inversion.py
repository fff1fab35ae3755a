"""Finds the contacts whose `invert` in `[recorder_names]` is probably wrong, before any train is judged."""

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import islice

from pzsdiag.core.times import MINUTE
from pzsdiag.logs.reading.samples import Sample
from pzsdiag.site.points import at_rest

_SAMPLES = 20_000
# A short record of one incident is mostly warning, and rightly so.
_LEAST_AWAY = 10 * MINUTE
_SHARE_AWAY = 0.75


def mostly_away_from_rest(samples: Iterable[Sample], contacts: Collection[str]) -> set[str]:
    """Those that come and go, but are away from their state of rest nearly all the time."""
    rest = {point: value for point in contacts if (value := at_rest(point)) is not None}
    if not rest:
        return set()
    last: dict[str, tuple[int, float | None]] = {}
    away, resting = Counter[str](), Counter[str]()
    for time, _, point, value, _ in islice(samples, _SAMPLES):
        if point in rest:
            since, was = last.get(point, (time, None))
            if was is not None:
                (resting if was == rest[point] else away)[point] += time - since
            last[point] = time, value
    return {
        point
        for point, time in away.items()
        if resting[point] and time >= max(_LEAST_AWAY, _SHARE_AWAY * (time + resting[point]))
    }
