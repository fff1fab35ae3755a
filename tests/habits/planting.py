"""Does the first difference name a planted relay, and leave lawful trains alone?

`python -m tests.habits.planting --seeds 100:104` runs every kind of installation under every condition.
Faults are planted among the whole mix of lawful traffic, beside a thermostat and a flasher that mean nothing.
A planted fault counts as missed unless its relay is the very first difference, whatever the reason.
"""

import argparse
from collections import Counter, defaultdict
from itertools import count, product
from random import Random

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.core.events import Event
from pzsdiag.core.times import DAY, HOUR, SECOND
from pzsdiag.logs.differences import differences_in_log
from pzsdiag.simulator.designs import KINDS, random_site
from pzsdiag.simulator.faults.passing import runs
from pzsdiag.simulator.observe import Observer, observe
from pzsdiag.simulator.traffic.catalogue import lawful_episodes
from pzsdiag.simulator.traffic.running import lawful_train
from pzsdiag.simulator.virtual import MONDAY_MORNING, Record, finish
from pzsdiag.simulator.wiring import fully_wired, with_other_inputs
from pzsdiag.simulator.world import World
from tests.habits.relay_faults import RELAY_FAULTS

RELAYS = tuple(f"R{number}" for number in range(1, 13))
CONDITIONS = {
    "exact": {},
    "polling": {"polling": True},
    "bounce": {"polling": True, "bounce": 0.2},
    "seconds": {"resolution_s": 1},
}
LAWFUL_BETWEEN = 9


def simulated(kind, seed, episodes):
    """The record, and for each planted fault its episode's name, its crossing and its relay."""
    plain = random_site(kind, seed)
    site = fully_wired(
        with_other_inputs(plain, {each.id: RELAYS for each in plain.crossing}), _poll_ms(plain)
    )
    world, planted = World(site, MONDAY_MORNING, seed), {}

    def keep(line):
        lawful, rng, possible = lawful_episodes(world, line), world.rng, list(runs(world, line))
        for number in range(episodes):
            yield world.board.wait(rng.uniform(300, 1500))
            name, steps = next(lawful)
            if possible and number % (LAWFUL_BETWEEN + 1) == LAWFUL_BETWEEN:
                run, fault = rng.choice(possible), rng.choice(RELAY_FAULTS)
                relay = rng.choice(run.logic.relays.chain)
                name, steps = (
                    f"{fault.__name__} {len(planted)}",
                    fault(run, lawful_train(world, run.path), relay),
                )
                planted[name] = run.logic.id, relay.point
            yield from world.play(line, name, steps)

    keepers = [world.spawn(keep(line)) for line in world.lines]
    while not all(keeper.triggered for keeper in keepers):
        assert world.board.time < MONDAY_MORNING + 60 * DAY, "the trains have blocked each other"
        world.run_until(world.board.time + HOUR)
    finish(world)
    return Record.of(world), planted


def _poll_ms(site):
    return site.source[0].poll_ms


def with_noise(events, record, rng):
    """A thermostat that switches when it likes, and a flasher that runs during the warning."""
    added = []
    for crossing in record.site.crossings:
        time, value = record.start, 0
        added += [Event(0, f"{crossing}.{name}", 0, time, baseline=True) for name in ("heating", "flasher")]
        while (time := time + round(rng.expovariate(1 / HOUR))) < record.end:
            added.append(Event(0, f"{crossing}.heating", value := 1 - value, time))
        warnings = [each.time for each in record.changes if each.point == f"{crossing}.warning"][1:]
        for start, end in zip(warnings[::2], warnings[1::2], strict=False):
            for flash in range(start + SECOND, min(end, start + 20 * SECOND) - SECOND, 3 * SECOND):
                added += [
                    Event(0, f"{crossing}.flasher", 1, flash),
                    Event(0, f"{crossing}.flasher", 0, flash + SECOND * 3 // 2),
                ]
    return [
        each._replace(seq=seq) for seq, each in zip(count(1), sorted(events + added, key=lambda e: e.time))
    ]


def score(kind, condition, seed, episodes=200, tell=lambda line: None):
    record, planted = simulated(kind, seed, episodes)
    site, observer = record.site, Observer(seed=seed, **CONDITIONS[condition])
    events = observe(record, observer).events
    passages = analyze(site, events).passages
    found = differences_in_log(site, with_noise(events, record, Random(seed)), record.end, passages, passages)
    tally = Counter()
    for episode in record.truth.episodes:
        own = [p for p in passages if episode.start <= p.time <= episode.end and p.crossing in episode.line]
        crossing, relay = planted.get(episode.name, (None, None))
        if relay:
            spoilt = [p for p in own if p.crossing == crossing][:1]
            first = [each for p in spoilt for each in found[p.id].differences[:1]]
            is_named = bool(first) and first[0].point == relay
            tally.update({"planted": 1, "named": is_named, "another named": bool(first) and not is_named})
            if not is_named:
                said = [each.message.en for each in first] or [
                    (p.verdict, found[p.id].note.en) for p in spoilt
                ]
                tell(f"missed {kind} {condition} {seed}: {episode.name} at {relay}: {said}")
        for passage in (p for p in own if p.crossing != crossing):
            differences = found[passage.id]
            tally.update(
                {
                    "lawful": 1,
                    "compared": differences.compared_with > 0,
                    "shown": bool(differences.differences),
                }
            )
            for each in differences.differences[:1]:
                tell(f"shown {kind} {condition} {seed}: {episode.name}, {passage.verdict}: {each.message.en}")
    return tally


def row(name, tally):
    named, planted, shown, lawful = (tally[key] for key in ("named", "planted", "shown", "lawful"))
    return (
        f"{name:14} named {named} of {planted} ({named / max(1, planted):.1%}; "
        f"another input in {tally['another named']}); lawful with a difference {shown} of {lawful} "
        f"({shown / lawful:.2%}; {tally['compared']} could be compared)"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", default="0:1", help="FROM:TO")
    parser.add_argument("--kinds", nargs="+", default=list(KINDS), choices=list(KINDS))
    parser.add_argument("--conditions", nargs="+", default=list(CONDITIONS), choices=list(CONDITIONS))
    parser.add_argument("--episodes", type=int, default=200)
    parser.add_argument("--verbose", action="store_true", help="Print every wrong result.")
    options = parser.parse_args()
    sums = defaultdict(Counter)
    seeds = range(*map(int, options.seeds.split(":")))
    for seed, kind, (place, condition) in product(seeds, options.kinds, enumerate(CONDITIONS)):
        if condition in options.conditions:
            tell = print if options.verbose else lambda line: None
            tally = score(kind, condition, seed * len(CONDITIONS) + place, options.episodes, tell)
            for name in (kind, condition, "all"):
                sums[name].update(tally)
    for name in (*options.kinds, *options.conditions, "all"):
        print(row(name, sums[name]))
    total = sums["all"]
    raise SystemExit(total["named"] < 0.95 * total["planted"] or total["shown"] > 0.01 * total["lawful"])


if __name__ == "__main__":
    main()
