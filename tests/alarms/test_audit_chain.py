import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from pzsdiag.accounts.offline import record
from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.desk import Desk
from pzsdiag.alarms.search import Search
from pzsdiag.alarms.storage.audit_chain import verify_audit
from pzsdiag.core.times import SECOND
from tests.support.alarms import open_book, site_with, until
from tests.support.recipients import Webhook
from tests.support.server import running_server


def run(data_dir, script):
    with closing(sqlite3.connect(data_dir / "alarms.sqlite")) as connection:
        connection.executescript(script)
        return connection.execute("SELECT * FROM audit ORDER BY time").fetchall()


@pytest.fixture
async def seal(book, clock, tmp_path):
    """Of a log of five entries, a second apart."""
    for number in range(5):
        await Desk(book).open_window("P1", 600, "maintainer", f"visit {number}")
        clock.advance(1)
    verdict = verify_audit(tmp_path)
    assert (verdict.entries, verdict.problems) == (5, [])
    return verdict.seal


def entry(seq):
    return f"id = (SELECT id FROM audit_chain WHERE seq = {seq})"


@pytest.mark.parametrize(
    ("tampering", "problem"),
    [
        ("UPDATE audit SET body = replace(body, 'visit 2', 'visit 9')", "entry 3 was changed"),
        (f"UPDATE audit SET time = time + 1 WHERE {entry(5)}", "entry 5 was changed"),
        (f"DELETE FROM audit WHERE {entry(2)}", "entry 2 is missing"),
        (f"DELETE FROM audit WHERE {entry(1)}; DELETE FROM audit_chain WHERE seq = 1", "1 to 1 are missing"),
        (f"DELETE FROM audit WHERE {entry(5)}; DELETE FROM audit_chain WHERE seq = 5", "ends with entry 4"),
        (f"INSERT INTO audit SELECT 'new', time, body FROM audit WHERE {entry(1)}", "not in the chain"),
    ],
)
def test_tampering_shows(seal, tmp_path, tampering, problem):
    run(tmp_path, tampering)
    [found] = verify_audit(tmp_path).problems
    assert problem in found


def test_only_the_seal_shows_a_chain_that_was_made_anew(seal, tmp_path):
    run(tmp_path, "UPDATE audit SET body = replace(body, 'visit 2', '')")
    run(tmp_path, "DELETE FROM audit_chain; DELETE FROM audit_end")
    record(tmp_path, "token-add", "prometheus")
    assert verify_audit(tmp_path).problems == []
    assert verify_audit(tmp_path, seal).problems == ["the audit log does not match the seal"]


async def test_a_seal_holds_after_commands_and_pruning_and_the_pruning_is_told(seal, book, clock, tmp_path):
    record(tmp_path, "token-add", "prometheus")
    await Desk(book).close_window("P1", "maintainer")
    for seconds_ago in (4, 2):
        await book.prune(clock.now() - seconds_ago * SECOND)
    verdict = verify_audit(tmp_path, seal)
    assert (verdict.entries, verdict.problems) == (4, [])
    assert verdict.prunings == [(clock.now(), clock.now() - 2 * SECOND, 0, 3)]


async def test_a_released_file_is_chained_as_it_is_and_loses_nothing(tmp_path, clock):
    released = run(tmp_path, Path(__file__).with_name("format_1.sql").read_text(encoding="utf-8"))
    assert verify_audit(tmp_path) == (3, "", [], [])
    clock.advance(60)
    async with (
        Webhook() as hook,
        open_book(tmp_path, clock, site_with({"id": "staff", "url": hook.url})) as book,
    ):
        await until(book, clock, lambda: len(hook.messages) == 3)
        assert [(a.rule, a.suppressed) for a in book.current()] == [
            ("equipment-failure", None),
            ("mains-lost", "shelved"),
        ]
        assert [(each.crossing, each.title.cs) for each in book.open_faults()] == [("P1", "Poruchový stav")]
        assert (await book.store.search(AuditEntry, Search()))[0].note == "Ohlášeno údržbě"
    verdict = verify_audit(tmp_path)
    assert (run(tmp_path, ""), verdict.problems, verdict.seal[:2]) == (released, [], "3:")


async def test_the_verify_command_checks_it_under_the_same_seal_as_the_journal(tmp_path, cli):
    async with running_server(site_with(), tmp_path) as server:
        await Desk(server.stores.alarms).open_window("P1", 600, "maintainer", "a visit")
    seal = cli("verify", "--data", tmp_path).out.rpartition("Seal: ")[2].split()[0]
    assert cli("verify", "--data", tmp_path, "--seal", seal).status == 0
    run(tmp_path, "UPDATE audit SET body = replace(body, 'maintainer', 'nobody')")
    outcome = cli("verify", "--data", tmp_path)
    assert (outcome.status, "audit entry 1 was changed" in outcome.out) == (1, True)
    run(tmp_path, "DELETE FROM audit_chain; DELETE FROM audit_end")
    record(tmp_path, "token-add", "prometheus")
    assert cli("verify", "--data", tmp_path, "--seal", seal).status == 1
