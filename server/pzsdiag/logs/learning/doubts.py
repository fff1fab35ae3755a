"""The description held against the whole log: what it leaves unexplained is asked about, or noted."""

from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND
from pzsdiag.logs.learning.delays import has_edge, sample
from pzsdiag.logs.learning.description import Case, Description, Line
from pzsdiag.logs.learning.hints import hint_of
from pzsdiag.logs.learning.lines import IS_SECTION
from pzsdiag.logs.learning.questions import STATION, CannotLearn, Option
from pzsdiag.logs.learning.tracks import ENOUGH_TRAINS

_JUST_BEFORE = 5 * SECOND

_EARLIER = Text(
    "{name} changes just before trains reach {arrival}. Is it a section over the road? If so, trains arrive "
    "sooner than {arrival} shows.",
    "{name} se mění těsně předtím, než vlaky obsadí {arrival}. Je to úsek přes přejezd? Pak vlaky přijíždějí "
    "dříve, než ukazuje {arrival}.",
)
_UNSTEADY = Text(
    "{name} misses too many trains to find its place among the sections. Describe the crossing by hand.",
    "{name} nezachytí dost vlaků na to, aby bylo možné určit jeho místo mezi úseky. Přejezd popište ručně.",
)
_ENDS_EARLY = Text(
    "The road opens as {name} frees, while the train is still in {road}. Is the equipment built to do so?",
    "Přejezd se otevírá uvolněním {name}, když je vlak ještě v úseku {road}. Je zařízení takto postaveno?",
)
_RELEASES = (
    Option("approach", Text("yes, as type VÚD is", "ano, jako typ VÚD")),
    Option("clearing", Text("no, it opens too early", "ne, otevírá se předčasně")),
)
_STRAYS = Text(
    "{strays} of {warnings} warnings came with no train on the tracks that were found. They may be manual "
    "closures, faults, or trains on another track, which would not be judged.",
    "{strays} z {warnings} výstrah proběhlo bez vlaku na nalezených kolejích. Může jít o ruční uzavření, "
    "poruchy, nebo o vlaky na další koleji, které by se neposuzovaly.",
)
_IS_ALL = Text(
    "{strays} Are these all the tracks over the road: {tracks}?",
    "{strays} Jsou toto všechny koleje přes přejezd: {tracks}?",
)
_ALL_OPTIONS = (
    Option("incomplete", Text("no, there is another track", "ne, je tam další kolej")),
    Option("complete", Text("yes, go on with these", "ano, pokračovat s těmito")),
)
_MISSING_TRACK = Text(
    "The log does not show the other track well enough to learn it. Give a longer log, or describe the "
    "crossing by hand.",
    "Záznam neukazuje další kolej natolik, aby ji bylo možné odvodit. Použijte delší záznam, nebo přejezd "
    "popište ručně.",
)
_MANY_SHORT = Text(
    "{short} of {trains} trains through {name} had less warning than tL calls for, and will be reported so. "
    "Check that tL is right, and that the warning is not the repeater of a slow relay.",
    "{short} z {trains} vlaků přes {name} mělo kratší výstrahu, než žádá tL, a budou tak hlášeny. Ověřte, "
    "že tL je správně a že zvolená výstraha není zpožděným opakovačem.",
)
_MISSED = Text(
    "{name} usually follows {warning}, but did not move in {missed} of its warnings. If {warning} is only a "
    "command, and {name} shows the lights, name that as the warning; otherwise those trains pass as warned.",
    "{name} obvykle následuje po {warning}, ale {missed}× se nezměnil. Pokud je {warning} jen povel a {name} "
    "hlásí světla, zadejte jako výstrahu ten; jinak tyto vlaky projdou jako řádně ohlášené.",
)
_ROUTES = Text(
    "{names}: these seem to be routes or signals, and are recorded with no role. {station}",
    "{names}: zřejmě jde o jízdní cesty nebo návěstidla; zaznamenávají se bez funkce. {station}",
)


def raise_doubts(case: Case, description: Description) -> None:
    for line in description.lines:
        _ask_about_earlier_arrival(case, description, line)
        _note_short_warnings(case, line)
    _note_missing_followers(case)
    _ask_about_early_release(case, description)
    _ask_about_strays(case, description)
    if routes := [name for name in case.inputs.contacts if hint_of(name) == "station"]:
        case.notes.append(_ROUTES.format(names=", ".join(routes[:5]), station=STATION))


