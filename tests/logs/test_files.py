"""The sample morning as other products write it, and I/O lists that once lost or hid something."""

import pytest

from pzsdiag.core.errors import InputError
from pzsdiag.site.iolist.reader import read_io_list
from pzsdiag.site.loader import load_site
from pzsdiag_drivers.point_settings import PointSettings
from tests.support.commands import DATA

FILES = DATA / "files"
CLEAN = [(56.0, "ok"), (34.1, "ok"), (28.4, "violation")]


@pytest.fixture
def analyse(cli):
    def run(folder, *arguments, logs="log*"):
        paths = sorted((FILES / folder).glob(logs))
        return cli("analyze", FILES / folder / "site.toml", *paths, *arguments)

    return run


def figures(answer):
    return [
        (each["warning_s"] and round(each["warning_s"], 1), each["verdict"]) for each in answer["passages"]
    ]


def violations(answer):
    return sorted(each["rule"] for each in answer["findings"] if each["verdict"] == "violation")


@pytest.mark.parametrize(
    ("folder", "marks_gap"),
    [
        ("czech-state-words", False),
        ("date-in-first-row-only", False),
        ("epoch-ns-influx-cli", True),
        ("fixed-width", False),
        ("grafana-series", True),
        ("ignition", True),
        ("influx-annotated", False),
        ("ods", False),
        ("opc-quality-192", True),
        ("packed-word", False),
        ("several-daily-files", False),
        ("time-only-daily-file", False),
        ("two-row-header", False),
        ("weekday-prefix", False),
        ("wincc", False),
        ("wincc-rt-off", True),
        ("zip", False),
    ],
)
def test_a_common_layout_needs_no_setting(analyse, folder, marks_gap):
    answer = analyse(folder, "--json", logs="[l2]*").json()
    assert figures(answer)[:3] == CLEAN
    assert answer["passages"][0]["arrival"].startswith("2026-03-02T06:10:56.")
    assert [each for each in answer["warnings"] if "empty cells are read as unknown" not in each] == []
    if marks_gap:
        assert answer["passages"][3]["verdict"] == "undetermined"
        assert violations(answer) == ["late-warning", "short-warning"]


def test_a_log_of_changes_keeps_its_first_train(analyse):
    outcome = analyse("changes-only-train-vanishes", "--json")
    assert (figures(outcome.json()), outcome.status) == ([(28.4, "violation")], 1)
    assert "It has no opening state" in analyse("changes-only-train-vanishes").out


def test_whole_seconds_cannot_decide_a_close_case(analyse):
    answer = analyse("whole-seconds-ok", "--json", logs="log.csv").json()
    assert [each["verdict"] for each in answer["passages"]] == ["undetermined"]
    assert answer["files"][0]["resolution_s"] == 1
    assert "Resolution: 1 s" in analyse("whole-seconds-ok", logs="log.csv").out


@pytest.mark.parametrize(
    ("folder", "log"), [("millisecond-column-dropped", "log.csv"), ("whole-seconds-ok", "log-*")]
)
def test_a_column_of_milliseconds_counts(analyse, folder, log):
    assert figures(analyse(folder, "--json", logs=log).json()) == [(33.5, "violation")]


def test_the_offset_in_a_title_holds_in_summer(analyse):
    answer = analyse("title-states-offset", "--json").json()
    assert answer["passages"][0]["arrival"].startswith("2026-07-02T07:10:56.")
    assert answer["files"][0]["zone"] == "UTC+01:00"


def test_nulls_that_pad_a_join_are_no_change_and_are_named(analyse):
    answer = analyse("wide-null-is-unknown", "--json").json()
    assert figures(answer)[:3] == CLEAN
    assert any("row 3: cells that say 'null' are read as no change" in each for each in answer["warnings"])


def test_an_american_date_needs_its_order(analyse):
    assert "--date-order" in analyse("sampling-time-title").err
    answer = analyse("sampling-time-title", "--json", "--date-order", "mdy").json()
    # Its whole seconds cannot tell the second train's 34.1 s from 33.9 s.
    assert [each["verdict"] for each in answer["passages"][:3]] == ["ok", "undetermined", "violation"]
    assert answer["passages"][0]["arrival"].startswith("2026-03-02T06:10:5")


