"""No loss of a store is silent, and each has a way back. PZSDIAG_DAMAGE_SEEDS=40 makes this a long sweep."""

import asyncio
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from itertools import pairwise
from random import Random

import pytest

from pzsdiag.accounts.directory import Directory
from pzsdiag.alarms.desk import Desk
from pzsdiag.core.errors import InputError
from pzsdiag.core.events import RUNNING_POINT
from pzsdiag.recorder import backup
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.runtime import folder_watch
from tests.formats.samples import described, opened, restore
from tests.runtime.rig import rig_in, site_of
from tests.support.accounts import add_account, log_in
from tests.support.alarms import violation
from tests.support.commands import DATA
from tests.support.server import running_server
from tests.support.waiting import eventually

PAGE = 4096
STORES = ("journal.sqlite", "alarms.sqlite", "accounts.sqlite", "trends.sqlite")
SEEDS = range(int(os.environ.get("PZSDIAG_DAMAGE_SEEDS", "1")))
PAGES = (
    "state",
    "events",
    "passages",
    "findings",
    "alarms",
    "faults",
    "audit",
    "users",
    "trends/P1",
    "health",
)


async def use(folder, older):
    async with rig_in(folder) as rig:
        for run in range(2):
            add_account(folder, ("admin", "viewer")[run])
            await rig.start({1: {}})
            for n in range(12):
                await rig.run_train(1, late=45 * (n % 3 == 0))
                alarms = rig.server.stores.alarms
                await Desk(alarms).acknowledge([alarm.id for alarm in alarms.current()], "eva", "Seen")
            await rig.server.stores.trends.update(rig.site)
            await rig.stop()
            if not older.exists():
                shutil.copytree(folder, older)


@pytest.fixture(scope="module")
def used(tmp_path_factory):
    """A folder with 24 trains, their alarms and a fault; and its copy from halfway."""
    base = tmp_path_factory.mktemp("used")
    asyncio.run(use(base / "data", base / "older"))
    return base


@pytest.fixture
def data(used, tmp_path):
    return shutil.copytree(used / "data", tmp_path / "data")


@pytest.fixture
def site():
    return site_of({1: {}}).model_copy(update={"source": ()})


@pytest.fixture(autouse=True)
def _no_traceback(caplog):
    yield
    assert [record.getMessage() for record in caplog.get_records("call") if record.exc_info] == []


def overwrite(file, pages, rng):
    with file.open("r+b") as content:
        for page in pages:
            content.seek(page * PAGE)
            content.write(rng.choice([bytes(PAGE), b"\xff" * PAGE, rng.randbytes(PAGE)]))


def pages_in_use(file, table="%"):
    """From 0. Overwriting a free page would lose nothing."""
    with closing(sqlite3.connect(file)) as store:
        query = "SELECT pageno - 1 FROM dbstat WHERE name LIKE ? AND pagetype = 'leaf' ORDER BY name, path"
        return [page for (page,) in store.execute(query, (table,))]


def delete_every_row(file):
    with closing(sqlite3.connect(file, isolation_level=None)) as store:
        for kind, name in store.execute("SELECT type, name FROM sqlite_master ORDER BY type DESC").fetchall():
            if kind in ("trigger", "table"):
                store.execute(f"DROP TRIGGER {name}" if kind == "trigger" else f"DELETE FROM {name}")


DAMAGES = {
    "deleted": lambda file, rng, used: file.unlink(),
    "emptied": lambda file, rng, used: file.write_bytes(b""),
    "cut short": lambda file, rng, used: os.truncate(file, rng.randrange(1, max(pages_in_use(file)) * PAGE)),
    "overwritten": lambda file, rng, used: overwrite(file, rng.sample(pages_in_use(file), 3), rng),
    "beheaded": lambda file, rng, used: overwrite(file, [0], rng),
    "older": lambda file, rng, used: shutil.copy(used / "older" / file.name, file),
}


def about_stores(server):
    return [alarm for alarm in server.stores.alarms.current() if alarm.rule.startswith("store-")]


