import asyncio
import shutil
import signal
from functools import partial

import psutil

from pzsdiag.cli.sites import open_site
from pzsdiag.runtime.loading import load_in_process
from pzsdiag.runtime.parts import split_site
from pzsdiag.site.examples import EXAMPLES_FOLDER
from pzsdiag.site.loader import load_site
from tests.support.crossing import APPROACH, ARRIVE_AND_LEAVE, WARNING, crossing_in, operate
from tests.support.process import ServerProcess
from tests.support.server import api_at, running_server
from tests.support.waiting import eventually, free_port

ABSENT = (
    '[[source]]\nid = "hut"\nurl = "modbus+tcp://127.0.0.1:{port}"\npoints."P3376.door" = {{ coil = {n} }}\n'
)


async def test_twenty_reloads_under_a_train_leak_nothing_and_disturb_nothing(tmp_path):
    async with crossing_in(tmp_path) as field, running_server(field.site, tmp_path / "data") as server:
        api, original, port = server.api, field.path.read_text(), free_port()
        await operate(field, api, ("P3376.mains", 0), *APPROACH)
        await api.alarm("mains-lost")
        tasks, sockets = len(asyncio.all_tasks()), len(psutil.Process().net_connections())
        for n in range(20):
            field.path.write_text(original.replace('"BC5"', f'"BC{n}"') + ABSENT.format(port=port, n=n))
            assert (await server.reload(partial(open_site, field.path))).kind == "reload"
        assert (await api.get("state"))["points"]["P3376.door"]["quality"] == "bad"
        field.path.write_text(original)
        assert (await server.reload(partial(open_site, field.path))).kind == "reload"
        await eventually(
            lambda: len(asyncio.all_tasks()) <= tasks and len(psutil.Process().net_connections()) <= sockets
        )

        await operate(field, api, *ARRIVE_AND_LEAVE)
        await api.alarm("short-warning")
        assert "P3376.door" not in (await api.get("state"))["points"]
        assert [e["value"] for e in await api.all("events", point=WARNING)] == [0, 1, 0]
        assert len(await api.all("passages")) == len(await api.all("findings", rule="mains-lost")) == 1
        assert await api.all("alarms", rule="link-lost", active="true") == []


async def test_sighup_takes_a_new_limit_and_a_broken_file_changes_nothing(tmp_path):
    async with (
        crossing_in(tmp_path) as field,
        ServerProcess("serve", field.path, "--data", tmp_path / "data") as server,
        api_at(server.url) as api,
    ):
        stricter = field.path.read_text().replace("dp = 12.6", "dp = 22.6")
        field.path.write_text(stricter.replace("edges", "edgse"))
        server.send(signal.SIGHUP)
        assert "site.toml" in (await api.alarm("reload-failed"))["message"]["en"]
        await api.shows(WARNING, 0)

        field.path.write_text(stricter)
        server.send(signal.SIGHUP)
        await api.alarm("reload-failed", active=False)
        await operate(field, api, *APPROACH, *ARRIVE_AND_LEAVE)
        (finding,) = await eventually(lambda: api.all("findings", rule="short-warning"))
    assert (finding["limit"], finding["site_version"]) == (41.112, load_site(field.path).version)


async def test_a_site_loaded_in_another_process_is_whole_and_shares_what_has_not_changed(tmp_path):
    shutil.copytree(EXAMPLES_FOLDER, tmp_path / "site")
    old, path = load_site(tmp_path / "site"), tmp_path / "site" / "p3376.toml"
    path.write_text(
        path.read_text().replace('"PZS 3SBI"', '"PZS 3SNI"').replace('"P3376.positive"', '# "P3376.positive"')
    )
    expected = load_site(tmp_path / "site")
    site, parts = await load_in_process(partial(load_site, tmp_path / "site"), old)
    assert (site.model_dump(), site.version, parts) == (
        expected.model_dump(),
        expected.version,
        split_site(expected),
    )
    assert [each.id for each in site.crossing if each is not old.crossings[each.id]] == ["P3376"]
