"""What a report says about one crossing: it picks the stories to show, and gathers their events."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from pzsdiag.analysis.results import Finding, Passage, Results
from pzsdiag.core.events import Event
from pzsdiag.core.times import END_OF_TIME, MINUTE
from pzsdiag.reports.diagram.model import Scene
from pzsdiag.reports.differences import Differences
from pzsdiag.reports.printable.gathering import Excerpts, Gaps, Interval, Observation
from pzsdiag.reports.story import Story, story_of_finding, story_of_passage
from pzsdiag.site.model import Site

MOST_STORIES = 20
# A period this short is itself an incident, and is shown whole.
_SHOWN_WHOLE = 30 * MINUTE


@dataclass(frozen=True, slots=True)
class Exhibit:
    story: Story
    scene: Scene
    standing: list[Finding]
    """The lasting faults that already held when its train came."""
    differences: Differences | None
    """None unless it is about a passage."""


@dataclass(frozen=True, slots=True)
class Chapter:
    subject: str
    sites: list[Site]
    """Each version of the site that judged something here."""
    results: Results
    observation: Observation | None
    """None unless the subject is a crossing."""
    exhibits: list[Exhibit]
    untold: int
    """Troubles for which there was no room to show a diagram."""

    def site_that_judged(self, finding: Finding) -> Site:
        return next((site for site in self.sites if site.version == finding.site_version), self.sites[0])


class Draft:
    """Give it the events of its subject from before `span` to the end of it, then `finish`."""

    def __init__(
        self,
        subject: str,
        site: Site,
        period: Interval,
        results: Results,
        stories: list[Story],
        untold: int = 0,
        around: Sequence[Finding] = (),
    ) -> None:
        """`around` holds findings that are not told of, but may have stood before a train."""
        self._around = [*results.findings, *around]
        self.subject, self._site, self.period, self._results = subject, site, period, results
        self._stories, self._untold = sorted(stories, key=lambda story: story.start), untold
        self.passages = [story.passage for story in self._stories if story.passage]
        """Those that get a diagram."""
        intervals = [(story.start, story.end) for story in self._stories]
        self.span = (
            min(start for start, _ in [period, *intervals]),
            max(end for _, end in [period, *intervals]),
        )
        self.versions = {result.site_version for result in results.passages}
        self.versions |= {result.site_version for result in results.findings}
        self._excerpts = Excerpts(intervals)
        crossing = site.crossings.get(subject)
        self._gaps = Gaps(f"{subject}.warning", crossing.deciding_points if crossing else ())

    def add(self, events: Iterable[Event]) -> None:
        for event in events:
            self._excerpts.add(event)
            self._gaps.add(event)

    def finish(
        self, observed_until: int, sites: Mapping[str, Site], differences: Mapping[str, Differences]
    ) -> Chapter:
        """`sites` holds the past sites among `versions`, and `differences` has an entry for each of
        `passages`."""
        exhibits = []
        for story, timeline in zip(self._stories, self._excerpts.timelines(observed_until), strict=True):
            passages = [story.passage] if story.passage else self._passages_in(story)
            findings = _findings_of(story)
            if not (story.passage or story.findings):
                findings = self._results.findings
            site = sites.get(story.site_version, self._site)
            own = differences[story.passage.id] if story.passage else None
            scene = Scene(
                site,
                self.subject,
                timeline,
                passages,
                findings,
                story.passage,
                own.differences if own else (),
            )
            exhibits.append(
                Exhibit(story, scene, self._standing(story.passage.start) if story.passage else [], own)
            )
        judges = {
            site.version: site for site in (sites.get(each, self._site) for each in sorted(self.versions))
        }
        is_crossing = self.subject in self._site.crossings
        return Chapter(
            subject=self.subject,
            sites=list(judges.values()) or [self._site],
            results=self._results,
            observation=self._gaps.within(*self.period, observed_until) if is_crossing else None,
            exhibits=sorted(exhibits, key=lambda exhibit: not exhibit.story.findings),
            untold=self._untold,
        )

    def _standing(self, time: int) -> list[Finding]:
        lasting = {each.id: each for each in self._around if each.lasting and each.verdict == "violation"}
        return [each for each in lasting.values() if each.time <= time < (each.ended or END_OF_TIME)]

    def _passages_in(self, story: Story) -> list[Passage]:
        return [
            p for p in self._results.passages if p.start < story.end and (p.end or story.end) > story.start
        ]


def draft_incident(site: Site, story: Story, around: Sequence[Finding]) -> Draft:
    results = Results([story.passage] if story.passage else [], _findings_of(story))
    return Draft(story.subject, site, (story.start, story.end), results, [story], around=around)


def draft_period(
    subject: str, site: Site, period: Interval, results: Results, examples: int, *, is_final: bool = False
) -> Draft:
    """The gravest troubles get a diagram. With fewer than `examples`, so do the tightest good passages.

    With `is_final`, the record ends where the period does.
    """
    by_id = {finding.id: finding for finding in results.findings}
    troubled = [passage for passage in results.passages if passage.verdict != "ok" or passage.findings]
    told = {finding for passage in troubled for finding in passage.findings}
    stories = [
        story_of_passage(p, [by_id[each] for each in p.findings if each in by_id], site) for p in troubled
    ]
    stories += [
        story_of_finding(finding, site, subject) for finding in results.findings if finding.id not in told
    ]
    chosen = sorted(stories, key=lambda story: min(map(_gravity, _findings_of(story)), default=(True, 9)))
    good = [passage for passage in results.passages if passage.verdict == "ok" and not passage.findings]
    good.sort(key=lambda passage: (passage.margin_s is None, passage.margin_s or 0))
    chosen = chosen[:MOST_STORIES] + [
        story_of_passage(p, [], site) for p in good[: max(0, examples - len(chosen))]
    ]
    if 0 < period[1] - period[0] <= _SHOWN_WHOLE:
        chosen.append(Story(subject=subject, start=period[0], end=END_OF_TIME if is_final else period[1]))
    if is_final:
        chosen = [story.until(period[1], is_final=True) for story in chosen]
    return Draft(subject, site, period, results, chosen, max(0, len(stories) - MOST_STORIES))


def _findings_of(story: Story) -> list[Finding]:
    return [each.finding for each in story.findings]


def _gravity(finding: Finding) -> tuple[bool, int]:
    return finding.verdict != "violation", finding.priority
