"""A column is doubted for what its title means and its cells show, and one line settles each doubt."""

import re
from itertools import cycle

import pytest

from pzsdiag.core.errors import InputError
from pzsdiag.site.iolist.reader import read_io_list
from pzsdiag.site.loader import load_site
from tests.logs.harmless_titles import HARMLESS
from tests.support.logs import SITE_FILE, assert_czech, meaning, read, save_csv

WARNING, J1 = "P3376.warning", "BC5-J1.occupied"
STATES = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
TIMES = [f"2.3.2026 6:{minute:02}:{minute * 7 % 60:02}" for minute in range(len(STATES) + 1)]
WIDE = [["Čas", J1, WARNING], *([time, *state] for time, state in zip(TIMES, STATES, strict=False))]
LONG = [
    ["Čas", "Bod", "Hodnota"],
    [TIMES[0], J1, 0],
    *(
        [time, J1, j1] if at % 2 else [time, WARNING, warning]
        for at, (time, j1, warning) in enumerate(WIDE[1:])
    ),
    [TIMES[-1], WARNING, "null"],
]
IO_LIST = [
    ["Bod", "Tabulka", "Adresa od 0", "Měřítko", "Negace"],
    *([f"P3376.{role}", "DI", at, "", "ne"] for at, role in enumerate(["warning", "door", "mains", "bell"])),
    ["P3376.battery_v", "IR", 0, "0,01", ""],
    ["P3376.temperature_c", "IR", 1, "", ""],
    ["P3376.failure", "DI", 5, "", "ano"],
]


def with_column(rows, title, cells, at=99):
    column = [title, *(cell for cell, _ in zip(cycle(cells), rows[1:], strict=False))]
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, column, strict=True)]


@pytest.mark.parametrize("at", [1, 99], ids=["after the first column", "last"])
@pytest.mark.parametrize(
    ("rows", "reader"),
    [
        (LONG, lambda path: meaning(read(path)[0])),
        (WIDE, lambda path: meaning(read(path)[0])),
        (IO_LIST, lambda path: read_io_list(path).points),
    ],
    ids=["long", "wide", "I/O list"],
)
def test_a_harmless_column_changes_nothing(tmp_path, rows, reader, at):
    def outcome(rows):
        try:
            return reader(save_csv(tmp_path / "file.csv", rows, separator=";"))
        except InputError as error:
            return error.problems

    plain = reader(save_csv(tmp_path / "file.csv", rows, separator=";"))
    outcomes = {title: outcome(with_column(rows, title, cells, at)) for title, cells in HARMLESS.items()}
    assert len(outcomes) >= 200
    assert {title: found for title, found in outcomes.items() if found != plain} == {}


def site_file(tmp_path, lines):
    (tmp_path / "site.toml").write_text(f"{SITE_FILE.read_text()}\n{lines}\n", encoding="utf-8")
    return load_site(tmp_path / "site.toml")


@pytest.mark.parametrize(
    ("title", "cells", "what"),
    [
        ("Forced", ["0", "0", "1"], "changes what a row means"),
        ("Vnuceno obsluhou", ["", "ano"], "changes what a row means"),
        ("IsSimulated", ["true"], "changes what a row means"),
        ("Náhradní hodnota", ["ne", "ano"], "changes what a row means"),
        ("PLC connection", ["1", "1", "0"], "changes what a row means"),
        ("Chyba čtení", ["", "", "E12"], "changes what a row means"),
        ("Value validity", ["1", "0"], "the quality"),
        ("Q", ["Good", "BadTimeout"], "the quality"),
        ("Zlomek sekundy", ["120", "005", "999"], "milliseconds"),
        ("Posun času", ["-3600"], "a correction of the time"),
        ("Offset", ["+05:00"], "a correction of the time"),
        ("Bool value", ["1"], "the values of some rows"),
        ("Přejezd", ["A"] * 6 + ["B"] * 5, "the device that each row is about"),
    ],
)
def test_a_real_doubt_of_a_log_is_settled_by_the_line_that_it_offers(tmp_path, refusal, title, cells, what):
    plain = meaning(read(save_csv(tmp_path / "a.csv", LONG))[0])
    path = save_csv(tmp_path / "log.csv", with_column(LONG, title, cells))
    (problem,) = refusal(path)
    assert what in problem
    site = site_file(tmp_path, "[recorder_names]\n" + problem.rpartition("[recorder_names]: ")[2])
    assert meaning(read(path, site)[0]) == plain


