"""An engineer who reads only Czech can mend a site file and an I/O list."""

import ast
from pathlib import Path

import pytest

import pzsdiag
import pzsdiag_drivers
from pzsdiag.core.errors import InputError
from pzsdiag.site.loader import load_site
from tests.support.site_files import PLAIN, edited

SLIPS = [("tr = 1", "tr = -1"), ("start_km = 73.690", "start_kn = 73.690"), ("modbus+tcp", "modbus")]


@pytest.mark.parametrize("command", [["check"], ["design"], ["probe"], ["simulate"], ["serve"], ["analyze"]])
def test_each_command_tells_a_site_s_errors_in_the_language_asked_for(cli, tmp_path, command):
    site = edited(tmp_path, PLAIN, *SLIPS)
    arguments = [
        *command,
        site,
        *{"analyze": ["log.csv"], "serve": ["--data", tmp_path / "data"]}.get(*command, []),
    ]
    czech, english = cli(*arguments, "--lang", "cs"), cli(*arguments)
    assert (czech.status, english.status) == (2, 2)
    assert czech.err.startswith(f"chyba: {site}, řádek ")
    for words in ("musí být nejméně 0, ne -1", 'neznámý klíč; nemá to být "start_km"?', "URL pište jako"):
        assert words in czech.err
    with pytest.raises(InputError) as refused:
        load_site(site)
    assert english.err.splitlines() == [f"error: {problem}" for problem in refused.value.problems]


def test_the_environment_may_choose_the_language_of_an_io_list_s_errors(cli, tmp_path, monkeypatch):
    (tmp_path / "io.csv").write_text("Bod;Tabulka;Adresa od 1\nP3376.door;DI;0\n", encoding="utf-8")
    site = edited(tmp_path, PLAIN, ("[source.points]", 'points_file = "io.csv"\n[source.points]'))
    monkeypatch.setenv("PZSDIAG_LANG", "cs")
    assert "io.csv, řádek 2: 'P3376.door': adresa '0' není číslo od 1 do 65536" in cli("check", site).err


def test_no_validator_of_a_site_refuses_in_english_alone():
    """mypy holds a Problem to both languages; only a plain ValueError or InputError could get past it."""
    drivers = Path(pzsdiag_drivers.__file__).parent
    paths = [
        *(Path(pzsdiag.__file__).parent / "site").rglob("*.py"),
        drivers / "settings.py",
        drivers / "addresses.py",
    ]
    plain = [
        f"{path.name}: {ast.unparse(node)}"
        for path in paths
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call)
        and ast.unparse(node.func) in ("ValueError", "InputError")
        and any(isinstance(each, ast.Constant | ast.JoinedStr) for each in node.args)
    ]
    assert plain == []
