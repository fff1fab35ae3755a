"""Simulated open-line crossings, as an unknown recorder would log them.

The simulator runs the trains and the equipment. This module adds the inputs that a learner must see through,
hides every name, turns contacts round at random, and keeps the truth.
"""

from dataclasses import dataclass
from datetime import UTC, datetime
from random import Random

from pzsdiag.core.times import SECOND, to_ns
from pzsdiag.simulator.blueprint import Blueprint, approach_time
from pzsdiag.simulator.faults.catalogue import Fault
from pzsdiag.simulator.faults.passing import PlainRun, bring
from pzsdiag.simulator.timetable import Timetable
from pzsdiag.simulator.traffic import running
from pzsdiag.simulator.traffic.catalogue import TRAFFIC, TrafficKind
from pzsdiag.simulator.virtual import plantable, simulate
from pzsdiag.site.model import Site

OTHER_FAULTS = (
    "late-warning", "early-end", "late-end", "warning-without-train", "false-positive-signal",
    "barrier-not-down", "slow-barrier", "lost-train",
)  # fmt: skip


@dataclass
class Crossing:
    site: Site
    shape: str
    one_way: bool
    resolution_s: float
    warning_time_s: float
    passages: list
    """The simulator's truth."""
    rows: list
    """Time, name and value, as the recorder saw them."""
    points: dict
    """For the name of each input that has a role: its point, and whether it is inverted."""
    meanings: dict
    """What every input is."""

    @property
    def warning(self):
        return self.name_of("X.warning")

    def name_of(self, meaning):
        return next(name for name, each in self.meanings.items() if each == meaning)

    def csv(self):
        step = to_ns(self.resolution_s)
        digits = {1: 19, 0.1: 21, 0.01: 22}[self.resolution_s]
        lines = ["time,point,value"]
        for time, name, value in self.rows:
            whole, part = divmod(-(-time // step) * step, SECOND)
            stamp = f"{datetime.fromtimestamp(whole, UTC):%Y-%m-%d %H:%M:%S}.{part:09}"[:digits]
            lines.append(f"{stamp}Z,{name},{value}")
        return "\n".join(lines) + "\n"


def crossing(seed, *, days=1.5, inputs=None, pause_s=(300, 2400), **fixed):
    """`fixed` may set any of the traits below. The shape may also be `long` or `vud`."""
    rng = Random(f"learning {seed}")
    tracks = rng.choice((1, 1, 2))
    traits = {
        "shape": rng.choice(("overlap", "short")),
        "tracks": tracks,
        "barriers": rng.random() < 0.5,
        "one_way": tracks == 2 and rng.random() < 0.25,
        "outer": rng.choice((0, 0, 1, 2)),
        "split": rng.random() < 0.25,
        "resolution_s": 1,
        "manual_closure": False,
        "faults": rng.sample(OTHER_FAULTS, 2),
    } | fixed
    site = _site(rng, traits)
    record = simulate(site, days, _timetable(site, traits, pause_s), seed=rng.getrandbits(32))
    signals = _recorded(rng, record, traits)
    with_roles = set(signals)
    signals |= _decoys(rng, record, signals, traits)
    for number in range((inputs or rng.randint(30, 80)) - len(signals)):
        signals[f"spare {number}"] = (0, [])
    names = dict(zip(rng.sample(list(signals), len(signals)), (f"DI{n:02}" for n in range(99)), strict=False))
    inverted = {meaning: rng.randint(0, 1) for meaning in signals}
    rows = [
        (time, names[meaning], value ^ inverted[meaning])
        for meaning, (first, changes) in signals.items()
        for time, value in _bouncing(rng, changes, first)
    ]
    rows.sort(key=lambda row: row[0])
    if rng.random() < 0.6:
        opening = [
            (record.start, names[each], first ^ inverted[each]) for each, (first, _) in signals.items()
        ]
        rows = sorted(opening) + rows
    return Crossing(
        site=site,
        shape=traits["shape"],
        one_way=traits["one_way"],
        resolution_s=traits["resolution_s"],
        warning_time_s=round(approach_time(site.crossing[0].model_dump(exclude_defaults=True)), 2),
        passages=record.truth.passages,
        rows=rows,
        points={names[point]: (point, bool(inverted[point])) for point in sorted(with_roles)},
        meanings={name: meaning for meaning, name in names.items()},
    )


def _site(rng, traits):
    plan = Blueprint(rng, round(rng.uniform(10, 200), 3), barriers=traits["barriers"])
    # A table's tL says nothing of a longer reaction time, so no description from it could be the true one.
    plan.crossing["design"]["tr"] = 1
    if traits["shape"] == "vud":
        plan.crossing["released_by"] = "approach"
    for track in range(traits["tracks"]):
        plan.open_line(track, overlapping=traits["shape"] == "overlap", long=traits["shape"] == "long")
        sections = {section["id"]: section for section in plan.tables["section"]}
        for approach, end in zip(plan.crossing["approach"][-2:], (0, 1), strict=True):
            section, outward = sections[approach["trigger"]], 2 * end - 1
            km = section["km"][end]
            if traits["split"]:
                cut = round(km + rng.uniform(0.3, 0.6) * (section["km"][1 - end] - km), 3)
                approach |= {
                    "trigger": plan.section(f"T{section['id']}", km, cut, track),
                    "via": [section["id"]],
                }
                section["km"][end] = cut
            for number in range(traits["outer"]):
                further = km + outward * rng.uniform(0.3, 1.5)
                plan.section(f"O{number}{section['id']}", km, further, track)
                km = round(further, 3)
    return Site.model_validate({"format": 1, **plan.tables})


def _timetable(site, traits, pause_s):
    def is_usual(path):
        track = site.sections[path.sections[0]].track
        return not traits["one_way"] or (path.direction == "rising") == (track == 0)

    def meeting(world, line, path):
        first = world.spawn(running.through(world, line, path))
        yield world.board.wait(world.rng.uniform(0, 75))
        other = world.rng.choice(list(filter(is_usual, running.beside(line, path))))
        yield from running.through(world, line, other)
        yield first

    def usual(kind):
        return kind._replace(fits=lambda world, line, path: is_usual(path) and kind.fits(world, line, path))

    kinds = TRAFFIC | {
        "second-track": TRAFFIC["second-track"]._replace(steps=meeting),
        "barely-short": TrafficKind(1, _warned_short_by(1, 1.3)),
        "short": TrafficKind(0.5, _warned_short_by(2, 20)),
        "dark": TrafficKind(0.5, _warned_short_by(1000, 1000)),
    }
    if not traits["manual_closure"]:
        del kinds["manual-closure"]
    fitting = {fault.rule for fault in plantable(site)}
    faults = tuple(Fault(rule) for rule in traits["faults"] if rule in fitting)
    traffic = {name: usual(kind) for name, kind in kinds.items()}
    return Timetable(pause_s=pause_s, faults=faults, lawful_between=25, traffic=traffic)


def _warned_short_by(least_s, most_s):
    def steps(world, line, path):
        run = PlainRun(world, path, path.visits[0])
        train, limits = run.train(), run.logic.limits
        left_s = limits.tL - limits.tr - world.rng.uniform(least_s, most_s)
        run.logic.set_dead(True)
        if left_s > 0:
            yield from bring(train, run.seconds_out(left_s))
            run.logic.set_dead(False)
        yield from running.run_through(train)
        run.logic.set_dead(False)

    return steps


def _recorded(rng, record, traits):
    """The points with a role that this recorder has: each one's first value, and its changes."""
    optional = [role for role in ("annulment", "door", "mains") if rng.random() < 0.6]
    optional += ["manual_close"] if traits["manual_closure"] else []
    signals = {}
    for change in record.changes:
        role = change.point.partition(".")[2]
        if role in ("occupied", "warning", "positive", *optional) or role.startswith("barrier."):
            _, changes = signals.setdefault(change.point, (int(change.value), []))
            changes += [(change.time, int(change.value))] * (change.time > record.start)
    return signals


def _decoys(rng, record, signals, traits):
    def later(changes, seconds):
        return [(time + to_ns(seconds * rng.uniform(0.9, 1.1)), value) for time, value in changes]

    calls, warnings = record.truth.calls, _spells(signals["X.warning"][1])
    decoys = {}
    if rng.random() < 0.7:
        spells = [(call.called, call.released) for call in calls if call.called and call.released]
        decoys["start relay"] = (0, later(_any_of(spells), 0.08))
    if rng.random() < 0.5:
        period = to_ns(rng.uniform(0.8, 1.1))
        flashes = [(at, at + period // 2) for start, end in warnings for at in range(start, end, period)]
        decoys["flasher"] = (0, later(_any_of(flashes), 0.1))
    if rng.random() < 0.5:
        bell = [(each.time, int(each.value)) for each in record.changes if each.point == "X.bell"]
        decoys["bell"] = (0, later(bell[1:], 0.2))
    heats = sorted(rng.randrange(record.start + 60 * SECOND, record.end) for _ in range(40))
    decoys["heating"] = (0, _any_of([(at, at + to_ns(rng.uniform(100, 900))) for at in heats]))
    for track in range(traits["tracks"]):
        decoys |= _line_equipment(rng, record, signals, track)
    for meaning, (first, changes) in [*signals.items(), *decoys.items()]:
        if meaning != "flasher" and rng.random() < 0.25:
            decoys[f"repeater of {meaning}"] = (first, later(changes, rng.uniform(0.05, 0.25)))
    return decoys


def _line_equipment(rng, record, signals, track):
    """Line blocks that reach beyond the recorded sections, and a route that is set for each train."""
    sections = sorted((each for each in record.site.section if each.track == track), key=lambda each: each.km)
    spells = [_spells(signals[f"{each.id}.occupied"][1]) for each in sections]
    relay, found = to_ns(0.1), {}
    if rng.random() < 0.3:
        everywhere = _spells(_any_of([spell for each in spells for spell in each]))
        wider = [(a - to_ns(rng.uniform(20, 200)), b + to_ns(rng.uniform(20, 200))) for a, b in everywhere]
        found[f"line block {track}"] = (0, _any_of([each for each in wider if each[0] > record.start]))
    if rng.random() < 0.3:
        half = len(sections) // 2
        for side, covered in (("near", spells[:half]), ("far", spells[half:])):
            joined = [(start + relay, end + relay) for each in covered for start, end in each]
            found[f"{side} block {track}"] = (0, _any_of(joined))
    if rng.random() < 0.3:
        routes = [
            (start - to_ns(rng.uniform(30, 150)), start + to_ns(rng.uniform(5, 15)))
            for start, end in spells[0]
            if any(start < other <= end for other, _ in spells[1]) and start > record.start + 200 * SECOND
        ]
        found[f"route {track}"] = (0, _any_of(routes))
    return found


def _spells(changes):
    return [(start, end) for (start, _), (end, _) in zip(changes[::2], changes[1::2], strict=False)]


def _any_of(spells):
    changes = []
    for start, end in sorted(spells):
        if changes and start <= changes[-1][0] + SECOND // 4:
            changes[-1] = (max(end, changes[-1][0]), 0)
        else:
            changes += [(start, 1), (end, 0)]
    return changes


def _bouncing(rng, changes, first):
    """A fifth of the changes rebound within 40 ms."""
    previous = first
    for (time, value), (following, _) in zip(changes, [*changes[1:], (float("inf"), 0)], strict=False):
        if value == previous:
            continue
        previous = value
        yield time, value
        if following - time > SECOND and rng.random() < 0.2:
            back = time + to_ns(rng.uniform(0.003, 0.02))
            yield back, 1 - value
            yield back + to_ns(rng.uniform(0.003, 0.02)), value
