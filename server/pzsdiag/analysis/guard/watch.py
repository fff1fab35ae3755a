"""Holds a crossing's contacts against the guard's table, and words what it finds."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from pzsdiag.analysis.guard.contacts import Contacts
from pzsdiag.analysis.guard.road_sections import RoadSections
from pzsdiag.analysis.guard.table import Open, Opening, Place, openings, perhaps_occupied, surely_occupied
from pzsdiag.analysis.moments import NEVER, Truth, seconds
from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.rule import Outcome, Rule, Stage, Values, plain
from pzsdiag.analysis.survey import Chain
from pzsdiag.analysis.traces import TIME
from pzsdiag.analysis.watches.base import WatchScope, watching
from pzsdiag.analysis.watches.state import StateWatch
from pzsdiag.analysis.words import boom_words
from pzsdiag.core.events import Event
from pzsdiag.core.text import Text, joined_texts
from pzsdiag.site.points import barrier_roles, boom_names
from pzsdiag.site.roles import COMMANDS, POINT_ROLES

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
_OPEN = {
    Open.WARNING_OFF: Text("the warning was off", "výstraha nebyla v činnosti"),
    Open.LIGHTS_DARK: Text("the red lights were dark", "červená světla nesvítila"),
    Open.WHITE_LIGHT: Text("the white light showed", "svítil pozitivní signál"),
    Open.HEADS_DARK: Text("every light head was dark", "nesvítil žádný výstražník"),
    Open.BOOM: Text("{barrier} was not down", "{barrier} nebyla sklopena"),
}
_BY_TIMER = Text(
    "as designed: the {timeout} s timer ran out", "podle projektu: uplynula mezní doba {timeout} s"
)
_FOUND = Text(
    "it was so already when the data began or came back", "platilo to už při začátku či obnovení dat"
)
_LASTED = Text("That lasted {lasted:.1f} s.", "Trvalo to {lasted:.1f} s.")


@dataclass(slots=True, eq=False, kw_only=True)
class _Guard(StateWatch):
    heads: Chain
    booms: Chain
    timeout_s: float | None
    places: list[Place]
    contacts: Contacts = field(init=False, default_factory=Contacts)
    warned_since: int = field(init=False, default=NEVER)
    at_road: list[tuple[Place, Truth]] = field(init=False, default_factory=list)
    """The places that are occupied, or may be."""

    @property
    def needs(self) -> list[tuple[str, ...]]:
        warning = f"{self.subject}.warning"
        return [(warning, *(f"{name}.occupied" for name in each.sections)) for each in self.places]

    def evaluate(self, time: int, events: list[Event]) -> Truth:
        self._note(events)
        self.turns = NEVER
        if not self.at_road:
            return False
        truth: Truth = False
        for opening in openings(self.contacts, self.subject, self.heads, self.booms):
            if opening.holds is False:
                continue
            by_timer = self._past_timer_s(opening) is not None
            for place, occupied in self.at_road:
                if not (occupied and opening.holds):
                    truth = None
                elif (danger := place.danger_from(self.contacts, opening, by_timer)) > time:
                    self.turns = min(self.turns, danger)
                else:
                    if not self.truth:
                        self.values = self._words(place, opening)
                    return True
        return truth

    def _note(self, events: list[Event]) -> None:
        contacts, moved = self.contacts, self.truth is None
        for event in events:
            contacts.note(event)
            if event.point.endswith((".occupied", ".fault")):
                moved = True
            elif event.value and event.point.endswith(".warning"):
                self.warned_since = contacts[event.point].time
        if moved:
            shown = [(each, each.is_occupied(contacts)) for each in self.places]
            self.at_road = [each for each in shown if each[1] is not False]

    def _past_timer_s(self, opening: Opening) -> float | None:
        """How long after the timer's setting the road opened; None if the timer cannot have done that."""
        if self.timeout_s is None or opening.kind is Open.HEADS_DARK:
            return None
        past_s = seconds(opening.event.time - self.warned_since) - self.timeout_s
        return past_s if past_s >= -self.context.limits(self.subject).timer_tolerance_s else None

    def _as_designed(self, opening: Opening) -> bool:
        """The lights may go on until the booms have risen. An opening later than that has another cause."""
        past_s, limits = self._past_timer_s(opening), self.context.limits(self.subject)
        return past_s is not None and past_s <= limits.timer_tolerance_s + limits.raising_s

    def _words(self, place: Place, opening: Opening) -> Values:
        """A timer, a command or an outage is named, because it changes the remedy and not the danger."""
        why = [POINT_ROLES[role].name for role in COMMANDS if self.contacts.value(f"{self.subject}.{role}")]
        if self.timeout_s and self._as_designed(opening) and place.reopened(self.contacts, opening):
            why.append(_BY_TIMER.format(timeout=self.timeout_s))
        if max([opening.event, *map(self.contacts.change, place.sections)], key=TIME).baseline:
            why.append(_FOUND)
        boom = boom_words(opening.event.point.split(".")[-2]) if opening.kind is Open.BOOM else {}
        return {
            "sections": ", ".join(place.sections),
            "open": _OPEN[opening.kind].format(**boom),
            "why": Text(" ({why})", " ({why})").format(why=joined_texts(why, "; ")) if why else "",
        }

    def raised(self) -> Finding:
        check = plain(self.rule, "violation", self.for_s)
        return self.begin(self.first_seen, Outcome(check, self.since + self.patience, values=self.values))

    def concluded_finding(self, finding: Finding, lasted_s: float) -> Finding:
        if self.since > finding.time:
            return finding  # It was out of sight meanwhile, so its length is not known.
        message = joined_texts([finding.message, _LASTED.format(lasted=lasted_s)], " ")
        return replace(finding, measured=lasted_s, message=message)


@watching("crossing", "warning", "lights", "positive", "barrier.*.down", "barrier.*.up", once=True)
def guard(scope: WatchScope) -> Iterator[_Guard]:
    context, crossing = scope.context, scope.context.site.crossings[scope.owner]
    road = RoadSections(context.site, context.survey, crossing, scope.limits)
    heads, booms = context.survey.heads_of(crossing), boom_names(crossing)
    own = (
        *map(scope.sibling, ("warning", "positive", "lights", *barrier_roles(crossing), *COMMANDS)),
        *heads,
    )
    for rule, rows in ((ROAD_UNPROTECTED, surely_occupied), (DOUBTFUL_PASSAGE, perhaps_occupied)):
        if places := list(rows(road, crossing.released_by)):
            sections = dict.fromkeys(
                name for each in places for name in (*each.sections, *each.neighbours, *each.over_road)
            )
            yield _Guard(
                rule=rule,
                context=context,
                subject=crossing.id,
                points=(),
                optional=(*own, *(f"{name}.{role}" for name in sections for role in ("occupied", "fault"))),
                for_s=scope.limits.relay_follow_s,
                doubts=False,
                heads=heads,
                booms=booms,
                timeout_s=crossing.warning_timeout_s,
                places=places,
            )
