"""Whatever a site file holds, it is refused with messages or it works all the way to the printed table."""

import copy
import json
import tomllib
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pzsdiag.cli.sites import open_site
from pzsdiag.core.errors import InputError
from pzsdiag.design.limits import limits_of
from pzsdiag.reports.design.page import render_design
from pzsdiag.site.examples import EXAMPLES
from pzsdiag.site.points import points_of
from pzsdiag.site.schema import site_schema
from tests.support.site_files import BARRIERS, PLAIN

SAMPLES = [tomllib.loads(path.read_text(encoding="utf-8")) for path in (PLAIN, BARRIERS, EXAMPLES["p3376"])]
STATION = tomllib.loads(EXAMPLES["trebivlice"].read_text(encoding="utf-8")) | {"source": []}

SCHEMA = site_schema()
KEYS = sorted({key for table in (SCHEMA, *SCHEMA["$defs"].values()) for key in table.get("properties", ())})
WORDS = [
    "",
    "P3376",
    "BC5-J1",
    "V1-2",
    "L",
    "L-1K",
    "rising",
    "+",
    "74,557",
    "0",
    "a.b",
    "\0",
    "PZS 3ZBI",
    "/",
]
NUMBERS = [0, 1, -1, 0.1, 1e-300, 1e5, 74.557, 12.78, 10**30, 10**400, float("inf"), float("nan")]
SCALARS = (
    st.sampled_from([*WORDS, *NUMBERS, True, date(2026, 3, 2)]) | st.text(max_size=5) | st.floats(0, 100)
)
NAMES = st.sampled_from(KEYS) | st.sampled_from(WORDS)
VALUES = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner, max_size=3),
    max_leaves=4,
)


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_toml(key)} = {as_toml(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)


def containers(node):
    if isinstance(node, dict | list):
        yield node
        for inner in node.values() if isinstance(node, dict) else node:
            yield from containers(inner)


@st.composite
def damaged(draw, sample):
    site = copy.deepcopy(draw(sample))
    for _ in range(draw(st.integers(1, 3))):
        nodes = list(containers(site))
        node = nodes[draw(st.integers(0, len(nodes) - 1))]
        present = list(node) if isinstance(node, dict) else list(range(len(node)))
        action = draw(st.sampled_from(["change", "change", "remove", "add"]))
        if action == "add" or not present:
            if isinstance(node, dict):
                node[draw(NAMES)] = draw(VALUES)
            else:
                node.append(draw(VALUES))
        elif action == "remove":
            del node[draw(st.sampled_from(present))]
        else:
            node[draw(st.sampled_from(present))] = draw(SCALARS | VALUES)
    return "\n".join(f"{as_toml(key)} = {as_toml(value)}" for key, value in site.items()).encode()


@st.composite
def spliced(draw):
    content = PLAIN.read_bytes()
    start = draw(st.integers(0, len(content)))
    return content[:start] + draw(st.binary(max_size=6)) + content[start + draw(st.integers(0, 40)) :]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzzing") / "site.toml"


def refused_or_usable(path, content):
    path.write_bytes(content)
    try:
        site = open_site(path)
    except InputError as error:
        assert error.problems
        assert all(problem.startswith(str(path.parent)) for problem in error.problems)
        return
    assert all(limits_of(crossing).tL > 0 for crossing in site.crossing)
    assert points_of(site).keys() <= site.line_of.keys()
    render_design(site, "cs", list(site.crossings)[:1])


@settings(max_examples=300)
@given(content=damaged(st.sampled_from(SAMPLES)))
def test_a_damaged_crossing(path, content):
    refused_or_usable(path, content)


@settings(max_examples=60)
@given(content=damaged(st.just(STATION)))
def test_a_damaged_station(path, content):
    refused_or_usable(path, content)


@settings(max_examples=200)
@given(content=spliced() | st.binary(max_size=40))
def test_damaged_bytes(path, content):
    refused_or_usable(path, content)
