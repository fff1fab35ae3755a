"""Speed profiles as crossing tables write them: `80 (10,985) 100 (11,866) 90`, in the direction of travel."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, cast

from pzsdiag.core.refusals import invalid
from pzsdiag.core.text import Text
from pzsdiag.site.base import read_figure

MAX_LENGTH = 2000
MIN_SPEED, MAX_SPEED = 1, 500
MAX_KM = 10_000
NAMED_SPEEDS = {"pn": 40.0, "posun": 40.0, "pmd": 40.0}


class Leg(NamedTuple):
    """A stretch run at one speed."""

    metres: float
    speed: float

    @property
    def seconds(self) -> float:
        return 3.6 * self.metres / self.speed


@dataclass(frozen=True, slots=True)
class SpeedProfile:
    sign: int
    """+1 toward rising kilometres, -1 toward falling."""
    speeds: tuple[float, ...]
    changes: tuple[float, ...]
    """The kilometres between the speeds. The first and the last speed hold without end."""

    def speed_at(self, km: float) -> float:
        """In km/h. At a change, the speed that begins there."""
        return self.speeds[bisect_right(self.changes, self.sign * km, key=lambda change: self.sign * change)]

    def legs(self, from_km: float, to_km: float) -> list[Leg]:
        """The stretches between two places, in the order from the first to the second."""
        low, high = sorted((from_km, to_km))
        inner = sorted((km for km in self.changes if low < km < high), reverse=to_km < from_km)
        return [
            Leg(metres_between(one, other), self.speed_at((one + other) / 2))
            for one, other in pairwise([from_km, *inner, to_km])
        ]

    def run_time(self, from_km: float, to_km: float) -> float:
        """Seconds between two places at the permitted speeds, whichever is named first."""
        return sum(leg.seconds for leg in self.legs(from_km, to_km))

    def walk_back(self, km: float, seconds: float) -> list[Leg]:
        """The stretches that a train covers in its last `seconds` before `km`, the nearest first."""
        legs: list[Leg] = []
        for change, speed in zip(reversed(self.changes), reversed(self.speeds), strict=False):
            if self.sign * (km - change) <= 0:
                continue
            leg = Leg(metres_between(km, change), speed)
            if leg.seconds >= seconds:
                return [*legs, Leg(seconds * speed / 3.6, speed)]
            legs.append(leg)
            km, seconds = change, seconds - leg.seconds
        return [*legs, Leg(seconds * self.speeds[0] / 3.6, self.speeds[0])]

    def metres_within(self, km: float, seconds: float) -> float:
        """How far before `km` a train is, so many `seconds` before it gets there."""
        return sum(leg.metres for leg in self.walk_back(km, seconds))


def metres_between(one_km: float, other_km: float) -> float:
    return round(abs(one_km - other_km) * 1000, 6)


@lru_cache(maxsize=16_384)
def parse_profile(text: str, sign: int) -> SpeedProfile:
    """Raises ValueError, naming the part that is wrong."""
    speeds, changes = read_steps(text)
    for earlier, later in pairwise(changes):
        if sign * (later - earlier) <= 0:
            raise invalid(
                f"the profile is out of order: km {later:.3f} follows km {earlier:.3f}, "
                f"but the train runs toward {'rising' if sign > 0 else 'falling'} kilometres",
                f"profil není v pořadí: km {later:.3f} následuje po km {earlier:.3f}, "
                f"ale vlak jede ve směru {'rostoucích' if sign > 0 else 'klesajících'} kilometrů",
            )
    return SpeedProfile(sign, speeds, changes)


def read_steps(text: str) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The speeds and the kilometres between them, in whatever order they stand."""
    if len(text) > MAX_LENGTH:
        raise invalid(
            f"the profile is longer than {MAX_LENGTH} characters", f"profil je delší než {MAX_LENGTH} znaků"
        )
    parts = re.split(r"\(([^()]*)\)", text)
    return tuple(map(_speed, parts[::2])), tuple(map(_change, parts[1::2]))


def _speed(text: str) -> float:
    word = text.strip().lower().removesuffix("km/h").strip()
    if word in NAMED_SPEEDS:
        return NAMED_SPEEDS[word]
    speed = _figure(word, Text("a speed", "rychlost"))
    if not MIN_SPEED <= speed <= MAX_SPEED:
        raise invalid(
            f"a speed of {speed:g} km/h is impossible; give {MIN_SPEED} to {MAX_SPEED}",
            f"rychlost {speed:g} km/h není možná; zadejte {MIN_SPEED} až {MAX_SPEED}",
        )
    return speed


def _change(text: str) -> float:
    km = _figure(text, Text("a kilometre", "kilometr"))
    if abs(km) > MAX_KM:
        raise invalid(
            f"km {km:g} is impossible; write kilometres, such as (10,985)",
            f"km {km:g} není možný; pište kilometry, například (10,985)",
        )
    return km


def _figure(text: str, what: Text) -> float:
    try:
        return cast(float, read_figure(text))
    except ValueError:
        cell = text.strip()[:40]
        en = f"{cell!r} is not {what.en}" if cell else f"{what.en} is missing"
        cs = f"{cell!r} není {what.cs}" if cell else f"chybí {what.cs}"
        raise invalid(
            f'{en}; write speeds with each change between them: "80 (10,985) 100"',
            f'{cs}; pište rychlosti a mezi ně místa změn: "80 (10,985) 100"',
        ) from None
