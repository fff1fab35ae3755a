"""What the campaign counts."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

FACTS = (
    "trains",
    "passages",
    "passages ok",
    "passages violation",
    "passages undetermined",
    "faults planted",
    "faults found",
    "outages found",
    "alarms timed",
)
LIMITS = (
    "faults that the crossing's own outage hid",
    "faults that the resolution or a long section leaves open",
    "trains that the crossing's own outage hid",
    "doubts from the crossing's own outage",
    "warning times within the resolution of their limit",
    "warning times unknown after a break as brief as a bounce",
    "doubts about a train that backed out uncounted",
)
"""The data cannot tell, and the analysis claims nothing untrue."""
UNAVOIDABLE = (
    "unsafe runs passed as ok that no section shows",
    "alarms on lawful trains for what the contacts truly did",
    "trains listed twice that vanished uncounted for 30 s",
    "clearings shown late by an undeclared slow pick-up",
)
"""Wrong to a user, and counted so, although the data leaves no better answer. CI lets only these pass."""
WRONG = (
    "false alarms",
    "faults missed",
    "unsafe runs passed as ok",
    "late alarms",
    "wrong priorities",
    "trains lost",
    "trains doubled",
    "trains invented",
    "lawful trains called doubtful",
    "needless doubts",
    "wrong figures",
    "live differs",
    "simulator errors",
    *UNAVOIDABLE,
)


class Wrong(NamedTuple):
    kind: str
    what: str
    owner: str
    time: int
    episode: str
    run: tuple = ()


@dataclass
class Tally:
    counts: Counter = field(default_factory=Counter)
    planted: Counter = field(default_factory=Counter)
    delays: dict = field(default_factory=lambda: defaultdict(list))
    """By rule: seconds from certain to shown."""
    errors: list = field(default_factory=list)

    @property
    def avoidable(self):
        return [error for error in self.errors if error.kind not in UNAVOIDABLE]

    def add(self, other):
        self.counts += other.counts
        self.planted += other.planted
        self.errors += other.errors
        for rule, delays in other.delays.items():
            self.delays[rule] += delays
