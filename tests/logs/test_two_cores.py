"""A long log is analysed by two processes, and nothing in the answer shows that."""

import os

from pzsdiag.cli import two_cores
from pzsdiag.logs.reading.reader import open_log
from pzsdiag.site.examples import EXAMPLES_FOLDER
from pzsdiag.site.loader import load_site
from tests.support.logs import MORNING, SITE_FILE


def answers(cli, monkeypatch, site, log):
    alone = cli("analyze", site, log, "--json")
    monkeypatch.setattr(two_cores, "is_worthwhile", lambda _: True)
    return alone, cli("analyze", site, log, "--json")


def test_lines_are_shared_out(cli, monkeypatch, tmp_path):
    log = tmp_path / "log.csv"
    faults = ["--fault", "short-warning", "--fault", "mains-lost"]
    cli("simulate", EXAMPLES_FOLDER, "--days", "0.6", *faults, "--log", log)
    # Cut in mid-traffic, so that how far each process has observed matters.
    log.write_text("".join(log.read_text().splitlines(keepends=True)[:3000]))
    site = load_site(EXAMPLES_FOLDER)
    with open_log(log, site) as opened:
        assert all(two_cores._shares(site, opened))
    alone, shared = answers(cli, monkeypatch, EXAMPLES_FOLDER, log)
    assert len(alone.json()["findings"]) > 10
    assert shared == alone


def test_one_line_shares_only_the_writing(cli, monkeypatch):
    alone, shared = answers(cli, monkeypatch, SITE_FILE, MORNING)
    assert (shared, len(shared.json()["passages"])) == (alone, 4)


def test_the_work_of_a_process_that_dies_is_done_again():
    parent = os.getpid()
    assert two_cores._both(lambda: 1, lambda: 2 if os.getpid() == parent else os._exit(1)) == (1, 2)
