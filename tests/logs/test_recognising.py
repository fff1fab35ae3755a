"""A log of another crossing is called so, and names that are cut short are suggested."""

import pytest

from pzsdiag.site.examples import EXAMPLES
from tests.support.commands import DATA

LOCHOVICE = DATA / "records" / "lochovice-P597" / "log.csv"
MORNING = (DATA / "p3376-morning.csv").read_text("utf-8")


@pytest.mark.parametrize("site", ["trebivlice", "p3376"])
def test_another_crossings_log_is_refused_whether_or_not_it_shares_a_section(cli, site):
    outcome = cli("analyze", EXAMPLES[site], LOCHOVICE)
    assert (outcome.status, outcome.out) == (2, "")
    assert "This is a log of P597, and not of P" in outcome.err


def test_the_refusal_can_be_overruled(cli):
    assert "P9245" in cli("analyze", EXAMPLES["trebivlice"], LOCHOVICE, "--skip-unknown").out


def test_a_log_that_holds_a_neighbour_too_is_read(cli, tmp_path):
    last = MORNING.splitlines()[-1].split(",")[0]
    (log := tmp_path / "P597.csv").write_text(f"{MORNING}{last},P597.warning,0,good\n")
    outcome = cli("analyze", EXAMPLES["p3376"], log, "--json")
    assert len(outcome.json()["passages"]) == 4
    assert "log of P597" not in outcome.err


@pytest.mark.parametrize(("name", "doubted"), [("2026_P597.csv", True), ("p3376-P597.csv", False)])
def test_with_numbered_inputs_only_the_name_of_the_file_can_warn(cli, tmp_path, name, doubted):
    site = EXAMPLES["p3376"].read_text("utf-8") + '\n[recorder_names]\nDI1 = "P3376.warning"\n'
    (tmp_path / "site.toml").write_text(site, "utf-8")
    (tmp_path / name).write_text(MORNING.replace("P3376.warning", "DI1"))
    outcome = cli("analyze", tmp_path / "site.toml", tmp_path / name, "--json")
    assert len(outcome.json()["passages"]) == 4
    assert ("may be a log of P597, and not of P3376" in outcome.err) == doubted


@pytest.mark.parametrize("name", ["J1", "J1.occupied", "Úsek J1 obsazen"])
def test_a_section_without_its_prefix_is_suggested(cli, tmp_path, name):
    (log := tmp_path / "log.csv").write_text(MORNING.replace("BC5-J1.occupied", name), "utf-8")
    assert f'"{name}" = "BC5-J1.occupied"' in cli("analyze", EXAMPLES["p3376"], log).err


def test_a_name_that_may_mean_the_opposite_is_not_suggested(cli, tmp_path):
    (log := tmp_path / "log.csv").write_text(MORNING.replace("BC5-J1.occupied", "J1 volný"), "utf-8")
    assert '= "BC5-J1.occupied"' not in cli("analyze", EXAMPLES["p3376"], log).err