async def visit_every_page(server):
    """The statuses. With no account left, nobody has to log in."""
    statuses = {await log_in(server.api, "admin")} - {401}
    for page in PAGES:
        status, answer = await server.api.call("GET", f"/api/v1/{page}")
        assert status != 503 or ".sqlite" in answer["error"], answer
        statuses.add(status)
    return statuses


async def what_the_server_says(site, data, store):
    """Its refusal to start, or its alarm."""
    try:
        async with running_server(site, data) as server:
            alarms = await eventually(lambda: about_stores(server))
            assert await visit_every_page(server) <= {200, 401, 503}
            assert {alarm.detail.split()[0] for alarm in alarms} == {store}
            said = alarms[0].message.en
    except InputError as refusal:
        assert store in str(refusal)
        # The stop also says what a damaged file did not take.
        return said if "has stopped" in str(refusal) else str(refusal)
    return said


async def assert_all_is_well(site, data, cli):
    assert cli("verify", "--data", data).status == 0
    async with running_server(site, data) as server:
        await server.stores.trends.update(site)
        assert await visit_every_page(server) == {200}
        assert all(loss.accepted for loss in server.stores.folder.losses)
        troubles = list(server.stores.folder.troubles())
    assert cli("verify", "--data", data).status == 0
    return troubles


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("store", STORES[:3])
async def test_a_loss_is_named_with_a_way_back_that_works(store, damage, seed, used, data, site, cli):
    DAMAGES[damage](data / store, Random(f"{store} {damage} {seed}"), used)
    before = cli("verify", "--data", data)
    assert cli("export", "--data", data).status in (0, 2)
    assert cli("backup", data.with_name("copy"), "--data", data).status != 0
    said = await what_the_server_says(site, data, store)
    after = cli("verify", "--data", data)
    assert (before.status, after.status) == (1, 1)
    for words in (before.out, said, after.out):
        assert store in words and "backup" in words and f"pzsdiag repair --data {data}" in words

    left = (data / store).read_bytes()
    repaired = cli("repair", "--data", data)
    assert (repaired.status, store in repaired.out) == (0, True)
    if "found damaged" in repaired.out:
        assert [file.read_bytes() for file in data.glob(f"damaged-*/{store}")] == [left]
    with closing(Directory(data)) as directory:
        has_admin = directory.password_hash("admin")
    if not has_admin:
        add_account(data, "admin")
    assert {trouble.rule for trouble in await assert_all_is_well(site, data, cli)} == {"store-lost"}
    assert store in cli("verify", "--data", data).out
    assert "Nothing is damaged" in cli("repair", "--data", data).out


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("damage", DAMAGES)
async def test_the_trends_are_rebuilt_and_never_stop_the_watching(damage, seed, used, data, site):
    async def trends():
        async with running_server(site, data) as server:
            await server.stores.trends.update(site)
            await log_in(server.api, "admin")
            said = [trouble.message.en for trouble in server.stores.folder.troubles()]
            return (await server.api.get("trends/P1", days=730))["series"], said

    whole, said = await trends()
    assert whole and not said
    DAMAGES[damage](data / "trends.sqlite", Random(f"{damage} {seed}"), used)
    rebuilt, said = await trends()
    assert rebuilt == whole
    assert ["trends.sqlite" in words for words in said] == ([] if damage == "older" else [True])


async def test_trends_that_are_damaged_under_a_running_server_are_rebuilt(data, site, monkeypatch):
    monkeypatch.setattr(folder_watch, "QUICKLY_READ_BYTES", 0)
    overwrite(data / "trends.sqlite", pages_in_use(data / "trends.sqlite", "figure"), Random(0))
    async with running_server(site, data) as server:
        await log_in(server.api, "admin")
        assert "trends.sqlite was found damaged" in (await server.api.alarm("store-lost"))["message"]["en"]
        await server.stores.trends.update(site)
        assert (await server.api.get("trends/P1", days=730))["series"]
        assert [alarm.priority for alarm in about_stores(server)] == [3]
    assert len(list(data.glob("damaged-*/trends.sqlite"))) == 1


