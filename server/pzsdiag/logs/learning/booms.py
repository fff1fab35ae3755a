"""The booms' end contacts: they move a constant time after the warning starts, and return as it ends."""

from bisect import bisect_right
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND, SECOND
from pzsdiag.logs.learning.delays import Habit, delay_to, habit_of, leeway, sample
from pzsdiag.logs.learning.description import Case, Description, Role
from pzsdiag.logs.learning.hints import boom_of, hint_of
from pzsdiag.logs.learning.inputs import Contact, Spell, middling
from pzsdiag.logs.learning.questions import Option
from pzsdiag.logs.learning.tracks import ENOUGH_TRAINS

_BOOM_VARIES = 3 * SECOND
_SHORTEST_PRERINGING = 4 * SECOND
SHORTEST_TRAVEL = 3 * SECOND
_LONGEST_TRAVEL = 20 * SECOND
_REPEATER = 350 * MILLISECOND

_UP = Text(
    "leaves {seconds:.1f} s into the warning in {times} of {spells} closures, and returns last",
    "mění se {seconds:.1f} s po začátku výstrahy u {times} z {spells} uzavření a vrací se poslední",
)
_DOWN = Text(
    "comes {seconds:.1f} s into the warning in {times} of {spells} closures, and goes as the road clears",
    "mění se {seconds:.1f} s po začátku výstrahy u {times} z {spells} uzavření a vrací se za vlakem",
)
_TRAILS = Text(
    "{name} always moves just after a boom comes down, and is recorded with no role. If it is the lower "
    "contact of one more boom, add that boom to the site file.",
    "{name} se mění vždy těsně po sklopení závory a zaznamenává se bez funkce. Jde-li o dolní polohu další "
    "závory, doplňte tuto závoru do souboru.",
)
_IS_DOWN = Text(
    "{name} changes {seconds:.1f} s into the warning, and returns behind the train. Does it prove that the "
    "booms are down?",
    "{name} se mění {seconds:.1f} s po začátku výstrahy a vrací se za vlakem. Hlásí dolní polohu závor?",
)
_LONE_OPTIONS = (
    Option("down", Text("yes, it is their lower end position", "ano, je to jejich dolní koncová poloha")),
    Option("other", Text("no, it is a command to lower, or another relay", "ne, je to povel nebo jiné relé")),
)


class BoomEnd(NamedTuple):
    contact: Contact
    moves: Habit
    """After the start of the warning."""
    returns: float
    """After the section over the road has freed."""

    @property
    def boom(self) -> str:
        """As its name says; empty if it does not."""
        return boom_of(self.contact.name)

    def role(self, boom: str, end: str, evidence: Text | None) -> Role:
        measured = (_UP if end == "up" else _DOWN).format(
            seconds=self.moves.seconds, times=self.moves.times, spells=len(self.contact.spells)
        )
        return Role(self.contact, f"barrier.{boom}.{end}", evidence or measured, true_at_rest=end == "up")


class Ends(NamedTuple):
    ups: list[BoomEnd]
    downs: list[BoomEnd]
    is_complete: bool
    """Each of the lower contacts surely has its upper one among these."""


def is_timed_by_warning(case: Case, contact: Contact) -> bool:
    """Whether it moves at a fixed time within the warning, and sooner than a train may arrive."""
    return 0 < timed_by(case, case.warning, contact) < case.warning_time - SHORTEST_TRAVEL


def timed_by(case: Case, warning: Contact, contact: Contact) -> float:
    """The fixed time after a warning's start at which it moves, if it returns with its end; or else 0."""
    spells = sample(contact.spells)
    enough, moves = max(ENOUGH_TRAINS, 0.75 * len(spells)), _moves(case, warning, spells)
    if moves.times < enough:
        return 0
    ends = (delay_to(warning.ends, spell.end, -_LONGEST_TRAVEL, _LONGEST_TRAVEL) for spell in spells)
    return moves.mean if habit_of(ends, _BOOM_VARIES + case.inputs.resolution).times >= enough else 0


def find_ends(case: Case, description: Description) -> Ends:
    ends = _end_contacts(case, description)
    # Booms leave the bottom as the road clears, or sooner, and reach the top a travel later.
    travelled = min([0, *(end.returns for end in ends)]) + SHORTEST_TRAVEL
    ups = [end for end in ends if end.returns >= travelled and not _ends_with_warning(case, end)]
    downs = [end for end in ends if end.returns < travelled]
    if ups:
        # A command to lower comes with an upper contact, and not a boom's travel after it.
        downs = [end for end in downs if end.moves.mean >= ups[0].moves.mean + SHORTEST_TRAVEL]
        # An entry boom may also come down just as an exit boom starts, but then none is left over.
        if len(_without_followers(case, downs)) > len(_without_followers(case, ups)):
            downs = [end for end in downs if not any(_follows(case, up, end) for up in ups)]
    else:
        downs = [end for end in downs if _is_said_to_be_down(case, end)]
    return _one_for_each_boom(case, ups, downs)


