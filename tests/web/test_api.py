"""The contract of the API, and its description."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import jsonschema
import pytest
from openapi_spec_validator import validate

from pzsdiag.web.app import all_routes
from pzsdiag.web.openapi import describe
from tests.support.crossing import APPROACH, ARRIVE_AND_LEAVE, WARNING, crossing_in, operate
from tests.support.server import running_server

PUBLISHED = Path(__file__).parents[2] / "docs" / "openapi.json"


@pytest.fixture
async def watched(tmp_path):
    async with crossing_in(tmp_path) as field, running_server(field.site, tmp_path / "data") as server:
        await server.api.shows(WARNING, 0)
        yield field, server.api


def test_the_published_description_is_valid_and_current():
    published = json.loads(PUBLISHED.read_text())
    validate(published)
    assert published == describe(all_routes()), "run: pzsdiag schema --openapi > docs/openapi.json"


def _example(operation):
    """Some routes want a crossing and a period, though no one parameter of them is required."""
    now = datetime.now(UTC)
    values = {"crossing": "P3376", "from": (now - timedelta(hours=1)).isoformat(), "to": now.isoformat()}
    return {p["name"]: values[p["name"]] for p in operation["parameters"] if p["name"] in values}


async def test_answers_keep_the_contract_and_match_their_description(watched):
    field, api = watched
    await operate(field, api, *APPROACH, *ARRIVE_AND_LEAVE)
    await api.alarm("short-warning")
    for name, keys in {
        "events": {"seq", "time", "point", "value", "quality"},
        "passages": {"crossing", "approach", "arrival", "warning_s", "verdict"},
        "findings": {"rule", "subject", "time", "verdict", "measured", "limit"},
        "alarms": {"id", "rule", "subject", "priority", "active", "acknowledged"},
    }.items():
        items = await api.all(name, crossing="P3376", limit=1)
        assert items and all(keys <= item.keys() for item in items)
        assert await api.all(name, crossing="P9") == await api.all(name, to="2020-01-01T00:00:00Z") == []

    description = await api.get("openapi.json")
    checked = []
    for path, methods in description["paths"].items():
        get = methods.get("get", {"responses": {}, "parameters": []})
        content = get["responses"].get("200", {}).get("content", {}).get("application/json")
        if content and not any(parameter["required"] for parameter in get["parameters"]):
            status, answer = await api.call("GET", path, params=_example(get))
            assert status == 200, (path, answer)
            jsonschema.validate(answer, {**content["schema"], "components": description["components"]})
            checked.append(path)
    assert len(checked) > 10


async def test_the_stream_gives_a_snapshot_then_only_the_chosen_changes(watched):
    field, api = watched
    async with api.session.ws_connect(f"{api.url}/api/v1/stream?crossing=P3376&roles=warning,link") as socket:
        snapshot = await socket.receive_json()
        assert (snapshot["type"], list(snapshot["points"])) == ("snapshot", [WARNING])
        assert snapshot["status"]["relays.link"]["value"] == 1
        assert (await socket.receive_json())["type"] == "heartbeat"
        await operate(field, api, ("P3376.battery_v", 25), (WARNING, 1))
        while not (events := (await socket.receive_json()).get("events")):
            pass
    assert events == (await api.all("events", point=WARNING))[-1:]


async def test_bad_requests_are_told_why(watched):
    _, api = watched
    for path, status, cause in [
        ("events?limit=10001", 400, "limit"),
        ("events?from=yesterday", 400, "'yesterday' is not a time"),
        ("events?from=2026-03-02T06:00:00", 400, "no offset"),
        ("passages?from=2026-03-02T00:00:00Z&to=2026-03-01T00:00:00Z", 400, "before"),
        ("findings?cursor=nonsense", 400, "cursor"),
        ("findings?crosing=P3376", 400, "crosing"),
        ("passages/none", 404, "no passage"),
        ("state?crossing=P9", 404, "no crossing"),
        ("state?line=Nowhere", 404, "no line"),
    ]:
        answer = await api.call("GET", f"/api/v1/{path}")
        assert (answer[0], cause in answer[1]["error"]) == (status, True), answer
    assert (await api.call("GET", "/api/v1/events?from=2026-03-02T06:00:00+01:00"))[0] == 200
