"""The manual against the code."""

import re
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_architecture_page_lists_the_layers_of_the_import_contract():
    contract = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"][0]
    table = (ROOT / "docs" / "architecture.md").read_text().split("| Layer |")[1].split("\n\n")[0]
    rows = [re.findall(r"`(\w+)`", row.split("|")[1]) for row in table.splitlines()[2:]]
    assert [" | ".join(row) for row in rows] == contract["layers"]


def test_the_commissioning_example_is_safe_and_its_simulated_trains_are_judged(tmp_path, cli):
    site, log = tmp_path / "site", tmp_path / "day.csv"
    site.mkdir()
    page = (ROOT / "docs" / "commissioning.md").read_text()
    for name, text in re.findall(r"`site/(\w+\.toml)`.*?```toml\n(.*?)```", page, re.DOTALL):
        (site / name).write_text(text)

    assert cli("design", site).status == 0
    assert cli("simulate", site, "--days", 1, "--log", log, "--fault", "short-warning").status == 0
    verdicts = {passage["verdict"] for passage in cli("analyze", site, log, "--json").json()["passages"]}
    assert {"ok", "violation"} <= verdicts
