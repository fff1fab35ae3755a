"""The time axis: where a time falls, and which round times get a label."""

from dataclasses import dataclass
from datetime import timedelta, tzinfo

from pzsdiag.core.text import Language, date_text
from pzsdiag.core.times import DAY, HOUR, MILLISECOND, MINUTE, SECOND, to_datetime, to_ns
from pzsdiag.reports.wording.quantities import clock_text, decimals_of

_STEPS = (
    *(count * MILLISECOND for count in (10, 20, 50, 100, 200, 500)),
    *(count * unit for unit in (SECOND, MINUTE) for count in (1, 2, 5, 10, 15, 30)),
    *(count * HOUR for count in (1, 2, 3, 6, 12)),
    *(count * DAY for count in (1, 2, 7, 28)),
)
_LEAST_PIXELS_A_TICK = 85
# What lies far outside the view is cut here, so that no coordinate grows huge on a deep zoom.
_OVERHANG = 20


@dataclass(frozen=True, slots=True)
class Axis:
    start: int
    end: int
    width: float

    def x(self, time: int) -> float:
        exact = (time - self.start) / (self.end - self.start) * self.width
        return round(min(max(exact, -_OVERHANG), self.width + _OVERHANG), 1)

    def ticks(self, zone: tzinfo, language: Language) -> list[tuple[int, str]]:
        least = (self.end - self.start) * _LEAST_PIXELS_A_TICK / self.width
        step = next((step for step in _STEPS if step >= least), _STEPS[-1])
        offset = to_ns((to_datetime(self.start, zone).utcoffset() or timedelta()).total_seconds())
        first = self.start + -(self.start + offset) % step
        return [(time, _label(time, step, zone, language)) for time in range(first, self.end, step)]


def _label(time: int, step: int, zone: tzinfo, language: Language) -> str:
    if step < MINUTE:
        return clock_text(time, zone, language, decimals_of([step])).split()[
            0
        ]  # a tick has no room for an offset
    clock = clock_text(time, zone, language)[:5]
    return date_text(to_datetime(time, zone).date())[language] if clock == "00:00" else clock
