"""What `check` tells of a valid site: each crossing's rules, and what is asked of each device."""

import textwrap
from collections import Counter
from collections.abc import Collection, Iterator

from pzsdiag.analysis.catalogue import RULES, coverage
from pzsdiag.core.events import split_point
from pzsdiag.design.audit import unsafe_rows
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.model import Site
from pzsdiag.site.recorder import entries_of
from pzsdiag_drivers.addresses import OPC_UA
from pzsdiag_drivers.point_settings import PointSettings
from pzsdiag_drivers.settings import SourceSettings

_RULE_WIDTH = max(map(len, RULES))
_MOST_NAMED = 3


class SiteSurvey:
    """Each method gives lines of plain text."""

    def __init__(self, site: Site, width: int) -> None:
        self._site = site
        self._width = max(width, 60)
        self._points = {point for source in site.source for point in source.points}
        # A site with no source is for logs, and [recorder_names] says what those hold.
        logged = {
            entry.point for each in site.recorder_names.values() for entry in entries_of(each) if entry.point
        }
        self._coverage = coverage(site, self._points if site.source else logged)

    def in_full(self) -> Iterator[str]:
        for crossing in self._site.crossing:
            yield from self._crossing(crossing)
        for source in self._site.source:
            yield from _source(source, source.points)

    def of_crossings(self, ids: list[str]) -> Iterator[str]:
        """With those points only that tell their story."""
        for crossing in ids:
            yield from self._crossing(self._site.crossings[crossing])
        owners = {owner for crossing in ids for owner in self._site.owners_of_crossing[crossing]}
        for source in self._site.source:
            if points := [point for point in source.points if split_point(point)[0] in owners]:
                yield from _source(source, points)

    def in_brief(self) -> Iterator[str]:
        running = Counter(rule for each in self._coverage.values() for rule in each.running)
        yield f"{'Rule':{_RULE_WIDTH}}  Runs at  Not at  For want of, for example"
        for rule in sorted(RULES):
            lacking = [each.lacking[rule] for each in self._coverage.values() if rule in each.lacking]
            if lacking or running[rule]:
                example = ", ".join(lacking[0]) if lacking else ""
                yield f"{rule:{_RULE_WIDTH}}  {running[rule]:7}  {len(lacking):6}  {example}".rstrip()
        yield ""
        if unwatched := [each.id for each in self._site.crossing if not _watched(each)]:
            yield from self._wrap(f"No approach is watched at {_some(unwatched)}.")
        hints = (
            f"{name} ({hint.en})"
            for source in self._site.source
            for name, point in source.points.items()
            if (hint := point.notation_warning)
        )
        if doubtful := list(hints):
            yield from self._wrap(f"Addresses that look copied from a manual: {_some(doubtful)}.")
        yield "--crossing ID lists one crossing's rules and points, and --all every one's."
        yield ""

    def conclusion(self, name: str) -> Iterator[str]:
        site = self._site
        if not site.source:
            yield from self._wrap(
                "There is no [[source]]: on a log, each rule runs whose points the log holds."
            )
        if unsafe := list(dict.fromkeys(row.crossing for row in unsafe_rows(site))):
            yield from self._wrap(f"UNSAFE design at {_some(unsafe)}: see `pzsdiag design`.")
        if schematic := [crossing.id for crossing in site.crossing if crossing.schematic]:
            yield from self._wrap(
                f"There are no kilometres at {_some(schematic)}. Speed is not checked there, and the "
                "approaches are not audited. A warning that is just short of its limit is undetermined."
            )
        if kindless := [crossing.id for crossing in site.crossing if crossing.lacks_barrier_kind]:
            yield from self._wrap(
                f'State the kind of the barriers at {_some(kindless)}: barriers.kind = "half" or "full". '
                "Until then, tL may be too long for half barriers, and tz too short for full ones."
            )
        counts = {
            "crossing": site.crossing,
            "section": site.section,
            "source": site.source,
            "point": self._points,
        }
        yield (
            f"{name} is valid: " + ", ".join(_count(len(items), noun) for noun, items in counts.items()) + "."
        )

    def _crossing(self, crossing: Crossing) -> Iterator[str]:
        covered = self._coverage[crossing.id]
        yield " · ".join(filter(None, (crossing.id, crossing.name, crossing.type, crossing.line)))
        yield f"  Approaches watched: {_watched(crossing)} of {len(crossing.approach)}"
        yield from self._wrap(f"  Rules that run: {', '.join(sorted(covered.running)) or 'none'}")
        if covered.lacking:
            yield "  Rules that do not run, and the points that they lack:"
        for rule, points in sorted(covered.lacking.items()):
            yield f"    {rule:{_RULE_WIDTH}}  {', '.join(points)}"
        if covered.unplaced:
            names = ", ".join(covered.unplaced)
            yield from self._wrap(f"  Rules that do not run, as the crossing has no kilometres: {names}")
        if idle := sorted(RULES.keys() - {*covered.running, *covered.lacking, *covered.unplaced}):
            reason = "the site describes no approach to watch, equipment or limit for them"
            yield from self._wrap(f"  Rules that do not apply, as {reason}: {', '.join(idle)}")
        yield ""

    def _wrap(self, text: str) -> list[str]:
        return textwrap.wrap(text, self._width, subsequent_indent="    ", break_on_hyphens=False)


def _source(source: SourceSettings, points: Collection[str]) -> Iterator[str]:
    polling = "" if source.url.startswith(OPC_UA) else f", unit {source.unit}, every {source.poll_ms} ms"
    yield f"Source {source.id}: {source.url}{polling}"
    width = max(map(len, points), default=0)
    for name in points:
        yield f"  {name:{width}}  {_reading(source.points[name])}"
        if hint := source.points[name].notation_warning:
            yield f"  {'':{width}}  note: {hint.en}"
    yield ""


def _reading(point: PointSettings) -> str:
    label = f'"{point.label}"' if point.label else ""
    return ", ".join(filter(None, (point.address.en, point.decoding.en, label)))


def _watched(crossing: Crossing) -> int:
    return sum(approach.trigger is not None for approach in crossing.approach)


def _some(names: list[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {rest:,} more" if rest > 0 else "")


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
