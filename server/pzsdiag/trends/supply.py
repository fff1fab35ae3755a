"""Samples each battery's voltage once an hour, but only while the charger holds it.

A voltage is recorded when it changes, so its events say little about how long each value held. During a mains
outage and the recharging after it, the voltage says nothing about the battery's health.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import tzinfo

from pzsdiag.core.events import Event, split_point
from pzsdiag.core.times import HOUR
from pzsdiag.trends.figures import Sample, day_of

ROLES = ("battery_v", "mains", "charger_ok")
RECHARGING = 12 * HOUR


@dataclass(slots=True)
class Supply:
    volts: float | None = None
    failed: set[str] = field(default_factory=set)
    """Those of `mains` and `charger_ok` that were last seen off."""
    charged_from: int = 0


@dataclass(slots=True)
class Supplies:
    by_crossing: dict[str, Supply] = field(default_factory=dict)
    next_hour: int = 0

    def apply(self, event: Event) -> None:
        crossing, role = split_point(event.point)
        supply = self.by_crossing.setdefault(crossing, Supply())
        if role == "battery_v":
            supply.volts = event.value
        elif event.value == 0:
            supply.failed.add(role)
        elif event.value and role in supply.failed:
            supply.failed.remove(role)
            supply.charged_from = event.time + RECHARGING

    def sample_until(self, time: int, zone: tzinfo) -> Iterator[Sample]:
        hours = range(self.next_hour, time + 1, HOUR)
        if not hours:
            return
        self.next_hour = hours[-1] + HOUR
        held = [
            (crossing, supply.volts, supply.charged_from)
            for crossing, supply in self.by_crossing.items()
            if supply.volts is not None and not supply.failed
        ]
        if not held:
            return
        for hour in hours:
            day, origin = day_of(hour, zone), str(hour // HOUR)
            for crossing, volts, charged_from in held:
                if hour >= charged_from:
                    yield Sample(crossing, day, "battery", "", origin, volts)
