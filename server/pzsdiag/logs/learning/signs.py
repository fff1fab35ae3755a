"""The white light, the annulment, a manual closure, and the contacts that only a name can place."""

from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND
from pzsdiag.logs.learning.causes import RELAY, repeats
from pzsdiag.logs.learning.delays import has_edge, sample
from pzsdiag.logs.learning.description import ANSWERED, Case, Description, Line, Role
from pzsdiag.logs.learning.hints import hint_of, own_role
from pzsdiag.logs.learning.inputs import Contact
from pzsdiag.logs.learning.questions import Option
from pzsdiag.site.roles import POINT_ROLES

_NEARLY_ALWAYS = 0.8
# The white light also goes out for the trains whose warning is late, or never comes.
_MOSTLY = 0.6
_SOON = 3 * SECOND
_NAMED_ONLY = ("emergency", "failure", "mains", "door")

_WHITE = Text(
    "goes out before the warning and returns after it, in {times} of {warnings} warnings",
    "zhasíná před výstrahou a vrací se po ní, u {times} z {warnings} výstrah",
)
_MAYBE_WHITE = Text(
    "the white light, or a relay that says that the track is clear",
    "pozitivní signál, nebo relé volnosti koleje",
)
_WHITE_NOTE = Text(
    "{name} may be the white light, but a relay that says that the track is clear behaves alike. It is "
    "recorded with no role. If it is the white light, the site file has its line as a comment.",
    "{name} může být pozitivní signál, ale stejně se chová i relé volnosti koleje. Zaznamenává se bez "
    "funkce. Jde-li o pozitivní signál, jeho řádek je v souboru v komentáři.",
)
_WHICH_WHITE = Text(
    "Which input is the white light (pozitivní signál)? Each of these goes out before the warning, and "
    "returns after it.",
    "Který vstup je pozitivní signál? Každý z těchto zhasíná před výstrahou a vrací se po ní.",
)
_NO_WHITE = Option("none", Text("none of them", "žádný z nich"))
_ANNULMENT = Text(
    "holds from the clearing of the road until the train has left, in {times} of {trains} trains",
    "trvá od uvolnění přejezdu do odjezdu vlaku, u {times} z {trains} vlaků",
)
_CLOSES = Text("started the warning with no train, {times}×", "spustil výstrahu bez vlaku, {times}×")
_IS_CLOSURE = Text(
    "{name} starts the warning with no train, and holds it while trains pass. Is it the manual closure?",
    "{name} spouští výstrahu bez vlaku a drží ji i při průjezdu vlaků. Je to ruční uzavření?",
)
_CLOSURE = (
    Option(
        "manual", Text("yes, an operator closes the crossing with it", "ano, obsluha jím přejezd uzavírá")
    ),
    Option("other", Text("no, it is a fault or something else", "ne, je to porucha nebo něco jiného")),
)
_CLOSURE_NOTE = Text(
    "{name} starts warnings with no train, as a manual closure does. It is recorded with no role, so they "
    "are reported. If it is the manual closure, the site file has its line as a comment.",
    "{name} spouští výstrahy bez vlaku jako ruční uzavření. Zaznamenává se bez funkce, takže budou hlášeny. "
    "Jde-li o ruční uzavření, jeho řádek je v souboru v komentáři.",
)
_BY_NAME = Text("by its name; it rests at {rest}", "podle názvu; v klidu má hodnotu {rest}")
_AS_NAMED = Text("by its name", "podle názvu")


def place_annulment(case: Case, description: Description) -> None:
    trains = sum(len(line.track.trains) for line in description.lines)
    found = []
    for contact in _unplaced_relays(case, description):
        if len(contact.spells) < trains / 2:
            continue
        # Trains that meet share one annulment. A relay that serves one track alone is not the crossing's.
        counts = [_annulled(case, line, contact) for line in description.lines]
        shares = zip(counts, description.lines, strict=True)
        if all(count > len(line.track.trains) / 2 for count, line in shares):
            found.append(Role(contact, "annulment", _ANNULMENT.format(times=sum(counts), trains=trains)))
    named = [role for role in found if hint_of(role.contact.name) == "annulment"]
    if len(named or found) == 1:
        description.roles += named or found


def _annulled(case: Case, line: Line, contact: Contact) -> int:
    """For how many trains it starts as the road clears, and ends as a section beyond it frees."""
    soon, times = case.relay_time, 0
    for train, cleared in line.clearings:
        left = [spell.end for spell in train.values() if spell.end > cleared]
        if has_edge(contact.starts, cleared, -soon, soon):
            times += any(has_edge(contact.ends, time, -soon, soon) for time in left)
    return times


