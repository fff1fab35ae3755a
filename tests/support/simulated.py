"""Sites to simulate, and a reader of a run's true changes that has no help from the analysis."""

import re
from bisect import bisect_right
from collections import defaultdict
from functools import cache

from pzsdiag.core.times import SECOND
from pzsdiag.simulator.wiring import railway_points, wired_for
from pzsdiag.site.examples import EXAMPLES_FOLDER
from pzsdiag.site.loader import load_site
from pzsdiag.site.model import with_tables


@cache
def shipped_site():
    return load_site(EXAMPLES_FOLDER)


def relay_wired(site):
    """Older equipment: track circuits with no counts, and one contact for all booms."""
    points = (
        re.sub(r"\.barrier\.[^.]+\.", ".barrier.all.", point)
        for point in railway_points(site)
        if not point.endswith((".axles_in", ".axles_out", ".reset", ".fault"))
    )
    return wired_for(site, dict.fromkeys(points))


def with_contacts(site, contacts):
    return with_tables(site, contacts=contacts)


def seconds(start, end):
    return (end - start) / SECOND


class Trace:
    def __init__(self, changes):
        self.times, self.values = defaultdict(list), defaultdict(list)
        for change in changes:
            self.times[change.point].append(change.time)
            self.values[change.point].append(change.value)

    def at(self, point, time):
        return self.values[point][bisect_right(self.times[point], time) - 1]

    def since(self, point, time):
        return self.times[point][bisect_right(self.times[point], time) - 1]

    def until(self, point, time):
        return self.times[point][bisect_right(self.times[point], time)]

    def turns(self, point, value):
        """When it changed to this value."""
        changes = zip(self.times[point][1:], self.values[point][1:], strict=True)
        return [time for time, new in changes if new == value]

    def lasted(self, point, value):
        """Seconds for which it held the value, each time that it ended."""
        ended = [time for time in self.turns(point, value) if time < self.times[point][-1]]
        return [seconds(time, self.until(point, time)) for time in ended]

    def lowerings(self, barrier):
        """When it came down, and how long it took."""
        downs = self.turns(f"{barrier}.down", 1)
        return [(time, seconds(self.since(f"{barrier}.up", time), time)) for time in downs]
