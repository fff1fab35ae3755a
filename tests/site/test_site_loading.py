"""Files, folders, encodings, Czech figures and I/O lists."""

import codecs

import pytest
import tomli
from hypothesis import given, settings
from hypothesis import strategies as st

from pzsdiag.site.loader import load_site, read_site
from pzsdiag.site.loading import files
from pzsdiag.site.loading.parsing import parse_toml
from pzsdiag.site.model import Site
from pzsdiag.site.points import points_of
from tests.support.site_files import BARRIERS, PLAIN, STATION, edited, problems_of


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(b"", "utf-8"), (codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le"), (b"", "cp1250")],
)
def test_files_saved_on_windows(tmp_path, mark, encoding):
    path = tmp_path / "site.toml"
    path.write_bytes(mark + PLAIN.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    site = load_site(path)
    assert site.crossing[0].line == "Lovosice - Česká Lípa"
    assert site.version == load_site(PLAIN).version


def test_figures_as_czech_documents_write_them(tmp_path):
    path = edited(
        tmp_path,
        PLAIN,
        ("km = 74.557", 'km = "km 74,557"'),
        ("[74.555, 74.559]", '["74,555", " 74,559 "]'),
        ("dp = 12.6", 'dp = "12,6"'),
        ("tL = 34.912", 'tL = "34,912"'),
        ("PZS 3SBI", "pzs 3\u00a0SBI"),
        ('speeds = "60"', "speeds = 60"),
        ("scale = 0.01", 'scale = "0,01"'),
    )
    site, clean = load_site(path), load_site(PLAIN)
    assert (site.crossing, site.source) == (clean.crossing, clean.source)


def test_thousands_may_be_parted_by_a_space(tmp_path):
    site = load_site(edited(tmp_path, PLAIN, ("tr = 1", 'tr = 1, tks = "1\u00a0800,5"')))
    assert site.crossing[0].design.tks == 1800.5


def test_a_folder_is_one_site(tmp_path):
    railway, _, wiring = PLAIN.read_text(encoding="utf-8").partition("[[source]]")
    (tmp_path / "a.toml").write_text(railway, encoding="utf-8")
    (tmp_path / "b.TOML").write_text(f"[[source]]{wiring}", encoding="utf-8")
    (tmp_path / ".#a.toml").write_text("an editor's lock file")
    (tmp_path / "notes.txt").write_text("not a site")
    assert load_site(tmp_path) == load_site(PLAIN)


def test_files_of_a_folder_must_not_clash(tmp_path):
    (tmp_path / "a.toml").write_bytes(PLAIN.read_bytes())
    (tmp_path / "b.toml").write_text('timezone = "UTC"\n\n[[section]]\nid = "P3376"\nkm = [1, 2]\n')
    zone, duplicate = problems_of(tmp_path)
    assert zone.endswith(f": timezone: is given again, and differently, in {tmp_path / 'b.toml'}")
    assert 'b.toml, line 4: section "P3376", id: duplicate id: the crossing in' in duplicate


def test_every_file_with_bad_syntax_is_named(tmp_path):
    (tmp_path / "a.toml").write_text("format = ")
    (tmp_path / "b.toml").write_text("a = " + "[" * 5000)
    (tmp_path / "c.toml").write_bytes(b"\x00\x01\xff\x81" * 9)
    assert [problem[len(str(tmp_path)) + 1] for problem in problems_of(tmp_path)] == ["a", "b", "c"]


def test_nothing_to_read(tmp_path):
    assert "holds no .toml file" in problems_of(tmp_path)[0]
    assert "cannot be read: No such file" in problems_of(tmp_path / "absent.toml")[0]


def test_the_size_limit_covers_the_whole_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_MEBIBYTES", 1)
    (tmp_path / "a.toml").write_text("format = 1\n#" + "x" * 600_000)
    load_site(tmp_path)
    (tmp_path / "b.toml").write_text("#" + "x" * 600_000)
    assert problems_of(tmp_path) == (f"{tmp_path / 'b.toml'}: the site is larger than the limit of 1 MiB",)


def test_file_keys_are_relative_to_the_site_file(tmp_path):
    more = '[influxdb]\nurl = "http://127.0.0.1:1"\nbucket = "b"\norg = "o"\ntoken_file = "secrets/token"\n'
    more += '[[notify]]\nid = "duty"\nurl_file = "/run/secrets/duty"\n'
    site = load_site(edited(tmp_path, PLAIN, append=more))
    assert site.influxdb.token_file == str(tmp_path / "secrets" / "token")
    assert site.notify[0].url_file == "/run/secrets/duty"


def test_a_signal_lends_its_position(tmp_path):
    assert load_site(edited(tmp_path, STATION, ("signal_km = 12.933\n", ""))) == load_site(STATION)


def test_labelled_points_and_undeclared_lamps(tmp_path):
    extra = (
        '"house.humidity" = { input_register = 7, label = "Humidity" }\n"P3376.lamp.A1.ok" = { coil = 1 }\n'
    )
    site = load_site(edited(tmp_path, PLAIN, ("[source.points]\n", f"[source.points]\n{extra}")))
    assert site.source[0].points["house.humidity"].label == "Humidity"
    assert "lamp.A1.ok" in points_of(site)["P3376"]


def test_equal_settings_are_one_object():
    first, second, *_ = load_site(STATION).source
    assert first.points["P9243.warning"] is second.points["P9244.warning"]


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.read_text(encoding="utf-8"),
        '[[source]]\nid = "a"\n[[section]]\nid = "s"\n[source.points]\nx = { coil = 1 }\ny = { coil = true }',
        '[[crossing]]\nid = "c"\n[[source]]\nid = "a"\n[[crossing.approach]]\nid = "odd"',
        'note = """\n[[source]]\n"""\n[[source]]\nid = "a"',
        '[a.b]\nx = 1\n[[source]]\nid = "a"\n[a.c]\nx = 2',
    ],
    ids=["usual", "points later", "approach later", "header in a string", "table continued"],
)
def test_parsing_by_source_changes_nothing(text):
    assert repr(parse_toml(text)) == repr(tomli.loads(text))


