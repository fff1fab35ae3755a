"""Typed dataclasses to JSON and back, for the API, the commands and the stores alike."""

from collections.abc import Callable, Sequence
from datetime import UTC, tzinfo
from functools import cache
from types import GenericAlias
from typing import Any, TypeVar

from pydantic import TypeAdapter

T = TypeVar("T")

_VALUES_AT_ONCE = 50


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def to_data(value: object, zone: tzinfo = UTC) -> Any:
    """A dataclass as plain dicts and lists, with its times written in `zone`."""
    kind: Any = type(value)
    return _adapter(kind).dump_python(value, mode="json", by_alias=True, context=zone)


def to_json(value: object, zone: tzinfo = UTC) -> str:
    kind: Any = type(value)
    return _adapter(kind).dump_json(value, by_alias=True, context=zone).decode()


def write_json_list(write: Callable[[bytes], object], values: Sequence[object], zone: tzinfo = UTC) -> None:
    """Dataclasses of one kind, a slice at a time."""
    write(b"[")
    for start in range(0, len(values), _VALUES_AT_ONCE):
        kind: Any = GenericAlias(list, type(values[0]))
        text = _adapter(kind).dump_json(values[start : start + _VALUES_AT_ONCE], by_alias=True, context=zone)
        write((b"," if start else b"") + text[1:-1])
    write(b"]")


def from_json(kind: type[T], text: str | bytes) -> T:
    key: Any = kind
    value: T = _adapter(key).validate_json(text)
    return value