def test_the_line_for_a_column_keeps_those_that_the_site_names(tmp_path, refusal):
    rows = with_column([["Kdy", *LONG[0][1:]], *LONG[1:]], "Frac", ["125"])
    path = save_csv(tmp_path / "log.csv", rows)
    (problem,) = refusal(path, site_file(tmp_path, '[recorder]\ncolumns = { time = "Kdy" }'))
    site = site_file(tmp_path, "[recorder]\n" + re.search("columns = {.*?}", problem)[0])
    assert read(path, site)[0][0].time % 10**9 == 125_000_000


def test_a_list_of_alarms_with_their_durations_is_not_taken_for_changes(log, refusal):
    rows = [f"{time};{WARNING};1;45" for time in TIMES]
    assert "the end of each state" in refusal(log(*rows, header="time;point;value;Duration [s]"))[0]


def test_a_column_that_cuts_across_the_changes_names_no_device(tmp_path):
    rows = with_column(LONG, "Source", ["PLC", "PLC", "HMI"])
    assert read(save_csv(tmp_path / "b.csv", rows))[0] == read(save_csv(tmp_path / "a.csv", LONG))[0]


def test_numbers_that_may_be_milliseconds_are_pointed_out(tmp_path):
    path = save_csv(tmp_path / "log.csv", with_column(LONG, "T2", ["417", "20", "933", "250", "12", "705"]))
    assert 'columns = { ms = "T2" }' in read(path)[1][-1]


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Kontakt", ["NO"] * 6 + ["NC"]),
        ("Polarita", ["kladná"] * 6 + ["záporná"]),
        ("Dělitel", [""] * 4 + ["100", "1", ""]),
        ("Decimals", ["0"] * 4 + ["2", "0", "0"]),
        ("Slave ID", ["3"]),
    ],
)
def test_a_column_of_a_list_that_agrees_with_its_rows_is_only_a_note(tmp_path, title, cells):
    plain = read_io_list(save_csv(tmp_path / "a.csv", IO_LIST, separator=";")).points
    path = save_csv(tmp_path / "io.csv", with_column(IO_LIST, title, cells), separator=";")
    assert read_io_list(path).points == plain


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Kontakt", ["NC"]),
        ("Poznámka", ["rozpínací", ""]),
        ("Polarity", ["negative"]),
        ("Invertovat vstup", ["x"]),
        ("Dělitel", ["10"]),
        ("Počet desetinných míst", ["1"]),
        ("Bit mask", ["0x08"]),
        ("Zero offset", ["-40"]),
        ("Endianness", ["little"]),
        ("Signed", ["yes"]),
        ("IP adresa", ["192.0.2.1", "192.0.2.2"]),
        ("Stavy", ["volno, obsazeno"]),
    ],
)
def test_a_real_doubt_of_a_list_is_settled_by_the_line_that_it_offers(tmp_path, title, cells):
    plain = read_io_list(save_csv(tmp_path / "io.csv", IO_LIST, separator=";")).points
    save_csv(tmp_path / "io.csv", with_column(IO_LIST, title, cells), separator=";")
    site = SITE_FILE.read_text().partition("[[source]]")[0]
    site += '[[source]]\nid = "relays"\nurl = "modbus+tcp://127.0.0.1:5020"\npoints_file = "io.csv"\n'
    (tmp_path / "site.toml").write_text(site, encoding="utf-8")
    with pytest.raises(InputError) as refused:
        load_site(tmp_path / "site.toml")
    assert_czech(refused.value.texts)
    (tmp_path / "site.toml").write_text(
        site + refused.value.problems[0].rpartition("]]: ")[2], encoding="utf-8"
    )
    assert load_site(tmp_path / "site.toml").source[0].points == plain
