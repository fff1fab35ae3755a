"""Draws one lane: the point's trace, its gaps, and the measured times under it."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element

from pzsdiag.core.events import split_point
from pzsdiag.core.text import Language
from pzsdiag.core.times import SECOND
from pzsdiag.reports.diagram import pen
from pzsdiag.reports.diagram.axis import Axis
from pzsdiag.reports.diagram.model import HeldValue, Lane, Mark, Measure
from pzsdiag.reports.diagram.pen import Shelves, Span, add, boxes, text_width
from pzsdiag.reports.wording.points import NO_DATA, value_text

TRACE_HEIGHT = 14
COMPARED_HEIGHT = 8
MEASURE_HEIGHT = 30
_MARK_COLOUR = "#2f8fff"
_MOST_MEASURE_ROWS = 4
_OTHER_COLOUR = "#7f9bbd"
# A contact that is on at rest should not draw the eye.
_RESTING_COLOUR = "#6d7885"
# In a view of hours, the text of every good measurement would bury the lanes.
_LEAST_PIXELS_A_SECOND = 1.0


@dataclass(frozen=True, slots=True)
class Traces:
    plot: Element
    axis: Axis
    language: Language

    def draw_trace(self, lane: Lane, top: float) -> None:
        group = add(self.plot, "g", class_="lane", data_point=lane.point)
        known = [stretch for stretch in lane.stretches if stretch.value is not None]
        plain = _RESTING_COLOUR if lane.role.normal == 1 else _OTHER_COLOUR
        colour = pen.PANEL_COLOURS.get(split_point(lane.point)[1], plain)
        boxes(group, map(self._span, known), top + TRACE_HEIGHT - 1, 1, fill=pen.FREE_COLOUR)
        if lane.role.unit is None:
            on = [self._span(stretch) for stretch in known if stretch.value]
            boxes(group, on, top, TRACE_HEIGHT, fill=colour, class_="on")
        else:
            self._draw_values(group, lane, known, top, colour)
        self._draw_uncertainty(group, known, top)
        self._draw_gaps(group, [stretch for stretch in lane.stretches if stretch.value is None], top)

    def draw_compared(self, stretches: list[HeldValue], top: float) -> None:
        on = [self._span(stretch) for stretch in stretches if stretch.value]
        unknown = [self._span(stretch) for stretch in stretches if stretch.value is None]
        boxes(self.plot, on, top, COMPARED_HEIGHT - 3, class_="compared", **pen.COMPARED_LOOK)
        boxes(self.plot, unknown, top, COMPARED_HEIGHT - 3, **pen.GAP_LOOK)

    def draw_mark(self, mark: Mark, top: float, foot: float) -> None:
        """A ring on the trace, and its name under the lane."""
        group, x = add(self.plot, "g", class_="difference"), self.axis.x(mark.time)
        add(group, "title", mark.message)
        ring = {"fill": "none", "stroke": _MARK_COLOUR, "stroke_width": 2.5}
        add(group, "circle", cx=f"{x:g}", cy=top + TRACE_HEIGHT / 2, r=TRACE_HEIGHT / 2 + 3, **ring)
        text = f"▲ {mark.name}"
        left = max(2, min(x - 5, self.axis.width - text_width(text) * 1.1))
        add(group, "text", text, x=f"{left:g}", y=foot + 12, fill=_MARK_COLOUR, font_weight="bold")

    def draw_measures(self, lane: Lane, top: float) -> list[tuple[Measure, float]]:
        """Gives those that were drawn, each with the top of its row."""
        axis, shelves, drawn = self.axis, Shelves(_MOST_MEASURE_ROWS), []
        is_close = axis.width / (axis.end - axis.start) * SECOND >= _LEAST_PIXELS_A_SECOND
        for measure in sorted(
            lane.measures, key=lambda measure: (measure.is_other, measure.verdict == "ok", measure.start)
        ):
            times = (measure.start, measure.end, *(measure.limit or ()))
            left, right = axis.x(min(times)), axis.x(max(times))
            if right < 0 or left > axis.width or (measure.verdict == "ok" and not is_close):
                continue
            text = f"{pen.VERDICT_MARKS[measure.verdict]} {measure.text}"
            text_left = max(2, min(left, axis.width - text_width(text)))
            row = shelves.place(min(left, text_left), max(right - 1, text_left + text_width(text)))
            if row is not None:
                drawn.append((measure, top + row * MEASURE_HEIGHT))
                self._draw_measure(measure, text, text_left, drawn[-1][1])
        return drawn

    def _draw_measure(self, measure: Measure, text: str, text_left: float, top: float) -> None:
        colour, kind = pen.look_of(measure.verdict, is_other=measure.is_other)
        group = add(self.plot, "g", class_=f"measure {kind}")
        boxes(group, [(self.axis.x(measure.start), self.axis.x(measure.end))], top + 3, 6, fill=colour)
        if measure.limit:
            span = (self.axis.x(measure.limit[0]), self.axis.x(measure.limit[1]))
            boxes(group, [span], top + 0.5, 11, class_="limit", **pen.LIMIT_LOOK)
        weight = "normal" if measure.is_other else "bold"
        look = {} if kind == "ok" else {"fill": colour, "font_weight": weight, "class_": kind}
        add(group, "text", text, x=f"{text_left:g}", y=top + 24, **look)

    def _draw_values(
        self, group: Element, lane: Lane, known: list[HeldValue], top: float, colour: str
    ) -> None:
        boxes(group, ((x, x) for x, _ in map(self._span, known)), top, TRACE_HEIGHT, fill=colour)
        for stretch in known:
            (left, right), text = self._span(stretch), value_text(lane.point, stretch.value, self.language)
            if right - left > text_width(text) + 4:
                add(group, "text", text, x=f"{left + 3:g}", y=top + 11)

    def _draw_uncertainty(self, group: Element, known: list[HeldValue], top: float) -> None:
        spans = [(self.axis.x(s.start - s.uncertainty), self.axis.x(s.start)) for s in known if s.uncertainty]
        visible = sorted(span for span in spans if span[1] - span[0] >= 1)
        boxes(group, visible, top, TRACE_HEIGHT, class_="uncertain", **pen.UNCERTAIN_LOOK)

    def _draw_gaps(self, group: Element, gaps: list[HeldValue], top: float) -> None:
        boxes(group, map(self._span, gaps), top, TRACE_HEIGHT, class_="gap", **pen.GAP_LOOK)
        text = NO_DATA[self.language]
        for left, right in map(self._span, gaps):
            if right - left > text_width(text):
                add(
                    group,
                    "text",
                    text,
                    x=f"{(left + right) / 2:g}",
                    y=top + 11,
                    text_anchor="middle",
                    font_size=11,
                )

    def _span(self, stretch: HeldValue) -> Span:
        return self.axis.x(stretch.start), self.axis.x(stretch.end)