def _ask_about_earlier_arrival(case: Case, description: Description, line: Line) -> None:
    """A section over the road that was overlooked would make every warning seem longer than it was."""
    arrival = line.approaches[0].arrival
    arrivals = sample([train[arrival].start for train in line.track.forward])
    known = set(description.sections)
    for contact in case.inputs.contacts.values():
        if contact in known or contact.flashes or case.causes.is_relay(contact):
            continue
        before = sum(has_edge(contact.starts, time, -_JUST_BEFORE, -1) for time in arrivals)
        is_usual = before >= max(ENOUGH_TRAINS, len(arrivals) / 2)
        if not is_usual or case.causes.follows(contact, "start", after="start"):
            continue
        text = _EARLIER.format(name=contact.name, arrival=arrival.name)
        about, question_id = [case.warning, contact, *line.sections], f"input:{contact.name}"
        answer = case.interview.ask(question_id, text, IS_SECTION, about, line.track.typical_run)
        if answer == "section" and question_id in case.interview.answered:
            raise CannotLearn(_UNSTEADY.format(name=contact.name))


def _ask_about_early_release(case: Case, description: Description) -> None:
    """This excuses a road that opens with the train on it, so only a person may say so."""
    downs = [role.contact for role in description.roles if role.role.endswith(".down")]
    for line in description.lines:
        approach, trains = line.approaches[0], line.track.forward
        opened = sum(
            any(contact.at(spell.start) and not contact.at(spell.end) for contact in (case.warning, *downs))
            for spell in (train[approach.arrival] for train in trains)
        )
        last = (approach.trigger, *approach.via)[-1]
        # A fast train may clear a short section before the relays have ended the warning.
        if line.road != "overlap" and (opened > len(trains) / 2 or line.releasing[0] is last):
            text = _ENDS_EARLY.format(name=last.name, road=approach.arrival.name)
            about = [case.warning, *downs, *line.sections]
            answer = case.interview.ask("release", text, _RELEASES, about, line.track.typical_run)
            description.released_by_approach = answer == "approach"
            return


def _note_short_warnings(case: Case, line: Line) -> None:
    arrival, trains = line.approaches[0].arrival, line.track.forward
    short = sum((case.warned_for(train[arrival].start) or 0) < case.owed for train in trains)
    if line.road != "long" and short > max(2, len(trains) / 4):
        case.notes.append(_MANY_SHORT.format(short=short, trains=len(trains), name=arrival.name))


def _note_missing_followers(case: Case) -> None:
    """With the start relay named as the warning, a crossing that stayed dark would pass."""
    warnings = case.warning.spells
    for contact in case.inputs.contacts.values():
        if contact is case.warning or len(contact.spells) < 0.8 * len(warnings):
            continue
        following = sum(has_edge(contact.starts, each.start, 0, case.relay_time) for each in warnings)
        missed = sum(not contact.during(each) for each in warnings if each.length >= case.warning_time / 2)
        if following >= 0.8 * len(warnings) and missed:
            case.notes.append(_MISSED.format(name=contact.name, warning=case.warning.name, missed=missed))
            return


def _ask_about_strays(case: Case, description: Description) -> None:
    sections, warnings = description.sections, case.warning.spells
    strays = [each for each in warnings if not any(section.during(each) for section in sections)]
    if len(strays) <= len(warnings) / 20:
        return
    counted = _STRAYS.format(strays=len(strays), warnings=len(warnings))
    # A manual closure moves one input of its own, and a train moves two or more.
    moving = [
        contact
        for contact in case.inputs.contacts.values()
        if contact.spells
        and not case.causes.is_relay(contact)
        and sum(bool(contact.during(each)) for each in strays) >= max(2, 0.6 * len(contact.spells))
    ]
    if len(moving) < 2 and len(strays) <= len(warnings) / 4:
        case.notes.append(counted)
        return
    tracks = "; ".join(", ".join(each.name for each in line.sections) for line in description.lines)
    text = _IS_ALL.format(strays=counted, tracks=tracks)
    shown = next((each for each in strays if moving and moving[0].during(each)), strays[0])
    answer = case.interview.ask("tracks", text, _ALL_OPTIONS, [case.warning, *moving], shown)
    if answer == "incomplete" and "tracks" in case.interview.answered:
        raise CannotLearn(_MISSING_TRACK, STATION)