async def test_old_pages_of_a_large_journal_are_alarmed_when_they_are_read(data, site, monkeypatch):
    monkeypatch.setattr(folder_watch, "QUICKLY_READ_BYTES", 0)
    overwrite(data / "journal.sqlite", pages_in_use(data / "journal.sqlite", "result")[:1], Random(0))
    async with running_server(site, data) as server:
        await log_in(server.api, "admin")
        status, answer = await server.api.call("GET", "/api/v1/passages")
        assert (status, "journal.sqlite" in answer["error"]) == (503, True)
        assert "pzsdiag repair" in (await server.api.alarm("store-damaged"))["message"]["cs"]
        assert (await server.api.call("GET", "/healthz"))[0] == 200


@pytest.mark.parametrize("store", STORES[:3])
async def test_a_store_whose_rows_were_all_deleted_is_lost_too(store, data, site):
    delete_every_row(data / store)
    assert "was found empty" in await what_the_server_says(site, data, store)


async def test_a_store_that_is_deleted_under_a_running_server_is_alarmed_at_once(data, site):
    async with running_server(site, data) as server:
        (data / "alarms.sqlite").unlink()
        [alarm] = await eventually(lambda: about_stores(server))
        assert (alarm.priority, "while the server was running" in alarm.message.en) == (1, True)
    assert "found missing" in await what_the_server_says(site, data, "alarms.sqlite")


async def test_the_alarm_ends_when_the_loss_is_accepted_beside_the_server(data, site, cli, monkeypatch):
    monkeypatch.setattr(folder_watch, "_LOOKS_A_ROLL_CALL", 1)
    (data / "alarms.sqlite").unlink()
    async with running_server(site, data) as server:
        await eventually(lambda: about_stores(server))
        assert cli("repair", "--data", data).status == 0
        await eventually(lambda: not about_stores(server)[0].active)


async def test_a_repair_saves_all_but_the_damaged_page_and_leaves_its_time_unknown(data, cli):
    file = data / "journal.sqlite"
    with JournalReader(data) as reader:
        whole, results = list(reader.scan()), reader.results_after(0, 1000)
    pages = pages_in_use(file, "event")
    overwrite(file, [pages[1]], Random(0))
    assert "No events are left from 2026-03-02 06:" in cli("repair", "--data", data).out
    with JournalReader(data) as reader:
        saved = list(reader.scan())
        assert reader.results_after(0, 1000) == results
    changes = {(e.point, e.time, e.value) for e in saved}
    lost = [e for e in whole if (e.point, e.time, e.value) not in changes]
    assert [e.seq for e in lost] == list(range(lost[0].seq, lost[-1].seq + 1))
    assert len(lost) < 1.3 * len(whole) / (len(pages) - 1)
    with JournalReader(data) as reader:
        during = reader.state_before(lost[-1].time)
    assert {point: e.value for point, e in during.items() if e.value is not None} == {RUNNING_POINT: 0}
    for point in during:
        times = [e.time for e in saved if e.point == point]
        assert all(one < other for one, other in pairwise(times))


def test_a_repair_does_not_put_its_seal_on_an_altered_record(data, cli):
    for store, edit in (
        ("journal", "UPDATE event SET value = 77 WHERE seq = 40"),
        ("alarms", "UPDATE audit SET body = replace(body, 'eva', 'adam') WHERE rowid = 2"),
    ):
        with closing(sqlite3.connect(data / f"{store}.sqlite", isolation_level=None)) as connection:
            assert connection.execute(edit).rowcount
    assert (cli("repair", "--data", data).status, cli("verify", "--data", data).status) == (0, 0)
    assert ",77," not in cli("export", "--data", data).out
    assert b"adam" not in (data / "alarms.sqlite").read_bytes()


@pytest.mark.parametrize("store", STORES[:3])
def test_a_repair_saves_the_tables_of_a_file_whose_first_page_is_lost(store, data, cli):
    def rows():
        table = {"journal.sqlite": "event", "alarms.sqlite": "alarm", "accounts.sqlite": "user"}[store]
        with closing(sqlite3.connect(data / store)) as connection:
            return connection.execute(f"SELECT * FROM {table}").fetchall()

    whole = rows()
    overwrite(data / store, [0], Random(0))
    assert cli("repair", "--data", data).status == 0
    assert rows() == whole


