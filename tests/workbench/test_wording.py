"""The words and digits of a passage, and that the pages and the reports agree on them."""

import json
import random
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import pzsdiag_dashboards
from pzsdiag.analysis.results import Check, Passage
from pzsdiag.core.codec import to_data
from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND, SECOND
from pzsdiag.reports.wording import passages as words
from pzsdiag.reports.wording.points import state_text
from tests.support import morning

LIMIT = 33.912
TRAIN = Passage(id="1", crossing="P3376", approach="odd", verdict="ok", time=0, start=0, required_s=LIMIT)


def warning(measured, low, high, **more):
    return Check(
        rule="short-warning", verdict="ok", measured=measured, low=low, high=high, limit=LIMIT, **more
    )


def spaced(text):
    return text.replace("\u00a0", " ")


@pytest.mark.parametrize(
    ("check", "expected"),
    [
        (warning(25.856, 25.6, 26.1), "25,9 s"),
        (warning(26, 25, 27), "26 s"),
        (warning(33.91, 33.91, 33.91), "33,9 s"),
        (warning(33.92, 33.92, 33.92), "33,92 s"),
        (warning(None, 20.7, 48.2), "20 až 49 s"),
        (warning(None, 33.95, 48), "33,95 až 48 s"),
        (warning(20.79, 20.79, None), "nejméně 20,7 s"),
        (replace(warning(LIMIT, LIMIT, None), verdict="violation"), "více než 33,9 s"),
        (warning(None, None, 3), "nejvýše 3 s"),
        (warning(None, None, None), "–"),
    ],
)
def test_a_figure_has_the_digits_that_were_measured_and_stays_on_its_side_of_the_limit(check, expected):
    assert spaced(words.measured_text(check, "cs")) == expected


@pytest.mark.parametrize(
    ("measured", "written"),
    [
        (0, ("0 s", "33,9 s", "−33,9 s")),
        (28.42, ("28,4 s", "33,9 s", "−5,5 s")),
        (33.905, ("33,9 s", "33,91 s", "−0,01 s")),
        (33.911, ("33,9 s", "33,912 s", "−0,01 s")),
        (LIMIT, ("33,9 s", "33,9 s", "0,0 s")),
        (33.93, ("33,93 s", "33,9 s", "+0,03 s")),
    ],
)
def test_a_limit_has_tenths_unless_the_verdict_hangs_on_more(measured, written):
    check = warning(measured, measured, measured)
    passage = replace(TRAIN, checks=(check,), warning_s=measured, margin_s=measured - LIMIT)

    texts = (write(passage, "cs") for write in (words.warning_text, words.required_text, words.margin_text))
    assert tuple(map(spaced, texts)) == written
    assert spaced(words.limit_text(check, "cs")) == f"≥ {written[1]}"


def test_a_margin_is_what_the_reader_gets_by_subtracting():
    check = warning(39.3, 38.3, 40.3, margin=5.388)
    coarse = replace(check, measured=39.48, limit=30.84, margin=8.64)
    undecided = warning(34, 33, 35, margin=0.088)

    margins = [spaced(words.check_margin_text(each, "en")) for each in (check, coarse, undecided)]
    assert margins == ["+5 s", "+8 s", "–"]


def test_an_open_arrival_is_an_interval_and_its_warning_a_lower_bound():
    passage = replace(
        TRAIN,
        checks=(warning(40.8, 39.8, 70),),
        warning_s=40.8,
        margin_s=6.888,
        at_least=True,
        arrival=morning.at("06:10:40"),
        arrival_latest=morning.at("06:11:10"),
    )

    assert spaced(words.warning_text(passage, "en")) == "at least 40 s"
    assert spaced(words.measured_text(passage.checks[0], "en", passage)) == "at least 40 s"
    assert spaced(words.margin_text(passage, "en")) == "at least +6 s"
    assert spaced(words.margin_text(replace(passage, warning_s=4.2), "cs")) == "nejhůře −30 s"
    assert words.arrival_text(passage, morning.site().zone, "en") == "06:10:40 to 06:11:10"


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"movement": "train"}, "lichý směr"),
        ({"movement": "shunting", "approach": "Se1"}, "Se1 (posun)"),
        ({"movement": "unrouted", "approach": None}, "jízda bez jízdní cesty"),
        ({"movement": "unannounced", "approach": None}, "neohlášený vlak"),
        ({"approach": None}, "neohlášený vlak"),
        ({"approach": None, "required_s": None}, "posun"),
    ],
)
def test_only_shunting_is_called_shunting_also_where_no_movement_was_stored(fields, expected):
    assert words.approach_text(replace(TRAIN, **fields), "cs") == expected


