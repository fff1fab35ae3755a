"""What differs between two versions of a site, entry by entry and key by key."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel

from pzsdiag.site.model import Site

Data = Mapping[str, Any]

# An address can hold a password, so its change is told without its values.
_ADDRESS_KEY = "url"
_MOST_KEYS = 20
_LONGEST_VALUE = 80


@dataclass(frozen=True, slots=True)
class KeyChange:
    key: str
    """Such as `limits.warning_s` or `approach.odd.speeds`."""
    before: str | None
    after: str | None
    """None where the key is not set, and "…" for an address."""


@dataclass(frozen=True, slots=True)
class EntryChange:
    table: str
    """Such as `crossing`, `source` or `server`."""
    id: str
    """Empty for a table that stands only once."""
    change: Literal["added", "removed", "changed"]
    keys: tuple[KeyChange, ...] = ()
    """The first twenty."""


def changes_between(old: Site, new: Site) -> list[EntryChange]:
    return changes_in_data(_without_shared(old, new), _without_shared(new, old))


def changes_in_data(old: Data, new: Data) -> list[EntryChange]:
    """Between two sites given as plain data, with their defaults left out."""
    before, after = dict(_entries(old)), dict(_entries(new))
    changes = []
    for table, name in before | after:
        was, now = before.get((table, name)), after.get((table, name))
        if name and was is None:
            changes.append(EntryChange(table, name, "added"))
        elif name and now is None:
            changes.append(EntryChange(table, name, "removed"))
        elif was != now and (keys := tuple(_key_changes("", was, now))):
            changes.append(EntryChange(table, name, "changed", keys[:_MOST_KEYS]))
    return changes


def _without_shared(site: Site, other: Site) -> Data:
    """A reload keeps the object of each unchanged entry, which spares a large site most of the comparing."""
    data: dict[str, Any] = {}
    for table, field in Site.model_fields.items():
        value = getattr(site, table)
        if isinstance(value, tuple):
            shared = set(map(id, getattr(other, table)))
            data[table] = [_dump(entry) for entry in value if id(entry) not in shared]
        elif value != field.default:
            data[table] = site.model_dump(mode="json", include={table}, exclude_defaults=True).get(table)
    return data


def _dump(entry: BaseModel) -> Data:
    return entry.model_dump(mode="json", exclude_defaults=True)


def _entries(site: Data) -> Iterator[tuple[tuple[str, str], Any]]:
    for table, value in site.items():
        if isinstance(value, list):
            yield from (((table, name), entry) for name, entry in _by_name(value).items())
        else:
            yield (table, ""), value


def _by_name(entries: list[Data]) -> Data:
    """People on call have no id, and two may share a name."""
    named: dict[str, Data] = {}
    for entry in entries:
        name = str(entry.get("id") or entry.get("name"))
        while name in named:
            name += "'"
        named[name] = entry
    return named


def _key_changes(key: str, before: Any, after: Any) -> Iterator[KeyChange]:
    if before == after:
        return
    old_keys, new_keys = _keys_of(before), _keys_of(after)
    if old_keys is None or new_keys is None:
        yield KeyChange(key, _shown(key, before), _shown(key, after))
        return
    for name in {**old_keys, **new_keys}:
        yield from _key_changes(f"{key}.{name}" if key else name, old_keys.get(name), new_keys.get(name))


def _keys_of(value: Any) -> Data | None:
    """None for a plain value. What is not set has no keys."""
    if value is None or isinstance(value, dict):
        return value or {}
    if isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
        return _by_name(value)
    return None


def _shown(key: str, value: Any) -> str | None:
    if value is None:
        return None
    if key == _ADDRESS_KEY:
        return "…"
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
