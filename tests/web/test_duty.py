"""From an acknowledgement to the lifting of the measure, the hand-over, and switching out."""

import pytest

from pzsdiag.recorder.export import export_events
from pzsdiag.site.loader import load_site
from pzsdiag.site.model import Site
from tests.formats.samples import restore
from tests.support.accounts import add_account, log_in
from tests.support.alarms import fault, site_with, violation
from tests.support.commands import DATA
from tests.support.crossing import FIRST, crossing_in, operate
from tests.support.server import running_server
from tests.support.waiting import eventually
from tests.web.test_fault_routes import post

REPAIR = {"cause": "a relay", "repair": "replaced"}
SWITCHED_OUT = "P3376.switched_out"


@pytest.fixture
async def server(tmp_path):
    async with running_server(site_with(location=(50.51, 14.05)), tmp_path) as server:
        yield server


async def dark_train(server, **acknowledgement):
    await server.stores.alarms.observe([violation(server.clock, "no-warning")])
    [alarm] = await server.api.all("alarms", acknowledged="false")
    await post(server, f"alarms/{alarm['id']}/ack", **acknowledgement)
    return await server.api.get(f"faults/{alarm['faults'][0]}")


async def in_force(server):
    return [each["id"] for each in await server.api.all("faults", measure_in_force="true")]


async def test_one_call_acknowledges_tells_and_orders_and_the_order_outlasts_the_repair(tmp_path):
    async with running_server(site_with(), tmp_path) as server:
        entry = await dark_train(server, told="Novák", measure="caution-order", note="no. 14")
        assert [each["kind"] for each in entry["history"]][2:] == ["acknowledged", "told", "measure"]
        assert (entry["told"][0]["whom"], entry["measure"]["note"]) == ("Novák", "no. 14")
        assert (await post(server, "faults/1/close", **REPAIR))["measure_in_force"] is True
    async with running_server(site_with(), tmp_path) as server:
        for name in ("state", "handover"):
            answer = await server.api.get(name)
            assert (answer["faults"], [each["id"] for each in answer["faults_to_lift"]]) == ([], ["1"])
        assert await in_force(server) == ["1"]
        lifted = await post(server, "faults/1/lift", note="from train 6112")
        assert (lifted["measure_in_force"], lifted["measure"]["kind"]) == (False, "caution-order")
        assert (await in_force(server), (await server.api.get("state"))["faults_to_lift"]) == ([], [])
        await post(server, "faults/1/lift", 409)
        await post(server, "faults/7/lift", 404)


async def test_a_measure_is_due_until_decided_and_again_with_the_next_danger(server):
    assert (await dark_train(server, told="Novák"))["measure_due"] is True
    assert (await post(server, "faults/1/measure", kind="none"))["measure_due"] is False
    assert (await dark_train(server))["measure_due"] is True
    await post(server, "faults/1/measure", kind="guarded")
    assert (await dark_train(server, measure="none"))["measure"]["kind"] == "guarded"
    lifted = await post(server, "faults/1/lift")
    assert (lifted["open"], lifted["measure_in_force"], lifted["measure_due"]) == (True, False, False)


async def test_nobody_is_asked_to_lift_a_measure_at_a_crossing_that_has_failed_again(server):
    await dark_train(server, measure="traffic-stopped")
    await post(server, "faults/1/close", **REPAIR)
    following = await dark_train(server)
    assert (following["measure"]["kind"], await in_force(server)) == ("traffic-stopped", ["2"])
    assert (await server.api.get("state"))["faults_to_lift"] == []
    await post(server, "faults/1/lift", 409)


async def test_a_measure_with_no_fault_to_hold_it_is_refused_and_changes_nothing(server):
    await server.stores.alarms.observe([fault(server.clock)])
    alarm = await server.api.alarm("mains-lost")
    assert (
        "no open fault" in (await post(server, f"alarms/{alarm['id']}/ack", 409, measure="guarded"))["error"]
    )
    await post(server, f"alarms/{alarm['id']}/ack", 400, measure="prayer")
    assert not (await server.api.alarm("mains-lost"))["acknowledged"]


