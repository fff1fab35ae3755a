"""Draws a diagram as SVG of a given width, and says where a cursor can snap."""

from dataclasses import dataclass
from datetime import tzinfo
from xml.etree.ElementTree import Element, tostring

from pzsdiag.core.text import Language, Text, date_text
from pzsdiag.core.times import SECOND, Instant, to_datetime
from pzsdiag.reports.diagram import pen
from pzsdiag.reports.diagram.axis import Axis
from pzsdiag.reports.diagram.model import Diagram, Lane
from pzsdiag.reports.diagram.pen import Shelves, add, boxes, shortened, text_width
from pzsdiag.reports.diagram.traces import COMPARED_HEIGHT, MEASURE_HEIGHT, TRACE_HEIGHT, Traces
from pzsdiag.reports.wording.points import NO_DATA, value_text
from pzsdiag.reports.wording.quantities import moment_text

# Below this width the names stand above their lanes instead of beside them.
_NARROW = 640
_WIDEST_NAMES = 230
_LINE = 17
_MOST_FLAG_ROWS = 5
_MOST_SNAPS = 5000

_TITLE = Text("Timing diagram from {start} to {end}", "Časový diagram od {start} do {end}")
_COMPARED = Text("normal passage", "běžný průjezd")
_MAYBE_TRAIN = Text("train perhaps on the road", "vlak možná na přejezdu")
_KEY: dict[Text, pen.Look] = {
    Text("measured", "naměřeno"): {"fill": pen.VERDICT_COLOURS["ok"]},
    Text("designed limit", "mez podle projektu"): pen.LIMIT_LOOK,
    Text("train on the road", "vlak na přejezdu"): pen.TRAIN_LOOK,
    Text("uncertainty of a change", "nejistota času změny"): pen.UNCERTAIN_LOOK,
    NO_DATA: pen.GAP_LOOK,
}
_ZONES = {"CET": Text("CET", "SEČ"), "CEST": Text("CEST", "SELČ")}


@dataclass(frozen=True, slots=True)
class Snap:
    time: Instant
    label: str
    y: float | None = None
    """None for a moment that runs through every lane."""
    uncertainty_s: float | None = None
    """A recorded change came at most this long before `time`. None for a moment that was worked out."""


@dataclass(frozen=True, slots=True)
class Drawing:
    svg: str
    start: Instant
    end: Instant
    left: float
    width: float
    """`start` is at `left`, and `end` is `width` further right."""
    height: float
    """Down to the foot of the last lane."""
    points: list[str]
    hidden: int
    """The points that have a lane, and how many more were recorded."""
    snaps: list[Snap]


def draw(diagram: Diagram, width: int, zone: tzinfo, language: Language) -> Drawing:
    return _Sheet(diagram, width, zone, language).draw()


