"""What goes wrong around a running server: its disk, its browsers, its archive and its own tasks."""

import asyncio
import re
import resource
import socket

import pytest

from pzsdiag.core.errors import InputError
from pzsdiag.recorder.influx.uploader import Uploader
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.runtime import tasks
from pzsdiag.runtime.listening import Address
from pzsdiag.site.loader import load_site
from tests.support.accounts import PASSWORD, add_account, log_in
from tests.support.commands import PZSDIAG
from tests.support.crossing import APPROACH, ARRIVE_AND_LEAVE, WARNING, crossing_in, operate, write_site
from tests.support.influx import Influx, gate_before
from tests.support.process import ServerProcess
from tests.support.server import api_at, running_server, set_points
from tests.support.waiting import eventually


async def test_with_the_disk_full_the_panel_and_the_alarms_go_on(tmp_path, cli):
    data = tmp_path / "data"
    async with (
        crossing_in(tmp_path) as field,
        ServerProcess("serve", field.path, "--data", data) as server,
        api_at(server.url) as api,
    ):
        await api.shows(WARNING, 0)
        # The kernel now refuses the server's every write to a file.
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
        assert (await api.alarm("journal-failed"))["priority"] == 1
        await operate(field, api, *APPROACH, *ARRIVE_AND_LEAVE)
        assert (await api.get("state"))["recording"] is False
        assert (await api.alarm("short-warning"))["recorded"] is False
        assert [e["value"] for e in await api.all("events", point=WARNING)] == [0]

        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        await api.alarm("journal-failed", active=False)
        assert [e["value"] for e in await api.all("events", point=WARNING)] == [0, 1, 0]
        assert len(await api.all("findings", rule="short-warning")) == 1
        assert [e["value"] for e in await api.all("events", point="pzsdiag.recording")] == [0, 1]
        await api.alarm("short-warning", recorded=True)
        assert await server.end() == 0
    assert cli("verify", "--data", data).status == 0


async def test_a_stop_on_a_full_disk_says_what_is_lost_and_a_refused_account_says_why(tmp_path, cli):
    data, eva = tmp_path / "data", {"name": "eva", "role": "viewer", "password": PASSWORD}
    add_account(data, "admin")
    async with (
        crossing_in(tmp_path) as field,
        ServerProcess("serve", field.path, "--data", data) as server,
        api_at(server.url) as api,
    ):
        await log_in(api, "admin")
        await api.shows(WARNING, 0)
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
        await api.alarm("alarm-store-failed")
        status, answer = await api.call("POST", "/api/v1/users", json=eva)
        assert (status, "cannot use its disk" in answer["error"]) == (503, True)
        await operate(field, api, (WARNING, 1))
        assert await server.end() == 3
    assert re.search(
        r"[1-9]\d* events .* are lost, because .*journal\.sqlite could not be written", server.log
    )
    assert re.search(r"changes of [1-9] alarms .* are lost, because alarms\.sqlite", server.log)
    assert "Traceback" not in server.log
    assert cli("verify", "--data", data).status == 0


async def test_an_outage_of_influxdb_only_delays_the_writes(tmp_path):
    with Influx(tmp_path / "influxdb") as influx:
        async with (
            crossing_in(tmp_path, f'[influxdb]\nurl = "{influx.url}"\ndatabase = "pzs"\n') as field,
            running_server(field.site, tmp_path / "data") as server,
        ):
            await eventually(lambda: server.stores.uploader.confirmed["event"])
            influx.stop()
            await operate(field, server.api, (WARNING, 1), (WARNING, 0))
            await eventually(lambda: server.stores.uploader.failure)
            assert (await server.api.metrics())["pzsdiag_influxdb_lag_seconds"] > 0
            await asyncio.to_thread(influx.start)
            events = await server.api.all("events")
            await eventually(lambda: server.stores.uploader.confirmed["event"] >= len(events))
            assert len(influx.query("pzs", f"SELECT * FROM event WHERE seq <= {len(events)}")) == len(events)


async def test_a_stuck_archive_and_a_stuck_browser_hold_nothing_up(tmp_path, influx, database):
    async with gate_before(influx) as gate:
        gate.open.clear()
        async with (
            crossing_in(tmp_path, f'[influxdb]\nurl = "{gate.url}"\ndatabase = "{database}"\n') as field,
            running_server(field.site, tmp_path / "data") as server,
        ):
            host = server.url.removeprefix("http://")
            with socket.create_connection(("127.0.0.1", int(host.split(":")[1]))) as browser:
                browser.sendall(
                    f"GET /api/v1/stream HTTP/1.1\r\nHost: {host}\r\nUpgrade: websocket\r\n"
                    "Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
                    "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n".encode()
                )
                await eventually(lambda: server.live.subscriptions and gate.requests)
                while server.live.subscriptions:
                    server.live.announce({"filler": ["x" * 1_000_000]})
                    await asyncio.sleep(0.01)
                await operate(field, server.api, (WARNING, 1))
                await server.api.alarm("overflow", detail="stream")
            metrics = await server.api.metrics()
    assert metrics['pzsdiag_queue_overflows_total{queue="stream"}'] == 1
    assert (metrics["pzsdiag_influxdb_confirmed_seq"], metrics['pzsdiag_source_up{source="relays"}']) == (
        0,
        1,
    )
    assert {"pzsdiag_late_polls_total", "pzsdiag_event_loop_lag_seconds"} <= metrics.keys()


