"""Stops, crashes and copies: nothing that was shown is lost, and nothing is said twice."""

import asyncio
import os
import random
import signal
import subprocess
from dataclasses import replace

from pzsdiag.alarms.desk import Desk
from pzsdiag.alarms.search import Search
from pzsdiag.analysis.analyzer import analyze
from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.times import HOUR, parse_time
from pzsdiag.logs.reading.reader import read_log
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.query import Query
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.site.loader import load_site
from tests.runtime.rig import train
from tests.support.commands import PZSDIAG
from tests.support.crossing import (
    WARNING,
    crossing_in,
    operate,
    write_site,
)
from tests.support.process import ServerProcess
from tests.support.records import finding
from tests.support.server import api_at, running_server
from tests.support.waiting import eventually, free_port

KILLS = int(os.environ.get("PZSDIAG_KILLS", "4"))


async def test_export_gives_the_live_results_over_a_kill_a_stop_and_a_lost_link(rig, tmp_path, cli):
    lawful = train(1)
    await rig.start({1: {}})
    rig.set("P1.mains", 0)
    await rig.run_train(1, late=45)
    alarms = rig.server.stores.alarms
    await Desk(alarms).acknowledge(
        [a.id for a in alarms.current() if a.rule == "short-warning"], "dispatcher"
    )
    for end in (rig.kill, rig.stop):
        await rig.play(lawful[:4])
        await rig.wait(2)
        await end()
        assert cli("export", "--data", rig.folder).out.splitlines()[-1].split(",")[3] == "bad"
        await rig.start()
        await rig.play(lawful[4:], start=lawful[3][0] + 4)
        await rig.wait(60)
        if end == rig.kill:
            rig.server.listener.readings([("relays1.link", 0, rig.server.clock.now(), 0)])
            await rig.wait(60)
            rig.read_all()
            await rig.wait(60)

    history = rig.server.stores.history
    passages, findings = (await history.passages(Query())).items, (await history.findings(Query())).items
    assert [(p.verdict, bool(p.end)) for p in passages] == [
        ("violation", True),
        *[("undetermined", True)] * 2,
    ]
    alarms = await rig.server.stores.alarms.store.search_alarms(Search())
    assert sorted(a.finding for a in alarms) == sorted(f.id for f in findings if f.verdict == "violation")
    assert {"link-lost", "mains-lost"} < {a.rule for a in alarms}
    assert [a.rule for a in alarms if a.acknowledged] == ["short-warning"]
    (tmp_path / "log.csv").write_text(cli("export", "--data", rig.folder).out)
    offline = analyze(rig.site, read_log(tmp_path / "log.csv", rig.site))
    assert offline.passages == passages
    assert {f.id: f for f in offline.findings} == {f.id: f for f in findings}


async def test_kills_at_random_moments_lose_nothing_that_was_shown(tmp_path, influx, database, cli):
    port, data, dice = free_port(), tmp_path / "data", random.Random(7)
    inputs = "".join(
        f'"P3376.input{n}" = {{ discrete_input = {n}, label = "Noise" }}\n' for n in range(4, 64)
    )
    site = write_site(tmp_path, f'{inputs}[influxdb]\nurl = "{influx.url}"\ndatabase = "{database}"\n', port)
    shown = {}

    async def noisy_device(reader, writer):
        """Inputs 4 to 63 are new on every poll: about 1,500 events a second."""
        try:
            while request := await reader.readexactly(12):
                body = (
                    b"\x08" + (dice.getrandbits(60) << 4 | 3).to_bytes(8, "little")
                    if request[7] == 2
                    else b"\x02\x0a\x28"
                )
                writer.write(request[:4] + (len(body) + 2).to_bytes(2, "big") + request[6:8] + body)
        except (asyncio.IncompleteReadError, ConnectionError):
            writer.close()

    async def watch(socket):
        async for message in socket:
            if isinstance(message.data, str):
                shown.update({event["seq"]: event for event in message.json().get("events", ())})

    async with await asyncio.start_server(noisy_device, "127.0.0.1", port):
        for _ in range(KILLS):
            async with ServerProcess("serve", site, "--data", data) as server, api_at(server.url) as api:
                watching = asyncio.create_task(
                    watch(await api.session.ws_connect(f"{api.url}/api/v1/stream"))
                )
                await asyncio.sleep(dice.uniform(0, 1.5))
                shown.update({e["seq"]: e for e in (await api.get("events", order="desc"))["events"]})
                await asyncio.sleep(dice.uniform(0, 0.1))
                await server.end(signal.SIGKILL)
                await watching

    async with running_server(load_site(site), data) as server:
        await server.api.alarm("link-lost")
        events = await server.api.all("events", limit=10_000)
        await eventually(lambda: server.stores.uploader.confirmed["event"] >= len(events), timeout=120)

    assert len(shown) > 100
    assert [events[seq - 1] for seq in shown] == list(shown.values())
    assert cli("verify", "--data", data).status == 0
    rows = influx.query(database, f"SELECT seq, point FROM event WHERE seq <= {len(events)}")
    assert sorted((row["seq"], row["point"], row["time"]) for row in rows) == [
        (event["seq"], event["point"], parse_time(event["time"])) for event in events
    ]
    print(f"{KILLS} kills, {len(events)} events, {len(shown)} of them shown before a kill")


