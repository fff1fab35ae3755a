"""A plain crossing's log, written train by train, so that a test can spoil exactly what it is about."""

from datetime import datetime, timedelta
from random import Random

from pzsdiag.logs.learning.inputs import read_inputs
from pzsdiag.logs.learning.learner import Proposal, learn
from pzsdiag.logs.reading.reader import LogFile, open_raw_logs
from tests.support.logs import save_csv

START = datetime.fromisoformat("2026-03-02 06:00")
TL = 30


def train(number, *, delay=0.5, pace=None, one_way=False):
    """Spells in seconds from the trigger. A and B are the approaches, M lies over the road and W warns.

    At line speed (a pace of 1) it reaches the road after 32 s.
    """
    rng = Random(number)
    pace = pace or rng.choice((1, rng.uniform(0.5, 1), rng.uniform(0.5, 1)))
    near, far = ("A", "B") if one_way or number % 2 else ("B", "A")
    length = rng.uniform(1, 5)
    spells = {near: (0, 32 + length), "M": (32, 33.5 + length), far: (33.5, 65 + length)}
    spells = {name: (start / pace, end / pace) for name, (start, end) in spells.items()}
    return spells if delay is None else spells | {"W": (delay, spells["M"][1] + 0.4)}


def with_booms(spells, number, *, names=("up", "down"), lowering=7):
    rng = Random(f"{names} {number}")
    leaves, cleared = spells["W"][0] + 10 + rng.uniform(0, 0.4), spells["M"][1] + rng.uniform(0.3, 0.7)
    booms = {names[0]: (leaves, cleared + 6), names[1]: (leaves + lowering + rng.uniform(0, 0.1), cleared)}
    return spells | booms | {"W": (spells["W"][0], spells["M"][1] + 7.2)}


def changes(trains, inverted=()):
    """Time, name and value, with an opening state and a train every ten minutes."""
    names = dict.fromkeys(name for spells in trains for name in spells)
    found = [(0, name, 0) for name in names]
    for number, spells in enumerate(trains, 1):
        phase = 600 * number + Random(number).random()
        for name, (start, end) in spells.items():
            found += [(phase + start, name, 1), (phase + end, name, 0)]
    return [
        (START + timedelta(seconds=seconds), name, value ^ (name in inverted))
        for seconds, name, value in sorted(found, key=lambda change: change[0])
    ]


def save(path, trains, inverted=(), names=None):
    rows = [
        (time.isoformat(" ", "milliseconds"), (names or {}).get(name, name), value)
        for time, name, value in changes(trains, inverted)
    ]
    return save_csv(path, [("time", "point", "value"), *rows])


def learned(path, *, tL=TL, language="en", **answers):
    """An answer's id is written with `_` for its colon."""
    with open_raw_logs([LogFile(path)]) as log:
        inputs = read_inputs(log)
    answers = {key.replace("_", ":"): value for key, value in answers.items()}
    return learn(inputs, crossing="P1", warning_time_s=tL, answers=answers, language=language)


def asked(result):
    """Each question's id, with its options."""
    assert not isinstance(result, Proposal), "nothing was asked"
    return {question.id: [option.value for option in question.options] for question in result}
