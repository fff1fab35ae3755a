"""The guard's table. The road must never be open and occupied at once.

`openings` lists the ways in which the road is open. `surely_occupied` and `perhaps_occupied` list the places
that show a train at it. A timer or a command excuses nothing, and an unknown contact raises nothing.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from pzsdiag.analysis.facts import Fact
from pzsdiag.analysis.guard.contacts import SHORTEST_HEADWAY, TOGETHER, Contacts
from pzsdiag.analysis.guard.road_sections import Grace, RoadSections
from pzsdiag.analysis.moments import NEVER, Truth, every, no, some
from pzsdiag.analysis.survey import Chain
from pzsdiag.core.events import Event
from pzsdiag.core.times import MINUTE, SECOND

_SLOWEST_RELEASE = 15 * SECOND
"""A sound section frees within this time of the train's leaving it."""


class Open(Enum):
    WARNING_OFF = auto()
    LIGHTS_DARK = auto()
    WHITE_LIGHT = auto()
    HEADS_DARK = auto()
    BOOM = auto()


class Opening(Fact, frozen=True):
    kind: Open
    holds: Truth
    event: Event
    """The last change of the contact that shows it."""


def openings(contacts: Contacts, crossing: str, heads: Chain, booms: Chain) -> Iterator[Opening]:
    """A contact that is not recorded says nothing."""
    if warning := contacts.get(f"{crossing}.warning"):
        yield Opening(Open.WARNING_OFF, no(warning.value), warning)
    if lights := contacts.get(f"{crossing}.lights"):
        yield Opening(Open.LIGHTS_DARK, no(lights.value), lights)
    if white := contacts.get(f"{crossing}.positive"):
        yield Opening(Open.WHITE_LIGHT, some(white.value), white)
    if heads and all(each in contacts for each in heads):
        last = max((contacts[each] for each in heads), key=lambda event: event.time)
        yield Opening(Open.HEADS_DARK, no(some(*map(contacts.value, heads))), last)
    for boom in booms:
        if down := contacts.get(f"{crossing}.barrier.{boom}.down"):
            yield Opening(Open.BOOM, no(down.value), down)
        # A boom that reaches the top has been open since it left the bottom.
        if (up := contacts.get(f"{crossing}.barrier.{boom}.up")) and not (down and down.value == 0):
            yield Opening(Open.BOOM, some(up.value), up)


@dataclass(frozen=True, slots=True)
class Place:
    """A train is at the road when all of these sections are occupied and `counts` is true."""

    sections: dict[str, Grace]
    sides: tuple[Chain, Chain] = ((), ())
    """Their neighbours, toward falling and toward rising kilometres."""
    over_road: Chain = ()
    """Other sections that cover the road."""
    waiting: Chain = ()
    """Those of its own in which a train may wait with no warning."""
    released_early: bool = False
    """The site declares that the warning may end before these sections are free."""
    open_for: int = 0
    """For how long the road must have been open."""

    def is_occupied(self, contacts: Contacts) -> Truth:
        """Unknown counts as no if a section is not recorded, or if another one over the road is free."""
        occupied = every(*map(contacts.occupied, self.sections))
        if occupied is None:
            recorded = all(f"{name}.occupied" in contacts for name in self.sections)
            return None if recorded and 0 not in map(contacts.occupied, self.over_road) else False
        return occupied

    def counts(self, contacts: Contacts, opening: Opening) -> bool:
        return True

    def danger_from(self, contacts: Contacts, opening: Opening, by_timer: bool) -> int:
        """When this opening becomes a danger: after the grace of the section that was entered last.

        There is no grace if a timer has opened the road.
        """
        if not self.counts(contacts, opening):
            return NEVER
        entered = lights_due = booms_due = self.entered(contacts)
        last_entry = max(map(contacts.held_since, self.sections))  # A drop-out is no new entry.
        timer_opened_it = by_timer and opening.event.time > entered
        for name, grace in self.sections.items():
            change = contacts.change(name)
            if change.time >= last_entry - TOGETHER and not timer_opened_it:
                may_be_logged_late = opening.kind is not Open.HEADS_DARK and not change.baseline
                logging = grace.logging if may_be_logged_late else 0
                lights_due = max(lights_due, entered + grace.lights + logging)
                booms_due = max(booms_due, entered + grace.booms)
        # A boom that has not been down since the lights were due may still be on its way down.
        not_down_yet = opening.event.time <= lights_due or opening.event.baseline
        due = booms_due if opening.kind is Open.BOOM and not_down_yet else lights_due
        return max(due, opening.event.time + self.open_for)

    @property
    def section(self) -> str:
        return next(iter(self.sections))

    @property
    def neighbours(self) -> Chain:
        return self.sides[0] + self.sides[1]

    def entered(self, contacts: Contacts) -> int:
        return max(map(contacts.since, self.sections))

    def reopened(self, contacts: Contacts, opening: Opening) -> bool:
        """The road was seen to open with the train in these sections."""
        return not opening.event.baseline and opening.event.time > self.entered(contacts)

    def approach_freed(self, contacts: Contacts, opening: Opening) -> bool:
        """The road was closed until the train came, and no section shows its tail behind it any longer."""
        if all(any(map(contacts.occupied, side)) for side in self.sides):
            return False  # Both sides are occupied, so the train still spans the road.
        came = contacts.held_since(self.section)
        was_closed = contacts.change(self.section).baseline or opening.event.time >= came
        tail_shows = any(contacts.occupied(each) and contacts.since(each) <= came for each in self.neighbours)
        return was_closed and (not tail_shows or contacts.freed_behind(self.neighbours, self.section))

    def leaving(self, contacts: Contacts) -> bool:
        """The head is in the section beyond, and the tail has left the one before."""
        return any(
            contacts.freed_behind(before, self.section) and any(map(contacts.occupied, beyond))
            for before, beyond in (self.sides, self.sides[::-1])
        )


