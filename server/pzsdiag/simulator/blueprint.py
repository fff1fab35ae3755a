"""A site file being written: one random installation, sized so that its design is safe."""

import math
from random import Random
from typing import Any

from pzsdiag.design.limits import limits_of
from pzsdiag.site.course import SIGNS
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.profile import parse_profile

Table = dict[str, Any]
SPEEDS = (40, 50, 60, 80, 100, 120)
_BARRIERS: tuple[Table, ...] = ({"kind": "half"}, {"kind": "full"}, {"kind": "full", "exit": ["C", "D"]})


class Blueprint:
    """The tables of a site file, around crossing X at `km`."""

    def __init__(self, rng: Random, km: float, *, barriers: bool) -> None:
        self.rng = rng
        self.tables: dict[str, list[Table]] = {
            name: [] for name in ("section", "crossing", "indicator", "station", "signal", "switch", "route")
        }
        self.km = km
        self.crossing = self.add_crossing("X", self.km, barriers=barriers)

    def add_crossing(self, name: str, km: float, *, barriers: bool) -> Table:
        rng, white = self.rng, self.rng.random() < 0.5
        half = rng.randint(2, 7) / 1000
        crossing: Table = {
            "id": name,
            "type": f"PZS 3{'Z' if barriers else 'S'}{'B' if white else 'N'}I",
            "line": "Simulated line",
            "km": km,
            "edges": [round(km - half, 3), round(km + half, 3)],
            "design": {
                "dp": round(rng.uniform(8, 18), 2),
                "tr": rng.choice((1, 1, 3)),
                "tAs": rng.randint(500, 700),
            },
            "lamps": ["A", "B"],
            "approach": [],
        }
        if barriers:
            crossing["design"] |= {"dZ": round(rng.uniform(22, 28), 2), "tu": rng.choice((8, 10, 12))}
            crossing["barriers"] = {"entry": ["A", "B"], **rng.choice(_BARRIERS)}
        if rng.random() < 0.5:
            crossing["design"]["tks"] = rng.randint(900, 1900)
        self.tables["crossing"].append(crossing)
        return crossing

    def section(self, name: str, one_km: float, other_km: float, track: int = 0) -> str:
        km = sorted((round(one_km, 3), round(other_km, 3)))
        wrap = self.rng.choice((256, 65536))
        self.tables["section"].append({"id": name, "km": km, "track": track, "axle_wrap": wrap})
        return name

    def profile(self, edge: float, sign: int) -> str:
        first, second = self.rng.sample(SPEEDS, 2)
        return self.rng.choice(
            (f"{first}", f"{first} ({edge - sign * self.rng.uniform(0.1, 0.4):.3f}) {second}")
        )

    def approach(self, crossing: Table, name: str, sign: int, speeds: str = "", start_km: float = 0) -> Table:
        """Adds an approach that starts at `start_km`, or else far enough out. Its warning is deferred by some
        of the time to spare."""
        edge = near_edge(crossing, sign)
        speeds = speeds or self.profile(edge, sign)
        profile, tL = parse_profile(speeds, sign), approach_time(crossing)
        if not start_km:
            metres = profile.metres_within(edge, tL) + self.rng.choice((1, 60, 400))
            start_km = round(edge - sign * math.ceil(metres) / 1000, 3)
        spare = max(math.floor(profile.run_time(start_km, edge) - tL - 0.2), 0)
        approach = {
            "id": name,
            "start_km": start_km,
            "speeds": speeds,
            "tzvs": self.rng.choice((spare, spare // 2)),
        }
        crossing["approach"].append(approach)
        return approach

    def open_line(self, track: int, *, overlapping: bool, long: bool = False) -> None:
        """A `long` section over the road begins and ends up to 12 s away from it."""
        (low, high), margin = self.crossing["edges"], self.rng.randint(5, 9) / 1000
        up, down = (self.approach(self.crossing, f"{way} {track}", sign) for way, sign in SIGNS.items())
        low, high = low - margin, high + margin
        if long:
            low -= self.rng.uniform(0.03, _kilometres(up, low, 1, seconds=11))
            high += self.rng.uniform(0.03, _kilometres(down, high, -1, seconds=11))
        ends = (high, low) if overlapping else (low, high)
        before = self.section(f"A{track}", up["start_km"], ends[0], track)
        beyond = self.section(f"B{track}", ends[1], down["start_km"], track)
        road = None if overlapping else self.section(f"R{track}", *ends, track)
        up |= {"trigger": before, "arrival": road or beyond}
        down |= {"trigger": beyond, "arrival": road or before}


def _kilometres(approach: Table, end_km: float, sign: int, seconds: float) -> float:
    return parse_profile(approach["speeds"], sign).metres_within(end_km, seconds) / 1000


def near_edge(crossing: Table, sign: int) -> float:
    """The edge of the road that a train in this direction reaches first."""
    return float(crossing["edges"][0 if sign > 0 else 1])


def approach_time(crossing: Table) -> float:
    return limits_of(Crossing.model_validate({**crossing, "approach": []})).tL
