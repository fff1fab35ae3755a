"""The guard: a second channel beside tracking, which reads contacts and knows nothing of trains.

The road must not be occupied and open at once. `_openings` lists the ways in which it is open, and
`_surely_occupied` and `_perhaps_occupied` those in which it is occupied. Each looks only at what the contacts
show now, and since when, so nothing that went before can excuse it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from pzsdiag.analysis.facts import Fact
from pzsdiag.analysis.moments import NEVER, Truth, every, no, seconds, some
from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.road_sections import Grace, RoadSections
from pzsdiag.analysis.rule import Outcome, Rule, Stage, plain
from pzsdiag.analysis.survey import Chain
from pzsdiag.analysis.watches.base import WatchScope, watching
from pzsdiag.analysis.watches.state import StateWatch
from pzsdiag.analysis.words import boom_words
from pzsdiag.core.events import Event
from pzsdiag.core.text import Text, joined_texts
from pzsdiag.core.times import MINUTE, SECOND
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.points import boom_names
from pzsdiag.site.roles import COMMANDS, POINT_ROLES

_LINGERING = MINUTE
"""A train that is leaving has cleared a section over the road within this time of the reopening."""
_MOMENT = 5 * SECOND
"""No train leaves a section, with another entering it, in this time."""
_TOGETHER = SECOND
"""Contacts that are first read within this time of each other have no known order."""


class _Contacts(dict[str, Event]):
    """The last event of each point."""

    def __init__(self) -> None:
        super().__init__()
        self._hidden: dict[str, Event] = {}

    def note(self, event: Event) -> None:
        """After a moment out of sight, a contact that shows what it showed has not changed."""
        point, last = event.point, self.get(event.point)
        if last and event.value is None:
            self._hidden[point] = last
        elif last and (hidden := self._hidden.pop(point, None)):
            brief = event.time - (last.time - last.uncertainty) <= _MOMENT
            event = hidden if brief and hidden.value == event.value else event
        self[point] = event

    def value(self, point: str) -> float | None:
        return self[point].value if point in self else None

    def occupied(self, section: str) -> float | None:
        """A faulty counter shows occupied, which means nothing."""
        return None if self.value(f"{section}.fault") else self.value(f"{section}.occupied")

    def since(self, section: str) -> int:
        return self[f"{section}.occupied"].time

    def freed_behind(self, others: Chain, section: str) -> bool:
        """One of the others may have become free since a train entered the section."""
        entered = self.since(section) - _TOGETHER
        return any(self.occupied(each) == 0 and self.since(each) >= entered for each in others)


class _Opening(Fact, frozen=True):
    """One way in which the road is open."""

    holds: Truth
    event: Event
    words: Text
    boom: bool = False
    proves_warning: bool = False
    """It is the warning or its lights, which a recorder may log late."""


_NO_WARNING = Text("the warning was off", "výstraha nebyla v činnosti")
_WHITE_LIGHT = Text("the white light showed", "svítil pozitivní signál")
_NO_LIGHTS = Text("the red lights were dark", "červená světla nesvítila")
_NO_HEADS = Text("every light head was dark", "nesvítil žádný výstražník")
_BOOM_OPEN = Text("{barrier} was not down", "{barrier} nebyla sklopena")


def _openings(crossing: Crossing, heads: tuple[str, ...], contacts: _Contacts) -> Iterator[_Opening]:
    """A contact that is not recorded says nothing."""
    if warning := contacts.get(f"{crossing.id}.warning"):
        yield _Opening(no(warning.value), warning, _NO_WARNING, proves_warning=True)
    if white := contacts.get(f"{crossing.id}.positive"):
        yield _Opening(some(white.value), white, _WHITE_LIGHT)
    if lights := contacts.get(f"{crossing.id}.lights"):
        yield _Opening(no(lights.value), lights, _NO_LIGHTS, proves_warning=True)
    if heads and all(each in contacts for each in heads):
        last = max((contacts[each] for each in heads), key=lambda event: event.time)
        yield _Opening(no(some(*map(contacts.value, heads))), last, _NO_HEADS)
    for boom in boom_names(crossing):
        if down := contacts.get(f"{crossing.id}.barrier.{boom}.down"):
            yield _Opening(no(down.value), down, _BOOM_OPEN, boom=True)
        if up := contacts.get(f"{crossing.id}.barrier.{boom}.up"):
            yield _Opening(some(up.value), up, _BOOM_OPEN, boom=True)


_Condition = Callable[[_Contacts, _Opening], bool]


@dataclass(frozen=True, slots=True)
class _Place:
    """While all of its sections are occupied, and `unless` is false, a train is at the road."""

    sections: dict[str, Grace]
    unless: _Condition = lambda contacts, opening: False
    consults: Chain = ()
    """The other sections that `unless` reads."""
    after_opening: int = 0
    """How long the road may have been open."""

    def counts_from(self, contacts: _Contacts, opening: _Opening, by_timer: bool) -> int:
        """From when this opening is a danger. A timer does not open the road behind a train, so no grace."""
        if self.unless(contacts, opening):
            return NEVER
        entered = max(map(contacts.since, self.sections))
        lights = booms = entered
        for name, grace in self.sections.items():
            event = contacts[f"{name}.occupied"]
            if event.time >= entered - _TOGETHER and not (by_timer and opening.event.time > entered):
                late = grace.logging if opening.proves_warning and not event.baseline else 0
                lights = max(lights, entered + grace.lights + late)
                booms = max(booms, entered + grace.booms)
        still_closing = opening.boom and (opening.event.time <= lights or opening.event.baseline)
        return max(booms if still_closing else lights, opening.event.time + self.after_opening)


def _surely_occupied(road: RoadSections, released_by: str) -> Iterator[_Place]:
    waits_for_clearing = released_by == "clearing"
    for name in road.short:
        grace, sides = {name: road.short_grace()}, road.sides(name)
        yield _Place(grace) if waits_for_clearing else _Place(grace, _released(name, sides), sum(sides, ()))
        for pair in road.pairs_around(name):
            yield _Place({each: road.pair_grace(each) for each in pair}, _shows_clear(name, pair), (name,))
    for pair in road.pairs:
        both = {each: road.pair_grace(each) for each in pair}
        yield _Place(both, _reopened(pair)) if released_by == "detector" else _Place(both)
    for name in road.long:
        sides = road.sides(name)
        unless = _leaving(name, sides) if waits_for_clearing else _released(name, sides)
        yield _Place({name: road.long_grace(name)}, unless, sum(sides, ()))


def _perhaps_occupied(road: RoadSections, released_by: str) -> Iterator[_Place]:
    waits_for_clearing = released_by == "clearing"
    for name in road.covering:
        sides, others, partners = road.sides(name), road.others_over_road(name), road.partners(name)
        if name in road.short:
            if not waits_for_clearing:
                yield _Place({name: Grace()}, _negated(_released(name, sides)), sum(sides, ()), _LINGERING)
        elif name in road.long and waits_for_clearing:
            yield _Place({name: road.long_grace(name)}, _negated(_opened_behind(name, sides)), sum(sides, ()))
        elif released_by != "detector" and set(others).isdisjoint(road.covering):
            yield _Place(
                {name: Grace()}, _nobody_lingers(name, others, partners), others + partners, _LINGERING
            )
    if released_by == "detector":
        for pair in road.pairs:
            yield _Place(dict.fromkeys(pair, Grace()), _negated(_reopened(pair)), (), _LINGERING)


def _negated(condition: _Condition) -> _Condition:
    return lambda contacts, opening: not condition(contacts, opening)


def _reopened(sections: Chain) -> _Condition:
    """The road was seen to open with the train in these sections."""
    return lambda contacts, opening: (
        not opening.event.baseline and opening.event.time > max(map(contacts.since, sections))
    )


def _shows_clear(short: str, pair: Chain) -> _Condition:
    """The short section between the two is free, and has not been seen to miss this train."""

    def holds(contacts: _Contacts, _: _Opening) -> bool:
        found = any(contacts[f"{each}.occupied"].baseline for each in pair)
        if found:
            return contacts.occupied(short) == 0
        return contacts.freed_behind((short,), min(pair, key=contacts.since))

    return holds


def _released(name: str, sides: tuple[Chain, Chain]) -> _Condition:
    """The approach may have become free behind the train, and the road was closed until the train came."""

    def holds(contacts: _Contacts, opening: _Opening) -> bool:
        entered, neighbours = contacts[f"{name}.occupied"], sum(sides, ())
        still_behind = any(
            contacts.occupied(each) and contacts.since(each) <= entered.time for each in neighbours
        )
        was_closed = entered.baseline or opening.event.time >= entered.time
        return was_closed and (contacts.freed_behind(neighbours, name) or not still_behind)

    return holds


def _leaving(name: str, sides: tuple[Chain, Chain]) -> _Condition:
    """The head is in the section beyond, and the tail has left the one before."""
    return lambda contacts, _: any(
        contacts.freed_behind(before, name) and any(map(contacts.occupied, beyond))
        for before, beyond in (sides, sides[::-1])
    )


def _opened_behind(name: str, sides: tuple[Chain, Chain]) -> _Condition:
    """The road opened only once the train was leaving. Had it opened before, that was reported as sure."""

    def holds(contacts: _Contacts, opening: _Opening) -> bool:
        changes = filter(None, (contacts.get(f"{each}.occupied") for each in sum(sides, ())))
        before = any(opening.event.time < each.time - _TOGETHER and not each.baseline for each in changes)
        return _leaving(name, sides)(contacts, opening) and not before

    return holds


def _nobody_lingers(name: str, others: Chain, partners: Chain) -> _Condition:
    """The road has not reopened; or another section over it is free; or the train never came up to it."""

    def holds(contacts: _Contacts, opening: _Opening) -> bool:
        never_came = 0 in map(contacts.occupied, partners) and not contacts.freed_behind(partners, name)
        return never_came or 0 in map(contacts.occupied, others) or not _reopened((name,))(contacts, opening)

    return holds


_MUST_BE_PROTECTED = Text(
    "the road must be protected while a train is on it", "přejezd musí být chráněn, dokud je na něm vlak"
)
ROAD_UNPROTECTED = Rule(
    id="road-unprotected",
    priority=1,
    stage=Stage.EFFECT,
    spoils=True,
    title=Text("Road unprotected", "Nechráněný přejezd"),
    fact=Text(
        "The sections showed a train at the road ({sections}) while {open}{why}",
        "Úseky hlásily vlak na přejezdu ({sections}) a přitom {open}{why}",
    ),
    requirement=_MUST_BE_PROTECTED,
    advice=Text(
        "Have the road guarded, and trains run with caution. If no train is there, a section is falsely "
        "occupied. Otherwise look for a timer, a command, or a fault of the supply, the lights or a boom.",
        "Zajistěte střežení přejezdu a zaveďte jízdu se zvýšenou opatrností. Není-li tam vlak, je úsek "
        "obsazen falešně. Jinak hledejte časový obvod, povel nebo poruchu napájení, světel či závory.",
    ),
)
DOUBTFUL_PASSAGE = Rule(
    id="doubtful-passage",
    priority=2,
    stage=Stage.TRAIN,
    spoils=True,
    title=Text("Doubtful passage", "Nejasný průjezd"),
    fact=Text(
        "A train may still have been on the road ({sections} occupied) while {open}{why}",
        "Vlak mohl být ještě na přejezdu (obsazeno: {sections}) a přitom {open}{why}",
    ),
    requirement=_MUST_BE_PROTECTED,
    advice=Text(
        "Ask the dispatcher what ran, and where it stood. Recording more sections would tell. If a detector "
        'that is not recorded ends the warning, set released_by = "detector".',
        "Zjistěte u dispečera, jaké jízdy proběhly a kde vlak stál. Rozhodl by záznam dalších úseků. "
        'Končí-li výstrahu snímač, který se nezaznamenává, nastavte released_by = "detector".',
    ),
)
_BY_TIMER = Text(
    "as designed: the {timeout} s timer ran out", "podle projektu: uplynula mezní doba {timeout} s"
)
_FOUND = Text(
    "it was so already when the data began or came back", "platilo to už při začátku či obnovení dat"
)
_LASTED = Text(" That lasted {lasted:.1f} s.", " Trvalo to {lasted:.1f} s.")


@dataclass(slots=True, eq=False, kw_only=True)
class _Guard(StateWatch):
    crossing: Crossing
    heads: tuple[str, ...]
    places: list[_Place]
    contacts: _Contacts = field(init=False, default_factory=_Contacts)
    warned_since: int = field(init=False, default=NEVER)

    @property
    def needs(self) -> list[tuple[str, ...]]:
        warning = f"{self.subject}.warning"
        return [(warning, *(f"{name}.occupied" for name in each.sections)) for each in self.places]

    def evaluate(self, time: int, events: list[Event]) -> Truth:
        contacts, self.turns = self.contacts, NEVER
        for event in events:
            contacts.note(event)
            if event.value and event.point.endswith(".warning"):
                self.warned_since = contacts[event.point].time
        truth: Truth = False
        for place in self.places:
            occupied = every(*map(contacts.occupied, place.sections))
            if occupied is False:
                continue
            for opening in _openings(self.crossing, self.heads, contacts):
                if occupied and opening.holds:
                    danger_from = place.counts_from(contacts, opening, self._by_timer(opening))
                    if danger_from <= time:
                        self._describe(place, opening)
                        return True
                    self.turns = min(self.turns, danger_from)
                elif opening.holds is not False:
                    truth = None
        return truth

    def _by_timer(self, opening: _Opening) -> bool:
        timeout, tolerance = (
            self.crossing.warning_timeout_s,
            self.context.limits(self.subject).timer_tolerance_s,
        )
        return timeout is not None and seconds(opening.event.time - self.warned_since) >= timeout - tolerance

    def _describe(self, place: _Place, opening: _Opening) -> None:
        """A timer, a command or an outage is named, because it changes the remedy and not the danger."""
        if self.truth:
            return
        contacts, timeout = self.contacts, self.crossing.warning_timeout_s
        why = [POINT_ROLES[role].name for role in COMMANDS if contacts.value(f"{self.subject}.{role}")]
        if timeout and self._by_timer(opening):
            why.append(_BY_TIMER.format(timeout=timeout))
        last = max([opening.event, *(contacts[f"{each}.occupied"] for each in place.sections)], key=_time_of)
        if last.baseline:
            why.append(_FOUND)
        boom = boom_words(opening.event.point.split(".")[-2]) if opening.boom else {}
        self.values = {
            "sections": ", ".join(place.sections),
            "open": opening.words.format(**boom),
            "why": Text(" ({why})", " ({why})").format(why=joined_texts(why, "; ")) if why else "",
        }

    def raised(self) -> Finding:
        check = plain(self.rule, "violation", self.for_s)
        return self.begin(self.first_seen, Outcome(check, self.since + self.patience, values=self.values))

    def concluded_finding(self, finding: Finding, lasted_s: float) -> Finding:
        if self.since > finding.time:
            return finding  # It was out of sight meanwhile, so its length is not known.
        lasted = _LASTED.format(lasted=lasted_s)
        message = Text(finding.message.en + lasted.en, finding.message.cs + lasted.cs)
        return replace(finding, measured=lasted_s, message=message)


def _time_of(event: Event) -> int:
    return event.time


@watching("crossing", "warning", "lights", "positive", "barrier.*.down", "barrier.*.up", once=True)
def guard(scope: WatchScope) -> Iterator[_Guard]:
    context, crossing = scope.context, scope.context.site.crossings[scope.owner]
    road = RoadSections(context.site, context.survey, crossing, scope.limits)
    heads = context.survey.heads_of(crossing)
    booms = [f"barrier.{boom}.{end}" for boom in boom_names(crossing) for end in ("up", "down")]
    own = (*map(scope.sibling, ("warning", "positive", "lights", *booms, *COMMANDS)), *heads)
    for rule, table in ((ROAD_UNPROTECTED, _surely_occupied), (DOUBTFUL_PASSAGE, _perhaps_occupied)):
        if places := list(table(road, crossing.released_by)):
            sections = dict.fromkeys(name for each in places for name in (*each.sections, *each.consults))
            yield _Guard(
                rule=rule,
                context=context,
                subject=crossing.id,
                points=(),
                optional=(*own, *(f"{name}.{role}" for name in sections for role in ("occupied", "fault"))),
                for_s=scope.limits.relay_follow_s,
                doubts=False,
                crossing=crossing,
                heads=heads,
                places=places,
            )
