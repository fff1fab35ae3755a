"""From the number that a device holds to the value of a point, the same for every protocol."""

import math

from pzsdiag_drivers.settings import PointSettings


class UnusableValueError(Exception):
    """The device answered, but not with a value. The message says why, in plain words."""


def convert(raw: object, point: PointSettings) -> float:
    if not isinstance(raw, int | float):
        kind = "empty (null)" if raw is None else f"a {type(raw).__name__}, not a number or a boolean"
        raise UnusableValueError(f"the value is {kind}")
    if point.bit is not None:
        if isinstance(raw, float):
            raise UnusableValueError("the value is a float, which has no bits")
        raw = raw >> point.bit & 1
    scaled = raw * point.scale
    if not math.isfinite(scaled):
        raise UnusableValueError(f"the value is not a number ({scaled})")
    if point.invert:
        return int(not raw)
    if point.scale != 1:
        # 2651 × 0.01 is 26.51, not 26.510000000000002.
        return float(f"{scaled:.12g}")
    return raw if isinstance(raw, float) else int(raw)


def from_float32(number: float) -> float:
    """Without the digits that only the widening to 64 bits has added."""
    return float(f"{number:.7g}")


def has_moved(old: float, new: float, deadband: float) -> bool:
    # The allowance lets a step of exactly the deadband through, whichever way it was rounded.
    return new != old and abs(new - old) >= deadband * (1 - 1e-9)
