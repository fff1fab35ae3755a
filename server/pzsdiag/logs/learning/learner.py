"""Learning from start to end: the inputs and the answers so far give a site file, or further questions."""

from collections.abc import Mapping
from dataclasses import dataclass

from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import to_ns
from pzsdiag.logs.learning.causes import Causes
from pzsdiag.logs.learning.description import Case, Description, Role
from pzsdiag.logs.learning.doubts import raise_doubts
from pzsdiag.logs.learning.inputs import Inputs
from pzsdiag.logs.learning.lines import find_lines
from pzsdiag.logs.learning.pairing import place_booms
from pzsdiag.logs.learning.questions import CannotLearn, Interview, Question
from pzsdiag.logs.learning.signs import (
    place_annulment,
    place_by_name,
    place_manual_closure,
    place_white_light,
)
from pzsdiag.logs.learning.warning import find_warning
from pzsdiag.logs.learning.writing import SiteFile
from pzsdiag.logs.reading.reader import Progress, no_progress
from pzsdiag.site.base import check_id

_LEAST_TL_S, _MOST_TL_S = 10, 300
_BAD_TIME = Text(
    f"the warning time tL is in seconds, and must lie between {_LEAST_TL_S} and {_MOST_TL_S}",
    f"přibližovací doba tL se zadává v sekundách a musí být mezi {_LEAST_TL_S} a {_MOST_TL_S}",
)
_BAD_ID = Text(
    "{id} cannot be a crossing's id; give one such as P3376, with no dot",
    "{id} nemůže být označením přejezdu; zadejte například P3376, bez tečky",
)
_NOT_ASKED = Text(
    "The answer to {id} was not used, since this log raises no such question.",
    "Odpověď na otázku {id} se nepoužila, protože u tohoto záznamu taková otázka nevzniká.",
)


@dataclass(frozen=True, slots=True)
class Proposal:
    text: str
    """The site file."""
    notes: tuple[Text, ...]
    """What a person should check, or could add."""
    roles: dict[str, str]
    """The point of each input that was given a role."""


def learn(
    inputs: Inputs,
    *,
    crossing: str,
    warning_time_s: float,
    answers: Mapping[str, str],
    language: Language = "en",
    progress: Progress = no_progress,
) -> Proposal | list[Question]:
    """`answers` holds an option's value for each question's id. `language` is that of the file's comments.

    Raises CannotLearn for a log with too few trains, for a station, and for an answer that does not fit.
    """
    check_request(crossing, warning_time_s)
    answers = dict(answers)
    given, warning_time = answers.pop("warning", None), to_ns(warning_time_s)
    interview = Interview(inputs, answers)
    progress("learning", 0)
    causes = Causes(inputs)
    progress("learning", 0.5)
    warning = find_warning(inputs, causes, interview, crossing, warning_time, given)
    if warning is None:
        return interview.open
    case = Case(inputs, causes, interview, crossing, warning.contact, warning_time)
    description = _describe(case, warning)
    progress("learning", 1)
    if interview.open:
        return interview.open
    unused = [_NOT_ASKED.format(id=each) for each in answers if each not in interview.answered]
    file = SiteFile(case, description, language)
    return Proposal(file.text(), (*case.notes, *unused), file.roles)


def check_request(crossing: str, warning_time_s: float) -> None:
    """For a caller that would rather know before a long log is read."""
    if not _LEAST_TL_S <= warning_time_s <= _MOST_TL_S:
        raise CannotLearn(_BAD_TIME)
    try:
        is_free = check_id(crossing).casefold() != "pzsdiag"
    except ValueError:
        is_free = False
    if not is_free:
        raise CannotLearn(_BAD_ID.format(id=repr(crossing[:40])))


def _describe(case: Case, warning: Role) -> Description:
    description = Description(find_lines(case), [warning])
    place_booms(case, description)
    place_annulment(case, description)
    place_white_light(case, description)
    place_manual_closure(case, description)
    place_by_name(case, description)
    raise_doubts(case, description)
    return description