class _Sheet:
    """Fills the picture from the top down."""

    def __init__(self, diagram: Diagram, width: int, zone: tzinfo, language: Language) -> None:
        self._diagram, self._width, self._zone, self._language = diagram, width, zone, language
        names = max((text_width(lane.label) for lane in diagram.lanes), default=0)
        self._left = 0 if width < _NARROW else round(min(max(names + 10, 120), _WIDEST_NAMES))
        self._axis = Axis(diagram.start, diagram.end, width - self._left)
        self._root = Element("svg", xmlns="http://www.w3.org/2000/svg", role="img", fill=pen.INK)
        # The inner picture clips the plot, and a page moves the group in it while the user drags.
        self._frame = add(self._root, "svg", x=self._left, width=self._axis.width)
        plot = add(self._frame, "g", class_="plot")
        self._behind, self._plot = add(plot, "g"), add(plot, "g")
        self._y: float = 0
        self._snaps: list[Snap] = []

    def draw(self) -> Drawing:
        diagram = self._diagram
        self._draw_date()
        axis_top = self._y
        self._y += _LINE + 4
        flag_tops = self._draw_flag_names()
        lanes_top = self._y
        for lane in diagram.lanes:
            self._draw_lane(lane)
        foot = self._y
        self._draw_grid(axis_top, foot)
        self._draw_trains(lanes_top, foot)
        self._draw_flags(flag_tops, foot)
        self._draw_key()
        return Drawing(
            svg=self._finish(),
            start=diagram.start,
            end=diagram.end,
            left=self._left,
            width=self._axis.width,
            height=foot,
            points=[lane.point for lane in diagram.lanes],
            hidden=diagram.hidden,
            snaps=sorted(self._snaps, key=lambda snap: snap.time) if len(self._snaps) <= _MOST_SNAPS else [],
        )

    def _finish(self) -> str:
        height, diagram = f"{self._y:g}", self._diagram
        start, end = (moment_text(time, self._zone, self._language) for time in (diagram.start, diagram.end))
        self._frame.set("height", height)
        self._root.attrib |= {
            "class": "timing",
            "viewBox": f"0 0 {self._width} {height}",
            "font-size": str(pen.FONT_SIZE),
            "aria-label": _TITLE.format(start=start, end=end)[self._language],
        }
        return tostring(self._root, encoding="unicode")

    def _draw_date(self) -> None:
        moment = to_datetime(self._diagram.start, self._zone)
        zone = _ZONES.get(f"{moment:%Z}", Text(f"{moment:%Z}", f"{moment:%Z}"))[self._language]
        add(self._root, "text", f"{date_text(moment.date())[self._language]} {zone}", y=12, opacity=0.7)
        if not self._left:
            self._y += _LINE

    def _draw_grid(self, top: float, foot: float) -> None:
        for time, label in self._axis.ticks(self._zone, self._language):
            x = self._axis.x(time)
            add(self._behind, "path", d=f"M{x:g} {top:g}V{foot:g}", stroke=pen.INK, stroke_opacity=0.14)
            if x + text_width(label) < self._axis.width:
                add(self._behind, "text", label, x=f"{x + 3:g}", y=top + 12, opacity=0.7, class_="tick")

    def _draw_lane(self, lane: Lane) -> None:
        add(self._root, "path", d=f"M0 {self._y:g}H{self._width}", stroke=pen.INK, stroke_opacity=0.1)
        name = add(self._root, "text", shortened(lane.label, self._left or self._width), y=self._y + 15)
        add(name, "title", lane.point)
        top = self._y + 4 + (0 if self._left else _LINE - 2)
        traces = Traces(self._plot, self._axis, self._language)
        traces.draw_trace(lane, top)
        for stretch in lane.stretches:
            if stretch.uncertainty is not None:
                label = self._change_text(lane, stretch.value)
                self._snap(Snap(stretch.start, label, top + TRACE_HEIGHT / 2, stretch.uncertainty / SECOND))
        self._y = top + TRACE_HEIGHT + 4
        if lane.compared is not None:
            traces.draw_compared(lane.compared, self._y - 2)
            self._y += COMPARED_HEIGHT
            for stretch in lane.compared:
                if stretch.uncertainty is not None:
                    label = f"{_COMPARED[self._language]}: {self._change_text(lane, stretch.value)}"
                    self._snap(
                        Snap(stretch.start, label, self._y - COMPARED_HEIGHT, stretch.uncertainty / SECOND)
                    )
        if lane.mark and self._diagram.start <= lane.mark.time <= self._diagram.end:
            traces.draw_mark(lane.mark, top, self._y)
            self._snap(Snap(lane.mark.time, f"{lane.label}: {lane.mark.name}", top + TRACE_HEIGHT / 2))
            self._y += MEASURE_HEIGHT
        for measure, row_top in traces.draw_measures(lane, self._y):
            self._y = max(self._y, row_top + MEASURE_HEIGHT)
            for time in set(measure.limit or ()) - {measure.start, measure.end}:
                self._snap(Snap(time, measure.limit_text, row_top + 6))

    def _change_text(self, lane: Lane, value: float | None) -> str:
        name, off = lane.role.name[self._language], lane.role.off
        if off is None:
            return f"{lane.label} → {value_text(lane.point, value, self._language)}"
        return lane.label if value else lane.label.removesuffix(name) + off[self._language]

    def _draw_trains(self, top: float, foot: float) -> None:
        x, trains = self._axis.x, self._diagram.trains
        maybe = sorted((x(each.arrival), x(each.cleared or each.arrival)) for each in trains if each.is_open)
        surely = sorted((x(each.surely[0]), x(each.surely[1])) for each in trains if each.surely)
        boxes(self._behind, maybe, top, foot - top, class_="maybe-train", **pen.MAYBE_TRAIN_LOOK)
        boxes(self._behind, surely, top, foot - top, class_="train", **pen.TRAIN_LOOK)
        for train in trains:
            for time, label in train.moments:
                self._snap(Snap(time, label))

    def _draw_flag_names(self) -> list[float | None]:
        """Gives the top of each name; None for one that found no room."""
        shelves = Shelves(_MOST_FLAG_ROWS)
        tops: list[float | None] = []
        for flag in self._diagram.flags:
            text = f"{pen.VERDICT_MARKS[flag.verdict]} {flag.text}"
            x, width = max(0, self._axis.x(flag.start)), text_width(text) * 1.1 + 8
            is_before = x + width > self._axis.width and x > width
            left = x - width if is_before else min(x, self._axis.width - width)
            row = shelves.place(left, left + width)
            top = None if row is None else self._y + row * _LINE
            tops.append(top)
            if top is not None:
                place = {"x": x - 4, "text_anchor": "end"} if is_before else {"x": f"{left + 4:g}"}
                colour, kind = pen.look_of(flag.verdict, is_other=flag.is_other)
                add(
                    self._plot,
                    "text",
                    text,
                    y=top + 12,
                    fill=colour,
                    font_weight="bold",
                    class_=kind,
                    **place,
                )
        self._y += len(shelves) * _LINE
        return tops

    def _draw_flags(self, tops: list[float | None], foot: float) -> None:
        lowest = max((top for top in tops if top is not None), default=0)
        for flag, name_top in zip(self._diagram.flags, tops, strict=True):
            top = name_top or lowest + _LINE
            colour, kind = pen.look_of(flag.verdict, is_other=flag.is_other)
            left, right = self._axis.x(flag.start), self._axis.x(flag.end)
            add(
                self._behind,
                "path",
                d=f"M{left:g} {top:g}V{foot:g}",
                stroke=colour,
                class_=f"flag {kind}",
            )
            if right > left:
                boxes(self._behind, [(left, right)], top + _LINE - 3, 2, fill=colour)

    def _draw_key(self) -> None:
        key = dict(_KEY)
        if any(train.is_open for train in self._diagram.trains):
            key[_MAYBE_TRAIN] = pen.MAYBE_TRAIN_LOOK
        if self._diagram.compared:
            key[_COMPARED] = pen.COMPARED_LOOK
        x: float = self._left + 1
        self._y += 10
        for name, look in key.items():
            text = name[self._language]
            if x + (width := text_width(text) + 26) > self._width:
                x, self._y = self._left + 1, self._y + _LINE
            boxes(self._root, [(x, x + 20)], self._y, 11, **look)
            add(self._root, "text", text, x=f"{x + 25:g}", y=self._y + 10, opacity=0.7)
            x += width + 16
        self._y += _LINE

    def _snap(self, snap: Snap) -> None:
        if self._diagram.start <= snap.time <= self._diagram.end:
            self._snaps.append(snap)
