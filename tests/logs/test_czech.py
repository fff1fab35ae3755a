"""All that the reader says of a log it says in Czech too, and to a browser without a flag."""

import ast
import re
from pathlib import Path

import pzsdiag
import pzsdiag_dashboards
from pzsdiag.logs.reading import remedies
from tests.support.logs import SITE_FILE, assert_czech

PACKAGE = Path(pzsdiag.__file__).parent
# The words of recorders, and what is written for other programs.
NO_MESSAGES = {"vocabulary.py", "writing.py", "writer.py"}
NOT_FOR_PEOPLE = {"_TRUE", "_FALSE"}
NAMES = {"standard input"}
READER = [
    path
    for folder in ("tables", "logs/reading")
    for path in sorted((PACKAGE / folder).rglob("*.py"))
    if path.name not in NO_MESSAGES
]


def words(node):
    parts = node.values if isinstance(node, ast.JoinedStr) else [node]
    return "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in parts)


def is_string(node):
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def untranslated(node):
    """The phrases below a node that stand in no Text, or in one whose Czech is English."""
    if (
        isinstance(node, ast.Call)
        and ast.unparse(node.func) in ("Text", "invalid")
        and all(map(is_string, node.args))
    ):
        english, czech = map(words, node.args)
        yield from (
            [english] if english == czech and re.search("[a-z]{2}", re.sub("{.*?}", "", english)) else []
        )
    elif is_string(node):
        yield from [words(node)] if re.search(r"[a-z]{2} [a-z]{2}|{}:? [a-z]{2}", words(node)) else []
    elif not (
        (isinstance(node, ast.Expr) and is_string(node.value))
        or (isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) in NOT_FOR_PEOPLE)
    ):
        for child in ast.iter_child_nodes(node):
            yield from untranslated(child)


def test_the_search_finds_a_message_without_czech():
    code = 'warn(place, f"{cell} is odd"); Text("no rows", "no rows"); Text("no time", "chybí čas")'
    assert list(untranslated(ast.parse(code))) == ["{} is odd", "no rows"]


def test_every_phrase_of_the_reader_has_its_czech():
    found = {phrase for path in READER for phrase in untranslated(ast.parse(path.read_text("utf-8")))}
    assert found == NAMES


def test_flags_are_named_in_one_place_which_gives_the_page_its_own_fields():
    naming = [path.name for path in READER if re.search(r" --[a-z]", path.read_text("utf-8"))]
    assert naming == ["remedies.py"]
    page = (Path(pzsdiag_dashboards.__file__).parent / "static/workbench/texts/upload.js").read_text("utf-8")
    for flag in (remedies.SKIP_UNKNOWN, remedies.GIVE_ZONE, remedies.GIVE_DATE_ORDER, remedies.LIST_WORDS):
        text = remedies.for_the_page(flag)
        assert_czech([text])
        for label in (*re.findall("“(.*?)”", text.en), *re.findall("„(.*?)“", text.cs)):
            assert f'"{label}"' in page
        assert "--" not in text.en + text.cs


def test_analyze_refuses_and_warns_in_the_language_asked_for(cli, log, tmp_path):
    refused = cli("analyze", SITE_FILE, log("02/03/2026 6:10:00;P3376.warning;1"), "--lang", "cs")
    assert refused.err.startswith("chyba: ")
    assert "řádek 2: '02/03/2026 6:10:00' neukazuje, které číslo je den; použijte volbu --date" in refused.err

    path, report = log("2.3.2026 6:10:00;P3376.warning;0", "2.3.2026 6:10:00;X;1"), tmp_path / "report.html"
    warned = cli("analyze", SITE_FILE, path, "--lang", "cs", "--html", report, "--json")
    assert all("je z rozboru vynechán" in text for text in (warned.err, report.read_text("utf-8")))
    assert warned.json()["warnings"] == [f"{path}, row 3: unknown point 'X' is left out of the analysis"]
