"""Fetches what a story, a diagram or a report is made from, out of the journal or an upload alike."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar
from weakref import WeakKeyDictionary

from pzsdiag.analysis.results import Finding, Passage, Results
from pzsdiag.core.events import SERVER_OWNER, Event
from pzsdiag.core.paging import Page, every
from pzsdiag.core.refusals import NotFoundError
from pzsdiag.core.text import Text
from pzsdiag.core.timeline import Timeline
from pzsdiag.core.times import DAY, HOUR
from pzsdiag.habits.likeness import normal_passages
from pzsdiag.habits.links import FEWEST_NORMAL
from pzsdiag.habits.takes import interval_of, is_normal, take_of
from pzsdiag.recorder.influx.client import ArchiveError
from pzsdiag.recorder.query import Query
from pzsdiag.reports.diagram.model import Scene
from pzsdiag.reports.differences import Differences, differences_of, too_few
from pzsdiag.reports.printable.chapter import Chapter, Draft
from pzsdiag.reports.printable.summary import design_faults
from pzsdiag.reports.story import Story, story_of_finding, story_of_passage
from pzsdiag.site.model import Site

T = TypeVar("T")
Fetch = Callable[[Query, str | None], Awaitable[Page[T]]]

_PAGE = 2000
# How far back to look for what began before an interval and reaches into it.
_LONGEST_PASSAGE, _LONGEST_FAULT = HOUR, 31 * DAY
# A normal passage is chosen among so many on either side.
_COMPARED = 100
# Those that show a crossing's habits are chosen among so many, since a station has many approaches.
_SEARCHED = 250
_NO_PASSAGE = Text("there is no passage {name}", "průjezd {name} neexistuje")
_NO_FINDING = Text("there is no finding {name}", "nález {name} neexistuje")


class Store(Protocol):
    """The part of the recorder's `History` that an upload has too."""

    async def events(self, query: Query, cursor: str | None = None) -> Page[Event]: ...
    async def passages(self, query: Query, cursor: str | None = None) -> Page[Passage]: ...
    async def findings(self, query: Query, cursor: str | None = None) -> Page[Finding]: ...
    async def passage(self, passage_id: str) -> Passage | None: ...
    async def finding(self, finding_id: str) -> Finding | None: ...
    async def site(self, version: str) -> Site | None: ...
    async def timeline(self, owners: Sequence[str], start: int, end: int) -> Timeline: ...


@dataclass(frozen=True, slots=True)
class Neighbours:
    previous: Passage | None
    next: Passage | None
    """At the same crossing."""
    normal: Passage | None
    """Of the nearby ok passages of the same approach, the one with the median warning."""


async def pages(fetch: Fetch[T], query: Query) -> AsyncIterator[list[T]]:
    page = await fetch(query, None)
    yield page.items
    while page.next is not None:
        page = await fetch(query, page.next)
        yield page.items


# Every zoom needs the site again, and a large one takes seconds to read. A version is a hash of the content.
_last_past_site: dict[str, Site] = {}
# It needs the passage's differences again too, and they take dozens of reads.
_last_differences: WeakKeyDictionary[Store, tuple[Passage, Differences]] = WeakKeyDictionary()


