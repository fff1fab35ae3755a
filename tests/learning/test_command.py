"""`pzsdiag learn` as a maintainer meets it: any layout, any names, questions and refusals."""

import io
import tomllib
from datetime import timedelta
from itertools import groupby

import pytest

from pzsdiag.logs.learning.hints import hint_of
from pzsdiag.site.loader import load_site
from tests.learning.plain import START, TL, changes, learned, save, train, with_booms
from tests.support.commands import DATA
from tests.support.logs import assert_czech, save_csv, save_xlsx

TRAINS = [
    train(number, delay=12 if number == 7 else 0.5, pace=1 if number == 7 else None) for number in range(24)
]
CHANGES = changes(TRAINS, inverted="AW")
NAMES = ("A", "M", "B", "W")


@pytest.fixture
def run(cli, tmp_path):
    def learn(*arguments):
        output = tmp_path / "site.toml"
        return cli("learn", "--warning-time", TL, "--crossing", "P1", "--output", output, *arguments)

    return learn


@pytest.fixture
def log(tmp_path):
    return save(tmp_path / "log.csv", TRAINS, inverted="AW")


def states(times):
    """The value of every input at each of these times."""
    now, waiting = {}, CHANGES[::-1]
    for time in times:
        while waiting and waiting[-1][0] <= time:
            _, name, now[name] = waiting.pop()
        yield time, [now[name] for name in NAMES]


def whole_seconds(time):
    return f"{time:%Y-%m-%d %H:%M:%S}"


def czech_words(folder):
    rows = [
        (f"{time:%d.%m.%Y}", f"{time:%H:%M:%S}", name, ("odpadlo", "přitaženo")[value])
        for time, name, value in CHANGES
    ]
    header = ("Datum", "Čas", "Relé", "Stav")
    return [save_csv(folder / "log.csv", [header, *rows], separator=";", encoding="cp1250")]


def workbook_with_a_column_each(folder):
    rows = [[time, *values] for time, values in states(sorted({time for time, _, _ in CHANGES}))]
    return [save_xlsx(folder / "log.xlsx", log=[["Time", *NAMES], *rows])]


def sampled_each_second(folder):
    times = (START + timedelta(seconds=second) for second in range(600 * 13))
    rows = [[whole_seconds(time), *values, 27.1] for time, values in states(times)]
    return [save_csv(folder / "log.csv", [["time", *NAMES, "Ubat"], *rows])]


def sorted_by_name_within_each_second(folder):
    rows = sorted((whole_seconds(time), name, value) for time, name, value in CHANGES)
    return [save_csv(folder / "log.csv", [("time", "point", "value"), *rows])]


def a_file_each_hour(folder):
    rows = [(whole_seconds(time), name, value) for time, name, value in CHANGES]
    hours = groupby(rows, key=lambda row: row[0][11:13])
    return [save_csv(folder / f"{hour}.csv", [("time", "point", "value"), *own]) for hour, own in hours]


def packed_word(folder):
    rows = [
        (time.isoformat(" ", "milliseconds"), "DI", sum(value << bit for bit, value in enumerate(values)))
        for time, values in states(sorted({time for time, _, _ in CHANGES}))
    ]
    return [save_csv(folder / "log.csv", [("time", "point", "value"), *rows])]


def short_warnings(cli, tmp_path, logs):
    answer = cli("analyze", tmp_path / "site.toml", *logs, "--json").json()
    assert answer["warnings"] == []
    return [each["time"][11:16] for each in answer["findings"] if each["rule"] == "short-warning"]


@pytest.mark.parametrize(
    "layout",
    [
        czech_words,
        workbook_with_a_column_each,
        sampled_each_second,
        sorted_by_name_within_each_second,
        a_file_each_hour,
        packed_word,
    ],
)
def test_any_layout_gives_a_site_that_reads_it_and_finds_the_bad_train(layout, run, cli, tmp_path):
    logs = layout(tmp_path)
    outcome = run(*logs, "--warning", "DI bit 3" if layout is packed_word else "W")
    assert outcome.status == 0, outcome.err
    assert short_warnings(cli, tmp_path, logs) == ["07:20"]


