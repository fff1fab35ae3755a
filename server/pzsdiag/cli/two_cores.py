"""Analyses a long log on two cores, with the same result as on one."""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import TypeVar

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.analysis.catalogue import RULES
from pzsdiag.analysis.results import Finding, Passage
from pzsdiag.core.codec import to_json
from pzsdiag.core.events import END_POINT, Event, split_point
from pzsdiag.logs.reading.reader import Log, Progress
from pzsdiag.runtime.parts import cut_site, entries_of, split_site, tables_of
from pzsdiag.site.model import Site

T = TypeVar("T")

# Below this, starting a second process costs more than it saves.
FEWEST_ROWS = 20_000
_EVENTS_WEIGHED = 5000


# Passages pass between processes as JSON, which is far quicker than as objects. Each has its sort key.
_Written = list[tuple[tuple[int, str, str], str]]


def is_worthwhile(log: Log) -> bool:
    return log.rows >= FEWEST_ROWS and hasattr(os, "sched_getaffinity") and len(os.sched_getaffinity(0)) > 1


def analyse_to_json(site: Site, log: Log, progress: Progress) -> tuple[list[str], list[Finding]]:
    """The lines of the site are shared out. Where it has only one, just the writing is shared."""
    ours, theirs = _shares(site, log)
    if not theirs:
        results = analyze(site, log.events(progress))
        half = len(results.passages) // 2
        early, late = _both(
            lambda: _write(results.passages[:half], site), lambda: _write(results.passages[half:], site)
        )
        return [text for _, text in early + late], results.findings
    (first, found), (second, also_found) = _both(
        lambda: _analyse_share(site, ours, theirs, log, log.events(progress)),
        lambda: _analyse_share(site, theirs, ours, log, log.events()),
    )
    findings = {finding.id: finding for finding in found + also_found}.values()
    return (
        [text for _, text in sorted(first + second)],
        sorted(findings, key=lambda finding: (finding.time, RULES[finding.rule].stage, finding.id)),
    )


def _shares(site: Site, log: Log) -> tuple[list[str], list[str]]:
    """The owners for each process, with about as many events each. The second is empty if it has none."""
    events = Counter(split_point(event.point)[0] for event in islice(log.events(), _EVENTS_WEIGHED))
    weighed = [(sum(events[owner] for owner in owners), owners) for owners in _independent(site)]
    shares: tuple[list[str], list[str]] = ([], [])
    loads = [0, 0]
    for weight, owners in sorted(weighed, reverse=True):
        lighter = loads.index(min(loads))
        shares[lighter].extend(owners)
        loads[lighter] += weight
    return shares if min(loads) > max(loads) / 10 else (shares[0] + shares[1], [])


def _independent(site: Site) -> list[list[str]]:
    """The owners of each line, or of several lines that a source or a station ties together."""
    groups: list[tuple[set[str], list[str]]] = []
    for part in split_site(site):
        lines, owners = (
            {site.line_of[each] for each in part.owners if each in site.line_of},
            list(part.owners),
        )
        for group in [group for group in groups if group[0] & lines]:
            groups.remove(group)
            lines, owners = lines | group[0], group[1] + owners
        groups.append((lines, owners))
    return [owners for _, owners in groups]


def _analyse_share(
    site: Site, owners: list[str], others: list[str], log: Log, events: Iterator[Event]
) -> tuple[_Written, list[Finding]]:
    entries, own, foreign = entries_of(site), set(owners), set(others)
    skipped = {point for point in log.points if split_point(point)[0] in foreign}

    def share() -> Iterator[Event]:
        event = None
        for event in events:
            if event.point not in skipped:
                yield event
        # Observation reaches to the last event, whoever it belongs to.
        if event and event.point in skipped:
            yield event._replace(point=END_POINT, value=1, baseline=True)

    results = analyze(
        cut_site(site, tables_of(site, entries, [each for each in entries if each in own])), share()
    )
    return _write(results.passages, site), results.findings


def _write(passages: list[Passage], site: Site) -> _Written:
    return [((each.time, each.crossing, each.id), to_json(each, site.zone)) for each in passages]


def _both(here: Callable[[], T], there: Callable[[], T]) -> tuple[T, T]:
    """Runs `there` in a forked process. If that fails it is run again here, where its error can be raised."""
    import multiprocessing  # slow to import, and a short log does not need it

    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def work() -> None:
        receiver.close()
        with suppress(BaseException):
            sender.send(there())

    process = context.Process(target=work)
    process.start()
    sender.close()
    try:
        first = here()
        try:
            return first, receiver.recv()
        except (EOFError, OSError):
            return first, there()
    finally:
        process.kill()
        process.join()
        receiver.close()
