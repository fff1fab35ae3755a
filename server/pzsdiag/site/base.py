"""Building blocks of the site model."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

Direction = Literal["rising", "falling"]
"""Toward rising or falling kilometres. Odd and even are only labels, and differ between lines."""
Position = Literal["+", "-"]
Id = str
Number = float
Km = float


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)
