"""What a reader must know before a log's verdicts: what was not observed, and what looks inverted."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from operator import sub
from typing import Annotated

from pydantic import Field

from pzsdiag.core.events import Event
from pzsdiag.core.text import Text
from pzsdiag.core.times import HOUR, Instant
from pzsdiag.habits.polarity import seeming_inverted
from pzsdiag.logs.reading.reader import Log
from pzsdiag.reports.printable.gathering import LONGEST_WATCHED, Gaps
from pzsdiag.reports.wording.quantities import duration_words, moment_words
from pzsdiag.site.model import Site
from pzsdiag.site.recorder import Entries, RecorderName, names_as_toml

_BATCH = 4096
_EVENTS_FOR_POLARITY = 5 * _BATCH
# A night's pause in traffic is shorter than this on all but the quietest lines.
_LONG_SILENCE = 8 * HOUR
_MOST_TOLD = 10

_GAP = Text(
    "{crossing} was NOT OBSERVED from {start} to {end} ({length}): no data on {points}.",
    "{crossing} NEBYL SLEDOVÁN od {start} do {end} ({length}): chybějí data bodů {points}.",
)
_MORE_GAPS = Text(
    "{count} shorter stretches were not observed either, {length} in all.",
    "Další, kratší úseky bez sledování: {count}, celkem {length}.",
)
_SILENCE = Text(
    "Nothing at all changes from {start} to {end} ({length}). That is taken for a quiet time, "
    "but a log of changes looks the same while its recorder is dead.",
    "Od {start} do {end} ({length}) se vůbec nic nezměnilo. Bere se to jako klid, "
    "ale stejně vypadá záznam změn i tehdy, když zařízení nezaznamenává.",
)
_INVERTED = Text(
    "The verdicts are PROVISIONAL, because a contact looks inverted: {points}. It waits in the state that "
    "means a train, and leaves it only briefly. If the recorder logs it the other way round, put this in the "
    "site file and analyse the log again:",
    "Výsledky jsou PŘEDBĚŽNÉ, protože kontakt vypadá jako negovaný: {points}. Setrvává ve stavu, který "
    "znamená jízdu vlaku, a opouští jej jen krátce. Pokud jej zařízení zapisuje obráceně, vložte do "
    "konfigurace tyto řádky a rozbor zopakujte:",
)


@dataclass(frozen=True, slots=True)
class Gap:
    """A stretch in which the warning, or a section that announces or brings a train, had no known state."""

    crossing: str
    start: Annotated[Instant, Field(serialization_alias="from")]
    end: Annotated[Instant, Field(serialization_alias="to")]
    points: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Caveats:
    inverted: Text | None = None
    mend: str = ""
    """Lines for the site file that turn those contacts round."""
    gaps: Sequence[Text] = ()
    silence: Text | None = None
    """The longest time with no change at all, if it is long. It is no gap: the log does not say why."""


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
            if only is None or point.partition(".")[0] in site.owners_of_crossing[only]
        ]
        return Caveats(
            inverted=_INVERTED.format(points=", ".join(inverted)) if inverted else None,
            mend=names_as_toml(self._turned_round(inverted)) if inverted else "",
            gaps=list(self._gaps_told(gaps)),
            silence=self._silence_told(gaps),
        )

    def _gaps_told(self, gaps: list[Gap]) -> Iterator[Text]:
        by_length = sorted(gaps, key=lambda gap: gap.start - gap.end)
        for gap in sorted(by_length[:_MOST_TOLD], key=lambda gap: gap.start):
            yield _GAP.format(
                crossing=gap.crossing, points=", ".join(gap.points), **self._span(gap.start, gap.end)
            )
        if rest := by_length[_MOST_TOLD:]:
            yield _MORE_GAPS.format(
                count=len(rest), length=duration_words(sum(gap.end - gap.start for gap in rest))
            )

    def _silence_told(self, gaps: list[Gap]) -> Text | None:
        """A sampled log has rows all through a quiet time, which show that its recorder was alive."""
        start, end = self._silence
        is_a_gap = any(gap.start <= (start + end) // 2 <= gap.end for gap in gaps)
        if end - start < _LONG_SILENCE or is_a_gap or all(file.sampled for file in self._log.files):
            return None
        return _SILENCE.format(**self._span(start, end))

    def _span(self, start: int, end: int) -> dict[str, Text]:
        zone = self._site.zone
        return {
            "start": moment_words(start, zone),
            "end": moment_words(end, zone),
            "length": duration_words(end - start),
        }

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
