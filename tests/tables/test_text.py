import pytest

from pzsdiag.core.errors import InputError
from pzsdiag.tables.cells import clean, parse_number
from pzsdiag.tables.decoding import decode_text, detect_encoding

CZECH = "name = 'Příliš žluťoučký kůň'\nkm = 1\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250"]
)
def test_text_decodes_however_it_was_saved(encoding):
    assert decode_text(CZECH.replace("\n", "\r\n").encode(encoding), "a.toml") == CZECH


def test_the_encoding_is_judged_by_the_whole_file():
    assert detect_encoding(lambda: [b"plain\n" * 1000, "Čas".encode("cp1250")], "a") == "cp1250"
    assert detect_encoding(lambda: [b"a\xc4", b"\x8cas"], "a") == "utf-8"


@pytest.mark.parametrize("data", [b"\xef\xbb\xbfone\ntwo\xff", "Příliš\n".encode() + b"\xe9"])
def test_damage_is_named_with_its_line(data):
    with pytest.raises(InputError, match=r"a\.toml, line 2: this is not text"):
        decode_text(data, "a.toml")


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("27,5", 27.5),
        ("−5.5", -5.5),
        ("1,234", 1.234),
        ("65 530", 65530),
        ("1.234,5", 1234.5),
        ("1E-2", 0.01),
    ],
)
def test_numbers(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["", "1_000", "nan", "inf", "1,2,3", "1 2", "0x10"])
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match="is not a number"):
        parse_number(text)


@pytest.mark.parametrize("cell", [" 1-2\xa0", '="1-2"', "'1-2", "\ufeff1-2"])
def test_cells_lose_their_wrapping(cell):
    assert clean(cell) == "1-2"
