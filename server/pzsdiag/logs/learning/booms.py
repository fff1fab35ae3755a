"""The booms' end contacts: they move a constant time after the warning starts, and return as it ends."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from statistics import fmean
from string import ascii_uppercase
from typing import NamedTuple

from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND, SECOND
from pzsdiag.logs.learning.description import ANSWERED, Case, Description, Role
from pzsdiag.logs.learning.habits import Habit, agreement, delay_to, habit_of, sample
from pzsdiag.logs.learning.inputs import Contact, Spell
from pzsdiag.logs.learning.names import hint_of
from pzsdiag.logs.learning.questions import Option
from pzsdiag.logs.learning.tracks import ENOUGH_TRAINS

_BOOM_VARIES = 3 * SECOND
_SHORTEST_PRERINGING = 4 * SECOND
_SHORTEST_TRAVEL = 3 * SECOND
_LONGEST_TRAVEL = 20 * SECOND
_RELAY = 350 * MILLISECOND
# Chance alone goes so many standard deviations astray once in 400 tries, and real booms pull the right way.
_SURE = 2.8
_SLOW = 10 * SECOND

_UP = Text(
    "leaves {seconds:.1f} s into the warning in {times} of {spells} closures, and returns last",
    "mění se {seconds:.1f} s po začátku výstrahy u {times} z {spells} uzavření a vrací se poslední",
)
_DOWN = Text(
    "comes {seconds:.1f} s into the warning in {times} of {spells} closures, and goes as the road clears",
    "mění se {seconds:.1f} s po začátku výstrahy u {times} z {spells} uzavření a vrací se za vlakem",
)
_UNPAIRED = Text(
    "{names} are the booms' upper contacts, but the log does not show which boom each belongs to. They are "
    "recorded with no role, so lowering and raising are not timed. Their lines are in the file as comments.",
    "{names} jsou kontakty horní polohy závor, ale záznam neukazuje, ke které závoře který patří. "
    "Zaznamenávají se bez funkce, takže se neměří sklápění ani zvedání. Jejich řádky jsou v souboru "
    "v komentáři.",
)
_WHICH_PAIR = Text(
    "Which lower contact belongs to the same boom as the upper contact {name}? The log does not show it, and "
    "it holds a slow movement or a late opening that cannot be judged otherwise.",
    "Který kontakt dolní polohy patří k téže závoře jako kontakt horní polohy {name}? Záznam to neukazuje a "
    "obsahuje pomalý pohyb či pozdní otevření, které jinak nelze posoudit.",
)
_UNKNOWN = Option("unknown", Text("not known; do not time the booms", "není známo; závory neměřit"))
_HABITUALLY_SLOW = Text(
    "Boom {boom} habitually takes {seconds:.0f} s to lower, and will be reported as slow. If the table "
    "allows that, or if one contact serves booms that lower in turn, set lowering_s in the limits.",
    "Závora {boom} se obvykle sklápí {seconds:.0f} s a bude hlášena jako pomalá. Pokud to tabulka dovoluje "
    "nebo jeden kontakt slouží postupně sklápěným závorám, nastavte v limits hodnotu lowering_s.",
)
_WHICH_BOOM = Text("an upper contact; check which boom's", "horní poloha; ověřte, které závory")
_IS_DOWN = Text(
    "{name} changes {seconds:.1f} s into the warning, and returns behind the train. Does it prove that the "
    "booms are down?",
    "{name} se mění {seconds:.1f} s po začátku výstrahy a vrací se za vlakem. Hlásí dolní polohu závor?",
)
_LONE_OPTIONS = (
    Option("down", Text("yes, it is their lower end position", "ano, je to jejich dolní koncová poloha")),
    Option("other", Text("no, it is a command to lower, or another relay", "ne, je to povel nebo jiné relé")),
)


class _End(NamedTuple):
    contact: Contact
    moves: Habit
    """After the start of the warning."""
    returns: float
    """After the section over the road has freed."""

    def role(self, boom: str, end: str, evidence: Text | None = None) -> Role:
        measured = (_UP if end == "up" else _DOWN).format(
            seconds=self.moves.seconds, times=self.moves.times, spells=len(self.contact.spells)
        )
        return Role(self.contact, f"barrier.{boom}.{end}", evidence or measured, true_at_rest=end == "up")


def is_timed_by_warning(case: Case, contact: Contact) -> bool:
    """Whether it moves at a fixed time within the warning, and sooner than a train may arrive."""
    return 0 < timed_by(case, case.warning, contact) < case.warning_time - _SHORTEST_TRAVEL


def timed_by(case: Case, warning: Contact, contact: Contact) -> float:
    """The fixed time after a warning's start at which it moves, if it returns with its end; or else 0."""
    spells = sample(contact.spells)
    enough, moves = max(ENOUGH_TRAINS, 0.75 * len(spells)), _moves(case, warning, spells)
    if moves.times < enough:
        return 0
    ends = (delay_to(warning.ends, spell.end, -_LONGEST_TRAVEL, _LONGEST_TRAVEL) for spell in spells)
    return moves.mean if habit_of(ends, _BOOM_VARIES + case.inputs.resolution).times >= enough else 0


