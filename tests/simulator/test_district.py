from collections import Counter
from datetime import date
from itertools import islice

from pzsdiag.alarms.book import AlarmBook
from pzsdiag.analysis.analyzer import analyze
from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.times import DAY, HOUR, SECOND, parse_time, to_datetime
from pzsdiag.runtime.seed import seed_history, seed_responses
from pzsdiag.simulator import district_demo
from pzsdiag.simulator.designs import KINDS, random_site
from pzsdiag.simulator.district import LINES, district_site
from pzsdiag.simulator.virtual import MONDAY_MORNING
from pzsdiag.simulator.world import World
from pzsdiag.site.loader import load_site
from tests.campaign.show import toml_of
from tests.support.simulated import Trace


def test_the_district_and_every_design_are_valid_site_files(tmp_path):
    district = district_site()
    lengths = Counter(crossing.line for crossing in district.crossing)
    assert (lengths.total(), max(lengths.values())) == (150, 25)
    assert len({crossing.name for crossing in district.crossing}) == 150
    for site in (district, *(random_site(kind, seed) for kind in KINDS for seed in range(3))):
        (tmp_path / "site.toml").write_text(toml_of(site), encoding="utf-8")
        assert load_site(tmp_path / "site.toml").version == site.version


def test_the_history_has_a_timetable_by_day_in_both_directions_and_ends_at_rest():
    site, end = district_site({"Linka": 4}), parse_time("2026-01-10T12:00:00+01:00")
    events = district_demo.history(site, end, days=7)
    trains = [each for each in analyze(site, events).passages if each.crossing == "P1001"]
    days = Counter(to_datetime(each.time, site.zone).date() for each in trains if each.verdict == "ok")

    assert events[0].time == end - 7 * DAY
    assert all(10 <= days[date(2026, 1, day)] <= 16 for day in range(4, 10))
    assert all(5 <= to_datetime(each.time, site.zone).hour <= 22 for each in trains if each.verdict == "ok")
    assert 0.4 < sum(each.direction == "rising" for each in trains) / len(trains) < 0.6
    assert not any(values[-1] for point, values in Trace(events).values.items() if point.endswith("occupied"))


async def test_past_faults_had_their_order_and_causes_of_their_own_and_were_lifted(tmp_path):
    site, clock = district_site({"Linka": 4}), SteadyClock()
    findings = seed_history(tmp_path, site, district_demo.history(site, end := MONDAY_MORNING))
    await seed_responses(tmp_path, site, findings, end + DAY)
    book = await AlarmBook.open(tmp_path, site, clock)
    try:
        await book.observe(findings)
        assert (book.current(), book.open_faults(), book.faults_to_lift()) == ([], [], [])
        faults = [await book.fault(str(number)) for number in range(1, 6)]
        assert all(each.told and each.measure.kind == "caution-order" and each.lifted for each in faults)
        assert len({each.cause for each in faults}) >= 4
    finally:
        await book.close()


def test_the_live_part_opens_with_a_dark_crossing_and_has_trains_everywhere():
    world = World(district_site(dict(islice(LINES.items(), 1))), 0)
    district_demo.start_live(world)
    world.run_until(2 * HOUR)
    dark = next(passage for passage in world.truth.passages if passage.short)
    assert (dark.crossing, dark.warning_s) == (district_demo.DARK_CROSSING, 0)
    assert dark.at_road < 60 * SECOND
    assert len({passage.crossing for passage in world.truth.passages}) == 25
    assert 3 < len(world.truth.faults) < 20
