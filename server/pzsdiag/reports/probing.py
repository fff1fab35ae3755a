"""What `pzsdiag probe` saw, as lines for an engineer who stands at the cabinet."""

from collections.abc import Iterator
from datetime import tzinfo

from pzsdiag.core.times import to_datetime
from pzsdiag_drivers.probing import Probe, Sighting
from pzsdiag_drivers.readings import Condition
from pzsdiag_drivers.settings import PointSettings, SourceSettings

_MENDED = {"link": "answers", "clock": "its clock is right", "overflow": "keeps up again"}


def survey_lines(probe: Probe) -> Iterator[str]:
    for source in probe.sources:
        status = probe.field.status[source.id]
        yield f"{source.id} ({source.url}): {'answers' if status.up else 'FAILS: ' + status.cause}"
        if fault := probe.clock_faults.get(source.id):
            yield f"  clock: {fault}; changes are timed as they arrive"
        if status.up:
            yield from _point_table(source, probe)
        yield ""
    read = sum(seen.reading.value is not None for seen in probe.points.values())
    yield f"Points read: {read} of {len(probe.points)}."


def change_line(change: Sighting | Condition, zone: tzinfo) -> str:
    if isinstance(change, Condition):
        time, what = change.time, f"{change.source}: {_MENDED[change.kind] if change.ok else change.cause}"
    else:
        remarks = filter(None, (change.raw and f"raw {change.raw}", change.cause))
        time, what = change.reading.time, f"{change.reading.point} = {_value(change)}  ({'; '.join(remarks)})"
    return f"{to_datetime(time, zone).time().isoformat('milliseconds')}  {what}"


def _point_table(source: SourceSettings, probe: Probe) -> Iterator[str]:
    rows = [("point", "value", "raw", "read from")]
    for name, point in source.points.items():
        seen = probe.points[name]
        rows.append((name, _value(seen), seen.raw or "-", _origin(point)))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
        if row[0] in source.points and (cause := probe.points[row[0]].cause):
            yield f"    ! {cause.removeprefix(source.points[row[0]].describe() + ': ')}"


def _origin(point: PointSettings) -> str:
    steps = (point.invert and "inverted", point.scale != 1 and f"× {point.scale:g}", point.label)
    return ", ".join([point.describe(), *(step for step in steps if step)])


def _value(seen: Sighting) -> str:
    return "unknown" if seen.reading.value is None else str(seen.reading.value)
