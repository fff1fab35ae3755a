"""How a source and its points are described. Imports no protocol library."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Table = Literal["coil", "discrete_input", "input_register", "holding_register"]


class _Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class PointSettings(_Settings):
    """Exactly one of the four tables (an offset on the wire, from 0), or `node`."""

    coil: int | None = Field(None, ge=0, le=65535)
    discrete_input: int | None = Field(None, ge=0, le=65535)
    input_register: int | None = Field(None, ge=0, le=65535)
    holding_register: int | None = Field(None, ge=0, le=65535)
    node: str | None = None
    bit: int | None = Field(None, ge=0, le=15)
    """One bit of a register; 0 is the least significant."""
    type: Literal["uint16", "int16", "uint32", "int32", "float32"] = "uint16"
    order: Literal["ABCD", "CDAB", "BADC", "DCBA"] = "ABCD"
    """Bytes on the wire; A is the most significant."""
    scale: float = 1
    deadband: float = Field(0, ge=0)
    invert: bool = False
    label: str | None = None


class SourceSettings(_Settings):
    id: str
    url: str
    """modbus+tcp://host:port, modbus+rtu-tcp://host:port, modbus+rtu:///dev/ttyS0 or opc.tcp://host:port"""
    unit: int = Field(1, ge=0, le=255)
    poll_ms: int = Field(250, ge=10, le=60_000)
    timeout_ms: int = Field(1000, ge=20, le=10_000)
    points: dict[str, PointSettings] = {}