@dataclass(frozen=True, slots=True)
class Records:
    store: Store
    site: Site
    observed_until: int
    is_final: bool = False
    """No more will come, as in a log."""

    async def site_that_judged(self, version: str) -> Site:
        """The present site, if that version was not kept."""
        if version in ("", self.site.version):
            return self.site
        if version not in _last_past_site and (site := await self.store.site(version)):
            _last_past_site.clear()
            _last_past_site[version] = site
        return _last_past_site.get(version, self.site)

    async def passage(self, passage_id: str) -> Passage:
        if passage := await self.store.passage(passage_id):
            return passage
        raise NotFoundError(_NO_PASSAGE.format(name=repr(passage_id)))

    async def passage_story(self, passage_id: str) -> Story:
        passage = await self.passage(passage_id)
        findings = [await self.store.finding(finding) for finding in passage.findings]
        site = await self.site_that_judged(passage.site_version)
        story = story_of_passage(passage, [finding for finding in findings if finding], site)
        if passage.verdict == "violation" and passage.crossing in site.crossings:
            story = replace(story, design_faults=design_faults(site, passage.crossing, [passage]))
        return story.until(self.observed_until, is_final=self.is_final)

    async def finding_story(self, finding_id: str) -> Story:
        """The story of the finding's passage if that lists the finding, and otherwise of
        the finding alone."""
        finding = await self.store.finding(finding_id)
        if finding is None:
            raise NotFoundError(_NO_FINDING.format(name=repr(finding_id)))
        passage = await self.store.passage(finding.passage) if finding.passage else None
        if passage and finding.id in passage.findings:
            return await self.passage_story(passage.id)
        site = await self.site_that_judged(finding.site_version)
        return story_of_finding(finding, site).until(self.observed_until, is_final=self.is_final)

    async def neighbours(self, passage: Passage) -> Neighbours:
        row = await self._around(passage, _COMPARED)
        place = row.index(passage)
        return Neighbours(
            previous=row[place - 1] if place else None,
            next=row[place + 1] if place + 1 < len(row) else None,
            normal=_normal_beside(passage, row),
        )

    async def differences(self, passage: Passage) -> Differences:
        last = _last_differences.get(self.store)
        if last and last[0] == passage:
            return last[1]
        found = await self._compare(passage)
        if found.compared_with and interval_of(passage)[1] <= self.observed_until:
            _last_differences[self.store] = passage, found
        return found

    async def _compare(self, passage: Passage) -> Differences:
        normal = normal_passages(passage, await self._around(passage, _SEARCHED))
        if len(normal) < FEWEST_NORMAL:
            return too_few(passage, len(normal))
        site = await self.site_that_judged(passage.site_version)
        owners, timelines = self._owners(site, passage.crossing), []
        for each in normal:
            with suppress(ArchiveError):
                timelines.append(await self.store.timeline(owners, *interval_of(each)))
        own = await self.store.timeline(owners, *interval_of(passage))

        def compare() -> Differences:
            # The present site has the labels, and a past one has no wiring.
            return differences_of(
                passage, take_of(own, site), [take_of(each, site) for each in timelines], self.site
            )

        return await asyncio.to_thread(compare)

    async def _around(self, passage: Passage, each_way: int) -> list[Passage]:
        """The passages of its crossing on either side of it, and itself, in time order."""
        near = Query(crossing=passage.crossing, limit=each_way)
        after = (await self.store.passages(replace(near, start=passage.time))).items
        before = await _unless_archived(
            self.store.passages, replace(near, end=passage.time, newest_first=True)
        )
        # Two passages can share a time, and each must lead on to the other.
        order = {each.id: each for each in (*before, *after, passage)}
        return sorted(order.values(), key=lambda each: (each.time, each.id))

    async def scene(self, story: Story, start: int, end: int) -> Scene:
        """The story's own passage and findings come first, then whatever else is in view."""
        subject, site = story.subject, await self.site_that_judged(story.site_version)
        timeline = await self.store.timeline(self._owners(site, subject), start, end)
        passages = {story.passage.id: story.passage} if story.passage else {}
        for passage in await _all(self.store.passages, subject, start - _LONGEST_PASSAGE, end):
            if (passage.end or end) > start:
                passages.setdefault(passage.id, passage)
        findings = {each.finding.id: each.finding for each in story.findings}
        for finding in await self.findings_during(subject, start, end):
            findings.setdefault(finding.id, finding)
        marked = (await self.differences(story.passage)).differences if story.passage else []
        return Scene(
            site, subject, timeline, [*passages.values()], [*findings.values()], story.passage, marked
        )

    async def shifted_timeline(self, scene: Scene, shift: int) -> Timeline:
        """What the scene's points did `shift` later."""
        owners = self._owners(scene.site, scene.subject)
        return await self.store.timeline(owners, scene.timeline.start + shift, scene.timeline.end + shift)

    async def results(self, crossing: str, start: int, end: int) -> Results:
        passages = await _all(self.store.passages, crossing, start, end)
        return Results(passages, await self.findings_during(crossing, start, end))

    async def findings_during(self, crossing: str, start: int, end: int) -> list[Finding]:
        """With the faults that began earlier and still held at `start`."""
        earlier: list[Finding] = []
        # An archive that is down must not hide what the journal has.
        with suppress(ArchiveError):
            earlier = await _all(self.store.findings, crossing, start - _LONGEST_FAULT, start)
        standing = [finding for finding in earlier if finding.lasting and (finding.ended or end) > start]
        return standing + await _all(self.store.findings, crossing, start, end)

    async def complete(self, draft: Draft) -> Chapter:
        start, end = draft.span
        sites = {version: await self.site_that_judged(version) for version in draft.versions}
        judges = (self.site, *sites.values())
        owners = tuple({owner for site in judges for owner in self._owners(site, draft.subject)})
        draft.add((await self.store.timeline(owners, start, start)).initial.values())
        query = Query(owners=owners, start=start, end=end, limit=5 * _PAGE)
        async for events in pages(self.store.events, query):
            await asyncio.to_thread(draft.add, events)
        differences = {each.id: await self.differences(each) for each in draft.passages}
        return draft.finish(self.observed_until, sites, differences)

    def _owners(self, site: Site, subject: str) -> tuple[str, ...]:
        """A past version of the site has no wiring, so the sources are the present ones."""
        return (*self.site.with_sources(site.owners_of_crossing.get(subject, (subject,))), SERVER_OWNER)


def _normal_beside(passage: Passage, others: Sequence[Passage]) -> Passage | None:
    way = (passage.approach, passage.direction)
    alike = [each for each in others if each != passage and (each.approach, each.direction) == way]
    normal = sorted(filter(is_normal, alike), key=lambda each: each.warning_s or 0)
    return normal[(len(normal) - 1) // 2] if normal else None


async def _unless_archived(fetch: Fetch[T], query: Query) -> list[T]:
    """While the archive is down, the journal may still hold the nearest one."""
    for limit in (query.limit, 1):
        with suppress(ArchiveError):
            return (await fetch(replace(query, limit=limit), None)).items
    return []


async def _all(fetch: Fetch[T], crossing: str, start: int, end: int) -> list[T]:
    query = Query(crossing=crossing, start=max(0, start), end=end, limit=_PAGE)
    return [item async for item in every(fetch, query)]
