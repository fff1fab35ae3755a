"""Seeded random sites, one generator for each kind of installation. Every design is safe."""

import math
from collections.abc import Callable
from itertools import product
from random import Random

from pzsdiag.simulator.blueprint import SPEEDS, Blueprint, approach_time, near_edge
from pzsdiag.simulator.wiring import fully_wired
from pzsdiag.site.model import Site
from pzsdiag.site.profile import parse_profile


def _overlapping(rng: Random, km: float) -> Blueprint:
    plan = Blueprint(rng, km, barriers=False)
    plan.open_line(0, overlapping=True)
    plan.tables["indicator"] += [{"id": f"X-{n}", "km": plan.km + n - 1.5, "crossing": "X"} for n in (1, 2)]
    return plan


def _road_section(rng: Random, km: float) -> Blueprint:
    plan = Blueprint(rng, km, barriers=False)
    plan.open_line(0, overlapping=False)
    return plan


def _barriers(rng: Random, km: float) -> Blueprint:
    plan = Blueprint(rng, km, barriers=True)
    plan.open_line(0, overlapping=rng.random() < 0.5)
    return plan


def _long_arrival(rng: Random, km: float) -> Blueprint:
    plan = Blueprint(rng, km, barriers=rng.random() < 0.5)
    plan.open_line(0, overlapping=False, long=True)
    return plan


def _treadles(rng: Random, km: float) -> Blueprint:
    """Treadles announce the trains; each senses both directions, or only the one toward the road."""
    plan = _road_section(rng, km)
    before, beyond, _ = plan.tables["section"]
    before |= {"kind": "treadle", "km": [before["km"][0], round(before["km"][0] + 0.003, 3)]}
    beyond |= {"kind": "treadle", "km": [round(beyond["km"][1] - 0.003, 3), beyond["km"][1]]}
    if rng.random() < 0.5:
        before["senses"], beyond["senses"] = "rising", "falling"
    return plan


def _older(rng: Random, km: float) -> Blueprint:
    """The warning ends when the approach frees, or a timer ends it, or both."""
    plan, timer = _road_section(rng, km), {"warning_timeout_s": rng.randint(420, 600)}
    plan.crossing |= rng.choice(({"released_by": "approach"}, timer, {"released_by": "approach", **timer}))
    return plan


def _two_tracks(rng: Random, km: float) -> Blueprint:
    plan, overlapping = Blueprint(rng, km, barriers=rng.random() < 0.5), rng.random() < 0.5
    for track in (0, 1):
        plan.open_line(track, overlapping=overlapping)
    return plan


def _neighbours(rng: Random, km: float) -> Blueprint:
    """Two crossings so close that each one's approach runs over the other."""
    plan, speed = Blueprint(rng, km, barriers=False), rng.choice(SPEEDS)
    first = plan.crossing
    second = plan.add_crossing("Y", round(plan.km + rng.uniform(0.2, 0.4), 3), barriers=False)
    reach = max(map(approach_time, (first, second))) * speed / 3600 + rng.uniform(0.01, 0.2)
    low, high = round(first["km"] - reach, 3), round(second["km"] + reach, 3)
    plan.section("A", low, first["edges"][1] + 0.006)
    plan.section("M", first["edges"][0] - 0.006, second["edges"][1] + 0.006)
    plan.section("B", second["edges"][0] - 0.006, high)
    for crossing, way, sections in (
        (first, "rising", "AM"),
        (second, "rising", "AMB"),
        (second, "falling", "BM"),
        (first, "falling", "BMA"),
    ):
        sign, start_km = (1, low) if way == "rising" else (-1, high)
        approach = plan.approach(crossing, way, sign, str(speed), start_km)
        approach |= {"trigger": sections[0], "via": list(sections[1:-1]), "arrival": sections[-1]}
    return plan