def test_a_state_is_told_in_words():
    states = [("J1.occupied", 0), ("P1.barrier.A.up", 0), ("P1.barrier.all.down", 1), ("P1.battery_v", 24.5)]

    assert [spaced(state_text(*state).cs) for state in states] == [
        "volný",
        "závora A není nahoře",
        "všechny závory dole",
        "napětí baterie: 24,5 V",
    ]


def _any_passage(chance):
    def maybe(value):
        return value if chance.random() < 0.8 else None

    def check(rule, unit):
        middle = round(
            chance.choice([LIMIT, LIMIT + chance.uniform(-0.2, 0.2), chance.randrange(200) / 4, 0]), 3
        )
        half = chance.choice([0, 0.004, 0.05, 0.25, 0.5, 1, 12])
        low, high = maybe(round(middle - half, 3)), maybe(round(middle + half, 3))
        figures = {
            "measured": maybe(middle),
            "low": low,
            "high": high,
            "margin": maybe(round(middle - LIMIT, 3)),
        }
        return Check(
            rule=rule,
            verdict=chance.choice(list(words.VERDICTS)),
            bound=chance.choice(["min", "max"]),
            limit=maybe(LIMIT),
            unit=unit,
            coarse=half == 1,
            **figures,
        )

    first = check(chance.choice([*words.WARNING_RULES, "late-warning"]), "s")
    speed, arrival = check("overspeed", "km/h"), morning.at("06:00:00") + chance.randrange(9999) * MILLISECOND
    return replace(
        TRAIN,
        verdict=chance.choice(list(words.VERDICTS)),
        approach=maybe(chance.choice(["odd", "even", "S1-L"])),
        movement=maybe(chance.choice(list(words.MOVEMENTS))),
        checks=(first, speed),
        warning_s=first.measured,
        margin_s=first.margin,
        required_s=first.limit,
        speed_kmh=speed.measured,
        closure_s=maybe(chance.randrange(4000) / 20),
        at_least=chance.random() < 0.3,
        arrival=maybe(arrival),
        arrival_latest=maybe(arrival + chance.randrange(3) * SECOND),
        cleared=maybe(arrival + 9 * SECOND),
        cleared_earliest=maybe(arrival + 4 * SECOND),
        reason=maybe(Text("why", "proč")),
    )


_IN_THE_PAGES = """
import { readFileSync } from "node:fs";
const lib = (name) => import(`${process.argv[1]}/${name}.js`);
const [words, { setLanguage }, { useZone }] = await Promise.all(["passages", "i18n", "format"].map(lib));
useZone("Europe/Prague");
const passages = JSON.parse(readFileSync(0));
const write = (p) => [
  ...["approach", "remark", "warning", "required", "margin", "speed", "closure", "arrival", "cleared"].map(
    (name) => words[`${name}Text`](p),
  ),
  ...p.checks.flatMap((check) =>
    ["measured", "checkMargin", "spread", "limit", "checkRemark"].map((n) => words[`${n}Text`](check, p)),
  ),
];
console.log(JSON.stringify(["en", "cs"].flatMap((language) => (setLanguage(language), passages.map(write)))));
"""


def _in_the_reports(passage, language):
    own = (words.approach_text, words.remark_text, words.warning_text, words.required_text, words.margin_text)
    texts = [write(passage, language) for write in (*own, words.speed_text, words.closure_text)]
    texts += [
        write(passage, morning.site().zone, language) for write in (words.arrival_text, words.cleared_text)
    ]
    for check in passage.checks:
        texts += [write(check, language, passage) for write in (words.measured_text, words.check_margin_text)]
        texts += [
            write(check, language) for write in (words.spread_text, words.limit_text, words.check_remark_text)
        ]
    return texts


def test_the_pages_and_the_reports_write_every_passage_alike():
    chance = random.Random(1)
    passages = [_any_passage(chance) for _ in range(500)]
    lib = Path(pzsdiag_dashboards.__file__).parent / "static" / "lib"

    pages = subprocess.run(
        ["node", "--input-type=module", "--eval", _IN_THE_PAGES, lib.as_uri()],
        input=json.dumps([to_data(passage) for passage in passages]),
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=True,
    )

    reports = [_in_the_reports(passage, language) for language in ("en", "cs") for passage in passages]
    assert json.loads(pages.stdout) == reports
