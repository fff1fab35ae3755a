"""The kinds of installation. Positions are metres from the road's lower edge, and times milliseconds."""

import tomllib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pzsdiag.design.limits import limits_of
from pzsdiag.site.model import Site

ROAD_M = 6
APPROACH_M = 1000
PERMITTED = 20
"""Metres a second."""
ENTRY_SIGNAL_M = -300
_NO_BARRIERS = "dp = 12.5, tr = 1, tb2 = 3.16"
_BARRIERS = "dp = 12.5, dZ = 25, tr = 1, tb2 = 3.16, tu = 10"


class Approach(NamedTuple):
    id: str
    track: int
    sign: int
    before: tuple[str, ...]
    """The contacts of the trigger section, and of those between it and the arrival."""
    road: str | None
    """That of the section over the road. None where two sections overlap on it."""
    beyond: str
    route: str = ""
    signal: str = ""
    signal_m: float = 0

    @property
    def arrival(self):
        return self.road or self.beyond


@dataclass(frozen=True, eq=False)
class Installation:
    name: str
    detection: str
    """`overlapping`, `road section`, `treadles`, `one-way treadles` or `station`."""
    reach_m: int = 10
    """How far the section over the road reaches on either side of it."""
    tracks: int = 1
    barriers: str = ""
    """`half`, `full` for entry and exit booms in sequence, or `common` for one contact for all."""
    also: tuple[str, ...] = ()
    """What is recorded beside the warning: `positive`, `lights`, `lamps`, `switched_out`."""
    deferral_s: int = 0
    reaction_s: float = 0.4
    released_by_approach: bool = False
    timeout_s: int = 0
    routes_recorded: bool = True

    @property
    def is_long(self):
        return self.reach_m > 30

    @property
    def has_treadles(self):
        return self.detection.endswith("treadles")

    @cached_property
    def sections(self):
        """By name: the track, and both ends."""
        first, low, high, last = -APPROACH_M, -self.reach_m, ROAD_M + self.reach_m, ROAD_M + APPROACH_M
        if self.detection == "overlapping":
            ends = {"A": (first, high), "B": (low, last)}
        elif self.has_treadles:
            ends = {"A": (first, first + 3), "R": (low, high), "B": (last - 3, last)}
        elif self.detection == "station":
            ends = {
                "A": (first, ENTRY_SIGNAL_M),
                "V": (ENTRY_SIGNAL_M, low),
                "R": (low, high),
                "B": (high, last),
            }
        else:
            ends = {"A": (first, low), "R": (low, high), "B": (high, last)}
        return {f"{name}{track}": (track, *ends[name]) for track in range(self.tracks) for name in ends}

    @cached_property
    def approaches(self):
        found = []
        for track in range(self.tracks):
            low, throat, road, high = (f"{name}{track}.occupied" for name in "AVRB")
            road = None if self.detection == "overlapping" else road
            up = Approach(f"up{track}", track, 1, (low,), road, high)
            down = Approach(f"down{track}", track, -1, (high,), road, low)
            if self.detection == "station":
                up = up._replace(
                    before=(low, throat), route="in.locked", signal="L.proceed", signal_m=ENTRY_SIGNAL_M
                )
                down = down._replace(
                    beyond=throat, route="out.locked", signal="S.proceed", signal_m=ROAD_M + self.reach_m
                )
            found += [up, down]
        return found

    @property
    def booms(self):
        names = {"": (), "half": ("A", "B"), "full": ("A", "C"), "common": ("all",)}[self.barriers]
        return [f"X.barrier.{name}" for name in names]

    @property
    def lamps(self):
        return ("X.lamp.A.ok", "X.lamp.B.ok") if "lamps" in self.also else ()

    @cached_property
    def inputs(self):
        """The recorded contacts that trains and the interlocking drive."""
        points = [f"{name}.occupied" for name in self.sections]
        if self.detection == "station":
            points += [each.signal for each in self.approaches]
            points += [each.route for each in self.approaches if self.routes_recorded]
        return points

    @cached_property
    def recorded(self):
        ends = [f"{boom}.{end}" for boom in self.booms for end in ("up", "down")]
        others = [f"X.{role}" for role in self.also if role != "lamps"]
        return [*self.inputs, "X.warning", *ends, *self.lamps, *others]

    @cached_property
    def limits(self):
        return limits_of(self._site(with_delays=False).crossing[0])

    @cached_property
    def owed(self):
        """The warning that the road is owed before a train: tL − tr."""
        return round(1000 * (self.limits.tL - self.limits.tr))

    def signal_delay_s(self, approach):
        edge_m = 0 if approach.sign > 0 else ROAD_M
        return round(self.limits.tL - abs(approach.signal_m - edge_m) / PERMITTED + 0.5)

    @cached_property
    def site(self):
        return self._site(with_delays=True)

    def _site(self, with_delays):
        return Site.model_validate(tomllib.loads(self.toml(with_delays)))

    def toml(self, with_delays=True):
        """The signals' delays follow from tL, which is first worked out from a site without them."""
        lines = ["format = 1", 'timezone = "UTC"', *self._track_lines(), *self._crossing_lines()]
        for each in self.approaches:
            trigger, *via = map(_owner, each.before)
            start_m = -APPROACH_M if each.sign > 0 else ROAD_M + APPROACH_M
            lines += ["[[crossing.approach]]", f'id = "{each.id}"', f"start_km = {_km(start_m)}"]
            lines += [f'speeds = "{PERMITTED * 3.6:.0f}"', f"tzvs = {self.deferral_s}"]
            lines += [f'trigger = "{trigger}"', f"via = {via}", f'arrival = "{_owner(each.arrival)}"']
            if each.signal:
                lines += [f'signal = "{_owner(each.signal)}"']
                lines += [f"tns = {self.signal_delay_s(each) if with_delays else 0}"]
            if each.route and self.routes_recorded:
                lines += [f'routes = ["{_owner(each.route)}"]']
        return "\n".join(lines) + "\n"

    def _track_lines(self):
        for name, (track, low, high) in self.sections.items():
            yield from (
                "[[section]]",
                f'id = "{name}"',
                f"km = [{_km(low)}, {_km(high)}]",
                f"track = {track}",
            )
            if self.has_treadles and name[0] != "R":
                yield 'kind = "treadle"'
                if self.detection == "one-way treadles":
                    yield f'senses = "{"rising" if name[0] == "A" else "falling"}"'
        if self.detection != "station":
            return
        for each, sections in zip(self.approaches, (["V0", "R0", "B0"], ["R0", "V0"]), strict=True):
            signal, direction = _owner(each.signal), "rising" if each.sign > 0 else "falling"
            yield from ("[[signal]]", f'id = "{signal}"', f"km = {_km(each.signal_m)}")
            yield from (f'direction = "{direction}"', f'section = "{_owner(each.before[0])}"')
            if self.routes_recorded:
                yield from ("[[route]]", f'id = "{_owner(each.route)}"', f'signal = "{signal}"')
                yield f"sections = {sections}"

    def _crossing_lines(self):
        kind = f"PZS 3{'Z' if self.barriers else 'S'}{'B' if 'positive' in self.also else 'N'}I"
        yield from ("[[crossing]]", 'id = "X"', f'type = "{kind}"', f"km = {_km(ROAD_M / 2)}")
        yield f"edges = [{_km(0)}, {_km(ROAD_M)}]"
        yield f"design = {{ {_BARRIERS if self.barriers else _NO_BARRIERS} }}"
        if self.barriers == "full":
            yield 'barriers = { kind = "full", entry = ["A"], exit = ["C"] }'
        elif self.barriers:
            yield 'barriers = { kind = "half", entry = ["A", "B"] }'
        if self.lamps:
            yield 'lamps = ["A", "B"]'
        if self.released_by_approach:
            yield 'released_by = "approach"'
        if self.timeout_s:
            yield f"warning_timeout_s = {self.timeout_s}"


