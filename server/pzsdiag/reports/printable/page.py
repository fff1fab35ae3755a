"""Renders the report of an incident, a period or a log as one page that needs nothing else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import partial
from pathlib import PurePath
from typing import Literal, Protocol

from markupsafe import Markup, escape

from pzsdiag.alarms.audit import actor_of
from pzsdiag.alarms.model import FaultEntry, FaultRecord
from pzsdiag.alarms.titles import title_of
from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import to_datetime
from pzsdiag.reports.caveats import Caveats
from pzsdiag.reports.diagram.build import build_diagram
from pzsdiag.reports.diagram.drawing import draw
from pzsdiag.reports.diagram.model import Scene
from pzsdiag.reports.printable import narration, summary
from pzsdiag.reports.printable.chapter import Chapter
from pzsdiag.reports.printable.investigation import Investigation
from pzsdiag.reports.rendering import content_security_policy, render
from pzsdiag.reports.wording import findings, passages, quantities
from pzsdiag.site.crossing import approach_name

_DIAGRAM_WIDTH = 1000
# A longer table says how many of its rows it leaves out.
_MOST_ROWS = 300


class SourceFile(Protocol):
    """A log's description of one of its files, which `report_sources.html` prints."""

    def sentences(self) -> list[Text]: ...


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    kind: Literal["incident", "period", "log"]
    start: int
    end: int
    zone: tzinfo
    chapters: list[Chapter]
    made: int | None = None
    files: Sequence[SourceFile] = ()
    """The logs that it was made from; none for the server's own journal."""
    remarks: Sequence[Text] = ()
    """What the reader left out of them."""
    caveats: Caveats = field(default_factory=Caveats)
    faults: Sequence[tuple[FaultRecord, Sequence[FaultEntry]]] | None = None
    """From the fault register; None where there is none to ask."""
    people: Mapping[str, str] = field(default_factory=dict)
    """Display names, by the names that the register holds."""
    drifts: tuple[Text, ...] = ()
    simulated: bool = False


def render_report(report: Report, language: Language) -> str:
    page = render(
        "report.html",
        language,
        report=report,
        simulated=report.simulated,
        stamp=f"{to_datetime(report.start, report.zone):%Y%m%d-%H%M}",
        actor=lambda name: actor_of(name, report.people.get(name)),
        most_rows=_MOST_ROWS,
        summary=summary,
        file_name=_without_folders,
        narration=narration,
        investigate=partial(Investigation, language=language),
        words=passages,
        beside=findings,
        title_of=title_of,
        approach_name=approach_name,
        moment=partial(quantities.moment_text, zone=report.zone, language=language),
        clock=partial(quantities.clock_text, zone=report.zone, language=language),
        until=partial(quantities.until_text, zone=report.zone, language=language),
        quantity=partial(quantities.quantity, language=language),
        duration=partial(quantities.duration_text, language=language),
        diagram=partial(_diagram, language=language),
    )
    return _with_policy(page)


def _diagram(scene: Scene, language: Language) -> Markup:
    return Markup(draw(build_diagram(scene, language), _DIAGRAM_WIDTH, scene.site.zone, language).svg)


def _without_folders(name: str) -> str:
    """Its folder means nothing to whoever gets the report. An archive's member keeps its archive."""
    parts = PurePath(name).parts or (name,)
    first = next((place for place, part in enumerate(parts) if part.lower().endswith(".zip")), -1)
    return "/".join(parts[first:])


def _with_policy(page: str) -> str:
    """A saved file has no headers, so it carries its policy inside, where frame-ancestors is not allowed."""
    rules = [rule for rule in content_security_policy(page).split("; ") if not rule.startswith("frame-")]
    meta = f'<meta http-equiv="Content-Security-Policy" content="{escape("; ".join(rules))}">'
    return page.replace("<title>", f"{meta}\n<title>", 1)
