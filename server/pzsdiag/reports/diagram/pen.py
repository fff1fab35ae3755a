"""SVG shapes in the diagram's colours.

All styling is in attributes, which a strict content security policy allows. The ink is `currentColor`,
so the same drawing reads on the dark dashboard and on paper.
"""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement

INK = "currentColor"
VERDICT_COLOURS = {"ok": "#2fa360", "undetermined": "#c79200", "violation": "#f0403a"}
VERDICT_MARKS = {"ok": "✓", "undetermined": "?", "violation": "✕"}
PANEL_COLOURS = {
    "occupied": "#f00",
    **dict.fromkeys(("warning", "lights"), "#2fe0c8"),
    **dict.fromkeys(("locked", "proceed"), "#0f0"),
    **dict.fromkeys(("positive", "shunt", "call_on", "manual_close"), INK),
    **dict.fromkeys(("switched_out", "emergency_open", "traffic_pause"), "#ff8a1f"),
    "failure": "#f00",
}
"""By role, as the panel draws each state. What is white there is in ink, which is black on paper."""
FREE_COLOUR = "#808080"
FONT_SIZE = 12

Span = tuple[float, float]
Look = dict[str, object]

LIMIT_LOOK: Look = {"fill": "none", "stroke": INK, "stroke_dasharray": "4 2"}
TRAIN_LOOK: Look = {"fill": "#8a94a3", "fill_opacity": 0.25}
MAYBE_TRAIN_LOOK: Look = {
    "fill": "#8a94a3",
    "fill_opacity": 0.08,
    "stroke": "#8a94a3",
    "stroke_dasharray": "1 3",
}
COMPARED_LOOK: Look = {"fill": "#a98bf0"}
UNCERTAIN_LOOK: Look = {"fill": INK, "fill_opacity": 0.55}
GAP_LOOK: Look = {"fill": "#f0f", "fill_opacity": 0.22, "stroke": "#f0f", "stroke_dasharray": "2 2"}


def look_of(verdict: str, *, is_other: bool) -> tuple[str, str]:
    """Colour and class. Another train's verdicts are grey, so that nobody takes them for this one's."""
    return ("#8a94a3", "other") if is_other else (VERDICT_COLOURS[verdict], verdict)


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: object) -> Element:
    """`stroke_width` becomes `stroke-width`, and `class_` becomes `class`."""
    named = {name.strip("_").replace("_", "-"): str(value) for name, value in attributes.items()}
    element = SubElement(parent, tag, named)
    element.text = text
    return element


def boxes(parent: Element, spans: Iterable[Span], top: float, height: float, **attributes: object) -> None:
    """`spans` run from left to right. Those that touch become one box, and none is thinner than a pixel."""
    merged: list[Span] = []
    for left, right in spans:
        if merged and left <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(right, merged[-1][1]))
        else:
            merged.append((left, max(right, left + 1)))
    if merged:
        outline = "".join(f"M{left:g} {top:g}H{right:g}v{height:g}H{left:g}z" for left, right in merged)
        add(parent, "path", d=outline, **attributes)


def text_width(text: str) -> float:
    """A generous guess, as the reader's font is not known here."""
    return len(text) * FONT_SIZE * 0.58


def shortened(text: str, width: float) -> str:
    room = int(width / text_width("x"))
    return text if len(text) <= room else f"{text[: room - 1]}…"


class Shelves:
    """Puts things on the first row where they overlap nothing."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._rows: list[list[Span]] = []

    def __len__(self) -> int:
        return len(self._rows)

    def place(self, left: float, right: float) -> int | None:
        """The row, or None if all are taken there."""
        for index in range(self._most):
            if index == len(self._rows):
                self._rows.append([])
            if all(
                right <= other_left or other_right <= left for other_left, other_right in self._rows[index]
            ):
                self._rows[index].append((left, right))
                return index
        return None