def test_how_the_log_was_read_goes_into_the_site_file(run, cli, tmp_path):
    rows = [(f"{time:%m/%d/%Y %H:%M:%S}", name, "-X"[value]) for time, name, value in CHANGES]
    log, recorder = save_csv(tmp_path / "log.csv", [("Kdy", "Co", "Jak"), *rows]), tmp_path / "recorder.toml"
    recorder.write_text(
        'format = 1\n[recorder]\ncolumns = { time = "Kdy", point = "Co", value = "Jak" }\n'
        'true = ["X"]\nfalse = ["-"]'
    )
    outcome = run(log, "--warning", "W", "--recorder", recorder, "--date-order", "mdy", "--timezone", "UTC")
    assert outcome.status == 0, outcome.err
    assert short_warnings(cli, tmp_path, [log]) == ["07:20"]


def test_names_save_the_question_and_place_what_behaviour_cannot(tmp_path):
    one, other = ("Závora 1 nahoře", "Závora 1 dole"), ("Závora 2 nahoře", "Závora 2 dole")
    trains = [with_booms(with_booms(train(n), n, names=one), n, names=other) for n in range(10)]
    trains = [each | {"SP": (0.6, each["W"][1] + 0.1), "rep": (0.6, each["W"][1] + 0.1)} for each in trains]
    names = {"A": "AJ", "B": "BJ", "W": "Výstraha", "rep": "Výstraha opakovač"}
    roles = learned(save(tmp_path / "log.csv", [*trains, {"Dveře": (0, 60)}], {"SP"}, names)).roles
    assert (roles["Výstraha"], roles["SP"], roles["Dveře"]) == ("P1.warning", "P1.positive", "P1.door")
    assert roles[one[0]].replace("up", "down") == roles[one[1]] == "P1.barrier.1.down"


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("1AJ", "occupied"),
        ("BC5-J1", "occupied"),
        ("VYS", "warning"),
        ("P1.warning", "warning"),
        ("zvuková výstraha", "bell"),
        ("Závěr cesty L1", "station"),
        ("porucha dobíječe", ""),
        ("DI 07", ""),
    ],
)
def test_what_a_name_suggests(name, hint):
    assert hint_of(name) == hint


def test_a_misleading_name_does_not_outweigh_behaviour(tmp_path):
    trains = [each | {"AJ": (200, 260 + number)} for number, each in enumerate(TRAINS)]
    roles = learned(save(tmp_path / "log.csv", trains, names={"A": "SP", "M": "závěr"}), warning="W").roles
    assert roles == {"SP": "SP.occupied", "závěr": "závěr.occupied", "B": "B.occupied", "W": "P1.warning"}


def test_awkward_names_are_kept_and_still_read(run, cli, tmp_path):
    odd = ("lights", 'a "b" #c', "back\\slash", "P1.relay", "relay", "RELAY")
    trains = [*TRAINS, {name: (10 * number, 100) for number, name in enumerate(odd)}]
    log = save(tmp_path / "log.csv", trains, names={"A": "K 1.2", "B": "P1", "M": "K 1_2"})
    assert run(log, "--warning", "W").status == 0
    assert short_warnings(cli, tmp_path, [log]) == ["07:20"]
    (file,) = cli("analyze", tmp_path / "site.toml", log, "--json").json()["files"]
    assert len(file["points"]) == len(NAMES) + len(odd)


def test_every_learned_line_gives_its_evidence(run, log, tmp_path):
    run(log, "--warning", "W")
    lines = (tmp_path / "site.toml").read_text().splitlines()
    assert 'trigger = "B"  # leads the warning by 0.5 s in 12 of 12 trains' in lines
    bare = {line.split(" = ")[0] for line in lines if " = " in line and "# " not in line}
    assert bare == {"format", "id"}
    assert len(lines) < 45