def place_booms(case: Case, description: Description) -> None:
    ends = _end_contacts(case, description)
    # Booms leave the bottom as the road clears, or sooner, and reach the top a travel later.
    travelled = min([0, *(end.returns for end in ends)]) + _SHORTEST_TRAVEL
    ups = [end for end in ends if end.returns >= travelled and not _ends_with_warning(case, end)]
    downs = [end for end in ends if end.returns < travelled]
    if ups:
        # A command to lower comes with an upper contact, and not a boom's travel after it.
        downs = [end for end in downs if end.moves.mean >= ups[0].moves.mean + _SHORTEST_TRAVEL]
        downs = [end for end in downs if not any(_follows(case, up, end) for up in ups)]
    else:
        downs = [end for end in downs if _is_said_to_be_down(case, end)]
    ups, downs = _one_for_each_boom(case, ups, downs)
    booms = downs or ups
    names = ascii_uppercase[: len(booms)]
    for name, end in zip(names, booms, strict=False):
        was_asked = f"boom:{end.contact.name}" in case.interview.answered
        description.roles.append(end.role(name, "down" if downs else "up", ANSWERED if was_asked else None))
        is_later = end.moves.mean >= booms[0].moves.mean + _SHORTEST_TRAVEL
        (description.exit_booms if is_later else description.entry_booms).append(name)
    if ups and downs:
        _place_upper_contacts(case, description, ups, dict(zip(downs, names, strict=False)))


def _moves(case: Case, warning: Contact, spells: Sequence[Spell]) -> Habit:
    delays = (spell.start - around.start for spell in spells if (around := warning.at(spell.start)))
    return habit_of(delays, _BOOM_VARIES + case.inputs.resolution)


def _end_contacts(case: Case, description: Description) -> list[_End]:
    """The earliest first. Each moves in nearly every warning, unlike a relay of one track."""
    cleared = sorted(time for line in description.lines for _, time in line.clearings)
    found, placed = [], description.placed
    for contact in case.inputs.contacts.values():
        if contact in placed or contact.flashes or len(contact.spells) < 0.75 * len(case.warning.spells):
            continue
        moves = _moves(case, case.warning, contact.spells)
        if moves.mean >= _SHORTEST_PRERINGING and is_timed_by_warning(case, contact):
            delays = (
                delay_to(contact.ends, time, -2 * _SHORTEST_TRAVEL, _LONGEST_TRAVEL)
                for time in sample(cleared)
            )
            returns = habit_of(delays, _BOOM_VARIES + case.inputs.resolution)
            if returns.times:
                found.append(_End(contact, moves, returns.mean))
    return sorted(found, key=lambda end: end.moves.mean)


def _follows(case: Case, end: _End, *leaders: _End) -> bool:
    """Whether it always moves just after one of the leaders, as a relay does, and a boom seldom."""
    leading = sorted(time for leader in leaders for time in leader.contact.starts)
    return _delay_after(case, end.contact.starts, leading) is not None


def _ends_with_warning(case: Case, end: _End) -> bool:
    """So does the pre-ringing timer. An upper contact returns before the warning ends, or well after."""
    return bool(_delay_after(case, end.contact.ends, case.warning.ends))


