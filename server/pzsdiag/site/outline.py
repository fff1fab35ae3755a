"""The line on which each key of a TOML text stands. The parser keeps none, so errors look them up here."""

import re

from pzsdiag.site.problems import Key

_PART = r"""[\w-]+|"[^"\n]*"|'[^'\n]*'"""
_DOTTED = rf"(?:{_PART})(?:[ \t]*\.[ \t]*(?:{_PART}))*"
_STATEMENT = re.compile(
    rf"[ \t]*(?:\[\[\s*(?P<item>{_DOTTED})\s*\]\]"
    rf"|\[\s*(?P<table>{_DOTTED})\s*\]\s*(?:#|$)|(?P<key>{_DOTTED})\s*=)"
)


class Outline:
    def __init__(self, text: str) -> None:
        self._lines: dict[Key, int] = {}
        self._last_index: dict[Key, int] = {}
        table: Key = ()
        for number, line in enumerate(text.split("\n"), 1):
            if not (statement := _STATEMENT.match(line)):
                continue
            if statement["key"]:
                key = (*table, *_parts(statement["key"]))
            else:
                key = table = self._enter(statement["item"] or statement["table"], bool(statement["item"]))
            for length in range(len(key), 0, -1):
                if self._lines.setdefault(key[:length], number) != number:
                    break

    def line_of(self, key: Key) -> int | None:
        """Of the key itself, or of the nearest table around it. Items of lists are named by index."""
        return next((self._lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self._lines), None)

    def _enter(self, header: str, new_item: bool) -> Key:
        key: Key = ()
        for part in _parts(header):
            if key in self._last_index:
                key = (*key, self._last_index[key])
            key = (*key, part)
        if new_item:
            self._last_index[key] = self._last_index.get(key, -1) + 1
            key = (*key, self._last_index[key])
        return key


def _parts(dotted: str) -> list[str]:
    return [part.strip("\"'") for part in re.findall(_PART, dotted)]
