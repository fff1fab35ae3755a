import json
from contextlib import AsyncExitStack
from pathlib import Path

from pzsdiag.core.clock import SteadyClock
from pzsdiag.runtime.seed import seed_history
from pzsdiag.runtime.stores import open_stores
from pzsdiag.simulator.faults.catalogue import Fault
from pzsdiag.simulator.observe import Observer, observe
from pzsdiag.simulator.timetable import Timetable
from pzsdiag.simulator.virtual import simulate
from pzsdiag.site.examples import EXAMPLES
from pzsdiag.site.loader import load_site
from pzsdiag.site.services import InfluxSettings

DASHBOARD = json.loads((Path(__file__).parents[2] / "dashboards" / "grafana" / "archive.json").read_text())


async def test_every_query_of_the_dashboard_gets_rows(tmp_path, influx, database):
    site = load_site(EXAMPLES["p3376"])
    site = site.model_copy(update={"influxdb": InfluxSettings(url=influx.url, database=database)})
    events = observe(simulate(site, 0.3, Timetable(faults=[Fault("short-warning")])), Observer()).events
    seed_history(tmp_path, site, events)
    async with AsyncExitStack() as stack:
        await (await open_stores(stack, tmp_path, site, SteadyClock())).uploader.catch_up()

    def rows(query, crossing):
        period = f"time >= {events[0].time} AND time <= {events[-1].time}"
        filled = {"$timeFilter": period, "$__interval": "1h", "$server": ".*", "$crossing": crossing}
        for variable, text in filled.items():
            query = query.replace(variable, text)
        return [row for row in influx.query(database, query) if any(v for k, v in row.items() if k != "time")]

    queries = [target["query"] for panel in DASHBOARD["panels"] for target in panel["targets"]]
    queries += [
        variable["query"] for variable in DASHBOARD["templating"]["list"] if variable["type"] == "query"
    ]
    assert len(queries) == 8
    for query in queries:
        assert rows(query, ".*") and rows(query, "(P3376|P7152)"), query
        assert "$crossing" not in query or not rows(query, "P337"), query
