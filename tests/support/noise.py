"""Seeded daily figures with no drift in them, and with one, for judging the search for drifts.

`python -m tests.support.noise 20000` measures the rates that the documentation gives.
"""

import random
import sys
from statistics import median

from pzsdiag.trends.drift import TO_RAISE, find_drift
from pzsdiag.trends.metrics import METRICS

DAYS = 60


def _barrier(values):
    """Close to its limit of 10 s, where a false trend would soonest be believed."""
    return "lowering", 10, [9 + value for value in values]


def steady(chance):
    return _barrier(chance.gauss(0, 0.3) for _ in range(DAYS))


def outliers(chance):
    return _barrier(
        chance.gauss(0, 0.1) + (chance.random() < 0.1) * chance.uniform(0, 20) for _ in range(DAYS)
    )


def weather(chance):
    """Each day keeps half of the day before."""
    values = [0]
    for _ in range(DAYS):
        values.append(0.5 * values[-1] + chance.gauss(0, 0.1))
    return _barrier(values[1:])


def step(chance):
    """A part was changed one day."""
    day = chance.randrange(DAYS)
    return _barrier(chance.gauss(0, 0.1) + 0.7 * (number >= day) for number in range(DAYS))


def faster_mix(chance):
    """Of 20 trains a day, ever more are of a fast kind with a small margin."""
    first, length = chance.randrange(DAYS), chance.randrange(1, DAYS)
    days = []
    for day in range(DAYS):
        share = (day - first) / length
        days.append(min(chance.gauss(3 if chance.random() < share else 15, 0.5) for _ in range(20)))
    return "margin", 0, days


NOISES = (steady, outliers, weather, step, faster_mix)


def drift_in(metric, limit, values, strictness=TO_RAISE):
    rising, least = METRICS[metric].bound == "max", METRICS[metric].least_change
    return find_drift(
        list(enumerate(values)), limit, rising=rising, least_change=least, strictness=strictness
    )


def false_alarms(noise, count):
    chance = random.Random(noise.__name__)
    return sum(drift_in(*noise(chance)) is not None for _ in range(count))


def days_of_notice(chance, per_day, scatter):
    """A barrier that was steady at 7 s begins to slow. Days from its report until it truly passes 10 s."""
    values = [chance.gauss(7, scatter) for _ in range(DAYS)]
    total = round(3 / per_day)
    for day in range(1, total + 1):
        values.append(chance.gauss(7 + per_day * day, scatter))
        if drift_in("lowering", 10, values):
            return total - day
    return 0


if __name__ == "__main__":
    count = int(sys.argv[1])
    for noise in NOISES:
        print(f"{noise.__name__}: {false_alarms(noise, count)} false alarms in {count} series")
    for per_day in (0.02, 0.05, 0.1, 0.2, 0.3):
        notices = [days_of_notice(random.Random(seed), per_day, 0.1) for seed in range(200)]
        found = sum(map(bool, notices))
        print(
            f"{per_day} s a day: {found} of 200 in time; notice {median(notices)} days, least {min(notices)}"
        )