def _moves(case: Case, warning: Contact, spells: Sequence[Spell]) -> Habit:
    delays = (spell.start - around.start for spell in spells if (around := warning.at(spell.start)))
    return habit_of(delays, _BOOM_VARIES + case.inputs.resolution)


def _end_contacts(case: Case, description: Description) -> list[BoomEnd]:
    """The earliest first. Each moves in nearly every warning, unlike a relay of one track."""
    cleared = sorted(description.clearing_times)
    found, placed = [], description.placed
    for contact in case.inputs.contacts.values():
        if contact in placed or contact.flashes or len(contact.spells) < 0.75 * len(case.warning.spells):
            continue
        moves = _moves(case, case.warning, contact.spells)
        if moves.mean >= _SHORTEST_PRERINGING and is_timed_by_warning(case, contact):
            delays = (
                delay_to(contact.ends, time, -2 * SHORTEST_TRAVEL, _LONGEST_TRAVEL)
                for time in sample(cleared)
            )
            returns = habit_of(delays, _BOOM_VARIES + case.inputs.resolution)
            if returns.times:
                found.append(BoomEnd(contact, moves, returns.mean))
    return sorted(found, key=lambda end: end.moves.mean)


def _follows(case: Case, end: BoomEnd, *leaders: BoomEnd) -> bool:
    """Whether it always moves just after one of the leaders, as a relay does, and a boom seldom."""
    leading = sorted(time for leader in leaders for time in leader.contact.starts)
    return _delay_after(case, end.contact.starts, leading) is not None


def _ends_with_warning(case: Case, end: BoomEnd) -> bool:
    """So does the pre-ringing timer. An upper contact returns before the warning ends, or well after."""
    return bool(_delay_after(case, end.contact.ends, case.warning.ends))


def _repeats(case: Case, end: BoomEnd, original: BoomEnd) -> bool:
    """Two booms may leave an end at one instant, but a repeater takes its time."""
    returns = _delay_after(case, end.contact.ends, original.contact.ends) or 0
    return _follows(case, end, original) and returns > MILLISECOND


def _delay_after(case: Case, times: Sequence[int], leading: Sequence[int]) -> float | None:
    """The mean delay, if it is a relay's and each of the times has a leading one just before it."""
    window = 2 * _REPEATER + case.inputs.resolution
    before = (time - leading[index - 1] for time in times if (index := bisect_right(leading, time)))
    delays = [delay for delay in before if delay <= window]
    if not delays or len(delays) < 0.97 * len(times):
        return None
    mean = fmean(delays)
    return mean if mean <= _REPEATER + 1.5 * leeway(case.inputs.resolution, len(delays)) else None


def _one_for_each_boom(case: Case, ups: list[BoomEnd], downs: list[BoomEnd]) -> Ends:
    """A boom that always trails its neighbour looks like a relay, unless the other end counts it."""
    leading_ups, leading_downs = _without_followers(case, ups), _without_followers(case, downs)
    count = max(len(leading_ups), len(leading_downs))
    kept_ups, unsure_ups = _of_booms(case, ups, leading_ups, count)
    kept_downs, unsure_downs = _of_booms(case, downs, leading_downs, count)
    case.notes.extend(_TRAILS.format(name=end.contact.name) for end in unsure_downs)
    # With a contact left out at each end, the two may be those of one more boom, or of two different ones.
    is_complete = (
        not (unsure_ups or unsure_downs) or len(kept_ups) == len(ups) or len(kept_downs) == len(downs)
    )
    return Ends(kept_ups, kept_downs, is_complete and len(kept_ups) == len(kept_downs))


def _of_booms(
    case: Case, ends: list[BoomEnd], leading: list[BoomEnd], count: int
) -> tuple[list[BoomEnd], list[BoomEnd]]:
    """Of the contacts at one end: those of the `count` booms, and those that may be another boom's."""
    originals = [
        end for end in ends if not any(_repeats(case, end, each) for each in ends if each is not end)
    ]
    kept = originals if len(leading) < len(originals) == count else leading
    return kept, [end for end in originals if end not in kept]


def _without_followers(case: Case, ends: Sequence[BoomEnd]) -> list[BoomEnd]:
    """Leaves out repeaters, indicators, and a contact for all booms that stands beside each boom's own."""
    kept = list(ends)
    for end in sorted(ends, key=lambda each: (each.moves.mean, each.contact.name), reverse=True):
        others = [each for each in kept if each is not end]
        is_named = end.boom and all(each.boom != end.boom for each in others)
        if not is_named and _follows(case, end, *others):
            kept.remove(end)
    return kept


def _is_said_to_be_down(case: Case, end: BoomEnd) -> bool:
    """With no upper contact, the lower one looks like the command to lower."""
    contact = end.contact
    if case.causes.original_of(contact):
        return False
    if hint_of(contact.name) == "barrier.down":
        return True
    text = _IS_DOWN.format(name=contact.name, seconds=end.moves.seconds)
    spell = middling(contact.spells)
    shown = case.warning.at(spell.start) or spell
    answer = case.interview.ask(f"boom:{contact.name}", text, _LONE_OPTIONS, [case.warning, contact], shown)
    return answer == "down"
