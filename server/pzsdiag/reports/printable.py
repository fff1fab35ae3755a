"""Renders the report of an incident, a period or a log as one page that needs nothing else."""

from dataclasses import dataclass
from datetime import tzinfo
from functools import partial
from typing import Literal

from markupsafe import Markup, escape

from pzsdiag.alarms.titles import title_of
from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import SECOND
from pzsdiag.reports import summary, vocabulary
from pzsdiag.reports.chapter import Chapter
from pzsdiag.reports.diagram.build import build_diagram
from pzsdiag.reports.diagram.drawing import draw
from pzsdiag.reports.diagram.model import Scene
from pzsdiag.reports.rendering import content_security_policy, render

_DIAGRAM_WIDTH = 1000
# A longer table says how many of its rows it leaves out.
_MOST_ROWS = 300


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    kind: Literal["incident", "period", "log"]
    start: int
    end: int
    zone: tzinfo
    chapters: list[Chapter]
    made: int | None = None
    source: str = ""
    """The name of the log."""
    drifts: tuple[Text, ...] = ()
    simulated: bool = False


def render_report(report: Report, language: Language) -> str:
    page = render(
        "report.html",
        language,
        report=report,
        most_rows=_MOST_ROWS,
        summary=summary,
        words=vocabulary,
        title_of=title_of,
        moment=partial(vocabulary.moment_text, zone=report.zone, language=language),
        clock=partial(vocabulary.clock_text, zone=report.zone, language=language),
        quantity=partial(vocabulary.quantity, language=language),
        duration=partial(_duration, language=language),
        diagram=partial(_diagram, language=language),
    )
    return _with_policy(page)


def _diagram(scene: Scene, language: Language) -> Markup:
    return Markup(draw(build_diagram(scene, language), _DIAGRAM_WIDTH, scene.site.zone, language).svg)


def _duration(nanoseconds: int, language: Language) -> str:
    minutes, seconds = divmod(round(nanoseconds / SECOND), 60)
    if not minutes:
        return vocabulary.quantity(nanoseconds / SECOND, "s", language)
    parts = ((minutes // 1440, "d"), (minutes // 60 % 24, "h"), (minutes % 60, "min"), (seconds, "s"))
    return " ".join(vocabulary.quantity(amount, unit, language) for amount, unit in parts if amount)


def _with_policy(page: str) -> str:
    """A saved file has no headers, so it carries its policy inside, where frame-ancestors is not allowed."""
    rules = [rule for rule in content_security_policy(page).split("; ") if not rule.startswith("frame-")]
    meta = f'<meta http-equiv="Content-Security-Policy" content="{escape("; ".join(rules))}">'
    return page.replace("<title>", f"{meta}\n<title>", 1)
