"""Which input is the warning. The white light, the start relay and their repeaters all behave like it."""

from collections.abc import Sequence
from difflib import get_close_matches
from statistics import fmean

from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND
from pzsdiag.logs.learning.causes import Causes
from pzsdiag.logs.learning.delays import delay_to, sample
from pzsdiag.logs.learning.description import Role
from pzsdiag.logs.learning.hints import hint_of, own_role
from pzsdiag.logs.learning.inputs import Contact, Inputs, middling
from pzsdiag.logs.learning.questions import CannotLearn, Interview, Option

FEWEST_WARNINGS = 8
_TOGETHER = 3 * SECOND

_WHICH = Text(
    "Which input is the warning (výstraha)? The white light, the start relay and their repeaters look alike.",
    "Který vstup je výstraha? Pozitivní signál, spouštěcí relé a jejich opakovače vypadají stejně.",
)
_OPTION = Text(
    "{name}: {spells} times, usually for {seconds:.0f} s", "{name}: {spells}×, obvykle na {seconds:.0f} s"
)
_EVIDENCE = Text(
    "{how}; off at {rest}, and on {spells} times", "{how}; v klidu {rest}, počet výstrah {spells}"
)
_AS_GIVEN, _BY_NAME = Text("as you said", "podle vašeho zadání"), Text("by its name", "podle názvu")
_NO_TRAINS = Text(
    "{files} shows no trains: none of its contacts ever changes.",
    "{files} neobsahuje žádné vlaky: žádný kontakt se nikdy nezmění.",
)
_TOO_FEW = Text(
    "{files} shows too few trains to learn from. {fewest} whole warnings are needed, "
    "and it holds {spells} at most.",
    "{files} obsahuje příliš málo vlaků. Je třeba {fewest} celých výstrah, "
    "ale v záznamu je jich nejvýše {spells}.",
)
_SILENT = Text(
    "{name} shows a whole warning only {spells}×, while {other} comes and goes {others}×. Either this input "
    "is not the warning, or the crossing failed to warn for many trains: check that first.",
    "{name} ukazuje celou výstrahu jen {spells}×, zatímco {other} se změní a vrátí {others}×. Buď tento "
    "vstup není výstraha, nebo přejezd u mnoha vlaků nedal výstrahu: to ověřte nejdříve.",
)
_LONGER = Text(
    "Give a longer log, best a few days with trains from both sides; several files may be given together. "
    "For an excerpt, write the site file by hand.",
    "Použijte delší záznam, nejlépe několik dní s vlaky z obou stran; lze zadat více souborů najednou. "
    "Pro výňatek napište popis přejezdu ručně.",
)
_UNKNOWN = Text(
    "{files} has no contact called {name}; the nearest names are: {near}",
    "{files} neobsahuje kontakt {name}; nejbližší názvy: {near}",
)
_FLASHES = Text(
    "{name} flashes, so each flash would count as a warning. Name the steady relay that drives it.",
    "{name} kmitá, takže by každý záblesk platil za výstrahu. Uveďte relé se stálým stavem, které jej řídí.",
)


def find_warning(
    inputs: Inputs, causes: Causes, interview: Interview, crossing: str, warning_time: int, given: str | None
) -> Role | None:
    """None if it had to be asked."""
    contacts = list(inputs.contacts.values())
    named = [each for each in contacts if own_role(each.name, crossing) == "warning"] or [
        each for each in contacts if hint_of(each.name) == "warning" and each.spells and not each.flashes
    ]
    if given is None and len(named) != 1:
        _refuse_too_few(inputs, None)
        _ask(interview, _ranked(contacts, causes, warning_time))
        return None
    warning = named[0] if given is None else _called(inputs, given)
    if warning.flashes:
        raise CannotLearn(_FLASHES.format(name=warning.name))
    _refuse_too_few(inputs, warning)
    how = _BY_NAME if given is None else _AS_GIVEN
    return Role(warning, "warning", _EVIDENCE.format(how=how, rest=warning.rest, spells=len(warning.spells)))


def _called(inputs: Inputs, name: str) -> Contact:
    alike = [each for each in inputs.contacts if each.casefold() == name.strip().casefold()]
    if name not in inputs.contacts and len(alike) != 1:
        near = get_close_matches(name, list(inputs.contacts), n=5, cutoff=0)
        raise CannotLearn(_UNKNOWN.format(files=inputs.files, name=repr(name), near=", ".join(near) or "–"))
    return inputs.contacts.get(name) or inputs.contacts[alike[0]]


def _refuse_too_few(inputs: Inputs, warning: Contact | None) -> None:
    if not any(contact.changes for contact in inputs.contacts.values()):
        raise CannotLearn(_NO_TRAINS.format(files=inputs.files), _LONGER)
    busiest = max(inputs.contacts.values(), key=lambda contact: len(contact.spells))
    spells, others = len((warning or busiest).spells), len(busiest.spells)
    if spells >= FEWEST_WARNINGS:
        return
    too_few = _TOO_FEW.format(files=inputs.files, spells=spells, fewest=FEWEST_WARNINGS)
    if warning and others >= 2 * FEWEST_WARNINGS:
        raise CannotLearn(
            too_few, _SILENT.format(name=warning.name, spells=spells, other=busiest.name, others=others)
        )
    raise CannotLearn(too_few, _LONGER)


def _ask(interview: Interview, ranked: Sequence[Contact]) -> None:
    options = [
        Option(
            each.name,
            _OPTION.format(name=each.name, spells=len(each.spells), seconds=each.usual_length / SECOND),
        )
        for each in ranked
    ]
    interview.ask("warning", _WHICH, options, ranked, middling(ranked[0].spells))


def _ranked(contacts: Sequence[Contact], causes: Causes, warning_time: int) -> list[Contact]:
    """The warning is the last of the relays that start together, with a repeater taken for its original."""
    moving = [contact for contact in contacts if len(contact.spells) >= FEWEST_WARNINGS]
    steady = [contact for contact in moving if not contact.flashes] or moving
    relays = [
        contact
        for contact in steady
        if causes.follows(contact, "end")
        and not causes.follows(contact, "start", after="end")
        and contact.usual_length >= 0.8 * warning_time
    ]
    most = max((len(contact.spells) for contact in relays), default=0)
    relays = [contact for contact in relays if len(contact.spells) >= 0.7 * most]

    def unlikeliness(contact: Contact) -> tuple[float, ...]:
        if contact not in relays:
            return hint_of(contact.name) != "warning", 1, -len(contact.spells)
        leads = {other: lead for other in moving if (lead := _lead(contact, other)) is not None}
        is_after_prering = any(_is_timed_after(contact, other) for other in relays)
        return (
            hint_of(contact.name) != "warning",
            0,
            not any(other.flashes for other in leads),
            is_after_prering,
            causes.original_of(contact) is not None,
            fmean(leads.values()),
        )

    return sorted(steady, key=unlikeliness)


def _lead(contact: Contact, other: Contact) -> float | None:
    """By how much it starts before the other, if they start together."""
    starts = sample(contact.starts)
    found = [delay_to(other.starts, time, -_TOGETHER, _TOGETHER) for time in starts]
    delays = [delay for delay in found if delay is not None]
    return fmean(delays) if len(delays) >= 0.7 * len(starts) else None


def _is_timed_after(contact: Contact, other: Contact) -> bool:
    """As a boom starts well after the warning, and ends no later."""
    spells = sample(contact.spells)
    later = sum(
        (around := other.at(spell.start)) is not None and spell.start - around.start > _TOGETHER
        for spell in spells
    )
    return later >= 0.8 * len(spells)