def _km(metres):
    return f"{10 + metres / 1000:.3f}"


def _owner(point):
    return point.partition(".")[0]


INSTALLATIONS = {
    each.name: each
    for each in (
        Installation("overlapping", "overlapping"),
        Installation("overlapping-deferred", "overlapping", deferral_s=12, also=("positive", "lamps")),
        Installation("overlapping-full-barriers", "overlapping", barriers="full"),
        Installation("road-section", "road section", reaction_s=2.8),
        Installation("road-section-proved", "road section", also=("positive", "lights", "switched_out")),
        Installation("half-barriers", "road section", barriers="half", also=("lamps",)),
        Installation("double-track", "road section", tracks=2, barriers="common"),
        Installation("double-track-overlapping", "overlapping", tracks=2),
        Installation("long-section", "road section", reach_m=120, also=("lights",)),
        Installation("long-section-barriers", "road section", reach_m=120, barriers="half"),
        Installation("treadles", "treadles"),
        Installation("one-way-treadles", "one-way treadles", also=("positive",)),
        Installation("released-by-approach", "road section", released_by_approach=True),
        Installation("timer", "road section", timeout_s=240),
        Installation("station", "station", reach_m=20, also=("positive",)),
        Installation("station-long-barriers", "station", reach_m=80, barriers="common"),
        Installation("station-signals-only", "station", reach_m=20, routes_recorded=False),
    )
}
