"""Typed dataclasses to JSON and back, for the API, the commands and the stores alike."""

from datetime import UTC, tzinfo
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

T = TypeVar("T")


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


def from_json(kind: type[T], text: str | bytes) -> T:
    key: Any = kind
    value: T = _adapter(key).validate_json(text)
    return value
