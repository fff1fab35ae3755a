"""The journal's way to a real InfluxDB, and back."""

import asyncio
import re
from contextlib import AsyncExitStack
from dataclasses import replace
from urllib.parse import parse_qs

import pytest
from aiohttp import web

from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.errors import InputError
from pzsdiag.core.paging import every
from pzsdiag.core.text import Text
from pzsdiag.core.times import HOUR, SECOND
from pzsdiag.recorder.influx import uploader
from pzsdiag.recorder.influx.client import ArchiveError
from pzsdiag.recorder.query import Query
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.schema import HORIZON
from pzsdiag.runtime.stores import open_stores
from pzsdiag.site.model import Site
from tests.support.certificates import PrivateAuthority
from tests.support.influx import Influx, gate_before
from tests.support.records import at, event, finding, passage
from tests.support.waiting import ManualClock, eventually

DAY = 86400


@pytest.fixture
async def gate(influx):
    async with gate_before(influx) as opened:
        yield opened


@pytest.fixture(scope="module")
def limited_influx(tmp_path_factory):
    with Influx(tmp_path_factory.mktemp("limited"), "max-row-limit = 20") as server:
        yield server


@pytest.fixture
async def stores_at(gate, database, tmp_path):
    async def opened(folder="data", server=None, clock=None, **settings):
        influxdb = {"url": gate.url, **(settings or {"database": database})}
        site = Site.model_validate({"format": 1, "influxdb": influxdb, "server": {"id": server}})
        (tmp_path / folder).mkdir(exist_ok=True)
        return await open_stores(stack, tmp_path / folder, site, clock or ManualClock())

    async with AsyncExitStack() as stack:
        yield opened


async def test_toggles_in_one_instant_sent_twice_are_three_rows_in_order(stores_at, influx, database):
    stores = await stores_at()
    toggles = [event(0, "P1.warning", value)._replace(time=at(0) + n) for n, value in enumerate([1, 0, 1])]
    stores.recording.journal.append(toggles)
    await stores.uploader.catch_up()
    stores.uploader.confirmed["event"] = 0
    await stores.uploader.catch_up()
    assert [(row["seq"], row["value"]) for row in influx.query(database, "SELECT * FROM event")] == [
        (1, 1),
        (2, 0),
        (3, 1),
    ]


async def test_one_bad_line_is_set_aside_and_tried_again_at_the_next_start(stores_at, influx, database):
    influx.query("", f"CREATE DATABASE {database}")
    # A field's type is fixed for each week's shard, so this spoils the events of one week.
    influx.post(f"/write?db={database}", f'event,server=other value="text" {at(30 * DAY)}'.encode())
    stores = await stores_at(server="north")
    stores.recording.journal.append(
        [*(event(n, "P1.warning", n % 2) for n in range(999)), event(30 * DAY, "P1.mains", 1)]
    )
    await stores.uploader.catch_up()

    def stored():
        return influx.query(database, "SELECT count(seq) FROM event")[0]["count"]

    assert (stored(), stores.uploader.refused) == (999, 1)
    assert "field type conflict" in stores.uploader.refusal
    (line,) = await stores.history.read(JournalReader.refused)
    assert "seq=1000i" in line

    for shard in influx.query("", "SHOW SHARDS"):
        if shard["database"] == database and shard["start_time"] > "2026-03-20":
            influx.query("", f"DROP SHARD {shard['id']}")
    restarted = await stores_at(server="north")
    await restarted.uploader.catch_up()
    assert (stored(), restarted.uploader.refused) == (1000, 0)


async def test_refusals_of_the_whole_request_only_delay_the_data(stores_at, gate, influx, database):
    clock = ManualClock()
    stores = await stores_at(clock=clock)
    stores.recording.journal.append([event(0, "P1.warning", 1)])
    gate.refusals = [web.Response(status=401), web.Response(status=429, headers={"Retry-After": "30"})]
    gate.refusals += [
        web.Response(status=503),
        web.Response(status=400, text="plain HTTP sent to an HTTPS port"),
    ]
    task = asyncio.create_task(stores.uploader.run())
    for status, wait in [("401", 5), ("429", 30), ("503", 5), ("400", 5)]:
        await eventually(lambda status=status: status in getattr(stores.uploader.failure, "cs", ""))
        asked = len(gate.requests)
        clock.advance(wait - 5)
        await asyncio.sleep(0)
        assert (len(gate.requests), stores.uploader.confirmed["event"]) == (asked, 0)
        clock.advance(5)
    await eventually(lambda: stores.uploader.failure is None)
    task.cancel()
    assert (len(influx.query(database, "SELECT * FROM event")), stores.uploader.refused) == (1, 0)


