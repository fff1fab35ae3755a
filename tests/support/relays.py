"""A log of P3376 with three internal relays, whose last train a test may spoil."""

from pzsdiag.core.times import HOUR, format_time, to_ns
from tests.support import morning

RELAYS = ('id = "P3376"', 'id = "P3376"\nother_inputs = ["SR", "VR", "DI 17"]')
AT_REST = {"BC5-J1.occupied": 0, "BC5-J2.occupied": 0, "P3376.warning": 0, "SR": 1, "VR": 0, "DI 17": 0}
TRAIN = {
    ("BC5-J2.occupied", 1): 0,
    ("SR", 0): 0.2,
    ("VR", 1): 0.3,
    ("P3376.warning", 1): 0.4,
    ("BC5-J1.occupied", 1): 36,
    ("BC5-J2.occupied", 0): 40,
    ("SR", 1): 40.2,
    ("VR", 0): 40.3,
    ("P3376.warning", 0): 40.4,
    ("BC5-J1.occupied", 0): 90,
}


def rows(last, normal=12, more=()):
    """`last` moves the last train's changes to other seconds, or leaves them out with None."""
    start = morning.at("06:00:00")
    changes = [(start, name, value) for name, value in AT_REST.items()]
    for number in range(1, normal + 2):
        own = TRAIN if number <= normal else TRAIN | last
        timed = [(seconds, *change) for change, seconds in own.items() if seconds is not None]
        timed += more if number > normal else ()
        changes += [(start + number * HOUR + to_ns(seconds), *change) for seconds, *change in sorted(timed)]
    changes.append((changes[-1][0] + HOUR // 2, *changes[-1][1:]))
    return [["time", "point", "value"], *([format_time(time), name, value] for time, name, value in changes)]


def without(*names):
    return {change: None for change in TRAIN if change[0] in names}


def site_file(folder):
    path = folder / "site.toml"
    path.write_text(morning.SITE_FILE.read_text("utf-8").split("[[source]]")[0].replace(*RELAYS), "utf-8")
    return path
