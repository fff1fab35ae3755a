"""Names the booms, and pairs each upper contact with its lower one where the log or a person can tell."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from string import ascii_uppercase

from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND
from pzsdiag.logs.learning.booms import SHORTEST_TRAVEL, BoomEnd, Ends, find_ends
from pzsdiag.logs.learning.delays import agreement, delay_to, habit_of, has_edge
from pzsdiag.logs.learning.description import ANSWERED, Case, Description
from pzsdiag.logs.learning.inputs import Spell
from pzsdiag.logs.learning.questions import Option

# In standard deviations. Chance alone favours the wrong pairs by this much once in 400 tries.
_SURE = 2.8
_SLOW = 10 * SECOND
_IN_TURN = 3 * SECOND // 2
_STANDING = 90 * SECOND

_UNPAIRED = Text(
    "{names} are the booms' upper contacts, but the log does not show which boom each belongs to. They are "
    "recorded with no role, so slow booms and a late end of the warning are not judged. Their lines are "
    "in the file as comments.",
    "{names} jsou kontakty horní polohy závor, ale záznam neukazuje, ke které závoře který patří. "
    "Zaznamenávají se bez funkce, takže se neposuzují pomalé závory ani opožděný konec výstrahy. Jejich "
    "řádky jsou v souboru v komentáři.",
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


def place_booms(case: Case, description: Description) -> None:
    ends = find_ends(case, description)
    booms = ends.downs or ends.ups
    names = [end.boom for end in booms]
    if not all(names) or len(set(names)) < len(names):
        names = list(ascii_uppercase[: len(booms)])
    for name, end in zip(names, booms, strict=False):
        evidence = ANSWERED if f"boom:{end.contact.name}" in case.interview.answered else None
        description.roles.append(end.role(name, "down" if ends.downs else "up", evidence))
        is_later = end.moves.mean >= booms[0].moves.mean + SHORTEST_TRAVEL
        (description.exit_booms if is_later else description.entry_booms).append(name)
    if ends.ups and ends.downs:
        _place_upper_contacts(case, description, ends, dict(zip(booms, names, strict=False)))


def _place_upper_contacts(
    case: Case, description: Description, ends: Ends, booms: dict[BoomEnd, str]
) -> None:
    ups, downs = ends.ups, list(booms)
    if ends.is_complete:
        pairs, doubtful = _paired(case, ups, downs)
    else:
        pairs, doubtful = list(zip(ups, downs, strict=False)), set(ups)
    unsure = {up: down for up, down in pairs if up in doubtful}
    sure = {up: down for up, down in pairs if up not in doubtful}
    answered = _asked_pairs(case, description, unsure) if ends.is_complete else {}
    for up, down in (sure | answered).items():
        description.roles.append(up.role(booms[down], "up", ANSWERED if up in answered else None))
        if (travel := down.moves.mean - up.moves.mean) > _SLOW:
            case.notes.append(_HABITUALLY_SLOW.format(boom=booms[down], seconds=travel / SECOND))
    if doubtful and not answered:
        description.suggestions += (up.role(booms[down], "up", _WHICH_BOOM) for up, down in unsure.items())
        case.notes.append(_UNPAIRED.format(names=", ".join(sorted(up.contact.name for up in doubtful))))


def _asked_pairs(
    case: Case, description: Description, likeliest: dict[BoomEnd, BoomEnd]
) -> dict[BoomEnd, BoomEnd]:
    """A person is troubled only where a verdict in this log hangs on the pairs."""
    movements = (spell for pair in likeliest.items() for spell in _slow_movements(*pair))
    slow = next(chain(movements, _late_openings(case, description)), None)
    about = [case.warning, *(end.contact for pair in likeliest.items() for end in pair)]
    pairs: dict[BoomEnd, BoomEnd] = {}
    for up, likely in sorted(likeliest.items(), key=lambda pair: pair[0].contact.name):
        left = {
            down.contact.name: down
            for down in dict.fromkeys((likely, *likeliest.values()))
            if down not in pairs.values() and abs(down.moves.mean - likely.moves.mean) < SHORTEST_TRAVEL
        }
        options = [*(Option.of(down.contact) for down in left.values()), _UNKNOWN]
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
    """Warnings that outlast their trains. Judging them takes the upper contacts."""
    delays = (delay_to(case.warning.ends, time, 0, 2 * _SLOW) for time in description.clearing_times)
    usual = habit_of(delays, SHORTEST_TRAVEL + case.inputs.resolution)
    roads = [section for line in description.lines for section in line.releasing]
    # A train that stays too long beyond the road holds the warning until it has left that section.
    spells = (spell for section in description.sections for spell in section.spells)
    freed = sorted(spell.end for spell in spells if spell.length > _STANDING)
    for warning in case.warning.spells:
        passed = [spell.end for road in roads for spell in road.during(warning) if spell.end <= warning.end]
        is_late = passed and warning.end - max(passed) > _SLOW + SHORTEST_TRAVEL
        if is_late and not has_edge(freed, warning.end, -usual.high - SECOND, SECOND - usual.low):
            yield warning


def _slow_movements(up: BoomEnd, down: BoomEnd) -> Iterator[Spell]:
    for spell in up.contact.spells:
        below = down.contact.during(spell)
        # A boom that was sent back before it came down has made both movements.
        longest = max(below[0].start - spell.start, spell.end - below[-1].end) if below else spell.length / 2
        if longest > _SLOW:
            yield spell


def _paired(
    case: Case, ups: Sequence[BoomEnd], downs: Sequence[BoomEnd]
) -> tuple[list[tuple[BoomEnd, BoomEnd]], set[BoomEnd]]:
    """The likeliest pairs, and the upper contacts that might as well belong to another boom."""
    pairs = list(zip(ups, downs, strict=True))
    couples = list(combinations(range(len(pairs)), 2))
    for one, other in couples:
        if _support(case, pairs[one], pairs[other]) < 0:
            pairs[one], pairs[other] = (pairs[other][0], pairs[one][1]), (pairs[one][0], pairs[other][1])
    weak = (couple for couple in couples if _support(case, pairs[couple[0]], pairs[couple[1]]) < _SURE)
    return pairs, {pairs[index][0] for couple in weak for index in couple}


def _support(case: Case, one: tuple[BoomEnd, BoomEnd], other: tuple[BoomEnd, BoomEnd]) -> float:
    """In standard deviations, how much better two pairs fit as they are than with their contacts swapped.

    A boom that leaves one end later than its neighbour, on some day, also reaches the other end later.
    """
    (up, down), (other_up, other_down) = one, other
    stems = [end.boom for end in (up, down, other_up, other_down)]
    if all(stems) and stems[0] != stems[2] and {stems[0], stems[2]} == {stems[1], stems[3]}:
        return _SURE if stems[0] == stems[1] else -_SURE
    apart = (other_up.moves.mean - up.moves.mean, other_down.moves.mean - down.moves.mean)
    # Exit booms start after the entry booms, and come down after them.
    if min(map(abs, apart)) >= _IN_TURN:
        return _SURE if apart[0] * apart[1] > 0 else -_SURE
    if abs(apart[0]) >= _IN_TURN:
        return 0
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