LINES = [
    "[[source]]",
    "[[ source ]]",
    "[source.points]",
    '[source.points."a.b".states]',
    "[[section]]",
    '"a.b" = { coil = 1 }',
    '"a.c" = { coil = 1 }  # the same table',
    '"a\\u002eb" = { coil = 2 }',
    '"a.d" = { coil = 1,',
    "bit = 2 }",
    'note = """',
    '"""',
    "",
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(LINES), max_size=7), st.sampled_from(["\n", "\r\n"]))
def test_parsing_each_point_table_once_changes_nothing(lines, ending):
    def outcome(parse):
        try:
            return repr(parse(ending.join(["", "[[source]]", "[source.points]", *lines, ""])))
        except tomli.TOMLDecodeError as error:
            return str(error)

    assert outcome(parse_toml) == outcome(tomli.loads)


def test_a_file_saved_as_text_is_named(tmp_path, cli):
    (tmp_path / "more.toml.txt").write_text("format = 1")
    assert "rename it to more.toml" in problems_of(tmp_path)[0]
    edited(tmp_path, PLAIN)
    for command in ("check", "design"):
        outcome = cli(command, tmp_path)
        assert (outcome.status, outcome.err.count("more.toml.txt: is not read")) == (0, 1)


def test_hundreds_of_one_slip_hide_no_other(tmp_path):
    many = "".join(f'[[section]]\nid = "S{n}"\nkm = [2, 1]\n' for n in range(300))
    problems = problems_of(edited(tmp_path, PLAIN, ('speeds = "60"', 'speeds = "600"'), append=many))
    assert any("600 km/h" in problem for problem in problems)
    assert problems[-1].endswith("and 101 more")


def listed(folder, rows):
    (folder / "io.csv").write_text("point;table;address\n" + "\n".join(rows), encoding="utf-8")
    source = '[[source]]\nid = "io"\nurl = "modbus+tcp://127.0.0.1:5029"\npoints_file = "io.csv"\n'
    source += 'points_addressing = "number"\n[source.points]\n"P7152.door" = { coil = 9 }\n'
    return edited(folder, BARRIERS, append=source)


def test_points_from_an_io_list_in_any_letter_case(tmp_path):
    site, warnings = read_site(
        listed(tmp_path, ["p7152.WARNING;coil;1", "P7152.Barrier.a.UP;coil;2", "rezerva;coil;3"])
    )
    assert {name: point.coil for name, point in site.source[0].points.items()} == {
        "P7152.door": 9,
        "P7152.warning": 0,
        "P7152.barrier.A.up": 1,
    }
    assert "spare" in warnings[0].en


def test_slips_in_an_io_list_name_its_row(tmp_path):
    problems = problems_of(listed(tmp_path, ["P7152.warnin;coil;1", "P7152.door;coil;2"]))
    assert len(problems) == 2
    assert any("io.csv, row 2" in each and 'did you mean "warning"?' in each for each in problems)
    assert any("is also in" in each and "row 3" in each for each in problems)


def test_the_stored_railway_gives_the_same_site_version():
    site = load_site(STATION)
    assert Site.model_validate_json(site.railway_json).version == site.version


def test_a_section_tied_to_nothing_joins_the_only_line(tmp_path):
    more = '[[section]]\nid = "far"\nkm = [80, 81]\n'
    assert load_site(edited(tmp_path, PLAIN, append=more)).line_of["far"] == "Lovosice - Česká Lípa"
    more += '[[section]]\nid = "other"\nkm = [1, 2]\nline = "Branch"\n'
    lines = load_site(edited(tmp_path, PLAIN, append=more)).lines
    assert (lines["Branch"], lines[""]) == (("other",), ("far",))
