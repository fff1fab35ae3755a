"""A source's points from an I/O list."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pzsdiag.core.errors import InputError
from pzsdiag.site.iolist.reader import read_io_list
from pzsdiag_drivers.point_settings import PointSettings
from tests.support.logs import assert_czech, save_csv, save_xlsx

POINTS = {
    "P3376.warning": PointSettings(discrete_input=0, invert=True, label="Výstraha"),
    "P3376.door": PointSettings(coil=4),
    "P3376.mains": PointSettings(holding_register=9, bit=3),
    "P3376.battery_v": PointSettings(
        input_register=0, type="float32", order="CDAB", scale=0.01, deadband=0.1
    ),
}
ENGLISH = [
    ["point", "table", "address from 0", "bit", "type", "order", "scale", "deadband", "invert", "label"],
    ["P3376.warning", "discrete_input", 0, "", "", "", "", "", True, "Výstraha"],
    ["P3376.door", "coil", 4],
    ["P3376.mains", "holding_register", 9, 3],
    ["P3376.battery_v", "input_register", 0, "", "float32", "CDAB", 0.01, 0.1],
]
CZECH = [
    ["Seznam vstupů, PZS BC5"],
    [],
    ["BOD", "Tabulka", "Adresa (od 1)", "Bit", "Typ", "Pořadí", "Měřítko", "Necitlivost", "Negace", "Popis"],
    [" P3376.warning ", "Diskrétní vstup", "1", "-", "BOOL", "", "1", "0", "ano", "Výstraha"],
    ["P3376.door", "cívka", "5", "", "bool", "ABCD", "", "", "ne", ""],
    [],
    ["P3376.mains", "FC03", "0x0A", "3", "BOOL"],
    ["P3376.battery_v", "3x", "1", "", "REAL", "cd ab", "0,01", "0,1"],
]


@pytest.fixture
def io_list(tmp_path):
    def read(*lines, **options):
        (tmp_path / "io.csv").write_text("\n".join(lines), encoding="utf-8")
        try:
            found = read_io_list(tmp_path / "io.csv", **options)
        except InputError as error:
            assert_czech(error.texts)
            raise
        assert_czech(found.warnings)
        return found

    return read


@pytest.mark.parametrize("rows", [ENGLISH, CZECH], ids=["english", "czech"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1250", "xlsx"])
def test_a_list_gives_its_points(tmp_path, rows, encoding):
    path = tmp_path / "io"
    if encoding == "xlsx":
        save_xlsx(path, io=rows)
    else:
        save_csv(path, rows, separator=";", encoding=encoding)
    found = read_io_list(path)
    assert (found.points, found.warnings) == (POINTS, [])
    assert found.places["P3376.battery_v"].en == f"{path}, row {len(rows)}"


@pytest.mark.parametrize(
    ("title", "address", "addressing"),
    [
        ("address", "7", "offset"),
        ("address", "8", "number"),
        ("address", "40008", "modicon"),
        ("address", "400008", "modicon"),
        ("offset", "7", None),
        ("Address (from 1)", "8", None),
        ("Adresa 40001", "4x0008", None),
        ("holding_register", "7", None),
    ],
)
def test_each_notation_names_the_same_register(io_list, title, address, addressing):
    found = io_list(f"point;table;{title}", f"P.x;HR;{address}", addressing=addressing)
    assert found.points == {"P.x": PointSettings(holding_register=7)}


@pytest.mark.parametrize(
    ("titles", "addressing", "cause"),
    [
        ("address", None, "does not say how addresses count"),
        ("address from 1", "offset", 'means "number", but points_addressing is "offset"'),
        ("address;offset", "offset", "or one added to the value"),
        ("address (hex)", "offset", "write hexadecimal addresses as 0x1A"),
    ],
)
def test_the_notation_is_never_guessed(io_list, titles, addressing, cause):
    with pytest.raises(InputError, match="row 1: ") as refused:
        io_list(f"point;table;{titles}", "P.x;HR;10", addressing=addressing)
    assert cause in str(refused.value)


def test_the_40001_style_gives_the_table(io_list):
    found = io_list("point;table;modicon", "P.a;;00001", "P.b;;10002", "P.c;;30003", "P.d;coil;4")
    assert list(found.points.values()) == [
        PointSettings(coil=0),
        PointSettings(discrete_input=1),
        PointSettings(input_register=2),
        PointSettings(coil=3),
    ]


def test_nodes_keep_their_semicolons(io_list):
    found = io_list("Bod;Uzel;Typ", 'J1.occupied;"nsu=urn:x;s=J1";Boolean')
    assert found.points == {"J1.occupied": PointSettings(node="nsu=urn:x;s=J1")}


def test_every_fault_is_told_with_its_row(io_list):
    faults = {
        "P.a;coil;0": "not a number from 1 to 65536",
        "P.b;3;1": "'3' is not a table",
        "P.c;;1": "the table is missing",
        "P.d;HR;7.1": "a bit goes in the column bit",
        "P.e;HR;1;16": "bit: ",
        "P.f;HR;2;;bool": "needs the column bit",
        "P.g;HR;3;;text": "'text' is not one of",
        "P.h;DI;1;;;maybe": "'maybe' is neither yes nor no",
        "P.i": "the address or node is missing",
        "p.OK;DI;9": "already listed at",
    }
    with pytest.raises(InputError) as refused:
        io_list("point;table;address from 1;bit;type;invert", "P.ok;DI;2", *faults)
    for row, (problem, cause) in enumerate(zip(refused.value.problems, faults.values(), strict=True), 3):
        assert f"io.csv, row {row}: " in problem
        assert cause in problem


def test_what_is_left_out_or_doubtful_is_mentioned(io_list):
    found = io_list(
        "point;table;offset;Svorka",
        "Skříň 1",
        "P.a;DI;0;X1:1",
        ";DI;1",
        "Rezerva 2;DI;2",
        "P.b;DI;0",
        "P.c;HR;40001",
    )
    assert list(found.points) == ["P.a", "P.b", "P.c"]
    causes = ["row 1: columns that are not read: 'Svorka'", "row 2: a row with nothing but a text"]
    causes += [
        "spare and left out (2 rows in all)",
        "row 6: 'P.b' has the same address",
        "row 7: the address looks",
    ]
    for warning, cause in zip(found.warnings, causes, strict=True):
        assert cause in warning.en


def test_one_list_serves_several_sources(io_list):
    lines = ["Zdroj;Bod;coil", "relays;P.a;0", "house;P.b;0"]
    assert list(io_list(*lines, source="house").points) == ["P.b"]
    with pytest.raises(InputError, match="no point of the source 'other'"):
        io_list(*lines, source="other")


def test_one_of_several_sheets_must_be_chosen(tmp_path):
    path = save_xlsx(tmp_path / "io.xlsx", old=ENGLISH[:2], new=ENGLISH)
    assert read_io_list(path, sheet="New").points == POINTS
    with pytest.raises(InputError, match="choose one with points_sheet"):
        read_io_list(path)
    with pytest.raises(InputError, match="no sheet is called 'next'; it has old, new"):
        read_io_list(path, sheet="next")


@settings(max_examples=300)
@given(
    changes=st.lists(
        st.tuples(
            st.integers(0, 4),
            st.integers(0, 9),
            st.text("0134x.,-e ²", max_size=7)
            | st.text(st.characters(codec="utf-8"), max_size=5)
            | st.sampled_from(["node", "coil", "modicon", "FC", "address"]),
        ),
        max_size=5,
    ),
    addressing=st.sampled_from([None, "offset", "number", "modicon"]),
)
def test_no_cell_ends_in_a_traceback(tmp_path, changes, addressing):
    rows = [[*row, *[""] * (10 - len(row))] for row in ENGLISH]
    rows[0][2] = "address" if addressing else "offset"
    for row, column, cell in changes:
        rows[row][column] = cell
    path = save_csv(tmp_path / "io.csv", rows)
    try:
        assert read_io_list(path, addressing=addressing).points
    except InputError as error:
        assert all(problem.startswith(str(path)) for problem in error.problems)


def test_codes_offsets_and_elements_are_read(io_list):
    found = io_list(
        "point;holding_register;node;array index;scale;add;unknown when;states;states.true;states.false",
        "P.temperature_c;1;;;0,1;-40;0x8000, 65535",
        "P.down;2;;;;;;true = [1], false = [2, 3]",
        "P.up;2;;;;;;;3;1 2",
        'P.a;;"ns=2;i=7";0;;;;;on;off',
        'P.b;;"ns=2;i=7";1',
    )
    assert list(found.points.values()) == [
        PointSettings(holding_register=1, scale=0.1, add=-40, unknown_when=(0x8000, 65535)),
        PointSettings(holding_register=2, states={"true": [1], "false": [2, 3]}),
        PointSettings(holding_register=2, states={"true": [3], "false": [1, 2]}),
        PointSettings(node="ns=2;i=7", index=0, states={"true": ["on"], "false": ["off"]}),
        PointSettings(node="ns=2;i=7", index=1),
    ]
    assert found.warnings == []


def test_a_range_gives_the_scale_and_what_is_added(io_list):
    found = io_list("Tag;Modicon;Raw Low;Raw High;Scaled Low;Scaled High", "P.t;30001;4000;20000;-20;60")
    assert found.points == {"P.t": PointSettings(input_register=0, scale=0.005, add=-40)}


def test_a_second_header_in_another_order_is_followed(io_list):
    found = io_list("point;coil;invert", "P.a;0;1", "point;invert;coil", "P.b;0;1")
    assert list(found.points.values()) == [PointSettings(coil=0, invert=True), PointSettings(coil=1)]


@pytest.mark.parametrize(
    ("title", "cells", "cause"),
    [
        ("Dělitel", ("10", ""), "'Dělitel' is not read, and may change"),
        ("Word swap", ("yes", "no"), "'Word swap' is not read, and may change"),
        ("Kontakt", ("NO", "NC"), "'Kontakt' is not read, and may change"),
        ("Slave ID", ("1", "2"), "'Slave ID' is not read, and may change"),
        ("Scaling", ("Square Root", ""), "is not linear"),
        ("Negate Value", ("1", "0"), "use the column invert"),
        ("States", ("0 free, 1 occupied", ""), "is not of the form"),
    ],
)
def test_a_column_that_may_change_an_input_is_refused(io_list, title, cells, cause):
    with pytest.raises(InputError, match=cause):
        io_list(f"point;holding_register;{title}", f"P.a;0;{cells[0]}", f"P.b;1;{cells[1]}")


def test_only_rows_that_no_source_takes_get_a_warning(io_list):
    lines = ["Zdroj;Bod;coil", "relays;P.a;0", "house;P.b;0", "hause;P.c;1"]
    (warning,) = io_list(*lines, source="relays", other_sources=["house"]).warnings
    assert "row 4: the site has no source 'hause'" in warning.en


@pytest.mark.parametrize("name", ["io.csv", "io.xlsx"])
@pytest.mark.parametrize(
    ("header", "missing"),
    [
        (["Označení", "Popis", "Adresa Modbus"], "column point"),
        (["Bod", "Popis"], "columns table and address"),
    ],
)
def test_a_header_that_lacks_a_column_is_named_by_its_row(tmp_path, name, header, missing):
    rows = [[], ["Seznam vstupů"], [], header, ["SR", "výstraha", 10001]]
    save_csv(tmp_path / "io.csv", rows)
    save_xlsx(tmp_path / "io.xlsx", Vstupy=rows)
    with pytest.raises(InputError, match=f"row 4: the header lacks the {missing}"):
        read_io_list(tmp_path / name)
