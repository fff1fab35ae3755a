"""The site changes under a running server, or one crossing misbehaves."""

import asyncio

import pytest

from pzsdiag.analysis.analyzer import Analyzer, analyze
from pzsdiag.core.events import Event
from pzsdiag.core.times import SECOND
from pzsdiag.logs.reading.reader import read_log
from pzsdiag.recorder.query import Query
from pzsdiag.recorder.schema import records_of
from pzsdiag.runtime.groups import Groups, Stored
from pzsdiag.runtime.parts import split_site
from pzsdiag.runtime.self_check import SelfCheck
from pzsdiag.site.examples import EXAMPLES_FOLDER
from pzsdiag.site.loader import load_site
from tests.runtime.rig import ROLES, site_of, train

TWO = {1: {}, 2: {}}


def without(*roles):
    return {"roles": [role for role in ROLES if role not in roles]}


async def test_a_limit_that_is_relaxed_and_put_back_brings_its_alarm_back(rig):
    await rig.start(TWO)
    rig.set("P1.battery_v", 21)
    for limits, alarmed in (({}, True), ({"battery_low_v": 20}, False), ({}, True)):
        await rig.reload(TWO | {1: {"limits": limits}})
        await rig.wait(120)
        assert (("battery-low", "P1") in rig.active()) == alarmed


@pytest.mark.parametrize("later", [{1: without("failure"), 2: {}}, {2: {}}], ids=["input", "crossing"])
@pytest.mark.parametrize("restart", [False, True], ids=["reload", "restart"])
async def test_an_alarm_ends_when_its_cause_leaves_the_site(rig, later, restart):
    await rig.start(TWO)
    rig.set("P1.failure", 1)
    rig.set("P2.failure", 1)
    await rig.wait(30)
    assert rig.active() == {("equipment-failure", "P1"), ("equipment-failure", "P2")}
    if restart:
        await rig.kill()
    await (rig.start if restart else rig.reload)(later)
    assert rig.active() == {("equipment-failure", "P2")}


async def test_a_contact_that_left_the_site_does_not_cloud_later_trains(rig):
    await rig.start(TWO)
    assert (await rig.run_train(1)).verdict == "ok"
    await rig.reload(TWO | {1: without("barrier.A.up", "barrier.A.down")})
    assert (await rig.run_train(1)).verdict == "ok"
    await rig.stop()
    await rig.start()
    assert (await rig.run_train(1)).verdict == "ok"


async def test_a_refused_reload_keeps_the_recipients_and_their_queues(rig, monkeypatch):
    monkeypatch.setenv("HOOK", f"http://127.0.0.1:{rig.port}/hook")
    await rig.start(TWO, notify=({"id": "hook", "url_env": "HOOK"},))
    rig.set("P1.failure", 1)
    await rig.wait(30)
    alarms, old = rig.server.stores.alarms, rig.server.live.site
    queued = alarms.queue_depths()
    assert queued["notify:hook"] == 1
    locked = {"id": "ua", "url": f"opc.tcp://127.0.0.1:{rig.port}", "username": "u", "password_env": "UNSET"}
    assert not await rig.reload({2: {}}, source=(locked | {"points": {"P2.door": {"node": "ns=2;i=1"}}},))
    assert "UNSET" in rig.server.reload_failure.en
    assert (alarms.queue_depths(), rig.server.live.site) == (queued, old)
    rig.set("P1.failure", 0)
    await rig.wait(5)
    assert (await rig.run_train(1)).verdict in ("ok", "violation")


async def test_a_reload_replays_only_what_it_changes_and_cuts_no_train(rig):
    await rig.start(TWO)
    both = sorted([*train(1), *train(2)])
    await rig.play(both[:8])
    untouched = rig.server.groups.by_name["P2"].analyzer
    site = site_of(TWO | {1: {"limits": {"battery_low_v": 20}}}, port=rig.port)
    assert (await rig.server.reload(lambda: site)).kind == "reload"
    await rig.play(both[8:], start=both[7][0])
    await rig.wait(60)
    assert rig.server.groups.by_name["P2"].analyzer is untouched
    passages = [*await rig.passages(1), *await rig.passages(2)]
    assert [(p.verdict, p.site_version, bool(p.end)) for p in passages] == [("ok", site.version, True)] * 2


async def test_a_slow_source_delays_only_its_own_crossing(rig):
    await rig.start(TWO)
    rig.slow["relays1"] = rig.server.clock.now()
    await rig.wait(0.5)
    rig.set("P1.failure", 1)
    rig.set("P2.failure", 1)
    await rig.wait(4)
    assert rig.active() == {("equipment-failure", "P2")}
    await rig.wait(12)
    assert len(rig.active()) == 2


async def test_a_kill_behind_a_slow_source_takes_back_no_verdict_of_the_others(rig):
    await rig.start(TWO)
    changes = train(2, late=45)
    await rig.play([change for change in changes if change[0] < 70])
    await rig.wait(5)
    rig.slow["relays1"] = rig.server.clock.now()
    await rig.play([change for change in changes if 70 < change[0] < 73], start=72.4)
    await rig.wait(4)
    history = rig.server.stores.history
    before = (await history.findings(Query(rule="short-warning"))).items
    assert [finding.verdict for finding in before] == ["violation"]
    await rig.kill()
    rig.slow.clear()
    await rig.start()
    await rig.wait(60)
    assert (await rig.server.stores.history.findings(Query(rule="short-warning"))).items == before