def test_a_printout_is_read_with_the_lines_that_its_refusal_offers(cli, analyse, tmp_path):
    refusal = analyse("cerberus-printout").err
    offered = refusal[refusal.index("\n[recorder]\n") :]
    site = tmp_path / "site.toml"
    site.write_text(
        (FILES / "cerberus-printout" / "site.toml").read_text() + offered + 'date_order = "dmy"\n'
    )
    answer = cli("analyze", site, FILES / "cerberus-printout" / "log.txt", "--json").json()
    assert [each["warning_s"] for each in answer["passages"][:3]] == pytest.approx(
        [56.0, 34.1, 28.4], abs=0.11
    )
    assert [each["verdict"] for each in answer["passages"][:3]] == ["ok", "ok", "violation"]
    assert answer["warnings"] == []


def test_a_last_row_that_is_cut_is_named_and_left_out(analyse):
    answer = analyse("cut-last-row", "--json").json()
    assert figures(answer)[:3] == CLEAN
    (warning,) = answer["warnings"]
    assert "the file ends in mid-row" in warning


def points_in(folder):
    (source,) = load_site(FILES / folder / "site.toml").source
    return source.points


@pytest.mark.parametrize(
    "folder",
    ["io-czech-signal-list", "io-czech-titles", "io-kepware", "io-unread-scaling", "io-multiline-label"],
)
def test_a_list_in_another_layout_gives_its_inputs(folder):
    points = points_in(folder)
    inputs = [points[name].discrete_input for name in ("P3376.warning", "BC5-J1.occupied", "BC5-J2.occupied")]
    assert inputs == [0, 1, 2]


@pytest.mark.parametrize("folder", ["io-kepware", "io-unread-scaling"])
def test_a_scaled_range_is_read(folder):
    assert points_in(folder)["P3376.battery_v"] == PointSettings(
        input_register=0, scale=0.01, label="Baterie"
    )


def test_an_analogue_input_is_an_input_register():
    assert points_in("io-czech-signal-list")["P3376.battery_v"].input_register == 0


def test_a_merged_cell_inverts_each_of_its_rows():
    points = points_in("io-merged-invert")
    assert points["BC5-J1.occupied"].invert
    assert points["BC5-J2.occupied"].invert


@pytest.mark.parametrize(
    ("folder", "cause"),
    [
        ("io-formula-without-value", "FORMULA WITH NO SAVED RESULT"),
        ("io-bit-zero", "'40011.0' may name a bit"),
        ("io-tia", "is an address inside a PLC, and no Modbus address"),
    ],
)
def test_what_cannot_be_read_is_refused(folder, cause):
    with pytest.raises(InputError, match=cause):
        points_in(folder)


def test_the_notation_of_another_product_is_not_guessed():
    with pytest.raises(InputError, match="does not say how addresses count"):
        read_io_list(FILES / "io-kepware" / "io.csv")


def test_escape_codes_in_a_label_stay_text():
    assert points_in("io-label-escapes")["P3376.warning"].label == "two lines ?[31mRED?]0;title?"


def test_a_list_of_many_sources_warns_only_of_what_matters(cli):
    warnings = cli("check", FILES / "shared-io-list-hides-warnings" / "site.toml").err.splitlines()
    assert len(warnings) == 1


def test_the_manual_s_example_is_an_ok_train(cli, tmp_path):
    page = (DATA.parent.parent / "docs" / "logs.md").read_text("utf-8")
    log, names = (page.split(f"```{kind}\n")[1].split("```")[0] for kind in ("csv", "toml"))
    (tmp_path / "log.csv").write_text(log, encoding="utf-8")
    (tmp_path / "site.toml").write_text(f"{(DATA / 'p3376.toml').read_text()}\n{names}", encoding="utf-8")
    answer = cli("analyze", tmp_path / "site.toml", tmp_path / "log.csv", "--json").json()
    assert (figures(answer), answer["warnings"]) == ([(56.0, "ok")], [])
