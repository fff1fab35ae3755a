"""The base of the analysis's small immutable values."""

from typing import TYPE_CHECKING

from msgspec import Struct

# The two do the same. mypy checks the fields that the first is given, and the second is much faster.
if TYPE_CHECKING:
    from dataclasses import replace as copy_with
else:
    from msgspec.structs import replace as copy_with

__all__ = ["Fact", "copy_with"]


class Fact(Struct, frozen=True):
    """Every edge makes a dozen of these, and a named tuple is five times slower to make or to copy."""
