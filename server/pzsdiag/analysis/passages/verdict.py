"""A passage's verdict, and the reason why it is undetermined."""

from pzsdiag.analysis.guard.watch import DOUBTFUL_PASSAGE
from pzsdiag.analysis.moments import NEVER
from pzsdiag.analysis.passages.file import PassageFile
from pzsdiag.analysis.results import Check, Finding, Verdict
from pzsdiag.analysis.rule import RULES, Stage
from pzsdiag.analysis.tracking.readings import Ending, Run
from pzsdiag.core.text import Text

_LONG_ENOUGH = Text("the warning was long enough; ", "výstraha byla dost dlouhá; ")
_NO_TRAIN = Text(
    "later changes of the sections showed that this was no train of its own",
    "pozdější změny úseků ukázaly, že nešlo o samostatný vlak",
)
_TWO_READINGS = Text(
    "the sections allow two readings, and one of them is unsafe",
    "úseky připouštějí dva výklady a jeden z nich je nebezpečný",
)
_ENDS_BEFORE_ARRIVAL = Text("the record ends before the train arrives", "záznam končí před příjezdem vlaku")
_ENDS_BEFORE_CLEAR = Text("the record ends before the road is clear", "záznam končí před uvolněním přejezdu")
_NOT_RECORDED = Text("the warning is not recorded", "výstraha se nezaznamenává")
_DATA_MISSING = Text("data is missing during the passage", "během průjezdu chybějí data")
_UNDER_WAY = Text("the train is still under way", "vlak dosud jede")
_VANISHED = Text(
    "the train did not arrive, and nothing shows whether it backed out",
    "vlak nedojel a nic neukazuje, zda se vrátil",
)
_FAR_ARRIVAL = Text(
    "the section over the road is too long to show when the train reached it",
    "úsek na přejezdu je příliš dlouhý, než aby ukázal okamžik příjezdu vlaku",
)
_NO_KILOMETRES = Text(
    "with no kilometres, the record does not show closely enough when the train reached the road",
    "bez kilometrických poloh záznam neurčuje dost přesně, kdy vlak dojel k vozovce",
)
_TOO_CLOSE = Text(
    "the warning time is too close to its limit for the record's resolution",
    "doba výstrahy je na rozlišení záznamu příliš blízko své meze",
)
_MEANWHILE = Text("“{title}” was reported during the passage", "během průjezdu byl hlášen nález „{title}“")
_NOT_LIT = Text(
    "the record does not show the road warned for all the time that the train needed that",
    "záznam nedokládá výstrahu po celou dobu, kdy ji vlak potřeboval",
)
_NOT_RULED_OUT = Text("“{title}” cannot be ruled out", "nález „{title}“ nelze vyloučit")


def verdict_and_reason(
    file: PassageFile, run: Run, checks: list[Check], warning: Check | None, cut_off: bool
) -> tuple[Verdict, Text | None]:
    doubtful = any(check.rule == DOUBTFUL_PASSAGE.id and check.verdict == "violation" for check in checks)
    broken = any(check.verdict == "violation" and check.rule != DOUBTFUL_PASSAGE.id for check in checks)
    if broken or any(map(_condemns, file.findings.values())):
        return "violation", None
    why = _TWO_READINGS if doubtful else _doubt(file, run, checks, warning, cut_off)
    if why is None:
        return "ok", None
    passed = _LONG_ENOUGH if warning and warning.verdict == "ok" and file.choice else Text("", "")
    return "undetermined", Text(passed.en + why.en, passed.cs + why.cs)


def _condemns(finding: Finding) -> bool:
    """A fault of the equipment may explain a bad passage, but does not make a good one bad."""
    return finding.verdict == "violation" and RULES[finding.rule].stage in (Stage.CONTROL, Stage.EFFECT)


def _doubt(
    file: PassageFile, run: Run, checks: list[Check], warning: Check | None, cut_off: bool
) -> Text | None:
    """Why a passage that breaks no rule is not ok."""
    figures = file.figures
    unsure = next((check for check in checks if check.verdict != "ok" and not check.coarse), None)
    if not file.choice:
        return _NO_TRAIN
    if run.blind != NEVER and (
        unsure or not run.arrived or not run.arrival_seen or run.ending is Ending.UNSEEN
    ):
        return _DATA_MISSING
    if cut_off and not (run.ending or (figures.clearing and figures.clearing.shown)):
        return _ENDS_BEFORE_CLEAR if run.arrived else _ENDS_BEFORE_ARRIVAL
    if run.arrived and not figures.warning_recorded:
        return _NOT_RECORDED
    if unsure and unsure is warning and warning.high is not None:
        if run.way.schematic:
            return _NO_KILOMETRES
        return _FAR_ARRIVAL if figures.arrival and figures.arrival.far else _TOO_CLOSE
    if unsure and run.ending is Ending.VANISHED:
        return _VANISHED
    if unsure:
        return _DATA_MISSING if unsure is warning else _NOT_RULED_OUT.format(title=RULES[unsure.rule].title)
    if file.spoiled_by:
        return _MEANWHILE.format(title=RULES[file.spoiled_by].title)
    if not figures.lit_throughout:
        return _NOT_LIT
    judged = warning if run.arrived else run.ending
    return None if judged else _UNDER_WAY
