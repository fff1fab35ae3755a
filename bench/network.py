"""The site file and the trains of a simulated network of crossings."""

import os
import random
from bisect import bisect_left
from collections.abc import Iterator
from operator import attrgetter
from pathlib import Path

from pzsdiag.core.events import Event
from pzsdiag.core.times import to_ns

FIRST_PORT = 11_000
INPUTS = 64
# As in devices.c.
PHASE_MS = 7919

_CROSSING = """
[[section]]
id = "J{n}a"
km = [{start:.3f}, {far:.3f}]

[[section]]
id = "J{n}b"
km = [{near:.3f}, {end:.3f}]

[[crossing]]
id = "P{n}"
type = "PZS 3SBI"
line = "Line {line}"
km = {km:.3f}
edges = [{low:.3f}, {high:.3f}]
design = {{ dp = 12.6, tr = 1 }}
approach = [
    {{ id = "odd", start_km = {start:.3f}, speeds = "60", trigger = "J{n}a", arrival = "J{n}b" }},
    {{ id = "even", start_km = {end:.3f}, speeds = "60", trigger = "J{n}b", arrival = "J{n}a" }},
]

[[source]]
id = "relays{n}"
url = "modbus+tcp://127.0.0.1:{port}"
poll_ms = {poll_ms}
timeout_ms = {timeout_ms}

[source.points]
"P{n}.warning" = {{ discrete_input = 0 }}
"P{n}.positive" = {{ discrete_input = 1 }}
"P{n}.mains" = {{ discrete_input = 2 }}
"P{n}.charger_ok" = {{ discrete_input = 3 }}
"J{n}a.occupied" = {{ discrete_input = 4 }}
"J{n}b.occupied" = {{ discrete_input = 5 }}
"P{n}.failure" = {{ discrete_input = 6 }}
"""
_OFFSETS = {
    "km": 0,
    "start": -0.867,
    "near": -0.008,
    "low": -0.002,
    "high": 0.002,
    "far": 0.008,
    "end": 0.584,
}


def scaled(number: int) -> int:
    return max(2, round(number * float(os.environ.get("BENCH_SCALE", "1"))))


def write_site(
    folder: Path, crossings: int, poll_ms: int, influxdb: str | None = None, timeout_ms: int = 1000
) -> Path:
    parts = ["format = 1\n"]
    for n in range(crossings):
        places = {name: 2 + n % 20 * 2 + offset for name, offset in _OFFSETS.items()}
        parts.append(
            _CROSSING.format(
                n=n, line=n // 20, port=FIRST_PORT + n, poll_ms=poll_ms, timeout_ms=timeout_ms, **places
            )
        )
        parts += [
            f'"P{n}.input{i}" = {{ discrete_input = {i}, label = "Input {i}" }}\n' for i in range(7, INPUTS)
        ]
    if influxdb:
        parts.append(f'[influxdb]\nurl = "{influxdb}"\ndatabase = "bench"\n')
    site = folder / "site.toml"
    site.write_text("".join(parts))
    return site


def change_crossing(site: Path, number: int) -> None:
    text = site.read_text()
    site.write_text(
        text.replace(f'id = "P{number}"\n', f'id = "P{number}"\nlimits.battery_low_v = 21.5\n', 1)
    )


def trains(crossings: int, start: int, every_s: int, periods: int) -> Iterator[list[Event]]:
    """The lawful train of devices.c at every crossing, a period at a time, after the state at rest."""
    changes = [
        (0, "J{}a.occupied", 1),
        (0.4, "P{}.warning", 1),
        (0.4, "P{}.positive", 0),
        (57.3, "J{}b.occupied", 1),
    ]
    changes += [
        (63, "J{}a.occupied", 0),
        (63.5, "P{}.warning", 0),
        (63.5, "P{}.positive", 1),
        (101, "J{}b.occupied", 0),
    ]
    at_rest = {point: value for _, point, value in changes}
    yield [
        Event(0, point.format(n), value, start, 0, True, start)
        for n in range(crossings)
        for point, value in at_rest.items()
    ]
    dice, waiting = random.Random(0), []
    for period in range(periods + 1):
        for n in range(crossings if period < periods else 0):
            began = 1 + n * PHASE_MS / 1000 % every_s + every_s * period
            # A poll sees a change up to a period late, and the figures of real trains do not repeat.
            seen = {
                at: start + to_ns(round(began + at + dice.random() / 4, 6)) // 1000 * 1000
                for at, _, _ in changes
            }
            waiting += [
                Event(
                    0,
                    point.format(n),
                    value,
                    seen[at],
                    250_000_000 + dice.randrange(2000) * 1000,
                    False,
                    seen[at],
                )
                for at, point, value in changes
            ]
        waiting.sort(key=attrgetter("time"))
        due = (
            bisect_left(waiting, start + to_ns(every_s * (period + 1)), key=attrgetter("time"))
            if period < periods
            else len(waiting)
        )
        yield waiting[:due]
        del waiting[:due]