async def test_the_v2_route_carries_bucket_org_and_token(stores_at, gate, influx, database, monkeypatch):
    monkeypatch.setenv("ARCHIVE_TOKEN", "s3cret")
    influx.query("", f"CREATE DATABASE {database}")
    stores = await stores_at(bucket=database, org="north district", token_env="ARCHIVE_TOKEN")
    stores.recording.journal.append([event(0, "P1.warning", 1)])
    await stores.uploader.catch_up()
    (request,) = gate.requests
    assert (request.path, dict(request.query)) == (
        "/api/v2/write",
        {"bucket": database, "org": "north district"},
    )
    assert request.headers["Authorization"] == "Token s3cret"
    assert len(influx.query(database, "SELECT * FROM event")) == 1


async def test_two_servers_share_one_archive(stores_at, influx, database):
    for folder in ("north", "south"):
        stores = await stores_at(folder)
        stores.recording.journal.append([event(0, "relays.link", 1)], [finding("same", 0)])
        await stores.uploader.catch_up()
    for measurement in ("event", "finding"):
        assert len({row["server"] for row in influx.query(database, f"SELECT * FROM {measurement}")}) == 2


async def test_nothing_is_pruned_until_the_archive_has_it(stores_at):
    stores = await stores_at()
    journal = stores.recording.journal
    journal.append([event(0, "P1.warning", 0)], [passage("old", 0)])
    await stores.uploader.catch_up()
    journal.append([event(DAY, "P1.warning", 1)], [passage("unsent", DAY)])
    await stores.prune_before(at(500 * DAY))
    assert [e.seq for e in await stores.history.read(JournalReader.events_after, 0, 9)] == [2]
    assert [p.id for _, p in await stores.history.read(JournalReader.results_after, 0, 9)] == ["unsent"]