async def test_an_overflow_of_the_intake_is_alarmed_and_the_picture_recovers(tmp_path):
    async with crossing_in(tmp_path) as field, running_server(field.site, tmp_path / "data") as server:
        await server.api.shows("P3376.mains", 1)
        server.intake._queue_limit = 50
        for n in range(100):
            set_points(server, {"P3376.battery_v": 25 + n / 100})
        await server.api.alarm("overflow", detail="intake")
        await server.api.shows("P3376.battery_v", round(field.world.board.shown["P3376.battery_v"], 2))
        assert [e["quality"] for e in await server.api.all("events", point="P3376.battery_v")][-2:] == [
            "bad",
            "good",
        ]


async def test_a_crashed_chore_is_restarted_and_reported(tmp_path, influx, database, monkeypatch):
    crashes = [ZeroDivisionError()]
    catch_up = Uploader.catch_up

    async def catch_up_or_crash(uploader):
        if crashes:
            raise crashes.pop()
        await catch_up(uploader)

    monkeypatch.setattr(Uploader, "catch_up", catch_up_or_crash)
    monkeypatch.setattr(tasks, "_RESTART_AFTER_S", 0)
    site = load_site(write_site(tmp_path, f'[influxdb]\nurl = "{influx.url}"\ndatabase = "{database}"\n'))
    async with running_server(site, tmp_path) as server:
        await server.api.alarm("task-crashed", detail="archive")
        await eventually(lambda: server.stores.uploader.confirmed["event"])


async def test_a_crashed_vital_task_ends_the_server_with_the_stop_recorded(tmp_path):
    with pytest.raises(tasks.TaskCrashedError, match="timekeeper"):
        async with running_server(load_site(write_site(tmp_path)), tmp_path) as server:
            server.timekeeper.tick = None
            await eventually(
                lambda: (
                    "pzsdiag.running" in server.live.status
                    and not server.live.status["pzsdiag.running"].value
                )
            )
    with JournalReader(tmp_path) as reader:
        assert [e.value for e in reader.scan() if e.point == "pzsdiag.running"] == [1, 0]


async def test_a_stalled_recorder_is_not_served_as_current(tmp_path):
    async with running_server(load_site(write_site(tmp_path)), tmp_path) as server:
        assert (await server.api.call("GET", "/healthz"))[0] == 200
        async with server.pipeline.between_turns:
            server.clock.shift(11 * 10**9)
            assert [(await server.api.call("GET", path))[0] for path in ("/healthz", "/api/v1/state")] == [
                503,
                503,
            ]


async def test_a_start_that_cannot_work_names_its_cause(tmp_path):
    site = load_site(write_site(tmp_path))
    async with running_server(site, tmp_path / "real") as server:
        taken = Address.parse(server.url.removeprefix("http://"))
        with pytest.raises(InputError, match="Address already in use"):
            await running_server(site, tmp_path / "other", listen=taken).__aenter__()
    with pytest.raises(InputError, match="holds real records"):
        await running_server(site, tmp_path / "real", simulated=True).__aenter__()
    with pytest.raises(InputError, match="is a file, and the data needs a folder"):
        await running_server(site, tmp_path / "site.toml").__aenter__()
    with pytest.raises(InputError, match="expected HOST:PORT"):
        Address.parse("8080")


async def test_a_busy_port_or_a_full_disk_ends_with_the_status_that_is_restarted(tmp_path):
    async def start(listen, **options):
        arguments = ["serve", write_site(tmp_path), "--data", tmp_path / "data", "--listen", listen]
        process = await asyncio.create_subprocess_exec(
            *PZSDIAG, *arguments, stderr=asyncio.subprocess.PIPE, **options
        )
        _, said = await process.communicate()
        return process.returncode, said.decode()

    status, said = await start(
        "127.0.0.1:0", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
    )
    assert (status, "journal.sqlite" in said) == (3, True)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, said = await start(f"127.0.0.1:{taken.getsockname()[1]}")
    assert (status, "Address already in use" in said) == (3, True)


async def test_a_simulated_server_marks_what_leaves_it(tmp_path, influx, database):
    site = load_site(write_site(tmp_path, f'[influxdb]\nurl = "{influx.url}"\ndatabase = "{database}"\n'))
    influx.query("", f"CREATE DATABASE {database}")
    async with running_server(site, tmp_path / "data", simulated=True) as server:
        # InfluxDB shows a write field by field, so only confirmed rows are whole.
        confirmed = await eventually(lambda: server.stores.uploader.confirmed["event"])
        rows = influx.query(database, f"SELECT * FROM event WHERE seq <= {confirmed}")
        assert [row["simulated"] for row in rows] == [True] * confirmed
        assert server.stores.alarms.simulated