@pytest.mark.parametrize("one_source", [False, True], ids=["apart", "on one source"])
async def test_a_rule_that_raises_stops_only_its_own_crossing_and_only_for_a_time(
    rig, monkeypatch, one_source
):
    feed = Analyzer.feed

    def choke_on_poison(analyzer, events):
        events = list(events)
        assert all(event.value != 13 for event in events)
        feed(analyzer, events)

    async def unjudged():
        server = rig.server
        await server.pipeline.mend_failed_groups()
        await SelfCheck(server.stores, server.groups, server.listener, 0).report(0, {}, {}, 0, None)
        return {
            (a.subject, a.priority)
            for a in server.stores.alarms.current()
            if a.rule == "analysis-failed" and a.active
        }

    monkeypatch.setattr(Analyzer, "feed", choke_on_poison)
    await rig.start(TWO, one_source=one_source)
    changes = train(2, late=45)
    await rig.play(changes[:2])
    rig.set("P1.battery_v", 13)
    await rig.wait(1)
    assert await unjudged() == {("P1", 1)}
    await rig.play(changes[2:], start=changes[1][0] + 1)
    await rig.wait(60)
    assert [p.verdict for p in await rig.passages(2)] == ["violation"]

    await rig.stop()
    await rig.start()
    assert await unjudged() == {("P1", 1)}
    rig.set("P1.battery_v", 26)
    await rig.wait(60)
    assert await unjudged() == set()
    assert (await rig.run_train(1)).verdict == "ok"


def test_sites_are_split_where_nothing_ties_them():
    apart, joined = site_of(TWO), site_of(TWO, one_source=True)
    assert [part.owners for part in split_site(apart)] == [
        ("P1", "J1a", "J1b", "relays1"),
        ("P2", "J2a", "J2b", "relays2"),
    ]
    assert len(split_site(joined)) == 1
    between = apart.section[0].model_copy(update={"id": "T", "km": (6.1, 8.9), "line": "L"})
    assert (
        len(
            split_site(
                type(apart).model_validate(
                    dict(apart.model_dump(exclude_defaults=True), section=(*apart.section, between))
                )
            )
        )
        == 1
    )


async def test_the_groups_together_find_what_one_analysis_of_the_whole_site_finds(cli, tmp_path):
    site = load_site(EXAMPLES_FOLDER)
    assert cli("simulate", EXAMPLES_FOLDER, "--days", 1, "--log", tmp_path / "log.csv").status == 0
    groups = Groups(site, split_site(site), [], Stored())
    events = [event for event in read_log(tmp_path / "log.csv", site) if event.point in groups.of_point]
    for group in list(groups.waiting):
        groups.resume(group, Analyzer(group.site), (), 0)
    for first in range(0, len(events), 50):
        batch = events[first : first + 50]
        groups.feed(batch)
        until = batch[-1].time - 1
        await groups.judge(until + SECOND, until, lambda _, until=until: until)
    groups.finish()
    found = {result.id: result for result in records_of(groups.take_results())}
    assert len(groups.by_name) > 1 and len(found) > 50
    assert found == {result.id: result for result in records_of(analyze(site, events))}


async def test_a_large_site_is_read_before_its_replay_and_a_dark_road_is_replayed_first(rig, monkeypatch):
    monkeypatch.setattr("pzsdiag.runtime.startup.GROUPS_REPLAYED_AT_THE_START", 1)
    monkeypatch.setattr("pzsdiag.runtime.recovery._GROUPS_A_READ", 1)
    await rig.start({1: {}, 2: {}, 3: {}})
    await rig.server.pipeline.mend_failed_groups()
    rig.set("P1.failure", 1)
    await rig.wait(30)
    await rig.kill()
    rig.world |= {"J3a.occupied": 1, "J3b.occupied": 1}

    await rig.start()
    await rig.play(train(2, late=50))
    groups, replayed = rig.server.groups, []
    assert len(groups.waiting) == 3
    resume = groups.resume
    monkeypatch.setattr(
        groups, "resume", lambda group, *rest: [replayed.append(group.name), resume(group, *rest)]
    )
    await rig.server.pipeline.mend_failed_groups()
    await rig.wait(60)

    assert replayed == ["P3", "P2", "P1"]
    assert {("road-unprotected", "P3"), ("equipment-failure", "P1")} <= rig.active()
    assert [passage.verdict for passage in await rig.passages(2)] == ["violation"]


async def test_a_stop_before_the_replay_loses_no_train(rig, monkeypatch):
    await rig.start(TWO)
    await rig.stop()
    with monkeypatch.context() as patch:
        patch.setattr("pzsdiag.runtime.startup.GROUPS_REPLAYED_AT_THE_START", 0)
        patch.setattr("pzsdiag.runtime.pipeline.Pipeline.replay_waiting", lambda _: asyncio.sleep(0))
        await rig.start()
        await rig.play(train(1, late=50))
        await rig.wait(600)
        await rig.stop()
    await rig.start()
    assert [passage.verdict for passage in await rig.passages(1)] == ["violation"]


@pytest.mark.timeout(20)
def test_a_replay_ends_although_a_late_poll_holds_it_back():
    start, site = 10**18, site_of({1: {}})
    events = [Event(0, point, 0, start, 0, True) for point in ("P1.warning", "J1a.occupied", "J1b.occupied")]
    events += [
        Event(0, "J1a.occupied", 1, start + 10 * SECOND, SECOND // 4),
        Event(0, "P1.warning", 1, start + 19 * SECOND, 10 * SECOND),
    ]
    analyzer = Analyzer.resume(site, events, start + 30 * SECOND, [])
    assert analyzer.busy_since() == start + 10 * SECOND
