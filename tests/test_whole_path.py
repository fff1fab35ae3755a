"""From a Modbus server and an OPC UA server to InfluxDB and Chromium, with nothing stood in for."""

import asyncio
import time
from functools import partial

from pzsdiag.core.times import parse_time
from pzsdiag.simulator.live.simulator import run_simulator
from pzsdiag.site.loader import load_site
from tests.support.browser import expect, open_browser
from tests.support.commands import DATA
from tests.support.crossing import APPROACH, ARRIVE_AND_LEAVE, WARNING, operate
from tests.support.process import ServerProcess
from tests.support.server import api_at
from tests.support.waiting import eventually, free_port


async def test_a_train_is_read_recorded_archived_checked_and_shown(tmp_path, influx, database):
    site = tmp_path / "p3376.toml"
    text = (
        (DATA / "p3376.toml").read_text().replace("5020", str(free_port())).replace("4840", str(free_port()))
    )
    site.write_text(f'{text}\n[influxdb]\nurl = "{influx.url}"\ndatabase = "{database}"\n')
    async with (
        run_simulator(load_site(site)) as field,
        ServerProcess("serve", site, "--data", tmp_path / "data") as server,
        api_at(server.url) as api,
        open_browser() as browser,
    ):
        page = await browser.open(server.url)
        section, crossing = page.locator(".section[data-id=BC5-J1]"), page.locator(".crossing[data-id=P3376]")
        await expect(section).to_have_attribute("data-aspect", "free")
        await operate(field, api, *APPROACH)
        await expect(section).to_have_attribute("data-aspect", "occupied")
        await expect(crossing).to_have_attribute("data-aspect", "warning")
        await operate(field, api, *ARRIVE_AND_LEAVE)
        await expect(page.locator("#alarm-line")).to_contain_text("P3376")
        alarm = await api.alarm("short-warning")
        events = await api.all("events")

        async def archived(measurement, condition):
            return await asyncio.to_thread(
                influx.query, database, f"SELECT * FROM {measurement} WHERE {condition}"
            )

        async def all_is_confirmed(since):
            """InfluxDB shows a write field by field, so a row is whole only once its write is answered."""
            waited = time.monotonic() - since
            return (await api.metrics())["pzsdiag_influxdb_lag_seconds"] < waited

        await eventually(lambda: archived("passage", "verdict = 'violation'"))
        await eventually(partial(all_is_confirmed, time.monotonic()))
        rows = sorted(await archived("event", f"seq <= {len(events)}"), key=lambda row: row["seq"])
        (finding,) = await archived("finding", "rule = 'short-warning'")
        (passage,) = await archived("passage", "verdict = 'violation'")

    assert [(row["seq"], row["time"], row["point"], row["value"], row["quality"]) for row in rows] == [
        (e["seq"], parse_time(e["time"]), e["point"], e["value"], e["quality"]) for e in events
    ]
    for point in (WARNING, "BC5-J1.occupied", "BC5-J2.occupied"):
        assert [e["value"] for e in events if e["point"] == point] == [0, 1, 0]
    assert (finding["id"], finding["limit"], passage["id"]) == (alarm["finding"], 33.912, alarm["passage"])
