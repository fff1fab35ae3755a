"""What the log cannot settle is put to a person, with a typical train to look at."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND, Instant
from pzsdiag.logs.learning.inputs import Contact, Inputs, Spell

_MARGIN = 10 * SECOND
_MOST_LANES = 16

STATION = Text(
    "Learning covers plain tracks, on which a section starts the warning. It cannot work out a station's "
    "routes, signals and switches, nor a warning that depends on them. Describe such a crossing by hand: "
    "`pzsdiag init --example trebivlice` gives a station to start from.",
    "Ze záznamu lze odvodit jen prosté koleje, na nichž výstrahu spouští úsek. Jízdní cesty, návěstidla a "
    "výhybky stanice ani výstrahu, která na nich závisí, odvodit nelze. Takový přejezd popište ručně: "
    "`pzsdiag init --example trebivlice` vytvoří vzor stanice.",
)
_NO_OPTION = Text(
    "{given} is no answer to the question {id}; the answers are: {values}",
    "{given} není odpověď na otázku {id}; možné odpovědi: {values}",
)
_NO_FIGURE = Text(
    "the answer to {id} is a number of seconds, not {given}", "odpovědí na {id} je počet sekund, ne {given}"
)


class CannotLearn(InputError):
    """The log does not show enough, or shows something that cannot be described without a person."""


@dataclass(frozen=True, slots=True)
class Option:
    value: str
    """What is given as the answer."""
    label: Text

    @classmethod
    def of(cls, contact: Contact) -> "Option":
        return cls(contact.name, Text(contact.name, contact.name))


@dataclass(frozen=True, slots=True)
class Lane:
    name: str
    rest: int
    """The value that the input has between its spells."""
    spells: tuple[tuple[float, float], ...]
    """When it left that value and returned to it, in seconds from the start of the example."""


@dataclass(frozen=True, slots=True)
class Example:
    """A typical train, for a timing diagram."""

    start: Instant
    seconds: float
    lanes: tuple[Lane, ...]


@dataclass(frozen=True, slots=True)
class Question:
    id: str
    """The same for the same log, whatever else is answered."""
    text: Text
    options: tuple[Option, ...]
    """The likeliest first."""
    inputs: tuple[str, ...]
    """The names of the inputs that it is about."""
    example: Example


class Interview:
    """Holds the answers so far, and collects the questions that have none."""

    def __init__(self, inputs: Inputs, answers: Mapping[str, str]) -> None:
        self._inputs, self._answers = inputs, answers
        self.open: list[Question] = []
        self.answered: set[str] = set()

    def figure(self, question_id: str) -> float | None:
        """An answer in seconds need not be one of the options, since the table knows better than the log."""
        if (given := self._answers.get(question_id)) is None:
            return None
        if not re.fullmatch(r"[0-9]{1,3}([.,][0-9]+)?", given):
            raise CannotLearn(_NO_FIGURE.format(given=repr(given), id=question_id))
        self.answered.add(question_id)
        return float(given.replace(",", "."))

    def answer(self, question_id: str, options: Sequence[Option]) -> str | None:
        """An answer also counts where the log would have settled the matter."""
        if (given := self._answers.get(question_id)) is None:
            return None
        values = [option.value for option in options]
        if given not in values:
            raise CannotLearn(_NO_OPTION.format(given=repr(given), id=question_id, values=", ".join(values)))
        self.answered.add(question_id)
        return given

    def ask(
        self, question_id: str, text: Text, options: Sequence[Option], about: Sequence[Contact], train: Spell
    ) -> str:
        """With no answer yet, learning goes on with the likeliest, only to find its further questions."""
        if (given := self.answer(question_id, options)) is not None:
            return given
        names = tuple(contact.name for contact in about)
        example = _example(about, self._inputs.contacts.values(), train)
        self.open.append(Question(question_id, text, tuple(options), names, example))
        return options[0].value


def _example(about: Sequence[Contact], others: Iterable[Contact], train: Spell) -> Example:
    shown = Spell(train.start - _MARGIN, train.end + _MARGIN)
    moving = [each for each in others if each not in about and each.during(shown)]
    lanes = [_lane(contact, shown) for contact in [*about, *moving][: max(_MOST_LANES, len(about))]]
    lanes.sort(key=lambda lane: (not lane.spells, lane.spells))
    return Example(shown.start, shown.length / SECOND, tuple(lanes))


def _lane(contact: Contact, shown: Spell) -> Lane:
    def seconds(time: int) -> float:
        return round(min(max(time - shown.start, 0), shown.length) / SECOND, 3)

    spells = tuple((seconds(start), seconds(end)) for start, end in contact.during(shown))
    return Lane(contact.name, contact.rest, spells)
