"""Whatever the field sends, the analysis goes on, and reports only what can be stored."""

import os
from random import Random

import pytest

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.core.codec import from_json, to_json
from pzsdiag.core.events import Event
from pzsdiag.core.times import DAY, SECOND
from pzsdiag.simulator.observe import Observer, observe
from tests.campaign.campaign import SITES, live, traffic
from tests.support.analysing import Store

ROUNDS = int(os.environ.get("PZSDIAG_GARBAGE", "6"))


def cut_short(chance, events):
    """Observation begins and ends anywhere, as when a server is started and stopped."""
    first = chance.randrange(len(events))
    start, seen = events[first].time, events[first : first + chance.randrange(1, 40)]
    end = seen[-1].time + chance.choice((1, SECOND // 2, 5 * SECOND))
    before = {event.point: event for event in events[:first]}
    baselines = [Event(0, point, event.value, start - 1, 0, True) for point, event in before.items()]
    return [*baselines, *seen, *(Event(0, point, None, end) for point in before)]


def damaged(chance, events):
    """Changes go missing, turn bad, or are known only roughly."""
    harms = (
        lambda event: event._replace(value=None),
        lambda event: event._replace(baseline=True),
        lambda event: event._replace(uncertainty=chance.randrange(100 * SECOND)),
    )
    kept = (event for event in events[:600] if chance.random() > 0.05)
    return [chance.choice(harms)(event) if chance.random() < 0.1 else event for event in kept]


def noise(chance, events):
    """Every point does as it likes."""
    points, time, made = sorted({event.point for event in events}), events[0].time, []
    for _ in range(600):
        time += chance.choice((0, 1, SECOND // 3, SECOND, 20 * SECOND))
        value = chance.choice((0, 0, 0, 0, 1, 1, 1, 1, None, -3, 1e18))
        made.append(Event(0, chance.choice(points), value, time, chance.choice((0, SECOND // 4))))
    return made


@pytest.mark.parametrize("name", SITES)
@pytest.mark.parametrize(("spoil", "repeats"), [(cut_short, 10), (damaged, 1), (noise, 1)])
def test_results_can_be_stored_and_lie_within_the_data(name, spoil, repeats):
    record = traffic(name, seed=2, days=0.1)
    events = observe(record, Observer(polling=True)).events
    for seed in range(ROUNDS * repeats):
        spoilt = [
            event._replace(seq=seq, received=event.time)
            for seq, event in enumerate(spoil(Random(seed), events))
        ]
        versions = live(record.site, spoilt).versions + Store().keep(analyze(record.site, spoilt)).versions
        for result in versions:
            stored = from_json(type(result), to_json(result))
            assert (stored.id, stored.verdict) == (result.id, result.verdict)
            assert spoilt[0].time - DAY < stored.time < spoilt[-1].time + DAY, (seed, result)