async def test_a_maintainer_cannot_lift_a_measure_by_any_route(server, tmp_path):
    entry = await dark_train(server, measure="caution-order")
    add_account(tmp_path, "maintainer")
    await log_in(server.api, "maintainer")
    await post(server, "faults/1/lift", 403)
    await post(server, "faults/1/measure", kind="none")
    await post(server, f"alarms/{entry['alarms'][0]}/ack", 403, measure="none")
    assert await in_force(server) == ["1"]


async def test_a_maintainer_s_none_asks_the_dispatcher_until_he_or_the_next_danger_answers(server, tmp_path):
    for role in ("dispatcher", "maintainer"):
        add_account(tmp_path, role)

    async def ask():
        await log_in(server.api, "maintainer")
        entry = await post(server, "faults/1/measure", kind="none", note="it works again")
        await log_in(server.api, "dispatcher")
        return entry

    await log_in(server.api, "dispatcher")
    await dark_train(server)
    entry = await ask()
    assert (entry["measure"], entry["measure_due"], entry["lift_request"]) == (None, True, None)
    assert (entry["history"][-1]["kind"], entry["history"][-1]["note"]) == ("measure", "it works again")

    await post(server, "faults/1/measure", kind="guarded")
    entry = await ask()
    assert (entry["measure_in_force"], entry["lift_request"]["by"]) == (True, "maintainer")
    assert (await dark_train(server))["lift_request"] is None
    await ask()
    assert (await post(server, "faults/1/measure", kind="guarded"))["lift_request"] is None
    await ask()
    lifted = await post(server, "faults/1/lift")
    assert (lifted["measure_in_force"], lifted["lift_request"]) == (False, None)
    assert len(await server.api.all("audit", action="fault-lift-request")) == 4


@pytest.mark.parametrize("role", ["dispatcher", "maintainer", "admin"])
async def test_each_role_still_makes_the_calls_that_the_last_release_allowed_it(server, tmp_path, role):
    released_keys = {
        *("id", "crossing", "time", "opened_by", "title", "priority", "gravity", "description", "open"),
        *("alarms", "passages", "acknowledged", "told", "measure", "cause", "repair", "closed", "closed_by"),
        "history",
    }
    add_account(tmp_path, role)
    await log_in(server.api, role)
    await dark_train(server, note="seen")
    kinds = ("none", "caution-order", "guarded", "speed-limit", "traffic-stopped", "other", "none")
    answers = [
        await post(server, "faults", crossing="P3376", description="a broken boom"),
        await post(server, "faults/1/notes", note="on the way"),
        await post(server, "faults/1/told", whom="Novák"),
        *[await post(server, "faults/1/measure", kind=kind) for kind in kinds],
    ]
    assert all(released_keys <= answer.keys() for answer in answers)
    await post(server, "faults/1/close", 403 if role == "dispatcher" else 200, **REPAIR)


async def test_a_fault_that_the_last_release_closed_counts_as_lifted_and_an_open_one_does_not(tmp_path):
    restore(DATA / "formats" / "2" / "measures", tmp_path)
    async with running_server(site_with(), tmp_path) as server:
        closed = await server.api.get("faults/1")
        assert (closed["measure"]["note"], closed["measure_in_force"]) == ("od vlaku 6104", False)
        assert (closed["repair"], len(closed["history"])) == ("relé vyměněno", 6)
        assert (await in_force(server), (await server.api.get("state"))["faults_to_lift"]) == (["2"], [])
        assert (await post(server, "faults/2/close", **REPAIR))["measure_in_force"] is True