def _station(rng: Random, road_km: float) -> Blueprint:
    """Two tracks, with the crossing in the switch section at the low end."""
    plan = Blueprint(rng, road_km, barriers=False)
    plan.crossing["shunting_sections"] = ["V1"]
    km = [plan.km - rng.uniform(2.1, 2.5), plan.km - rng.uniform(0.3, 0.45), plan.km - 0.04]
    for length in (rng.uniform(0.1, 0.18), rng.uniform(0.2, 0.5), 0.08, 0.3, 1.2):
        km.append(km[-1] + length)
    km = [round(each, 3) for each in km]
    for name, low, high in zip(("T1", "LK", "V1", "1K", "V2", "SK", "T2"), km, km[1:], strict=False):
        plan.section(name, low, high)
    plan.section("2K", km[3], km[4], track=1)
    plan.tables["station"].append(
        {"id": "ST", "name": "Simulated", "line": "Simulated line", "km": [km[1], km[6]]}
    )
    plan.tables["switch"] += [
        {"id": "W1", "km": round(km[3] - 0.03, 3), "section": "V1", "branch": "2K"},
        {"id": "W2", "km": round(km[4] + 0.03, 3), "section": "V2", "branch": "2K"},
    ]
    _signal_station(plan, km)
    for track in "12":
        speed = str(rng.choice((60, 80, 100)) if track == "1" else 40)
        _by_route(plan, f"L-{track}K", 1, speed, km[0], ["T1", "LK"])
        _by_route(plan, f"S{track}-TK", -1, speed, km[7], ["T2", "SK", "V2", f"{track}K"])
        _by_route(plan, f"Se1-{track}K", 1, "40", km[2], ["LK"])
        _by_route(plan, f"S{track}-Se1", -1, "40", km[3], [f"{track}K"])
    return plan


def _signal_station(plan: Blueprint, km: list[float]) -> None:
    """Entry, exit and shunting signals with their routes, the same from either end."""
    sides = (
        ("rising", "L", "S", "Se1", "W1", ("T1", "LK", "V1"), km[1:4]),
        ("falling", "S", "L", "Se2", "W2", ("T2", "SK", "V2"), km[6:3:-1]),
    )
    signals, routes, stopping_s = plan.tables["signal"], plan.tables["route"], plan.rng.randint(35, 60)
    for inward, entry, _, shunt, _, (line, throat, _), places in sides:
        signals.append({"id": entry, "km": places[0], "direction": inward, "section": line})
        signals.append(
            {"id": shunt, "km": places[1], "direction": inward, "section": throat, "kind": "shunt"}
        )
    for (inward, entry, leaving, shunt, switch, (_, throat, fork), places), number in product(sides, "12"):
        track, starter = f"{number}K", leaving + number
        outward = "falling" if inward == "rising" else "rising"
        signals.append({"id": starter, "km": places[2], "direction": outward, "section": track})
        onto = {"onto_track": True, "switches": {switch: "+" if number == "1" else "-"}}
        away = {"signal": starter, "sections": [fork, throat], "switches": onto["switches"]}
        routes += [
            {
                "id": f"{entry}-{track}",
                "signal": entry,
                "sections": [throat, fork, track],
                "stopping_s": stopping_s,
                **onto,
            },
            {"id": f"{shunt}-{track}", "signal": shunt, "sections": [fork, track], "kind": "shunt", **onto},
            {"id": f"{starter}-TK", **away},
            {"id": f"{starter}-{shunt}", "kind": "shunt", **away},
        ]


def _by_route(plan: Blueprint, name: str, sign: int, speed: str, start_km: float, before: list[str]) -> None:
    route = next(each for each in plan.tables["route"] if each["id"] == name)
    signal = next(each for each in plan.tables["signal"] if each["id"] == route["signal"])
    run_s = parse_profile(speed, sign).run_time(signal["km"], near_edge(plan.crossing, sign))
    plan.approach(plan.crossing, name, sign, speed, start_km).update(
        kind=route.get("kind", "train"),
        trigger=before[0],
        via=before[1:],
        arrival="V1",
        routes=[name],
        signal=signal["id"],
        signal_km=signal["km"],
        tns=max(math.ceil(approach_time(plan.crossing) - run_s), 0),
    )


KINDS: dict[str, Callable[[Random, float], Blueprint]] = {
    "overlapping": _overlapping,
    "road-section": _road_section,
    "barriers": _barriers,
    "two-tracks": _two_tracks,
    "neighbours": _neighbours,
    "station": _station,
    "long-arrival": _long_arrival,
    "treadles": _treadles,
    "older": _older,
}


def random_site(kind: str, seed: int) -> Site:
    """With every point mapped, polled every 50, 100 or 250 ms."""
    rng = Random(f"{kind} {seed}")
    site = Site.model_validate({"format": 1, **KINDS[kind](rng, round(rng.uniform(10, 200), 3)).tables})
    return fully_wired(site, poll_ms=rng.choice((50, 100, 250)))
