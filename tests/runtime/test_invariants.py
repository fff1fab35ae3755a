"""Trains, faults, acknowledgements, reloads, restarts and clock jumps in random order. After each step:

1. A standing violation has an active alarm, and an active lasting alarm has a cause in the site in force.
2. A new train gets the verdict that an analysis with no past would give.
3. Nothing is deleted before it has aged by watched time, and `verify` tells of what was.
"""

import os
import random

import pytest

from pzsdiag.alarms.desk import Desk
from pzsdiag.analysis.analyzer import analyze
from pzsdiag.core.events import Event
from pzsdiag.core.times import DAY, HOUR, MINUTE, to_ns
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.verify import verify
from pzsdiag.runtime.timekeeper import is_wrong_jump
from tests.runtime.rig import AT_REST, ROLES, train

SEEDS = int(os.environ.get("PZSDIAG_SEEDS", "3"))
STEPS = 30
RETENTION = 30 * MINUTE
SERVER = {"retention_days": RETENTION / DAY}
FAULTS = {"failure": (1, "equipment-failure"), "mains": (0, "mains-lost"), "battery_v": (21, "battery-low")}
JUMPS = (0, 0, 730 * DAY, 9 * DAY, 5 * HOUR, -20 * DAY, -HOUR)


class Story:
    def __init__(self, rig, dice):
        self.rig, self.dice = rig, dice
        self.crossings = {1: {}, 2: {}}
        self.one_source = False
        self.watched = 0
        self.heads = []
        """After each step: the time watched so far, and the numbers of the last event and result."""

    async def train(self):
        n, late = self.dice.choice(list(self.crossings)), self.dice.choice([0, 0, 10, 45])
        start, mapped = self.rig.server.clock.now(), self.rig.server.live.points
        events = [Event(0, point, self.rig.value_of(point), start - HOUR, baseline=True) for point in mapped]
        events += [
            Event(0, point, value, start + to_ns(at))
            for at, point, value in train(n, late)
            if point in mapped
        ]
        events += [Event(0, "pzsdiag.running", 1, start + 4 * MINUTE)]
        (fresh,) = analyze(self.rig.site, events).passages
        passage = await self.rig.run_train(n, late)
        assert (passage.verdict, passage.checks) == (fresh.verdict, fresh.checks)

    async def fault(self):
        role = self.dice.choice(list(FAULTS))
        point = f"P{self.dice.randint(1, 3)}.{role}"
        self.rig.set(point, FAULTS[role][0] if self.rig.value_of(point) == AT_REST[role] else AT_REST[role])

    async def acknowledge(self):
        alarms = self.rig.server.stores.alarms
        await Desk(alarms).acknowledge(
            [alarm.id for alarm in alarms.current() if self.dice.random() < 0.7], "dispatcher"
        )

    def edit_site(self):
        n = self.dice.randint(1, 3)
        roles = [role for role in ROLES if role == "warning" or self.dice.random() < 0.7]
        self.crossings[n] = {"roles": roles, "limits": self.dice.choice([{}, {}, {"battery_low_v": 20}])}
        if len(self.crossings) > 1 and self.dice.random() < 0.2:
            del self.crossings[n]
        self.one_source ^= self.dice.random() < 0.2
        return {"one_source": self.one_source, "server": SERVER}

    async def reload(self):
        options = self.edit_site()
        assert await self.rig.reload(self.crossings, **options)

    async def restart(self):
        await self.dice.choice([self.rig.stop, self.rig.kill])()
        down = self.dice.choice([0, MINUTE, 3 * DAY])
        self.rig.true_time += down
        self.watched -= down
        self.rig.host_error = self.dice.choice(JUMPS)
        options = self.edit_site()
        await self.rig.start(self.crossings, **options)

    async def jump(self):
        self.rig.host_error = self.dice.choice(JUMPS)
        await self.rig.wait(70)
        watches = await self.rig.server.stores.history.read(JournalReader.watches)
        if is_wrong_jump(watches, self.rig.true_time + self.rig.host_error):
            await self.rig.stop()
            await self.rig.start()

    async def step(self):
        began = self.rig.true_time
        steps = [self.train, self.fault, self.fault, self.acknowledge, self.reload, self.restart, self.jump]
        step = self.dice.choice(steps)
        print(step.__name__)
        await step()
        await self.rig.wait(150)
        self.watched += self.rig.true_time - began
        await self.rig.server.prune()

    async def check_alarms(self):
        standing = await self.rig.server.stores.history.read(JournalReader.standing_findings)
        active = self.rig.active()
        assert {(f.rule, f.subject) for f in standing if f.verdict == "violation"} == active
        causes = {
            (rule, f"P{n}")
            for n, choices in self.crossings.items()
            for role, (value, rule) in FAULTS.items()
            if role in choices.get("roles", ROLES) and self.rig.value_of(f"P{n}.{role}") == value
            if role != "battery_v" or not choices.get("limits")
        }
        assert {each for each in active if each[0] in {rule for _, rule in FAULTS.values()}} == causes
        assert {subject for _, subject in active} <= set(self.rig.site.crossings)

    async def check_records(self):
        history = self.rig.server.stores.history
        heads = [await history.read(JournalReader.head, table) for table in ("event", "result")]
        self.heads.append((self.watched, *heads))
        verified = await history.read(verify)
        gone = (heads[0] - verified.events, heads[1] - verified.results)
        assert gone == (verified.prunings[-1][2:] if verified.prunings else (0, 0))
        # What has gone was recorded no later than in the step during which the retention began.
        _, *may_go = next(each for each in self.heads if each[0] >= self.watched - RETENTION)
        assert gone[0] <= may_go[0] if self.watched > RETENTION else gone == (0, 0)
        return gone[0]


@pytest.mark.parametrize("seed", range(SEEDS))
async def test_the_invariants_hold_after_each_step(rig, seed):
    story = Story(rig, random.Random(seed))
    await rig.start(story.crossings, server=SERVER)
    for _ in range(STEPS):
        await story.step()
        await story.check_alarms()
        await story.check_records()
    await rig.wait(RETENTION / 1e9)
    story.watched += RETENTION
    await rig.server.prune()
    assert await story.check_records() > 0