async def test_a_shift_is_handed_over_and_taken_by_name(server, tmp_path):
    add_account(tmp_path, "novak", "dispatcher", "Jiří Novák")
    await log_in(server.api, "novak")
    await post(server, "handover/offer", to="Dvořáková", note="P3376 má rozkaz Op", lines=["Other"])
    await post(server, "handover", note="převzato", **{"from": "Svoboda"})
    await post(server, "handover", 404, lines=["no such line"])
    taken, offered = (await server.api.get("handover"))["handovers"]
    assert (taken["by"], taken["actor"]["cs"], taken["note"]) == ("novak", "Jiří Novák (novak)", "převzato")
    assert taken["text"]["en"] == "Took the shift over from Svoboda"
    assert offered["text"]["cs"] == "Služba předána, přebírá Dvořáková (Other)"
    assert await server.api.all("audit", action="handover") == [taken]


async def test_the_map_and_the_fault_lead_to_a_crossing_that_has_a_location(server):
    entry = await dark_train(server, measure="guarded")
    assert entry["navigation"].endswith("destination=50.51,14.05")
    [feature] = (await server.api.get("site/map"))["features"]
    assert feature["geometry"] == {"type": "Point", "coordinates": [14.05, 50.51]}
    wanted = {"id": "P3376", "state": "no-data", "fault": "1", "measure_in_force": True}
    assert wanted.items() <= feature["properties"].items()
    assert (await post(server, "faults", crossing="P1", description="?"))["navigation"] is None


async def marks(server):
    return [(each["value"], each["baseline"]) for each in await server.api.all("events", point=SWITCHED_OUT)]


async def state_on_the_map(server, state):
    async def is_so():
        return (await server.api.get("site/map"))["features"][0]["properties"]["state"] == state

    await eventually(is_so)


async def test_a_mark_of_switching_out_is_an_event_that_outlives_a_restart_and_alarms_for_a_train(tmp_path):
    data, mark = tmp_path / "data", {"crossing": "P3376", "switched_out": True}
    async with crossing_in(tmp_path) as field:
        located = field.site.crossing[0].model_copy(update={"location": (50.51, 14.05)})
        site = Site.model_validate(field.site.model_dump(exclude_unset=True) | {"crossing": [located]})
        async with running_server(site, data) as server:
            await state_on_the_map(server, "open")
            await post(server, "switch-outs", note="a new cable", **mark)
            await post(server, "switch-outs", 409, **mark)
            await state_on_the_map(server, "switched-out")
        async with running_server(site, data) as server:
            await state_on_the_map(server, "switched-out")
            await operate(field, server.api, (FIRST, 1))
            await server.api.alarm("switched-out", priority=1)
            await post(server, "switch-outs", **mark | {"switched_out": False})
            await state_on_the_map(server, "open")
            assert await marks(server) == [(0, True), (1, False), (None, False), (1, True), (0, False)]
            assert [each["action"] for each in await server.api.all("audit")] == ["switch-out", "switch-in"]
            exported = await server.stores.history.read(lambda reader: list(export_events(reader)))
            assert [each.value for each in exported if each.point == SWITCHED_OUT] == [0, 1, None, 1, 0]


async def test_a_mark_gives_way_to_a_contact(tmp_path):
    async with crossing_in(tmp_path) as field, running_server(field.site, tmp_path / "data") as server:
        await post(server, "switch-outs", crossing="P3376", switched_out=True)
        await eventually(lambda: SWITCHED_OUT in server.live.status)
        field.path.write_text(f'{field.path.read_text()}"{SWITCHED_OUT}" = {{ discrete_input = 2 }}\n')
        await server.reload(lambda: load_site(field.path))
        await server.api.shows(SWITCHED_OUT, 0)
        assert SWITCHED_OUT not in (await server.api.get("state"))["status"]
        assert (await server.api.get("switch-outs"))["switch_outs"] == []
        await post(server, "switch-outs", 409, crossing="P3376", switched_out=True)
