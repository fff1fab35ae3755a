"""An approach's trigger and deferral. The trigger leads the warning by a constant time."""

from collections.abc import Sequence

from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND, SECOND
from pzsdiag.logs.learning.delays import Habit, habit_of
from pzsdiag.logs.learning.description import ANSWERED, REACTION, Approach, Case
from pzsdiag.logs.learning.inputs import Contact
from pzsdiag.logs.learning.questions import STATION, CannotLearn, Option
from pzsdiag.logs.learning.tracks import ENOUGH_TRAINS, Track, Train

_TIMER_VARIES = 1200 * MILLISECOND
_WELL_BEFORE = 3 * SECOND
_USUAL_REACTION_S = 0.4

_LEADS = Text(
    "leads the warning by {seconds:.1f} s in {times} of {trains} trains",
    "předchází výstrahu o {seconds:.1f} s u {times} z {trains} vlaků",
)
_MIRRORED = Text(
    "assumed from the other direction: too few trains show it",
    "předpoklad podle opačného směru: ukazuje to příliš málo vlaků",
)
_HABIT = Text(
    "a habit of {times} trains, and no design value: compare it with the table",
    "zvyklost {times} vlaků, nikoli projektová hodnota: porovnejte ji s tabulkou",
)
_CHECK_DEFERRAL = Text(
    "The warning habitually waits {seconds} s after {name}. That is written as a deferral (tzvs). If the "
    "table gives none, or a shorter one, correct it, or late warnings will pass.",
    "Výstraha po obsazení {name} obvykle čeká {seconds} s. Je to zapsáno jako odložení výstrahy (tzvs). "
    "Pokud je tabulka neuvádí nebo uvádí kratší, opravte je, jinak opožděné výstrahy projdou.",
)
_WHICH_TRIGGER = Text(
    "Which section starts the warning for trains from {name}? None leads it by a constant time in "
    "enough trains.",
    "Který úsek spouští výstrahu pro vlaky od {name}? Žádný ji u dostatku vlaků nepředchází o stálou dobu.",
)
_BY_ROUTE = Option(
    "route", Text("it depends on a route or a signal", "závisí to na jízdní cestě nebo návěstidle")
)
_STARTS_ELSEWHERE = Text(
    "The warning starts before trains reach {name}, the first section that they all pass.",
    "Výstraha začíná dříve, než vlaky obsadí {name}, první úsek, kterým projíždějí všechny.",
)
_WHICH_DEFERRAL = Text(
    "The warning often starts {seconds:.1f} s after {name} is occupied. Does the table give that as a "
    "deferral (tzvs), or is it a fault? {why}",
    "Výstraha často začíná {seconds:.1f} s po obsazení {name}. Uvádí to tabulka jako odložení výstrahy "
    "(tzvs), nebo jde o poruchu? {why}",
)
_FEW = Text("Too few trains show it.", "Ukazuje to příliš málo vlaků.")
_SOONER = Text("For other trains it starts sooner.", "U jiných vlaků začíná dříve.")
_HARMFUL = Text("It leaves some trains too short a warning.", "Některým vlakům tak zbude krátká výstraha.")
_NO_DEFERRAL = Text(
    "there is no deferral, so these warnings are late", "odložení není, výstrahy jsou opožděné"
)
_DEFERRAL = Text("the deferral is {seconds} s", "odložení výstrahy je {seconds} s")


def approach_of(case: Case, track: Track, arrival: Contact, arrival_evidence: Text | None) -> Approach:
    """For the forward trains. The evidence for the arrival is None where only the opposite trains give it."""
    before = track.sections[: track.sections.index(arrival)]
    habits = {section: lead_of(case, track.forward, section, arrival) for section in before}
    trigger, is_answered = _trigger(case, track, arrival, habits)
    habit = habits[trigger]
    measured = _LEADS.format(seconds=habit.seconds, times=habit.times, trains=len(track.forward))
    via = before[before.index(trigger) + 1 :]
    evidence = (ANSWERED if is_answered else measured, arrival_evidence or _MIRRORED)
    return Approach(trigger, via, arrival, *evidence, *_deferral(case, track, trigger, arrival))


def mirrored(case: Case, track: Track, arrival: Contact, opposite: Approach) -> Approach:
    """For a direction in which too few trains ran. Without it, a train on the wrong track goes unjudged."""
    before = track.sections[: track.sections.index(arrival)]
    trigger, *via = before[-1 - len(opposite.via) :]
    return Approach(
        trigger, tuple(via), arrival, _MIRRORED, _MIRRORED, *_deferral(case, track, trigger, arrival)
    )


def lead_of(case: Case, trains: Sequence[Train], section: Contact, arrival: Contact) -> Habit:
    return habit_of(_leads(case, trains, section, arrival).values(), _spread(case))


def _spread(case: Case) -> int:
    return _TIMER_VARIES + case.inputs.resolution


