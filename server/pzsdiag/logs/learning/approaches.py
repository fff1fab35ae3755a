"""An approach's trigger and deferral. The trigger leads the warning by a constant time."""

from collections.abc import Sequence

from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND, SECOND
from pzsdiag.logs.learning.description import ANSWERED, Approach, Case
from pzsdiag.logs.learning.habits import Habit, habit_of
from pzsdiag.logs.learning.inputs import Contact
from pzsdiag.logs.learning.questions import Option
from pzsdiag.logs.learning.road import REACTION, typical, warning_before
from pzsdiag.logs.learning.tracks import ENOUGH_TRAINS, Track, Train

_TIMER_VARIES = 1200 * MILLISECOND
_USUAL_REACTION_S = 0.4

_LEADS = Text(
    "leads the warning by {seconds:.1f} s in {times} of {trains} trains",
    "předchází výstrahu o {seconds:.1f} s u {times} z {trains} vlaků",
)
_MIRRORED = Text(
    "assumed: no train came this way, so this mirrors the other direction",
    "předpoklad: tímto směrem nejel žádný vlak, jde o obraz opačného směru",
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
    "Which section starts the warning for trains from {name}? None leads it by a constant time in enough "
    "trains. If the warning waits for a route or a signal, this is a station, which cannot be learned.",
    "Který úsek spouští výstrahu pro vlaky od {name}? Žádný ji u dostatku vlaků nepředchází o stálou dobu. "
    "Pokud výstraha čeká na jízdní cestu nebo návěstidlo, jde o stanici, a tu ze záznamu odvodit nelze.",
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
    """For the forward trains. The evidence for the arrival is None where there were none to give it."""
    before = track.sections[: track.sections.index(arrival)]
    trains, evidence = track.forward, arrival_evidence or _MIRRORED
    if not trains:
        return Approach(before[-1], (), arrival, _MIRRORED, evidence)
    leads = {section: _leads(case, trains, section, arrival) for section in before}
    habits = {section: habit_of(leads[section].values(), _spread(case)) for section in before}
    trigger, is_answered = _trigger(case, track, habits)
    habit = habits[trigger]
    measured = _LEADS.format(seconds=habit.seconds, times=habit.times, trains=len(trains))
    deferral_s, deferral_evidence = _deferral(case, track, trigger, leads[trigger], habit)
    return Approach(
        trigger=trigger,
        via=before[before.index(trigger) + 1 :],
        arrival=arrival,
        trigger_evidence=ANSWERED if is_answered else measured,
        arrival_evidence=evidence,
        deferral_s=deferral_s,
        deferral_evidence=deferral_evidence,
    )


def _spread(case: Case) -> int:
    return _TIMER_VARIES + case.inputs.resolution


def _leads(case: Case, trains: Sequence[Train], section: Contact, arrival: Contact) -> dict[int, int]:
    """By each train's arrival, how long after the section the warning began; unless it was on already."""
    leads = {}
    for train in trains:
        arrives = train[arrival].start
        if (warned := warning_before(case, arrives)) is not None:
            lead = arrives - warned - train[section].start
            if lead >= -case.inputs.resolution - _TIMER_VARIES // 2:
                leads[arrives] = lead
    return leads


def _trigger(case: Case, track: Track, habits: dict[Contact, Habit]) -> tuple[Contact, bool]:
    # Trains of one speed keep the lead of an outer section constant too, so of two the nearer wins.
    most = max(habit.times for habit in habits.values())
    nearest_first = list(habits)[::-1]
    ranked = sorted(nearest_first, key=lambda section: -min(habits[section].times, 0.85 * most))
    options = [Option(section.name, Text(section.name, section.name)) for section in ranked]
    question_id, first = f"trigger:{track.sections[0].name}", ranked[0]
    answer = case.interview.answer(question_id, options)
    if answer is None:
        trains = len(track.forward)
        is_only_one = len(ranked) == 1 and trains < ENOUGH_TRAINS
        is_prompt = habits[first].times and not _deferral_s(case, habits[first])
        if is_only_one or (habits[first].times >= 0.5 * trains and (is_prompt or trains >= ENOUGH_TRAINS)):
            return first, False
        text = _WHICH_TRIGGER.format(name=track.sections[0].name)
        about = [case.warning, *track.sections]
        answer = case.interview.ask(question_id, text, options, about, typical(track.forward))
    return next(section for section in ranked if section.name == answer), True


def _deferral_s(case: Case, habit: Habit) -> float:
    is_prompt = habit.mean <= 0.9 * REACTION and habit.high <= REACTION + case.inputs.resolution + 1000
    return 0 if is_prompt else max(0, round(habit.seconds - _USUAL_REACTION_S, 1))


def _deferral(
    case: Case, track: Track, trigger: Contact, leads: dict[int, int], habit: Habit
) -> tuple[float, Text]:
    """A deferral excuses a late warning, so it is asked for wherever it might be a fault."""
    seconds = _deferral_s(case, habit)
    if not seconds:
        return 0, ANSWERED
    sooner = habit_of((lead for lead in leads.values() if lead < habit.low - SECOND), _spread(case))
    several = max(3, len(leads) / 10)
    why = None
    if habit.times < min(ENOUGH_TRAINS, len(track.forward) + 1) or habit.times < 0.5 * len(leads):
        why = _FEW
    if seconds >= 2 and _shortened(case, leads, habit) >= several:
        why = _HARMFUL
    if sooner.times >= several:
        why = _SOONER
    likely = [seconds, 0] if why in (None, _FEW) else [0, seconds]
    if why is _SOONER:
        likely = list(dict.fromkeys([_deferral_s(case, sooner), *likely]))
    options = [
        Option(f"{each:g}", _DEFERRAL.format(seconds=each) if each else _NO_DEFERRAL) for each in likely
    ]
    question_id = f"deferral:{trigger.name}"
    answer = case.interview.answer(question_id, options)
    if answer is None and why:
        text = _WHICH_DEFERRAL.format(seconds=habit.seconds, name=trigger.name, why=why)
        about = [case.warning, *track.sections]
        answer = case.interview.ask(question_id, text, options, about, typical(track.forward))
    if answer is not None:
        return float(answer), ANSWERED
    case.notes.append(_CHECK_DEFERRAL.format(seconds=seconds, name=trigger.name))
    return seconds, _HABIT.format(times=habit.times)


def _shortened(case: Case, leads: dict[int, int], habit: Habit) -> int:
    """How many trains had too short a warning only because of the habitual delay."""
    owed = case.warning_time - REACTION - case.inputs.resolution
    return sum(
        habit.low <= lead <= habit.high and owed - lead <= (warning_before(case, arrives) or 0) < owed
        for arrives, lead in leads.items()
    )