class ShortSection(Place):
    """It ends within 30 m of the road on both sides."""

    def counts(self, contacts: Contacts, opening: Opening) -> bool:
        return not (self.released_early and self.approach_freed(contacts, opening))


class LongSection(Place):
    """Its release ends the warning, so it counts until the train is leaving it."""

    def counts(self, contacts: Contacts, opening: Opening) -> bool:
        return not (self.approach_freed(contacts, opening) if self.released_early else self.leaving(contacts))


class BothSides(Place):
    """Two sections that meet at the road. The second may be a follower's, whose warning has yet to start."""

    def counts(self, contacts: Contacts, opening: Opening) -> bool:
        return not (self.released_early and self.reopened(contacts, opening))


class OneTrainOnBothSides(BothSides):
    """The second section was free from before the first was entered, so one train holds both."""

    def counts(self, contacts: Contacts, opening: Opening) -> bool:
        return (
            self.is_one_train(contacts)
            and not self.freed_between(contacts)
            and super().counts(contacts, opening)
        )

    def is_one_train(self, contacts: Contacts) -> bool:
        first, second = sorted(self.sections, key=contacts.since)
        change = contacts.change(first)
        if change.baseline or first in self.waiting:
            return False
        if change.time > contacts.held_since(second):
            return False  # It has freed since the train reached the second, so it may hold a follower.
        return contacts.was_free_since(second) <= contacts.held_since(first) - SHORTEST_HEADWAY

    def freed_between(self, contacts: Contacts) -> bool:
        """Once a short section between the two has freed behind the train, the first may be slow to free."""
        return contacts.freed_behind(self.over_road, max(self.sections, key=contacts.since))


def surely_occupied(road: RoadSections, released_by: str) -> Iterator[Place]:
    early, by_detector, at_once = released_by != "clearing", released_by == "detector", road.short_grace()
    for name in road.short:
        yield ShortSection({name: at_once}, road.sides(name), released_early=early)
        for pair in road.pairs_around(name):
            yield OneTrainOnBothSides(
                dict.fromkeys(pair, at_once), over_road=(name,), waiting=road.waiting_places(pair)
            )
    for pair in road.pairs:
        yield OneTrainOnBothSides(
            dict.fromkeys(pair, at_once), waiting=road.waiting_places(pair), released_early=by_detector
        )
        yield BothSides({name: road.pair_grace(name) for name in pair}, released_early=by_detector)
    for name in road.long:
        yield LongSection({name: road.long_grace(name)}, road.sides(name), released_early=early)


class LeavingLongSection(Place):
    """The road has opened behind a train whose tail is in the long section, and not before that."""

    def counts(self, contacts: Contacts, opening: Opening) -> bool:
        changes = [contacts.change(each) for each in self.neighbours if contacts.occupied(each) is not None]
        opened_sooner = any(
            opening.event.time < each.time - TOGETHER and not each.baseline for each in changes
        )
        return self.leaving(contacts) and not opened_sooner


class ReleasedShortSection(Place):
    """The equipment has opened the road as designed, and the tail has not left it."""

    def counts(self, contacts: Contacts, opening: Opening) -> bool:
        return self.approach_freed(contacts, opening)


class ReopenedOver(Place):
    """The road has reopened, and the only sections that could show it clear stay occupied."""

    def counts(self, contacts: Contacts, opening: Opening) -> bool:
        shown_clear = 0 in map(contacts.occupied, self.over_road)
        beyond_free = 0 in map(contacts.occupied, self.neighbours)
        never_came = beyond_free and not contacts.freed_behind(self.neighbours, self.section)
        return self.reopened(contacts, opening) and not (shown_clear or never_came)


class FreedBetweenBothSides(OneTrainOnBothSides):
    """The short section has freed and the one before it has not, so it may have lost the train."""

    def counts(self, contacts: Contacts, opening: Opening) -> bool:
        return (
            self.is_one_train(contacts) and self.freed_between(contacts) and self.reopened(contacts, opening)
        )


class FoundOnBothSides(Place):
    """The data begins with both sides occupied and a boom not down. That is lawful only for a follower."""

    def counts(self, contacts: Contacts, opening: Opening) -> bool:
        found = all(contacts.change(name).baseline for name in self.sections)
        return found and opening.kind is Open.BOOM and opening.event.baseline


def perhaps_occupied(road: RoadSections, released_by: str) -> Iterator[Place]:
    """Where a tail may still be on the road. Most wait a minute, in which a leaving train has gone."""
    for name in road.short:
        for pair in road.pairs_around(name):
            yield FreedBetweenBothSides(
                dict.fromkeys(pair, Grace()),
                over_road=(name,),
                waiting=road.waiting_places(pair),
                open_for=_SLOWEST_RELEASE,
            )
    for pair in road.pairs:
        if not road.waiting_places(pair):
            yield FoundOnBothSides(dict.fromkeys(pair, Grace()))
    for name in road.covering:
        others = road.others_over_road(name)
        if name in road.short:
            if released_by != "clearing":
                yield ReleasedShortSection({name: Grace()}, road.sides(name), open_for=MINUTE)
        elif name in road.long and released_by == "clearing":
            yield LeavingLongSection({name: road.long_grace(name)}, road.sides(name))
        elif released_by != "detector" and set(others).isdisjoint(road.covering):
            yield ReopenedOver({name: Grace()}, road.sides_at_road(name), others, open_for=MINUTE)
    if released_by == "detector":
        for pair in road.pairs:
            yield ReopenedOver(dict.fromkeys(pair, Grace()), open_for=MINUTE)