def _leads(case: Case, trains: Sequence[Train], section: Contact, arrival: Contact) -> dict[int, int]:
    """By each train's arrival, how long after the section the warning began; unless it was on already."""
    leads = {}
    for train in trains:
        arrives = train[arrival].start
        if (warned := case.warned_for(arrives)) is not None:
            lead = arrives - warned - train[section].start
            if lead >= -case.inputs.resolution - _TIMER_VARIES // 2:
                leads[arrives] = lead
    return leads


def _trigger(
    case: Case, track: Track, arrival: Contact, habits: dict[Contact, Habit]
) -> tuple[Contact, bool]:
    """Also says whether a person has named it."""
    trains, outermost = track.forward, track.sections[0]
    early = sum(case.warning.at(train[outermost].start - _WELL_BEFORE) is not None for train in trains)
    if early >= max(ENOUGH_TRAINS, 0.7 * len(trains)):
        raise CannotLearn(_STARTS_ELSEWHERE.format(name=outermost.name), STATION)
    # Trains of one speed keep the lead of an outer section constant too, so of two the nearer wins.
    most = max(habit.times for habit in habits.values())
    nearest_first = list(habits)[::-1]
    ranked = sorted(nearest_first, key=lambda section: -min(habits[section].times, 0.85 * most))
    options = [*map(Option.of, ranked), _BY_ROUTE]
    question_id, habit = f"trigger:{outermost.name}", habits[ranked[0]]
    answer = case.interview.answer(question_id, options)
    if answer is None:
        # A train that meets another may find the warning on already, and shows nothing.
        showing = len(_leads(case, trains, ranked[0], arrival))
        is_steady = habit.times >= max(showing / 2, len(trains) / 4)
        if is_steady and (habit.times >= ENOUGH_TRAINS or not _deferral_s(case, habit)):
            return ranked[0], False
        text, about = _WHICH_TRIGGER.format(name=outermost.name), [case.warning, *track.sections]
        answer = case.interview.ask(question_id, text, options, about, track.typical_run)
    if answer == _BY_ROUTE.value:
        raise CannotLearn(STATION)
    return next(section for section in ranked if section.name == answer), True


def _deferral_s(case: Case, habit: Habit) -> float:
    """In whole seconds, as timers are set, unless the log is exact enough to show otherwise."""
    resolution = case.inputs.resolution
    if habit.mean <= 0.9 * REACTION and habit.high <= REACTION + resolution + MILLISECOND:
        return 0
    seconds = max(0, habit.seconds - _USUAL_REACTION_S)
    is_whole = abs(seconds - round(seconds)) <= 0.15 + 0.25 * resolution / SECOND
    return round(seconds) if is_whole else round(seconds, 1)


def _deferral(case: Case, track: Track, trigger: Contact, arrival: Contact) -> tuple[float, Text]:
    """A deferral excuses a late warning, so it is asked for wherever it might be a fault."""
    leads = _leads(case, track.forward, trigger, arrival)
    habit = habit_of(leads.values(), _spread(case))
    seconds, question_id = _deferral_s(case, habit), f"deferral:{trigger.name}"
    if (given := case.interview.figure(question_id)) is not None:
        return given, ANSWERED
    if not seconds:
        return 0, ANSWERED
    if (doubt := _doubt(case, leads, habit)) is None:
        case.notes.append(_CHECK_DEFERRAL.format(seconds=seconds, name=trigger.name))
        return seconds, _HABIT.format(times=habit.times)
    why, likeliest = doubt
    options = [
        Option(f"{each:g}", _DEFERRAL.format(seconds=each) if each else _NO_DEFERRAL)
        for each in dict.fromkeys((likeliest, seconds, 0))
    ]
    text = _WHICH_DEFERRAL.format(seconds=habit.seconds, name=trigger.name, why=why)
    case.interview.ask(question_id, text, options, [case.warning, *track.sections], track.typical_run)
    return likeliest, ANSWERED


def _doubt(case: Case, leads: dict[int, int], habit: Habit) -> tuple[Text, float] | None:
    """Why the habit may be no deferral, and what the deferral then most likely is."""
    seconds, several = _deferral_s(case, habit), max(3, len(leads) / 10)
    shorter = [lead for lead in leads.values() if lead < habit.low - SECOND]
    sooner = habit_of(shorter, _spread(case))
    # Trains on another track start the warning sooner too, but by any time at all.
    if sooner.times >= max(4, several, len(shorter) / 2):
        return _SOONER, _deferral_s(case, sooner)
    if seconds >= 2 and _shortened(case, leads, habit) >= several:
        return _HARMFUL, 0
    if habit.times < max(ENOUGH_TRAINS, len(leads) / 2):
        return _FEW, seconds
    return None


def _shortened(case: Case, leads: dict[int, int], habit: Habit) -> int:
    """How many trains had too short a warning only because of the habitual delay."""
    return sum(
        habit.low <= lead <= habit.high and case.owed - lead <= (case.warned_for(arrives) or 0) < case.owed
        for arrives, lead in leads.items()
    )
