"""Rounding to the safe side, after the noise of floating point has been taken off."""

import math


def denoise(value: float) -> float:
    """Six decimals: finer than any survey, and coarse enough that 573.0000001 is 573."""
    return round(float(value), 6)


def round_up(value: float) -> int:
    return math.ceil(denoise(value))


def round_down(value: float) -> int:
    return math.floor(denoise(value))
