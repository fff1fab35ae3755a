"""What lies between a relay and the recorder's input: a contact that lags, bounces and shakes."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from random import Random

from pzsdiag.core.events import is_status_point, split_point
from pzsdiag.core.times import MILLISECOND, SECOND
from pzsdiag.simulator.board import RelayChange
from pzsdiag.simulator.virtual import Record
from pzsdiag.site.contacts import Contact
from pzsdiag.site.points import is_contact

MICROSECOND = 1000
_REBOUND_MS = (3, 22)
_SHAKEN_ROLES = (".warning", ".down", ".occupied")
_SHAKES_PER_BOUNCE = 0.25


def at_the_inputs(record: Record, bounce: float, rng: Random) -> list[RelayChange]:
    """The true changes, late by the lags that the site declares. `bounce` is the share that rebound."""
    if not (bounce or record.site.contacts):
        return record.changes
    by_point: dict[str, list[RelayChange]] = defaultdict(list)
    inputs = []
    for change in record.changes:
        if is_status_point(change.point) or not is_contact(split_point(change.point)[1]):
            inputs.append(change)
        else:
            by_point[change.point].append(change)
    for point, (first, *changes) in by_point.items():
        late = list(_lagged(changes, record.site.contact(point), rng))
        inputs += [first, *late, *_rebounds(late, bounce, rng)]
    return sorted(inputs, key=attrgetter("time"))


def _lagged(changes: list[RelayChange], contact: Contact, rng: Random) -> Iterator[RelayChange]:
    time = 0
    for change in changes:
        lag_s = rng.uniform(*(contact.lag_s if change.value else contact.lag_off_s))
        time = max(time + MICROSECOND, change.time + round(lag_s * 1e6) * MICROSECOND)
        yield change._replace(time=time)


def _rebounds(changes: list[RelayChange], share: float, rng: Random) -> Iterator[RelayChange]:
    """Once or twice just after a change, all within 100 ms; or once later, as a train shakes the contact."""
    for change, following in pairwise(changes):
        if (held := following.time - change.time) < SECOND:
            continue
        starts = []
        if rng.random() < share:
            starts.append((change.time, rng.choice((1, 1, 2))))
        can_shake = change.value and change.point.endswith(_SHAKEN_ROLES)
        if can_shake and rng.random() < share * _SHAKES_PER_BOUNCE:
            starts.append((change.time + int(held * rng.uniform(0.2, 0.8) / MILLISECOND) * MILLISECOND, 1))
        for time, rebounds in starts:
            for value in (1 - change.value, change.value) * rebounds:
                time += rng.randint(*_REBOUND_MS) * MILLISECOND
                yield RelayChange(time, change.point, value)