def test_with_no_terminal_a_question_ends_with_the_flag_that_answers_it(run, tmp_path):
    log = save(tmp_path / "log.csv", [train(number, delay=8 if number % 2 else 0.5) for number in range(30)])
    outcome = run(log)
    assert (outcome.status, "--warning W " in outcome.err) == (1, True)
    outcome = run(log, "--warning", "w")
    assert (outcome.status, "--answer deferral:A=0 " in outcome.err) == (1, True)
    assert not (tmp_path / "site.toml").exists()
    assert run(log, "--warning", "W", "--answer", "deferral:A=0").status == 0


def test_on_a_terminal_it_asks_over_a_diagram_until_an_option_is_chosen(run, log, tmp_path, monkeypatch):
    keyboard = io.StringIO("\n99\n1\n")
    monkeypatch.setattr(keyboard, "isatty", lambda: True)
    monkeypatch.setattr("sys.stdin", keyboard)
    outcome = run(log, "--lang", "cs")
    assert outcome.status == 0
    assert "Který vstup je výstraha?" in outcome.out and "\n  W ......." in outcome.out
    assert load_site(tmp_path / "site.toml").recorder_names["W"].point == "P1.warning"


def test_the_czech_file_says_the_same(log):
    english, czech = (learned(log, language=language, warning="W") for language in ("en", "cs"))
    assert "předchází výstrahu o 0,5 s u 12 z 12 vlaků" in czech.text
    assert tomllib.loads(czech.text.replace('"od ', '"from ')) == tomllib.loads(english.text)
    (question,) = learned(log)
    assert_czech([question.text, *(option.label for option in question.options)])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--warning", "V"), "no contact called 'V'; the nearest names are"),
        (("--warning", "A"), "Check that this input is the warning"),
        (("--warning", "W", "--answer", "road:A=Z"), "'Z' is no answer to the question road:A"),
        (("--warning", "W", "--answer", "deferral:A=soon"), "is a number of seconds"),
        (("--answer", "yes"), "write it as the question shows"),
        (("--warning-time", "long"), "give the table's tL in seconds"),
        (("--warning-time", "0.5"), "must lie between 10 and 300"),
        (("--crossing", "km 4.2"), "cannot be a crossing's id"),
    ],
)
def test_a_bad_flag_is_named(run, log, arguments, message):
    outcome = run(log, *arguments)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(("trains", "message"), [(0, "shows no trains"), (7, "too few trains")])
def test_a_log_with_too_few_trains_says_so(run, tmp_path, trains, message):
    rows = [(whole_seconds(time), name, value) for time, name, value in CHANGES[: 4 + 8 * trains]]
    log = save_csv(tmp_path / "log.csv", [("time", "point", "value"), *rows])
    for flags in ((), ("--warning", "W")):
        outcome = run(log, *flags)
        assert (outcome.status, message in outcome.err, "Give a longer log" in outcome.err) == (2, True, True)


def test_the_real_excerpts_are_too_short_and_are_told_so(run):
    for log in sorted((DATA / "records").glob("*/log.csv")):
        outcome = run(log)
        assert (outcome.status, "too few trains" in outcome.err) == (2, True), log


def test_nothing_is_lost_by_writing(run, log, tmp_path):
    site = tmp_path / "site.toml"
    assert "this file exists" in run(log, "--warning", "W", "--output", log).err
    run(log, "--warning", "W")
    edited = site.read_text() + "# checked on site\n"
    site.write_text(edited)
    assert run(log, "--warning", "W").status == 0
    assert (tmp_path / "site.toml.1.bak").read_text() == edited


@pytest.mark.parametrize("true", ["-1", "TRUE"])
def test_a_damaged_value_does_not_cost_a_section_its_role(tmp_path, true):
    rows = [
        [time.isoformat(" ", "milliseconds"), name, true if value else "0"] for time, name, value in CHANGES
    ]
    next(row for row in rows[50:] if row[1] == "M")[2] = "7"
    log = save_csv(tmp_path / "log.csv", [("time", "point", "value"), *rows])
    assert learned(log, warning="W").roles["M"] == "M.occupied"