def place_white_light(case: Case, description: Description) -> None:
    covering = {
        contact: Role(contact, "positive", evidence, true_at_rest=True)
        for contact in _unplaced_relays(case, description)
        if (evidence := _covers_warning(case, contact))
    }
    for contact in list(covering):
        if any(repeats(contact, other, case.relay_time, RELAY) for other in covering if other is not contact):
            del covering[contact]
    named = [contact for contact in covering if hint_of(contact.name) == "positive"]
    entries = sorted(
        time for line in description.lines for each in line.approaches for time in each.trigger.starts
    )
    prompt = [each for each in covering if _goes_out_for_trains(case, each, entries)]
    # A relay that says that the track is clear keeps to the sections, and not to the crossing's own relays.
    leaders = [case.warning, *(role.contact for role in description.roles if role.role == "annulment")]
    sure = named or [
        each for each in prompt if _returns_after(case, each, leaders) or _waits(case, each, entries)
    ]
    # Where one of them showed during a warning, a verdict hangs on which it is.
    shown_wrongly = [spell for each in prompt for spell in case.warning.spells if len(each.during(spell)) > 1]
    if len(sure) > 1 or (not sure and shown_wrongly):
        about = sure or prompt
        options = [*map(Option.of, about), _NO_WHITE]
        shown = (shown_wrongly or case.warning.spells)[0]
        answer = case.interview.ask("white", _WHICH_WHITE, options, [case.warning, *about], shown)
        chosen = [each for each in about if each.name == answer]
        description.roles += (Role(each, "positive", ANSWERED, true_at_rest=True) for each in chosen)
    elif sure:
        description.roles.append(covering[sure[0]])
    elif prompt:
        description.suggestions.append(Role(prompt[0], "positive", _MAYBE_WHITE, true_at_rest=True))
        case.notes.append(_WHITE_NOTE.format(name=prompt[0].name))


def place_manual_closure(case: Case, description: Description) -> None:
    """This role excuses a warning that no train calls for, as a fault may cause. So it is never guessed."""
    sections = description.sections
    for contact in _unplaced_relays(case, description):
        if not (closures := _closures(case, contact, sections)):
            continue
        role = Role(contact, "manual_close", _CLOSES.format(times=closures))
        with_train = [spell for spell in contact.spells if any(each.during(spell) for each in sections)]
        if hint_of(contact.name) == "manual_close":
            description.roles.append(role)
        elif with_train:
            text, about = _IS_CLOSURE.format(name=contact.name), [case.warning, contact, *sections]
            if case.interview.ask(f"closure:{contact.name}", text, _CLOSURE, about, with_train[0]) == "other":
                continue
            description.roles.append(Role(contact, "manual_close", ANSWERED))
        else:
            description.suggestions.append(role)
            case.notes.append(_CLOSURE_NOTE.format(name=contact.name))
        return


def _closures(case: Case, contact: Contact, sections: list[Contact]) -> int:
    """How many warnings it started with no train near, provided that it was never on without the warning."""
    started = 0
    for spell in contact.spells:
        warning = case.warning.at(spell.start + _SOON)
        if warning is None or warning.end < spell.end:
            return 0
        started += warning.start >= spell.start and not any(each.at(warning.start) for each in sections)
    return started if started >= len(contact.spells) / 2 else 0


def place_by_name(case: Case, description: Description) -> None:
    """A contact that never moved may have been faulty all the time, so its polarity is not known."""
    placed, span = description.placed, case.inputs.end - case.inputs.start
    for contact in case.inputs.contacts.values():
        taken = {role.role for role in description.roles}
        own, hint = own_role(contact.name, case.crossing), hint_of(contact.name)
        if contact in placed or (own or hint) in taken:
            continue
        if own and not own.startswith("barrier."):
            description.roles.append(Role(contact, own, _AS_NAMED, true_at_rest=bool(contact.rest)))
        elif hint in _NAMED_ONLY and 0 < sum(spell.length for spell in contact.spells) < span / 10:
            evidence = _BY_NAME.format(rest=contact.rest)
            description.roles.append(Role(contact, hint, evidence, bool(POINT_ROLES[hint].normal)))


def _unplaced_relays(case: Case, description: Description) -> list[Contact]:
    placed = description.placed
    return [
        contact
        for contact in case.inputs.contacts.values()
        if contact.spells
        and contact not in placed
        and not contact.flashes
        and (hint_of(contact.name) in ("positive", "annulment") or not case.causes.original_of(contact))
    ]


def _covers_warning(case: Case, contact: Contact) -> Text | None:
    """By its name, the white light may also go out just after the warning has begun."""
    slack = case.relay_time if hint_of(contact.name) == "positive" else 0
    warnings = case.warning.spells
    # A white light that shows wrongly in the middle of a warning must not lose its role by that.
    margins = [
        (warning.start - first.start, last.end - warning.end)
        for warning in warnings
        if (first := contact.at(warning.start + slack)) and (last := contact.at(warning.end - slack))
    ]
    # Where a record keeps no order within a second, the sums still show which came first.
    is_around = slack or min(sum(before for before, _ in margins), sum(after for _, after in margins)) > 0
    if len(margins) < _NEARLY_ALWAYS * len(warnings) or not is_around:
        return None
    return _WHITE.format(times=len(margins), warnings=len(warnings))


def _goes_out_for_trains(case: Case, contact: Contact, entries: list[int]) -> bool:
    starts = sample(contact.starts)
    prompt = sum(
        has_edge(case.warning.starts, time, 0, _SOON) or has_edge(entries, time, -case.relay_time, 0)
        for time in starts
    )
    return prompt >= _MOSTLY * len(starts)


def _waits(case: Case, contact: Contact, entries: list[int]) -> bool:
    """Whether it stays lit through a deferral, for the trains of at least one approach."""
    starts = sample(contact.starts)
    waiting = sum(
        has_edge(case.warning.starts, time, 0, case.relay_time) and not has_edge(entries, time, -_SOON, 0)
        for time in starts
    )
    return waiting >= len(starts) / 5


def _returns_after(case: Case, contact: Contact, leaders: list[Contact]) -> bool:
    ends, soon = sample(contact.ends), 2 * RELAY + case.inputs.resolution
    following = sum(any(has_edge(each.ends, time, -soon, 0) for each in leaders) for time in ends)
    return following >= _MOSTLY * len(ends)
