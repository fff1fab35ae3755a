import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

import pzsdiag_dashboards
from pzsdiag.core.events import Event
from pzsdiag.core.timeline import Timeline
from pzsdiag.core.times import HOUR, SECOND, parse_time, to_ns
from pzsdiag.reports.diagram import pen
from pzsdiag.reports.diagram.axis import Axis
from pzsdiag.reports.diagram.build import build_diagram
from pzsdiag.reports.diagram.drawing import draw
from pzsdiag.reports.diagram.lanes import stretches_of
from pzsdiag.reports.diagram.model import Scene
from pzsdiag.reports.printable.gathering import Excerpts
from pzsdiag.site.model import Site
from tests.support import morning
from tests.support.morning import at


def scene(start, end, more=()):
    excerpts = Excerpts([(at(start), at(end))])
    for event in [*morning.events(), *more]:
        excerpts.add(event)
    (timeline,) = excerpts.timelines(morning.events()[-1].time)
    return Scene(morning.site(), "P3376", timeline, morning.results().passages, morning.results().findings)


def drawn(shown, width=1000, language="en", **options):
    drawing = draw(build_diagram(shown, language, **options), width, shown.site.zone, language)
    return drawing, ElementTree.fromstring(drawing.svg)


def spans(drawing, path):
    """The boxes of a path, in seconds from the diagram's start."""
    scale = (drawing.end - drawing.start) / SECOND / drawing.width
    corners = re.findall(r"M(\S+) \S+?H([-\d.]+)", path.get("d"))
    return [pytest.approx((float(left) * scale, float(right) * scale), abs=0.02) for left, right in corners]


def test_the_limit_is_laid_back_from_the_arrival_over_the_measured_warning():
    drawing, svg = drawn(scene("06:50:00", "06:50:50"))

    (measure,) = [g for g in svg.iterfind(".//*[@class='measure violation']") if "arrival" in g[-1].text]
    assert measure[-1].text == "✕ warning before the arrival 28.5\u00a0s (≥\u00a033.9\u00a0s)"
    assert spans(drawing, measure[0]) == [(6.5, 34.92)]
    assert spans(drawing, measure[1]) == [(34.92 - 33.912, 34.92)]


def test_a_lane_shows_its_changes_and_their_uncertainty():
    drawing, svg = drawn(scene("06:50:00", "06:50:50"))

    lane = svg.find(".//*[@data-point='P3376.warning']")
    assert spans(drawing, lane.find("*[@class='on']")) == [(6.5, 39.62)]
    assert spans(drawing, lane.find("*[@class='uncertain']")) == [(6.4, 6.5), (39.52, 39.62)]
    assert (at("06:50:06.5"), 0.1, "warning") in [(s.time, s.uncertainty_s, s.label) for s in drawing.snaps]


def test_a_gap_is_marked_and_the_value_after_it_is_no_change():
    drawing, svg = drawn(scene("07:09:40", "07:10:30"))

    assert spans(drawing, svg.find(".//*[@data-point='P3376.warning']/*[@class='gap']")) == [(10, 40)]
    assert at("07:10:20") not in [snap.time for snap in drawing.snaps]


@pytest.mark.parametrize(
    ("changes", "observed_until", "expected"),
    [
        ([], 10, [(0, 10, None)]),
        ([(-5, 1)], 10, [(0, 10, 1)]),
        ([(4, 0)], 10, [(0, 4, None), (4, 10, 0)]),
        ([(-5, 1), (3, 1)], 6, [(0, 6, 1), (6, 10, None)]),
        ([(-5, 1), (2, None), (8, 0)], 6, [(0, 2, 1), (2, 10, None)]),
    ],
)
def test_nothing_is_drawn_as_known_that_was_not_observed(changes, observed_until, expected):
    events = [Event(0, "P1.warning", value, time) for time, value in changes]

    stretches = stretches_of(events, Timeline(0, 10, {}, [], observed_until))

    assert [stretch[:3] for stretch in stretches] == expected


def test_sections_come_in_the_order_in_which_the_train_meets_them():
    shown = replace(scene("06:50:00", "06:50:50"), passages=[morning.short_passage()])

    assert drawn(shown)[0].points == ["BC5-J2.occupied", "BC5-J1.occupied", "P3376.warning"]


def test_only_points_that_move_or_are_not_at_rest_get_a_lane_unasked():
    values = {"door": 0, "mains": 0, "charger_ok": 1, "battery_v": 24.5}
    shown = scene(
        "06:50:00", "06:50:50", [Event(0, f"P3376.{role}", v, at("06:00:00")) for role, v in values.items()]
    )

    assert (drawn(shown)[0].points[3:], drawn(shown)[0].hidden) == (["P3376.mains"], 3)
    assert "P3376.door" in drawn(shown, wanted=["P3376.door"])[0].points
    assert "24,5\u00a0V" in drawn(shown, language="cs", every_point=True)[0].svg


