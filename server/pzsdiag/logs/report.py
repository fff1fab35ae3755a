"""The report of a recorder's log: a chapter for each crossing that the log knows of."""

from collections import defaultdict
from collections.abc import Iterable

from pzsdiag.analysis.results import Results
from pzsdiag.core.events import Event, split_point
from pzsdiag.logs.differences import differences_in_log
from pzsdiag.logs.reading.reader import Log
from pzsdiag.logs.watching import LogWatch
from pzsdiag.reports.printable.chapter import Draft, draft_period
from pzsdiag.reports.printable.page import Report
from pzsdiag.site.model import Site

# Diagrams of good passages, shared among the crossings.
_EXAMPLES = 10


def log_report(site: Site, log: Log, results: Results, only: str | None = None) -> Report:
    """Of every crossing, or `only` of one."""
    by_subject: dict[str, Results] = defaultdict(Results, {each: Results() for each in site.crossings})
    for passage in results.passages:
        by_subject[passage.crossing].passages.append(passage)
    for finding in results.findings:
        for subject in finding.crossings or (finding.subject,):
            by_subject[subject].findings.append(finding)
    if only:
        by_subject = {only: by_subject[only]}
    examples = _EXAMPLES // max(1, sum(bool(found.passages) for found in by_subject.values()))
    drafts = {
        subject: draft_period(subject, site, (log.start, log.end), found, examples, is_final=True)
        for subject, found in by_subject.items()
    }
    watch = LogWatch(site, log)
    heard = _distribute(watch.passing(log.events()), site, drafts)
    drawn = [passage for draft in drafts.values() for passage in draft.passages]
    differences = differences_in_log(site, log.events(), log.end, results.passages, drawn)
    chapters = [
        draft.finish(log.end, {}, differences)
        for subject, draft in drafts.items()
        if subject in heard or by_subject[subject] != Results()
    ]
    return Report(
        kind="log",
        start=log.start,
        end=log.end,
        zone=site.zone,
        chapters=chapters,
        files=log.files,
        remarks=log.remarks,
        caveats=watch.caveats(only),
    )


def _distribute(events: Iterable[Event], site: Site, drafts: dict[str, Draft]) -> set[str]:
    """Gives the subjects that any event concerns."""
    interested: dict[str, list[Draft]] = {}
    for event in events:
        if event.point not in interested:
            owner = split_point(event.point)[0]
            subjects = {owner, *site.crossings_of_owner.get(owner, ())}
            interested[event.point] = [drafts[subject] for subject in subjects if subject in drafts]
        for draft in interested[event.point]:
            draft.add((event,))
    return {draft.subject for found in interested.values() for draft in found}
