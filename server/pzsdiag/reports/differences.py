"""A passage's first differences, as the API, the report and the text summary give them."""

from collections.abc import Sequence
from dataclasses import dataclass

from pzsdiag.analysis.results import Passage
from pzsdiag.core.text import Text, joined_texts
from pzsdiag.core.times import SECOND, Instant
from pzsdiag.habits.differences import Departure, Departures, Kind, departures
from pzsdiag.habits.links import FEWEST_NORMAL, Link
from pzsdiag.habits.takes import Step, Take
from pzsdiag.reports.wording.passages import is_after_arrival
from pzsdiag.reports.wording.points import input_name, role_of
from pzsdiag.reports.wording.quantities import clock_words, moment_words
from pzsdiag.site.model import Site

_FIRST, _FURTHER = Text("first difference", "první odchylka"), Text("further difference", "další odchylka")
_FACTS: dict[Kind, Text] = {
    "missing": Text("{input} did not change to {state}.", "Vstup {input} nepřešel do stavu {state}."),
    "late": Text("{input} changed to {state} late.", "Vstup {input} přešel do stavu {state} pozdě."),
    "early": Text("{input} changed to {state} too soon.", "Vstup {input} přešel do stavu {state} předčasně."),
    "extra": Text(
        "{input} changed to {state}, which it does not do then in normal passages.",
        "Vstup {input} přešel do stavu {state}, což v tu chvíli při běžných průjezdech nedělá.",
    ),
    "already": Text(
        "{input} stood at {state} before the train came, unlike in normal passages. "
        "It had been so since {since}.",
        "Vstup {input} byl na rozdíl od běžných průjezdů ve stavu {state} už před jízdou, a to od {since}.",
    ),
}
_HABIT = Text(
    "Normally it does so {usual} {cause} changes to {state}{outcome}.",
    "Běžně to udělá {usual} vstupu {cause} do stavu {state}{outcome}.",
)
_AFTER = Text("{low:.1f} s after", "{low:.1f} s po přechodu")
_BETWEEN = Text("{low:.1f} to {high:.1f} s after", "{low:.1f} až {high:.1f} s po přechodu")
_WITHIN = Text("within {high:.1f} s after", "do {high:.1f} s po přechodu")
_CAUSE_CAME = Text(", which happened at {time}", ", který nastal v {time}")
_TOOK = Text("; this time it took {seconds:.1f} s", "; tentokrát to trvalo {seconds:.1f} s")
_CAUSE_TO_COME = Text(", which had not happened", ", který dosud nenastal")

_NO_APPROACH = Text(
    "No approach announced this movement, so there are no normal passages to compare it with.",
    "Tuto jízdu neohlásil žádný přibližovací úsek, takže ji není s čím porovnat.",
)
_TOO_FEW = Text(
    "There are too few normal passages of this approach to compare with: {count}, and {needed} are needed.",
    "Pro porovnání je z tohoto směru málo běžných průjezdů: {count}, potřeba je {needed}.",
)
_NONE_ALIKE = Text(
    "Too few normal passages began as this one did, so it cannot be compared. "
    "Another train or a command may have been at work, or data is missing.",
    "Stejně jako tento začalo příliš málo běžných průjezdů, takže jej nelze porovnat. "
    "Mohl působit jiný vlak nebo povel, nebo chybějí data.",
)
_COMPARED = Text(
    "Compared with {count} normal passages of this approach{until}.",
    "Porovnáno s běžnými průjezdy z tohoto směru (počet: {count}){until}.",
)
_ALL_ALIKE = Text(
    "No input departs from the habits of {count} normal passages of this approach{until}.",
    "Žádný vstup se neodchyluje od běžných průjezdů z tohoto směru (počet: {count}){until}.",
)
_UNTIL = Text(
    ", as far as {time}; after that the train moved otherwise, or the record ends",
    ", a to do {time}; potom jel vlak jinak, nebo záznam končí",
)
_NOTHING = Text("", "")


@dataclass(frozen=True, slots=True, kw_only=True)
class Difference:
    point: str
    kind: Kind
    value: int
    """What the contact went to, should have gone to, or stood at."""
    time: Instant
    """When it moved, or was due to."""
    follows: str | None
    """The point whose change it normally follows."""
    after_arrival: bool
    """It came once the train was on the road, so it may be a result of what happened there."""
    message: Text


@dataclass(frozen=True, slots=True)
class Differences:
    differences: list[Difference]
    """The earliest first. An input that merely follows one of them is not listed."""
    compared_with: int
    """How many normal passages; 0 if there are too few."""
    note: Text
    """What it was compared with, or why it could not be."""


def differences_of(passage: Passage, take: Take, normals: Sequence[Take], site: Site) -> Differences:
    found = departures(take, normals, went_wrong=passage.verdict == "violation")
    told = [_told(each, passage, site) for each in found.found]
    return Differences(told, found.compared_with, _note(found, len(normals), passage, site))


def too_few(passage: Passage, count: int) -> Differences:
    if not (count or passage.approach):
        return Differences([], 0, _NO_APPROACH)
    return Differences([], 0, _TOO_FEW.format(count=count, needed=FEWEST_NORMAL))


def name_of_difference(place: int) -> Text:
    return _FURTHER if place else _FIRST


def _note(found: Departures, normal: int, passage: Passage, site: Site) -> Text:
    if normal < FEWEST_NORMAL:
        return too_few(passage, normal).note
    if not found.compared_with:
        return _NONE_ALIKE
    until = _UNTIL.format(time=clock_words(found.until, site.zone)) if found.until else _NOTHING
    return (_COMPARED if found.found else _ALL_ALIKE).format(count=found.compared_with, until=until)


def _told(departure: Departure, passage: Passage, site: Site) -> Difference:
    step, link = departure.step, departure.link
    since = moment_words(departure.time, site.zone)
    message = _FACTS[departure.kind].format(
        input=input_name(step.point, site), state=_state(step, site), since=since
    )
    if link:
        habit = _HABIT.format(
            usual=_usual(link),
            cause=input_name(link.cause.point, site),
            state=_state(link.cause, site),
            outcome=_outcome(departure, site),
        )
        message = joined_texts([message, habit], " ")
    return Difference(
        point=step.point,
        kind=departure.kind,
        value=step.value,
        time=departure.time,
        follows=link.cause.point if link else None,
        after_arrival=is_after_arrival(departure.time, passage),
        message=message,
    )


def _usual(link: Link) -> Text:
    low, high = round(link.low / SECOND, 1), max(round(link.high / SECOND, 1), 0.1)
    if low <= 0:
        return _WITHIN.format(high=high)
    return (_AFTER if low == high else _BETWEEN).format(low=low, high=high)


def _outcome(departure: Departure, site: Site) -> Text:
    if departure.cause_time is None or (departure.delay or 0) < 0:
        return _CAUSE_TO_COME
    if departure.delay is None:
        return _CAUSE_CAME.format(time=clock_words(departure.cause_time, site.zone, 1))
    return _TOOK.format(seconds=departure.delay / SECOND)


def _state(step: Step, site: Site) -> Text:
    role = role_of(step.point, site)
    if not (role.owner and role.off):
        return Text(str(step.value), str(step.value))
    return Text("“{words}”", "„{words}“").format(words=role.name if step.value else role.off)
