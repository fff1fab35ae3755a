"""A real server, started on a Modbus device that shows a train on a dark road."""

import pytest

from pzsdiag.core.times import SECOND, parse_time
from tests.support.commands import DATA
from tests.support.modbus_device import INPUTS, Device
from tests.support.process import ServerProcess
from tests.support.server import api_at


@pytest.mark.parametrize(
    ("case", "points"),
    [
        ("timer-opens-road", {"A.occupied": 0, "K.occupied": 1, "B.occupied": 0, "P.warning": 0}),
        ("one-section-dead", {"A.occupied": 1, "B.occupied": 1, "P.warning": 0}),
    ],
    ids=["a section over the road", "overlapping sections"],
)
async def test_it_sounds_priority_1_a_second_after_its_first_read(tmp_path, case, points):
    async with Device() as device:
        device.memory.update({(INPUTS, at): value for at, value in enumerate(points.values())})
        mapped = "".join(f'"{point}" = {{ discrete_input = {at} }}\n' for at, point in enumerate(points))
        site = tmp_path / "site.toml"
        described = (DATA / "failures" / case / "site.toml").read_text()
        site.write_text(
            f'{described}\n[[source]]\nid = "relays"\nurl = "{device.url}"\n[source.points]\n{mapped}'
        )
        async with (
            ServerProcess("serve", site, "--data", tmp_path / "data") as server,
            api_at(server.url) as api,
        ):
            alarm = await api.alarm("road-unprotected")
            (finding,) = await api.all("findings", rule="road-unprotected")
            read = [
                each
                for each in await api.all("events")
                if each["point"] in points and each["value"] is not None
            ]
    assert (alarm["priority"], alarm["active"]) == (1, True)
    assert parse_time(finding["time"]) - max(parse_time(each["time"]) for each in read) == SECOND