def _repeats(case: Case, end: _End, original: _End) -> bool:
    """Two booms may leave an end at one instant, but a repeater takes its time."""
    returns = _delay_after(case, end.contact.ends, original.contact.ends) or 0
    return _follows(case, end, original) and returns > MILLISECOND


def _delay_after(case: Case, times: Sequence[int], leading: Sequence[int]) -> float | None:
    """The mean delay, if it is a relay's and each of the times has a leading one just before it."""
    window = 2 * _RELAY + case.inputs.resolution
    before = (time - leading[index - 1] for time in times if (index := bisect_right(leading, time)))
    delays = [delay for delay in before if delay <= window]
    return fmean(delays) if len(delays) >= 0.97 * len(times) and fmean(delays) <= _RELAY else None


def _one_for_each_boom(case: Case, ups: list[_End], downs: list[_End]) -> tuple[list[_End], list[_End]]:
    """A boom that always trails its neighbour looks like a relay, unless the other end counts it."""
    kept_ups, kept_downs = _without_followers(case, ups), _without_followers(case, downs)

    def completed(kept: list[_End], ends: list[_End]) -> list[_End]:
        originals = [
            end for end in ends if not any(_repeats(case, end, each) for each in ends if each is not end)
        ]
        return originals if len(kept) < len(originals) == max(len(kept_ups), len(kept_downs)) else kept

    return completed(kept_ups, ups), completed(kept_downs, downs)


def _without_followers(case: Case, ends: Sequence[_End]) -> list[_End]:
    """Leaves out repeaters, indicators, and a contact for all booms that stands beside each boom's own."""
    kept = list(ends)
    for end in sorted(ends, key=lambda each: (each.moves.mean, each.contact.name), reverse=True):
        if _follows(case, end, *(each for each in kept if each is not end)):
            kept.remove(end)
    return kept


