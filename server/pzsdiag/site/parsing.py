"""Parses TOML one source at a time, sharing equal point tables.

A large site is mostly a few tables repeated. Parsed whole, their copies would stay in the server's memory.
"""

import re
from typing import Any

import tomli


def parse_toml(text: str) -> dict[str, Any]:
    """The same result, and the same errors, as `tomli.loads`."""
    try:
        data = _parse_in_pieces(text)
    except tomli.TOMLDecodeError:
        data = None
    return tomli.loads(text) if data is None else data


def _parse_in_pieces(text: str) -> dict[str, Any] | None:
    """None if a piece continues a table of an earlier one."""
    data: dict[str, Any] = {}
    shared: dict[str, object] = {}
    starts = [0, *(header.start() for header in re.finditer(r"\n\[\[source\]\]", text))]
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        piece = tomli.loads(text[start:end])
        if start and isinstance(points := piece["source"][0].get("points"), dict):
            for name, table in points.items():
                points[name] = shared.setdefault(repr(table), table)
        for key, value in piece.items():
            if key not in data:
                data[key] = value
            elif isinstance(value, list) and isinstance(data[key], list):
                data[key] += value
            else:
                return None
    return data