def test_another_trains_checks_and_findings_are_marked_as_its():
    before = morning.results().passages[1]

    _, svg = drawn(replace(scene("06:50:00", "06:50:50"), focus=before))

    assert not svg.findall(".//*[@class='measure violation']") + svg.findall(".//*[@class='flag violation']")
    assert "✕ other train 06:50:00: Short warning" in svg.itertext()


def test_an_open_arrival_is_drawn_as_an_interval():
    times = {"arrival_latest": at("06:50:37"), "cleared_earliest": at("06:50:38"), "cleared": at("06:50:45")}
    passage = replace(morning.short_passage(), at_least=True, **times)

    drawing, svg = drawn(replace(scene("06:50:00", "06:50:50"), passages=[passage]))

    assert spans(drawing, svg.find(".//*[@class='maybe-train']")) == [(34.92, 45)]
    assert spans(drawing, svg.find(".//*[@class='train']")) == [(37, 38)]
    assert "warning before the arrival at least 28\u00a0s" in "".join(svg.itertext())
    assert (at("06:50:37"), "the train reaches the road, at the latest") in [
        (s.time, s.label) for s in drawing.snaps
    ]


def test_a_treadle_and_a_common_barrier_contact_show_every_pulse():
    site = morning.site()
    treadle = site.sections["BC5-J1"].model_copy(update={"id": "T", "kind": "treadle"})
    site = Site.model_construct(format=1, crossing=site.crossing, section=(*site.section, treadle))
    pulses = [Event(0, "T.occupied", (n + 1) % 2, at("06:50:10") + n * SECOND) for n in range(4)]
    booms = [Event(0, "P3376.barrier.all.down", 0, at("06:00:00"))]

    drawing, svg = drawn(replace(scene("06:50:00", "06:50:50", [*pulses, *booms]), site=site))

    assert {"T treadle operated", "all barriers down"} <= set(svg.itertext())
    assert spans(drawing, svg.find(".//*[@data-point='T.occupied']/*[@class='on']")) == [(10, 11), (12, 13)]


def test_a_name_stays_text():
    shown = scene("06:50:00", "06:50:50", [Event(0, 'P3376.<script>"', 1, at("06:00:00"))])

    _, svg = drawn(shown, every_point=True)

    assert '<script>"' in list(svg.itertext())


def test_a_crowded_lane_is_drawn_no_finer_than_its_pixels():
    bounces = [Event(0, "P3376.door", n % 2, at("06:50:10") + n * 100_000) for n in range(20_000)]

    drawing, _ = drawn(scene("06:50:00", "06:50:50", bounces))

    assert "P3376.door" in drawing.points
    assert len(drawing.svg) < 20_000


@pytest.mark.parametrize("width", [240, 390, 1000])
def test_the_findings_are_named_at_any_width(width):
    _, svg = drawn(scene("06:50:00", "06:50:50"), width, "cs")

    assert {"✕ Krátká výstraha", "✕ Opožděná výstraha"} <= set(svg.itertext())


def test_ticks_follow_the_sites_clock_across_a_change_of_time():
    start = parse_time("2026-10-25T01:00:00+02:00")

    ticks = Axis(start, start + 4 * HOUR, 400).ticks(morning.site().zone, "cs")

    assert [label for _, label in ticks] == ["01:00", "02:00", "02:00", "03:00"]


def test_a_deep_zoom_has_ticks_with_decimals():
    ticks = Axis(at("06:50:00"), at("06:50:00") + to_ns(0.2), 400).ticks(morning.site().zone, "cs")

    assert [label for _, label in ticks] == ["06:50:00,00", "06:50:00,05", "06:50:00,10", "06:50:00,15"]


def test_the_diagram_has_the_colours_of_the_panel():
    styles = Path(pzsdiag_dashboards.__file__).parent / "static" / "styles"
    panel = dict(re.findall(r"--([\w-]+): (#\w+);", "".join(map(_on_screen, styles.glob("*.css")))))
    names = {"occupied": "red", "warning": "running", "locked": "green", "switched_out": "disabled"}

    assert {role: pen.PANEL_COLOURS[role] for role in names} == {role: panel[n] for role, n in names.items()}
    assert (pen.GAP_LOOK["stroke"], pen.FREE_COLOUR) == (panel["no-data"], panel["grey"])


def _on_screen(stylesheet):
    return stylesheet.read_text("utf-8").partition("@media print")[0]
