"""Finds the rows of sections along which trains run.

A train enters each section before it leaves the one behind, and frees them in the same order. A train from
the other side does both in reverse. A line block, a route or a relay fails one of these tests.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean

from pzsdiag.core.times import MILLISECOND, SECOND
from pzsdiag.logs.learning.delays import sample, usual
from pzsdiag.logs.learning.inputs import Contact, Spell, middling

Train = dict[Contact, Spell]
"""One train that ran alone through a track, as the spell that it made in each section."""

ENOUGH_TRAINS = 5
"""Fewer trains than this show no habit."""
_SLOW_PICK_UP = 3500 * MILLISECOND
# Two inputs that a train moves closer together than this begin at the same place.
_STEP = 250 * MILLISECOND
_TOGETHER, _IN_ORDER = 0.6, 0.75


@dataclass(frozen=True, slots=True)
class Track:
    sections: tuple[Contact, ...]
    forward: tuple[Train, ...]
    """The trains that ran from the first section to the last."""
    backward: tuple[Train, ...]

    @property
    def trains(self) -> tuple[Train, ...]:
        return self.forward + self.backward

    @property
    def typical_run(self) -> Spell:
        """From the entering to the leaving of a typical forward train."""
        return middling(
            Spell(min(each.start for each in train.values()), max(each.end for each in train.values()))
            for train in self.forward
        )

    def reversed(self) -> "Track":
        return Track(self.sections[::-1], self.backward, self.forward)


def neighbours(candidates: Sequence[Contact]) -> list[Track]:
    """Every two inputs that may be adjacent sections, the likeliest first."""
    found = []
    for one, other in combinations(candidates, 2):
        if _move_together(one, other) and (pair := _as_pair(one, other)):
            found.append(pair)

    def unlikeliness(pair: Track) -> tuple[bool, bool, float]:
        runs_one_way = min(len(pair.forward), len(pair.backward)) < ENOUGH_TRAINS
        return len(pair.trains) < ENOUGH_TRAINS, runs_one_way, _last_step(pair)

    return sorted(found, key=unlikeliness)


def grown(pair: Track, candidates: Sequence[Contact]) -> Track:
    """The whole track that two adjacent sections belong to, with most trains running forward."""
    track = pair
    # Once at each end.
    for _ in range(2):
        while longer := min(_continuations(track, candidates), key=_last_step, default=None):
            track = longer
        track = track.reversed()
    return track if len(track.forward) >= len(track.backward) else track.reversed()


def hands_over(behind: Spell, ahead: Spell) -> bool:
    return behind.start <= ahead.start <= behind.end + SECOND and behind.end <= ahead.end + _SLOW_PICK_UP


def overlapping(contact: Contact, spell: Spell) -> tuple[Spell, ...]:
    return contact.during(Spell(spell.start - SECOND, spell.end + SECOND))


def _move_together(one: Contact, other: Contact) -> bool:
    few, many = sorted((one, other), key=lambda contact: len(contact.spells))
    if len(few.spells) < _TOGETHER / 2 * len(many.spells):
        return False
    return all(
        fmean(bool(overlapping(second, spell)) for spell in sample(first.spells)) >= _TOGETHER
        for first, second in ((few, many), (many, few))
    )


def _as_pair(one: Contact, other: Contact) -> Track | None:
    """Spells that touch a second one are left out, since a follower looks like a train that comes back."""
    alone = [
        {one: spell, other: met[0]}
        for spell in one.spells
        if len(met := overlapping(other, spell)) == 1 and len(overlapping(one, met[0])) == 1
    ]
    forward = [train for train in alone if hands_over(train[one], train[other])]
    backward = [
        train
        for train in alone
        if train[other].start < train[one].start and hands_over(train[other], train[one])
    ]
    pair = Track((one, other), tuple(forward), tuple(backward))
    return pair if len(pair.trains) >= max(1, _IN_ORDER * len(alone)) and _ends_apart(pair) else None


def _continuations(track: Track, candidates: Sequence[Contact]) -> Iterator[Track]:
    last = track.sections[-1]
    for contact in candidates:
        if contact in track.sections or not _move_together(last, contact):
            continue
        forward = tuple(_carried_on(track.forward, last, contact, outward=True))
        backward = tuple(_carried_on(track.backward, last, contact, outward=False))
        longer = Track((*track.sections, contact), forward, backward)
        # A few stray trains from the other side may be a fault's doing, and must not hide a section.
        few = min(ENOUGH_TRAINS, len(track.trains) / 2)
        fits = all(
            len(kept) >= _IN_ORDER * (due := _due_beyond(track, trains, kept)) or due < few
            for kept, trains in ((forward, track.forward), (backward, track.backward))
        )
        if fits and longer.trains and _ends_apart(longer):
            yield longer


def _due_beyond(track: Track, trains: Sequence[Train], kept: Sequence[Train]) -> int:
    """How many of the trains an input beyond the track should show, of which it shows those in `kept`.

    A train that passed the section before the last twice may have turned in the last, and gone no further.
    """
    before, last = track.sections[-2:]
    shown = {train[last] for train in kept}
    return sum(train[last] in shown or len(overlapping(before, train[last])) < 2 for train in trains)


def _carried_on(trains: Sequence[Train], last: Contact, beyond: Contact, *, outward: bool) -> Iterator[Train]:
    for train in trains:
        for spell in overlapping(beyond, train[last]):
            if hands_over(train[last], spell) if outward else hands_over(spell, train[last]):
                yield {**train, beyond: spell}
                break


def _ends_apart(track: Track) -> bool:
    """Whether the last two inputs are sections of their own, which a train bridges as it runs.

    A line block that covers a section begins or ends with it. The annulment begins only as the road clears.
    """
    one, other = track.sections[-2:]
    ways = [[(train[one], train[other]) for train in track.forward]]
    ways.append([(train[other], train[one]) for train in track.backward])
    shown = [way for way in ways if len(way) >= min(ENOUGH_TRAINS, len(track.trains))]
    for way in shown:
        entering = fmean(min(ahead.start - behind.start, 2 * SECOND) for behind, ahead in way)
        bridging = usual(behind.end - ahead.start for behind, ahead in way)
        leaving = usual(ahead.end - behind.end for behind, ahead in way)
        # A slow pick-up may hide the order of leaving, so it counts only where trains run one way.
        if min(entering, bridging) < _STEP or (len(shown) == 1 and leaving < _STEP):
            return False
    return True


def _last_step(track: Track) -> float:
    behind, ahead = track.sections[-2:]
    return fmean(abs(train[ahead].start - train[behind].start) for train in track.trains)