async def test_pruned_records_read_the_same_from_the_archive(stores_at, gate):
    stores = await stores_at()
    history, awkward = stores.history, 'a, "b" c\\ \n=1+1 <script>Ž\\'
    owners = ["P1", "Třebívlice 1,K=2", "P2"]
    events = [
        event(n * DAY, f"{owner}.warning", [1, 26.43, None][n % 3]) for n in range(9) for owner in owners
    ]
    results = [passage(f"p{n}", n * DAY, owners[n % 2], ["ok", "violation"][n % 3 == 0]) for n in range(9)]
    results += [
        finding(f"f{n}", n // 3 * 3 * DAY, owners[1], message=Text(awkward, awkward)) for n in range(9)
    ]
    standing = finding("mains", 0, rule="mains-lost", lasting=True)
    stores.recording.journal.append(
        events, sorted([standing, *results], key=lambda r: r.time), {HORIZON: at(9 * DAY)}
    )
    queries = [
        Query(limit=2),
        Query(limit=4, newest_first=True),
        Query(start=at(DAY), end=at(7 * DAY), limit=3),
    ]
    queries += [
        replace(queries[0], owners=(owners[1],), crossing=owners[1]),
        replace(queries[1], point="P1.warning", verdict="ok"),
    ]
    queries += [replace(queries[1], rule="short-warning")]

    async def answers():
        lists = [
            [[item async for item in every(fetch, q)] for q in queries]
            for fetch in (history.events, history.passages)
        ]
        findings = [
            sorted([f async for f in every(history.findings, q)], key=lambda f: f.id) for q in queries
        ]
        timelines = [await history.timeline(owners[:2], at(n * DAY + 1), at(8 * DAY)) for n in (1, 4)]
        return lists, findings, timelines, await history.passage("p1"), await history.finding("f0")

    before = await answers()
    await stores.uploader.catch_up()
    await stores.prune_before(at(4.5 * DAY))
    assert (await history.read(JournalReader.events_after, 0, 1))[0].seq == 16
    assert await history.read(JournalReader.result, "passage", "p1") is None
    assert await history.read(JournalReader.standing_findings) == [standing]
    assert await answers() == before

    gate.refusals = [web.Response(status=503) for _ in range(2)]
    recent = await history.passages(Query(newest_first=True))
    assert [p.id for p in recent.items] == ["p8", "p7", "p6", "p5"]
    with pytest.raises(ArchiveError):
        await history.passages(Query(newest_first=True), recent.next)


def web_page():
    return web.Response(text="<!DOCTYPE html><title>InfluxDB</title>", content_type="text/html")


async def test_a_page_that_answers_200_confirms_nothing(stores_at, gate):
    stores = await stores_at()
    stores.recording.journal.append([event(0, "P1.warning", 1), event(DAY, "P1.warning", 0)])
    gate.refusals = [web_page()]
    with pytest.raises(ArchiveError, match="does not answer as InfluxDB does"):
        await stores.uploader.catch_up()
    await stores.prune_before(at(9 * DAY))
    assert len(await stores.history.read(JournalReader.events_after, 0, 9)) == 2


TOO_OLD = {
    "1": (400, "partial write: points beyond retention policy dropped=1"),
    "2.0": (
        500,
        "unexpected error writing points: partial write: points beyond retention policy dropped=1",
    ),
    "2.7": (
        422,
        "partial write: dropped 1 points outside retention policy of duration 24h0m0s",
    ),
}


@pytest.mark.parametrize("version", TOO_OLD)
async def test_what_is_too_old_for_the_archive_is_counted_and_skipped(
    stores_at, gate, influx, database, version
):
    influx.query("", f"CREATE DATABASE {database} WITH DURATION 1d")
    status, words = TOO_OLD[version]
    gate.reword = lambda text: (
        web.json_response({"message": words}, status=status) if "retention" in text else None
    )
    clock = SteadyClock()
    stores, now = await stores_at(clock=clock), (clock.now() - at(0)) // SECOND
    old = [event(now - 30 * DAY + 100 * n, "P1.warning", n % 2) for n in range(20_000)]
    new = [event(now - 9 + n, "P1.warning", n % 2) for n in range(3)]
    stores.recording.journal.append(old + new, [passage("old", now - 9 * DAY), passage("new", now)])
    await stores.uploader.catch_up()
    assert [row["seq"] for row in influx.query(database, "SELECT seq FROM event")] == [20_001, 20_002, 20_003]
    assert [row["id"] for row in influx.query(database, "SELECT id FROM passage")] == ["new"]
    assert (stores.uploader.too_old, stores.uploader.refused, len(gate.requests) < 40) == (20_001, 0, True)


@pytest.mark.parametrize(
    "words", ["partial write: points beyond retention policy dropped=1", "retention policy not found: x"]
)
async def test_nothing_new_is_skipped_on_the_word_retention(stores_at, gate, words):
    stores = await stores_at()
    stores.recording.journal.append([event(0, "P1.warning", 1)])
    gate.refusals = [web.json_response({"error": words}, status=400) for _ in range(2)]
    with pytest.raises(ArchiveError):
        await stores.uploader.catch_up()
    assert (stores.uploader.confirmed["event"], stores.uploader.refused) == (0, 0)


@pytest.mark.parametrize(
    "words", ["parsing for line protocol failed", "write buffer error: line protocol parse failed: x"]
)
async def test_a_line_that_influxdb_3_cannot_parse_is_set_aside(stores_at, gate, influx, database, words):
    stores = await stores_at()
    stores.recording.journal.append([event(n, "P1.odd" if n == 5 else "P1.warning", n % 2) for n in range(9)])
    gate.judge = lambda _, body: web.json_response({"error": words}, status=400) if "P1.odd" in body else None
    await stores.uploader.catch_up()
    assert (len(influx.query(database, "SELECT seq FROM event")), stores.uploader.refused) == (8, 1)


async def archive_of_299_events(stores):
    events = [event(n * 3600, f"P1.input{n % 150}", n) for n in range(299)]
    written = stores.recording.journal.append(events, [passage("p", 5)], {HORIZON: at(30 * DAY)})
    await stores.uploader.catch_up()
    await stores.prune_before(at(20 * DAY))
    return written


async def assert_reads_back(history, written):
    assert (await history.events(Query())).items == written
    assert [e async for e in every(history.events, Query(limit=120, newest_first=True))] == written[::-1]
    timeline = await history.timeline(["P1"], at(149.5 * 3600), at(30 * DAY))
    assert (sorted(timeline.initial.values()), timeline.events) == (written[:150], written[150:])
    assert ((await history.passage("p")).id, await history.passage("none")) == ("p", None)


@pytest.mark.parametrize("chunks", [True, False], ids=["in chunks", "cut short"])
async def test_a_limit_on_rows_hides_nothing(tmp_path, database, chunks, limited_influx):
    async with gate_before(limited_influx) as gate, AsyncExitStack() as stack:
        gate.chunks = chunks
        site = Site.model_validate({"format": 1, "influxdb": {"url": gate.url, "database": database}})
        stores = await open_stores(stack, tmp_path, site, ManualClock())
        written = await archive_of_299_events(stores)
        if chunks:
            await assert_reads_back(stores.history, written)
        assert (await stores.history.events(Query())).items == written


async def test_no_query_spans_more_than_influxdb_3_core_allows(stores_at, gate):
    def refuse_long_queries(path, body):
        statement = parse_qs(body).get("q", [""])[0]
        bounds = re.search(r"time >= (\d+) AND time <=? (\d+)", statement)
        if statement.startswith("SELECT") and not (bounds and int(bounds[2]) - int(bounds[1]) <= 72 * HOUR):
            return web.Response(status=500, text="Query would exceed file limit of 432 parquet files")
        return None

    gate.judge = refuse_long_queries
    stores = await stores_at()
    await assert_reads_back(stores.history, await archive_of_299_events(stores))


async def test_a_bucket_gets_each_record_once_with_its_version(stores_at, gate, influx, database):
    influx.query("", f"CREATE DATABASE {database}")
    stores = await stores_at(bucket=database, org="o")
    begun = [passage("p", 0, verdict="violation", end=None), finding("f", 0, lasting=True)]
    for results in (begun, [replace(begun[0], end=at(9)), replace(begun[1], ended=at(9))]):
        stores.recording.journal.append([], results)
        await stores.uploader.catch_up()
    assert len(b"\n".join([await request.read() for request in gate.requests]).splitlines()) == 2
    assert [
        influx.query(database, f"SELECT version FROM {kind}")[0]["version"] for kind in ("passage", "finding")
    ] == [2, 3]


async def test_a_private_authority_is_trusted_through_ca_file(stores_at, influx, database, tmp_path):
    authority = PrivateAuthority(tmp_path)
    async with gate_before(influx, authority.server_tls()) as gate:
        doubting = await stores_at("one", url=gate.url, database=database)
        trusting = await stores_at("two", url=gate.url, database=database, ca_file=str(authority.file))
        for stores in (doubting, trusting):
            stores.recording.journal.append([event(0, "P1.warning", 1)])
        with pytest.raises(ArchiveError, match="not from a trusted authority; name the authority in ca_file"):
            await doubting.uploader.catch_up()
        await trusting.uploader.catch_up()
    assert len(influx.query(database, "SELECT * FROM event")) == 1
    with pytest.raises(InputError, match=r"ca_file .* is not a PEM certificate"):
        await stores_at("three", database=database, ca_file=str(tmp_path / "ca.key"))


async def test_an_empty_body_is_how_influxdb_3_says_that_it_found_nothing(stores_at, gate):
    stores = await stores_at()
    events = stores.recording.journal.append([event(n * 5 * DAY, "P1.warning", n % 2) for n in range(3)])
    await stores.uploader.catch_up()
    await stores.prune_before(at(9 * DAY))
    gate.reword = lambda answer: None if "series" in answer else web.Response(status=200)
    assert (await stores.history.events(Query())).items == events
    assert sum(request.path == "/query" for request in gate.requests) > 3


async def test_refused_lines_are_bounded_and_the_rest_are_counted(stores_at, gate, monkeypatch):
    monkeypatch.setattr(uploader, "MOST_SET_ASIDE", 5)
    gate.judge = lambda path, body: web.Response(status=400, text="partial write: field type conflict")
    for start in range(2):
        stores = await stores_at()
        stores.recording.journal.append([event(10 * start + n, "P1.warning", n % 2) for n in range(8)])
        await stores.uploader.catch_up()
    assert (stores.uploader.refused, stores.uploader.given_up) == (5, 11)
    assert len(await stores.history.read(JournalReader.refused)) == 5
