"""Words a problem for people: `site.toml, line 23: crossing "P3376", approach "odd", speeds: the cause`."""

import re
from collections import Counter
from pathlib import Path

from pzsdiag.core.text import Text
from pzsdiag.site.loading.draft import SiteDraft
from pzsdiag.site.loading.files import SiteFile
from pzsdiag.site.problems import Key, Problem, quoted
from pzsdiag.tables.remarks import at_line, placed

MOST_SHOWN = 200

_PART = r"""[\w-]+|"[^"\n]*"|'[^'\n]*'"""
_DOTTED = rf"(?:{_PART})(?:[ \t]*\.[ \t]*(?:{_PART}))*"
_STATEMENT = re.compile(
    rf"[ \t]*(?:\[\[\s*(?P<item>{_DOTTED})\s*\]\]"
    rf"|\[\s*(?P<table>{_DOTTED})\s*\]\s*(?:#|$)|(?P<key>{_DOTTED})\s*=)"
)


class Places:
    def __init__(self, path: Path, draft: SiteDraft) -> None:
        self._path = path
        self._draft = draft
        self._outlines: dict[Path, Outline] = {}
        self._indexes: dict[int, dict[str, int]] = {}

    def messages(self, problems: list[Problem]) -> list[Text]:
        """In the order of the files and their lines."""
        found = sorted(map(self._place, _of_every_kind(problems)), key=lambda each: each[0])
        texts = [text for _, text in found]
        if (rest := len(problems) - MOST_SHOWN) > 0:
            texts.append(placed(str(self._path), Text(f"and {rest} more", f"a další ({rest})")))
        return texts

    def by_index(self, key: Key) -> Key:
        return self._follow(key)[0]

    def _place(self, problem: Problem) -> tuple[tuple[str, int], Text]:
        key, words = self._follow(problem.key)
        what = placed(words, problem.explain()) if key else problem.explain()
        if row := self._draft.listed_at.get(key[:4]):
            return (row.en, 0), placed(row, what)
        for length in (2, 1):
            if origin := self._draft.origins.get(key[:length]):
                file, own_key = origin
                line = self._outline(file).line_of((*own_key, *key[length:]))
                where = at_line(str(file.path), line) if line else str(file.path)
                return (str(file.path), line or 0), placed(where, what)
        return (str(self._path), 0), placed(str(self._path), what)

    def _outline(self, file: SiteFile) -> "Outline":
        if file.path not in self._outlines:
            self._outlines[file.path] = Outline(file.text)
        return self._outlines[file.path]

    def _follow(self, key: Key) -> tuple[Key, Text]:
        """The key with every item named by its index, and the key in words."""
        node: object = self._draft.data
        indexed: list[str | int] = []
        words = ""
        for part in key:
            if isinstance(node, list):
                part = self._index(node).get(part, len(node)) if isinstance(part, str) else part
                node = node[part] if part < len(node) else None
                named = isinstance(node, dict) and "id" in node and quoted(node["id"])
                words += f" {named or f'no. {part + 1}'}, "
            else:
                node = node.get(part) if isinstance(node, dict) else None
                joint = "." if words and not words.endswith(" ") else ""
                words += joint + (str(part) if re.fullmatch(r"[\w-]{1,60}", str(part)) else quoted(part))
            indexed.append(part)
        words = words.removesuffix(", ")
        return tuple(indexed), Text(words, re.sub(r" no\. (?=\d+(,|$))", " č. ", words))

    def _index(self, items: list[object]) -> dict[str, int]:
        if id(items) not in self._indexes:
            tables = ((index, item) for index, item in enumerate(items) if isinstance(item, dict))
            self._indexes[id(items)] = {str(item.get("id")): index for index, item in tables}
        return self._indexes[id(items)]


def _of_every_kind(problems: list[Problem]) -> list[Problem]:
    """As many as are shown, taking the kinds in turn, so that hundreds of one kind hide no other."""
    seen: Counter[object] = Counter()

    def turn(problem: Problem) -> int:
        kind = (problem.key[:1], problem.key[2:3])
        seen[kind] += 1
        return seen[kind]

    return sorted(problems, key=turn)[:MOST_SHOWN] if len(problems) > MOST_SHOWN else problems


class Outline:
    """The line on which each key of a TOML text stands, which the parser does not keep."""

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