async def test_a_backup_of_a_busy_server_is_a_way_back(data, site, cli, monkeypatch):
    copy_at_once, copy = backup._copy_at_once, data.with_name("copy")

    async def write_on():
        await server.stores.recording.run(server.stores.recording.journal.append, [last])
        await server.stores.folder._call_roll()

    def after_more_writes(*files):
        asyncio.run_coroutine_threadsafe(write_on(), loop).result()
        copy_at_once(*files)

    monkeypatch.setattr(backup, "_copy_at_once", after_more_writes)
    async with running_server(site, data) as server:
        loop, last = (
            asyncio.get_running_loop(),
            await eventually(lambda: server.live.status.get(RUNNING_POINT)),
        )
        await asyncio.to_thread(backup.back_up, data, copy)
    (data / "alarms.sqlite").unlink()
    await what_the_server_says(site, data, "alarms.sqlite")
    shutil.copytree(copy, data, dirs_exist_ok=True)
    assert await assert_all_is_well(site, data, cli) == []


@pytest.mark.parametrize("verified_first", [False, True])
async def test_a_backup_may_be_copied_over_what_a_crash_left(data, site, cli, verified_first):
    copy, crashed = data.with_name("copy"), data.with_name("crashed")
    assert cli("backup", copy, "--data", data).status == 0
    async with running_server(site, data) as server:
        add_account(data, "dispatcher")
        await server.stores.alarms.observe([violation(server.clock)])
        async with server.pipeline.between_turns:
            subprocess.run(["cp", "-r", data, crashed], check=True)
    assert (crashed / "alarms.sqlite-wal").stat().st_size
    shutil.copytree(copy, crashed, dirs_exist_ok=True)
    if verified_first:
        assert cli("verify", "--data", crashed) == cli("verify", "--data", copy)
    async with running_server(site, crashed) as server:
        assert not list(server.stores.folder.troubles())
        assert await log_in(server.api, "dispatcher") == 401


def test_a_command_does_not_hide_that_the_accounts_are_an_older_copy(used, data, cli):
    shutil.copy(used / "older" / "accounts.sqlite", data)
    for name in "abc":
        assert "older copy" in cli("token", "add", name, "--data", data).err
    assert cli("verify", "--data", data).status == 1


async def test_a_file_from_another_server_is_the_only_one_blamed(data, site, tmp_path):
    async with running_server(site, tmp_path / "other"):
        pass
    shutil.copy(tmp_path / "other" / "alarms.sqlite", data)
    assert "replaced by another file" in await what_the_server_says(site, data, "alarms.sqlite")


async def test_lost_accounts_open_nothing_behind_a_proxy(data, site):
    (data / "accounts.sqlite").unlink()
    behind_proxy = site.server.model_copy(update={"public_url": "https://pzs.example.org"})
    async with running_server(site.model_copy(update={"server": behind_proxy}), data) as server:
        assert (await server.api.call("GET", "/api/v1/state"))[0] == 401


async def test_a_folder_of_a_newer_release_is_left_untouched(data, site):
    with closing(sqlite3.connect(data / "alarms.sqlite")) as store:
        store.execute("PRAGMA user_version = 99")
    (data / "accounts.sqlite").unlink()
    before = {file: file.read_bytes() for file in data.glob("*.sqlite")}
    with pytest.raises(InputError, match="from a newer pzsdiag"):
        await running_server(site, data).__aenter__()
    assert {file: file.read_bytes() for file in data.glob("*.sqlite")} == before


@pytest.mark.parametrize("release", ["1", "2"])
@pytest.mark.parametrize("lost", [None, "journal.sqlite", "alarms.sqlite"])
async def test_a_released_folder_is_alarmed_only_if_it_lacks_a_store(release, lost, tmp_path, cli):
    restore(DATA / "formats" / release, tmp_path)
    if lost:
        (tmp_path / lost).unlink()
    for _ in range(2):
        assert cli("verify", "--data", tmp_path).status == bool(lost)
        async with opened(described(), tmp_path, "08:05:00") as (server, _):
            assert [loss.file for loss in server.stores.folder.losses] == ([lost] if lost else [])
