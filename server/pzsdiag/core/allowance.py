"""A rate limit: a burst that is earned back at a steady pace."""

from collections import OrderedDict
from collections.abc import Hashable
from functools import partial

from pzsdiag.core.times import SECOND, to_ns


class Allowance:
    __slots__ = ("_burst", "_full_at", "_refill")

    def __init__(self, burst: int, refill_s: float) -> None:
        self._burst = burst
        self._refill = to_ns(refill_s)
        self._full_at = 0

    def left(self, now: int) -> int:
        return max(0, self._burst + min(0, now - self._full_by(now)) // self._refill)

    def wait_s(self, now: int) -> float:
        """Seconds until the allowance has room for one more."""
        return max(0, self._full_by(now) - (self._burst - 1) * self._refill - now) / SECOND

    def spend(self, now: int) -> None:
        self._full_at = max(self._full_by(now), now) + self._refill

    def _full_by(self, now: int) -> int:
        """A clock that is set back costs one burst, and not all the time that it went back."""
        self._full_at = min(self._full_at, now + self._burst * self._refill)
        return self._full_at


class Allowances:
    """An allowance for each key, such as an address. Only the latest `most` keys are remembered."""

    def __init__(self, burst: int, refill_s: float, most: int = 10_000) -> None:
        self._fresh = partial(Allowance, burst, refill_s)
        self._most = most
        self._by_key: OrderedDict[Hashable, Allowance] = OrderedDict()

    def wait_s(self, key: Hashable, now: int) -> float:
        return self._by_key[key].wait_s(now) if key in self._by_key else 0

    def spend(self, key: Hashable, now: int) -> None:
        allowance = self._by_key.pop(key, None) or self._fresh()
        allowance.spend(now)
        self._by_key[key] = allowance
        if len(self._by_key) > self._most:
            self._by_key.popitem(last=False)

    def forget(self, key: Hashable) -> None:
        self._by_key.pop(key, None)
