"""The limits that come from the design or that several rules share, and a crossing's overrides of them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from pzsdiag.analysis.rule import RULES
from pzsdiag.core.text import Text
from pzsdiag.design.limits import limits_of
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.problems import Problem


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    # From the design. None where it has no such time, or gives one for each approach or route.
    warning_s: float = 0
    reaction_s: float = 0
    warning_delay_s: float | None = None
    signal_delay_s: float | None = None
    stopping_s: float | None = None
    annulment_s: float | None = None
    prering_entry_s: float | None = None
    prering_exit_s: float | None = None
    lowering_s: float | None = None
    long_warning_s: float = 20 * 60
    battery_h: float = 8

    # Assumed.
    unrouted_warning_s: float | None = None
    overspeed_percent: float = 5
    late_logging_s: float = 3
    timer_tolerance_s: float = 2
    late_end_s: float = 6
    call_window_s: float = 1
    release_order_s: float = 1
    relay_follow_s: float = 1
    raising_s: float = 12
    contradiction_s: float = 1
    axle_mismatch_s: float = 1
    mains_urgent_h: float = 6.5
    battery_low_v: float = 21.6
    battery_low_s: float = 3
    card_window_s: float = 60
    temperature_min_c: float = -5
    temperature_max_c: float = 40
    chatter_changes: float = 10
    chatter_window_s: float = 10
    no_traffic_h: float = 72

    def delay_s(self, approach: Approach | None) -> float:
        """How long after a train is announced its warning must be on."""
        if self.warning_delay_s is not None:
            return self.warning_delay_s
        return round(self.reaction_s + approach.tzvs, 3) if approach and approach.tzvs else self.reaction_s

    def deferral_s(self, approach: Approach | None) -> float:
        """How long after a train is announced its warning is meant to be off still."""
        if self.warning_delay_s is not None:
            return self.warning_delay_s
        return approach.tzvs if approach else 0

    def logged_delay_s(self, approach: Approach | None) -> float:
        """How long after a train is announced a sound crossing may log its warning."""
        if self.warning_delay_s is not None:
            return self.warning_delay_s
        return max(self.delay_s(approach), self.deferral_s(approach) + self.late_logging_s)


_SHARED_KEYS = tuple(field.name for field in fields(Limits))
_LONGEST_LOWERING_S = 10
"""What the standard allows a boom, for a crossing whose table gives no tu."""
_LEAST = {"temperature_min_c": -100, "temperature_max_c": -100, "chatter_changes": 3}
_MOST = 1_000_000
_POSITIVE = (
    "raising_s",
    "lowering_s",
    "warning_s",
    "long_warning_s",
    "annulment_s",
    "battery_h",
    "chatter_window_s",
    "no_traffic_h",
)


def limits_for(crossing: Crossing) -> Limits:
    design, battery = limits_of(crossing), crossing.design.battery
    designed = {
        "warning_s": design.tL - design.tr,
        "reaction_s": design.tr,
        "annulment_s": design.tAs,
        "prering_entry_s": design.tz,
        "prering_exit_s": design.tzz,
        "lowering_s": design.tu or (_LONGEST_LOWERING_S if crossing.barriers else None),
        "long_warning_s": design.tks,
        "battery_h": battery.hours if battery else None,
    }
    given = {key: round(value, 3) for key, value in designed.items() if value is not None}
    given |= _overrides(crossing)
    usual = Limits()
    if (share := given.get("battery_h", usual.battery_h) / usual.battery_h) < 1:
        # With a smaller battery, lost mains becomes urgent sooner.
        given.setdefault("mains_urgent_h", round(share * usual.mains_urgent_h, 3))
    return _limits(tuple(given.items()))


def shared_limits(crossings: Iterable[Crossing]) -> Limits:
    """For a section, switch or route: the smallest that any crossing concerned sets."""
    smallest: dict[str, float] = {}
    for crossing in crossings:
        for key, value in _overrides(crossing).items():
            smallest[key] = min(value, smallest.get(key, value))
    return _limits(tuple(smallest.items()))


def limit_keys() -> list[str]:
    """Those of `Limits`, and those that rules declare for themselves."""
    return [*_SHARED_KEYS, *(key for rule in RULES.values() for key in rule.limits)]


def problems_of(crossing: Crossing) -> Iterator[Problem]:
    place, keys = ("crossing", crossing.id, "limits"), limit_keys()
    for key, value in crossing.limits.items():
        least = _LEAST.get(key, 0)
        if key not in keys:
            near = get_close_matches(key, keys, 1)
            en = f"did you mean {near[0]}?" if near else f"the limits are {', '.join(keys)}"
            cs = f"nemá to být {near[0]}?" if near else f"meze jsou {', '.join(keys)}"
            yield Problem(
                (*place, key), Text(f"there is no such limit; {en}", f"taková mez neexistuje; {cs}")
            )
        elif key in _POSITIVE and value <= 0:
            yield Problem(
                (*place, key),
                Text(
                    f"{value:g} is impossible; it must be above 0",
                    f"{value:g} není možné; musí být větší než 0",
                ),
            )
        elif not least <= value <= _MOST:
            yield Problem(
                (*place, key),
                Text(
                    f"{value:g} is impossible; give {least} to {_MOST}",
                    f"{value:g} není možné; zadejte {least} až {_MOST}",
                ),
            )
        elif key == "chatter_changes" and value != int(value):
            yield Problem(
                (*place, key), Text(f"{value:g} is not a whole number", f"{value:g} není celé číslo")
            )
    limits = shared_limits([crossing])
    if limits.temperature_min_c >= limits.temperature_max_c:
        yield Problem(
            place,
            Text(
                "temperature_min_c must be below temperature_max_c",
                "temperature_min_c musí být nižší než temperature_max_c",
            ),
        )


def _overrides(crossing: Crossing) -> dict[str, float]:
    return {key: value for key, value in crossing.limits.items() if key in _SHARED_KEYS}


@lru_cache(maxsize=256)
def _limits(values: tuple[tuple[str, Any], ...]) -> Limits:
    """Most owners have the same limits, and share one object."""
    return Limits(**dict(values))
