"""Learns simulated crossings with only the warning's name given, and scores the roles and the verdicts.

    python -m tests.learning.trial --first 5000 --count 100
    python -m tests.learning.trial --first 5007 --count 1 --keep FOLDER

Every question is answered truthfully, and what comes of it is scored too.
"""

import argparse
import sys
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.core.times import MILLISECOND, SECOND, format_time
from pzsdiag.logs.learning.inputs import read_inputs
from pzsdiag.logs.learning.learner import Proposal, learn
from pzsdiag.logs.learning.questions import CannotLearn
from pzsdiag.logs.reading.reader import LogFile, open_logs, open_raw_logs
from pzsdiag.site.loader import load_site
from pzsdiag.site.model import Site
from pzsdiag.site.recorder import entries_of
from tests.learning.crossings import crossing

# A train's true arrival and its passage's lie no further apart, unless it stands just before the road.
_SAME_TRAIN = 5 * SECOND
MIXES = {
    "warnings": [{"faults": ("late-warning", "early-end")}],
    "faults": [{}],
    "awkward": [{"shape": "long"}, {"shape": "vud"}, {"manual_closure": True}],
}
"""All have short and missing warnings. `faults` adds faults of booms, lights and sections; about `awkward`
crossings a person must be asked."""


@dataclass
class Score:
    seed: int
    traits: str
    questions: list = field(default_factory=list)
    likeliest_was_right: int = 0
    refusal: str = ""
    wrong_roles: list = field(default_factory=list)
    unplaced: list = field(default_factory=list)
    """Roles that the true description has and the learned one lacks."""
    roles: int = 0
    other_verdicts: list = field(default_factory=list)
    trains: int = 0
    short: int = 0
    short_but_ok: list = field(default_factory=list)

    @property
    def faults(self):
        return [*filter(None, [self.refusal]), *self.wrong_roles, *self.other_verdicts, *self.short_but_ok]


def score(seed, folder, **fixed):
    simulated = crossing(seed, **fixed)
    way = "one way" if simulated.one_way else "both ways"
    result = Score(seed, f"{simulated.shape}, {way}, {simulated.resolution_s} s")
    log = folder / "log.csv"
    log.write_text(simulated.csv())
    (folder / "names.txt").write_text("".join(f"{a} {b}\n" for a, b in simulated.meanings.items()))
    with open_raw_logs([LogFile(log)]) as raw:
        inputs = read_inputs(raw)
    try:
        proposal = _interview(simulated, inputs, result)
    except CannotLearn as refusal:
        result.refusal = f"refused: {refusal.problems[0]}"
        return result
    (folder / "site.toml").write_text(proposal.text)
    learned, true = load_site(folder / "site.toml"), true_description(simulated)
    _score_roles(simulated, learned, true, result)
    _score_verdicts(simulated, _results(learned, log), _results(true, log), result)
    return result


def true_description(simulated):
    """As a person who knows the crossing would write it from the table: tL, and no kilometres."""
    site, true = simulated.site, simulated.site.crossing[0]
    arrivals = {approach.arrival for approach in true.approach}
    road = {"road": "long"} if simulated.shape == "long" else {}
    keys = {"id", "trigger", "via", "arrival", "tzvs"}
    names = {name: {"ignore": True} for name in simulated.meanings}
    names |= {name: {"point": point, "invert": invert} for name, (point, invert) in simulated.points.items()}
    described = true.model_dump(include={"id", "type", "barriers", "released_by"}) | {
        "printed": {"tL": simulated.warning_time_s},
        "approach": [approach.model_dump(include=keys) for approach in true.approach],
    }
    sections = [
        {"id": each.id, "track": each.track, **(road if each.id in arrivals else {})}
        for each in sorted(site.section, key=lambda each: (each.track, each.km))
    ]
    return Site.model_validate(
        {"format": 1, "section": sections, "crossing": [described], "recorder_names": names}
    )