def _is_said_to_be_down(case: Case, end: _End) -> bool:
    """With no upper contact, the lower one looks like the command to lower."""
    contact = end.contact
    if case.causes.original_of(contact):
        return False
    if hint_of(contact.name) == "barrier.down":
        return True
    text = _IS_DOWN.format(name=contact.name, seconds=end.moves.seconds)
    spell = sorted(contact.spells, key=lambda each: each.length)[len(contact.spells) // 2]
    shown = case.warning.at(spell.start) or spell
    return (
        case.interview.ask(f"boom:{contact.name}", text, _LONE_OPTIONS, [case.warning, contact], shown)
        == "down"
    )


def _place_upper_contacts(
    case: Case, description: Description, ups: Sequence[_End], booms: dict[_End, str]
) -> None:
    downs = list(booms)
    if len(ups) != len(downs):
        pairs, doubtful = list(zip(ups, downs, strict=False)), set(ups)
    else:
        pairs, doubtful = _paired(case, ups, downs)
    unsure = {up: down for up, down in pairs if up in doubtful}
    sure = {up: down for up, down in pairs if up not in doubtful}
    answered = _asked_pairs(case, description, unsure) if len(ups) == len(downs) else {}
    for up, down in (sure | answered).items():
        description.roles.append(up.role(booms[down], "up", ANSWERED if up in answered else None))
        if (travel := down.moves.mean - up.moves.mean) > _SLOW:
            case.notes.append(_HABITUALLY_SLOW.format(boom=booms[down], seconds=travel / SECOND))
    if doubtful and not answered:
        description.suggestions += (up.role(booms[down], "up", _WHICH_BOOM) for up, down in unsure.items())
        case.notes.append(_UNPAIRED.format(names=", ".join(sorted(up.contact.name for up in doubtful))))


def _asked_pairs(case: Case, description: Description, likeliest: dict[_End, _End]) -> dict[_End, _End]:
    """A person is troubled only where a verdict in this log hangs on the pairs."""
    movements = (spell for pair in likeliest.items() for spell in _slow_movements(*pair))
    slow = next(chain(movements, _late_openings(case, description)), None)
    about = [case.warning, *(end.contact for pair in likeliest.items() for end in pair)]
    pairs: dict[_End, _End] = {}
    for up, likely in sorted(likeliest.items(), key=lambda pair: pair[0].contact.name):
        left = {
            down.contact.name: down
            for down in dict.fromkeys((likely, *likeliest.values()))
            if down not in pairs.values() and abs(down.moves.mean - likely.moves.mean) < _SHORTEST_TRAVEL
        }
        options = [*(Option(name, Text(name, name)) for name in left), _UNKNOWN]
        question_id = f"boom:{up.contact.name}"
        answer = next(iter(left)) if len(left) == 1 else case.interview.answer(question_id, options)
        if answer is None and slow:
            text = _WHICH_PAIR.format(name=up.contact.name)
            answer = case.interview.ask(question_id, text, options, about, slow)
        if answer not in left:
            return {}
        pairs[up] = left[answer]
    return pairs


def _late_openings(case: Case, description: Description) -> Iterator[Spell]:
    """Warnings that outlast their trains by more than a raising. Judging them takes the upper contacts."""
    roads = [section for line in description.lines for section in line.releasing]
    for warning in case.warning.spells:
        freed = [spell.end for road in roads for spell in road.during(warning) if spell.end <= warning.end]
        if freed and warning.end - max(freed) > _SLOW + _SHORTEST_TRAVEL:
            yield warning


def _slow_movements(up: _End, down: _End) -> Iterator[Spell]:
    for spell in up.contact.spells:
        below = down.contact.during(spell)
        # A boom that was sent back before it came down has made both movements.
        longest = max(below[0].start - spell.start, spell.end - below[-1].end) if below else spell.length / 2
        if longest > _SLOW:
            yield spell


def _paired(
    case: Case, ups: Sequence[_End], downs: Sequence[_End]
) -> tuple[list[tuple[_End, _End]], set[_End]]:
    """The likeliest pairs, and the upper contacts that might as well belong to another boom."""
    pairs = list(zip(ups, downs, strict=True))
    couples = list(combinations(range(len(pairs)), 2))
    for one, other in couples:
        if _support(case, pairs[one], pairs[other]) < 0:
            pairs[one], pairs[other] = (pairs[other][0], pairs[one][1]), (pairs[one][0], pairs[other][1])
    weak = (couple for couple in couples if _support(case, pairs[couple[0]], pairs[couple[1]]) < _SURE)
    return pairs, {pairs[index][0] for couple in weak for index in couple}


def _support(case: Case, one: tuple[_End, _End], other: tuple[_End, _End]) -> float:
    """In standard deviations, how much better two pairs fit as they are than with their contacts swapped.

    A boom that leaves one end later than its neighbour, on some day, also reaches the other end later.
    """
    (up, down), (other_up, other_down) = one, other
    stems = [_stem(end.contact.name) for end in (up, down, other_up, other_down)]
    if all(stems) and stems[0] != stems[2] and {stems[0], stems[2]} == {stems[1], stems[3]}:
        return _SURE if stems[0] == stems[1] else -_SURE
    apart = (other_up.moves.mean - up.moves.mean, other_down.moves.mean - down.moves.mean)
    if min(map(abs, apart)) >= _SHORTEST_TRAVEL:
        return _SURE if apart[0] * apart[1] > 0 else -_SURE
    during = [[end.contact.during(warning) for end in (*one, *other)] for warning in case.warning.spells]
    # A boom that once stayed up shows which two contacts are its own.
    moved = Counter(tuple(map(bool, spells)) for spells in during)
    as_paired = moved[True, True, False, False] + moved[False, False, True, True]
    swapped = moved[True, False, False, True] + moved[False, True, True, False]
    if bool(as_paired) != bool(swapped):
        return _SURE if as_paired else -_SURE
    closures = [spells for spells in during if all(len(each) == 1 for each in spells)]
    lowering = [(c[0].start - a[0].start, d[0].start - b[0].start) for a, b, c, d in closures]
    raising = [(c[0].end - a[0].end, d[0].end - b[0].end) for a, b, c, d in closures]
    # Booms that leave one end together show nothing in that movement, so the clearer of the two counts.
    weaker, clearer = sorted((agreement(lowering), agreement(raising)), key=abs)
    return 0 if weaker * clearer < 0 and abs(weaker) > 2 else clearer


def _stem(name: str) -> str:
    """What tells the boom in a name such as `Závora B dole`."""
    if hint_of(name) not in ("barrier.up", "barrier.down"):
        return ""
    words = name.replace(".", " ").replace("_", " ").split()
    return " ".join(word for word in words if not hint_of(word))