async def test_a_finding_recorded_just_before_a_crash_still_alarms(tmp_path):
    journal = Journal(tmp_path)
    journal.append([], [replace(finding("unalarmed", 0, "P3376"), time=SteadyClock().now())])
    journal.close()
    for _ in range(2):
        async with running_server(load_site(write_site(tmp_path)), tmp_path) as server:
            assert [a["finding"] for a in await server.api.all("alarms", rule="short-warning")] == [
                "unalarmed"
            ]


async def test_sigterm_while_a_read_waits_ends_the_server_with_the_stop_recorded(tmp_path):
    port, asked = free_port(), asyncio.Event()

    async def mute_device(reader, writer):
        await reader.read(1)
        asked.set()
        await reader.read()
        writer.close()

    async with (
        await asyncio.start_server(mute_device, "127.0.0.1", port),
        ServerProcess("serve", write_site(tmp_path, port=port), "--data", tmp_path / "data") as server,
    ):
        await asked.wait()
        assert await server.end() == 0
    # Had the stop waited for the read's five seconds, the link would have been recorded as lost.
    with JournalReader(tmp_path / "data") as reader:
        assert [(e.point, e.value) for e in reader.scan() if e.value is not None] == [
            ("pzsdiag.running", 1),
            ("pzsdiag.running", 0),
        ]
    assert "Traceback" not in server.log


async def test_a_second_server_on_the_folder_is_refused(tmp_path):
    site = write_site(tmp_path)
    async with running_server(load_site(site), tmp_path / "data"):
        outcome = await asyncio.to_thread(_second_server, site, tmp_path / "data")
    assert (outcome.returncode, "another pzsdiag server" in outcome.stderr) == (2, True)


def _second_server(site, data):
    return subprocess.run(
        [*PZSDIAG, "serve", site, "--data", data, "--listen", "127.0.0.1:0"],
        capture_output=True,
        text=True,
        timeout=60,
    )


async def test_a_backup_of_a_running_server_starts(tmp_path, cli):
    async with crossing_in(tmp_path) as field:
        async with running_server(field.site, tmp_path / "data") as server:
            await operate(field, server.api, ("P3376.mains", 0))
            alarm = await server.api.alarm("mains-lost")
            events = await server.api.all("events")
            assert cli("backup", tmp_path / "copy", "--data", tmp_path / "data").status == 0
        assert cli("backup", tmp_path / "copy", "--data", tmp_path / "data").status == 2
        assert cli("verify", "--data", tmp_path / "copy").status == 0
        assert (tmp_path / "copy" / "accounts.sqlite").stat().st_mode & 0o777 == 0o600
        async with running_server(field.site, tmp_path / "copy") as server:
            await server.api.shows(WARNING, 0)
            assert (await server.api.all("events"))[: len(events)] == events
            assert [a["id"] for a in await server.api.all("alarms")] == [alarm["id"]]


async def test_a_host_clock_set_back_while_down_does_not_turn_the_journal_back(tmp_path):
    ahead = SteadyClock()
    ahead.shift(HOUR)
    site = load_site(write_site(tmp_path))
    async with running_server(site, tmp_path, clock=ahead):
        pass
    async with running_server(site, tmp_path) as server:
        assert "behind the journal" in (await server.api.alarm("host-clock"))["message"]["en"]
        received = [parse_time(event["received"]) for event in await server.api.all("events")]
    assert received == sorted(received)