def _interview(simulated, inputs, result):
    answers = {"warning": simulated.warning}
    while True:
        found = learn(inputs, crossing="X", warning_time_s=simulated.warning_time_s, answers=answers)
        if isinstance(found, Proposal):
            return found
        question = found[0]
        result.questions.append(question.id)
        true = [each.value for each in question.options if _is_true(simulated, question, each.value)]
        if not true and question.id.startswith("deferral:"):
            true = [f"{_deferral(simulated, question):g}"]
        if not true:
            raise CannotLearn(f"no answer to {question.id} is true")
        answers[question.id] = true[0]
        result.likeliest_was_right += true[0] == question.options[0].value


def _deferral(simulated, question):
    trigger = simulated.meanings[question.id.partition(":")[2]].removesuffix(".occupied")
    return next((each.tzvs for each in simulated.site.crossing[0].approach if each.trigger == trigger), 0)


def _is_true(simulated, question, answer):
    kind, _, name = question.id.partition(":")
    crossing = simulated.site.crossing[0]
    subject, meaning = simulated.meanings.get(name, ""), simulated.meanings.get(answer, "")
    if kind == "road":
        meant = {simulated.meanings.get(each) for each in answer.removesuffix(":long").split("+")}
        if answer == "none":
            return not any(simulated.meanings[each].endswith(".occupied") for each in question.inputs)
        arrivals = {f"{each.arrival}.occupied" for each in crossing.approach}
        is_whole = len(meant) == (2 if simulated.shape == "overlap" else 1)
        return is_whole and meant <= arrivals and answer.endswith(":long") == (simulated.shape == "long")
    if kind == "deferral":
        return abs(float(answer) - _deferral(simulated, question)) < 0.5
    return {
        "trigger": any(meaning == f"{each.trigger}.occupied" for each in crossing.approach),
        "release": answer == crossing.released_by,
        "white": meaning == "X.positive" or answer == "none",
        "boom": meaning == subject.replace(".up", ".down")
        or answer == ("down" if subject.endswith(".down") else "other"),
        "input": (answer == "section") == (subject.endswith(".occupied") and " " not in subject),
        "closure": (answer == "manual") == (subject == "X.manual_close"),
        "tracks": (answer == "complete") == (question.text.en.count(";") + 1 == len(crossing.approach) // 2),
    }[kind]


def roles_of(site):
    """The entry of each input that has a role."""
    return {
        name: entry
        for name, entries in site.recorder_names.items()
        for entry in entries_of(entries)
        if entry.point and entry.point.partition(".")[2] not in site.crossing[0].other_inputs
    }


def _score_roles(simulated, learned, true, result):
    """Ids and the booms' letters are free. All else must be the truth, and a repeater is not its original."""
    given, true_ids, booms = roles_of(learned), {}, {}
    for name, entry in given.items():
        point, invert = simulated.points.get(name, ("", False))
        own, real = entry.point.split("."), point.split(".")
        if own[-1] != real[-1] or entry.invert != invert:
            result.wrong_roles.append(f"{simulated.meanings[name]} is taken for {entry}")
        elif own[-1] == "occupied":
            true_ids[own[0]] = real[0]
        elif own[1] == "barrier" and booms.setdefault(own[2], real[2]) != real[2]:
            result.wrong_roles.append(f"{point} is paired with boom {booms[own[2]]}")
    moving = Counter(name for _, name, _ in simulated.rows)
    result.roles = len(given)
    result.unplaced = [
        point.rpartition(".")[2]
        for name, (point, _) in simulated.points.items()
        if name not in given and moving[name] > 1
    ]
    result.wrong_roles += _wrong_layout(learned, true, true_ids)


def _wrong_layout(learned, true, true_ids):
    for track in {section.track for section in learned.section}:
        order = [true_ids.get(each.id, "?") for each in learned.section if each.track == track]
        rows = [" ".join(each.id for each in true.section if each.track == n).split() for n in (0, 1)]
        runs = [row[at : at + len(order)] for row in rows for at in range(len(row))]
        if order not in runs and order[::-1] not in runs:
            yield f"the sections are in the order {order}"
    ways = {(each.trigger, *each.via, each.arrival): each.tzvs for each in true.crossing[0].approach}
    if len(learned.crossing[0].approach) != len(ways):
        yield f"there are {len(ways)} approaches, not {len(learned.crossing[0].approach)}"
    for each in learned.crossing[0].approach:
        way = tuple(true_ids.get(name) for name in (each.trigger, *each.via, each.arrival))
        if way not in ways:
            yield f"there is no approach {way}"
        elif each.tzvs > ways[way] + 0.5:
            yield f"the deferral of {way} is {ways[way]}, not {each.tzvs}"
    if learned.crossing[0].released_by != true.crossing[0].released_by:
        yield f"it is released by {learned.crossing[0].released_by}"


def _results(site, path):
    with open_logs([LogFile(path)], site) as log:
        return analyze(site, log.events())


def _verdicts(results):
    """By arrival and verdict, the rules behind it."""
    rules = {finding.id: finding.rule for finding in results.findings}
    found = defaultdict(list)
    for passage in results.passages:
        found[_to_the_ms(passage.arrival), passage.verdict].append([rules[each] for each in passage.findings])
    return found


def _score_verdicts(simulated, learned, true, result):
    ours, theirs = _verdicts(learned), _verdicts(true)
    result.trains = len(true.passages)
    for key in dict.fromkeys([*ours, *theirs]):
        if len(ours[key]) != len(theirs[key]):
            result.other_verdicts.append(f"{key[1]} at {key[0]}: learned {ours[key]}, true {theirs[key]}")
    for train in simulated.passages:
        if train.short:
            result.short += 1
            near = [
                each
                for each in learned.passages
                if each.arrival and abs(each.arrival - train.at_road) < _SAME_TRAIN
            ]
            if train.owed_s - train.warning_s >= 1 and near and all(each.verdict == "ok" for each in near):
                result.short_but_ok.append(f"a warning of {train.warning_s:.1f} s at {train.at_road} is ok")


def _to_the_ms(time):
    """Rows with one time stand a nanosecond apart, so the inputs that are read change the last digits."""
    return time and format_time(time // MILLISECOND * MILLISECOND)


def report(scores):
    unasked = [each for each in scores if not each.questions]
    asked = [each for each in scores if each.questions]
    questions = Counter(question.partition(":")[0] for each in asked for question in each.questions)
    yield f"{len(scores)} crossings, {sum(each.trains for each in scores)} passages"
    yield f"no question, and all right: {sum(not each.faults for each in unasked)} of {len(unasked)}"
    yield f"asked, and all right once answered: {sum(not each.faults for each in asked)} of {len(asked)}"
    right = sum(each.likeliest_was_right for each in asked)
    yield f"questions: {dict(questions)}; the first option was right in {right} of {questions.total()}"
    yield f"refused: {sum(bool(each.refusal) for each in scores)}"
    wrong = sum(len(each.wrong_roles) for each in scores)
    yield f"roles given: {sum(each.roles for each in scores)}; wrong: {wrong}"
    yield f"left with no role: {dict(Counter(role for each in scores for role in each.unplaced))}"
    passed = sum(len(each.short_but_ok) for each in scores)
    yield f"short warnings: {sum(each.short for each in scores)}; passed as ok: {passed}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--keep", type=Path, help="a folder for the last log, its names and its site file")
    parser.add_argument("--mix", choices=MIXES, default="warnings", help="the kind of crossings and faults")
    parser.add_argument("--resolution", type=float, default=1, choices=(1, 0.1, 0.01), help="in seconds")
    options, scores = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(options.first, options.first + options.count):
            fixed = MIXES[options.mix][seed % len(MIXES[options.mix])]
            scores.append(
                found := score(seed, options.keep or Path(scratch), resolution_s=options.resolution, **fixed)
            )
            if found.faults or found.questions:
                print(
                    f"seed {seed} ({found.traits}):",
                    *found.questions,
                    *found.faults[:3],
                    sep="\n    ",
                    flush=True,
                )
    print(*report(scores), sep="\n")
    sys.exit(any(each.faults for each in scores))


if __name__ == "__main__":
    main()
