"""Watches a log's events for its gaps, its longest silence and its contacts' polarity."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from operator import sub

from pzsdiag.core.events import Event, split_point
from pzsdiag.core.times import HOUR, SECOND
from pzsdiag.habits.polarity import seeming_inverted
from pzsdiag.logs.reading.reader import Log
from pzsdiag.reports.caveats import Caveats, Gap, caveats_of
from pzsdiag.reports.printable.gathering import LONGEST_WATCHED, Gaps
from pzsdiag.site.model import Site
from pzsdiag.site.recorder import Entries, RecorderName
from pzsdiag.site.toml import names_as_toml

_BATCH = 4096
_EVENTS_FOR_POLARITY = 5 * _BATCH
# A night's pause in traffic is shorter than this on all but the quietest lines.
_LONG_SILENCE = 8 * HOUR
# The first values of several sources do not all come at once, which is no gap.
_OPENING = 2 * SECOND


class LogWatch:
    """Looks over a log's events on their way to the analysis, so that it needs no pass of its own."""

    def __init__(self, site: Site, log: Log) -> None:
        self._site, self._log = site, log
        self._opening: list[Event] = []
        self._sight_changes: list[Event] = []
        self._silence = (0, 0)
        self._last_time = log.start

    def passing(self, events: Iterable[Event]) -> Iterator[Event]:
        return chain.from_iterable(self._batches(iter(events)))

    def _batches(self, events: Iterator[Event]) -> Iterator[list[Event]]:
        while batch := list(islice(events, _BATCH)):
            if len(self._opening) < _EVENTS_FOR_POLARITY:
                self._opening += batch
            self._sight_changes += [
                each
                for each in batch
                if each.baseline or each.value is None or each.uncertainty > LONGEST_WATCHED
            ]
            times = [self._last_time, *[each.time for each in batch]]
            waits = list(map(sub, times[1:], times))
            if (longest := max(waits)) > self._silence[1] - self._silence[0]:
                since = times[waits.index(longest)]
                self._silence = (since, since + longest)
            self._last_time = times[-1]
            yield batch

    def gaps(self) -> list[Gap]:
        """In time order."""
        by_point: dict[str, list[Event]] = {}
        for event in self._sight_changes:
            by_point.setdefault(event.point, []).append(event)
        found = []
        for crossing in self._site.crossing:
            warning = f"{crossing.id}.warning"
            gaps = Gaps(warning, crossing.deciding_points)
            for point in (warning, *crossing.deciding_points):
                for event in by_point.get(point, ()):
                    gaps.add(event)
            seen = gaps.within(self._log.start, self._log.end, self._log.end)
            found += [
                Gap(crossing.id, *each, points) for each, points in zip(seen.gaps, seen.points, strict=True)
            ]
        found = [gap for gap in found if gap.start > self._log.start or gap.end > gap.start + _OPENING]
        return sorted(found, key=lambda gap: (gap.start, gap.crossing))

    def caveats(self, only: str | None = None) -> Caveats:
        """Of every crossing whose warning the log holds, or `only` of one."""
        site, points = self._site, self._log.points
        gaps = [
            gap for gap in self.gaps() if only in (None, gap.crossing) and f"{gap.crossing}.warning" in points
        ]
        inverted = [
            point
            for point in seeming_inverted(site, self._opening)
            if only is None or split_point(point)[0] in site.owners_of_crossing[only]
        ]
        mend = names_as_toml(self._turned_round(inverted)) if inverted else ""
        return caveats_of(gaps, self._long_silence(gaps), inverted, mend, site.zone)

    def _long_silence(self, gaps: list[Gap]) -> tuple[int, int] | None:
        """A sampled log has rows all through a quiet time, which show that its recorder was alive."""
        start, end = self._silence
        is_a_gap = any(gap.start <= (start + end) // 2 <= gap.end for gap in gaps)
        if end - start < _LONG_SILENCE or is_a_gap or all(file.sampled for file in self._log.files):
            return None
        return self._silence

    def _turned_round(self, points: list[str]) -> dict[str, Entries]:
        """A packed word keeps its other bits, since its line replaces the one that the site has."""
        matches = dict.fromkeys(match for file in self._log.files for match in file.matched_names)
        names: dict[str, Entries] = {}
        for point in points:
            own = sorted({match.name for match in matches if match.point == point})
            if not own:
                names[point] = RecorderName(point=point, invert=True)
            for name in own:
                entries = {
                    each.point: RecorderName(
                        point=each.point,
                        bit=each.bit,
                        scale=each.scale,
                        invert=each.invert != (each.point in points),
                    )
                    for each in matches
                    if each.name == name
                }
                names[name] = tuple(entries.values()) if len(entries) > 1 else entries[point]
        return names
