"""What `pzsdiag probe` saw, as lines for an engineer who stands at the cabinet."""

import json
from collections.abc import Iterator, Mapping, Sequence
from datetime import tzinfo
from typing import TYPE_CHECKING

from pzsdiag.core.times import to_datetime
from pzsdiag.reports.wording.points import role_of, state_text
from pzsdiag_drivers.diagnosis import Remedy
from pzsdiag_drivers.point_settings import PointSettings
from pzsdiag_drivers.probing import Probe, Sighting
from pzsdiag_drivers.readings import Condition
from pzsdiag_drivers.settings import SourceSettings

if TYPE_CHECKING:
    from pzsdiag_drivers.opcua.browsing import ListedNode, NodeList

_MENDED = {
    "link": "answers",
    "clock": "its clock is right",
    "overflow": "keeps up again",
    "certificate": "its certificates are in order",
}
_LONGEST_VALUE = 40


def survey_lines(probe: Probe, remedies: Mapping[str, Remedy | None]) -> Iterator[str]:
    for source in probe.sources:
        status = probe.field.status[source.id]
        yield f"{source.id} ({source.url}): answers" if status.up else failure_line(source, status.cause)
        if fault := probe.clock_faults.get(source.id):
            yield f"  clock: {fault}; changes are timed as they arrive"
        if (fault := probe.certificate_faults.get(source.id)) and fault != status.cause:
            yield f"  warning: {fault}"
        if status.up:
            yield from _point_table(source, probe)
        elif source.id in remedies:
            yield from _remedy_lines(remedies[source.id])
        yield ""
    read = sum(seen.reading.value is not None for seen in probe.points.values())
    yield f"Points read: {read} of {len(probe.points)}."


def failure_line(source: SourceSettings, cause: str) -> str:
    return f"{source.id} ({source.url}): FAILS: {cause}"


def change_line(change: Sighting | Condition, zone: tzinfo) -> str:
    if isinstance(change, Sighting):
        raw = f"raw {change.raw}" if change.raw else ""
        remarks = filter(None, (raw, _state(change), change.cause))
        time, what = change.reading.time, f"{change.reading.point} = {_value(change)}  ({'; '.join(remarks)})"
    else:
        time, what = change.time, f"{change.point or change.source}: {change.cause or _MENDED[change.kind]}"
    return f"{to_datetime(time, zone).time().isoformat('milliseconds')}  {what}"


def node_lines(source: SourceSettings, listed: "NodeList") -> Iterator[str]:
    yield f"{source.id} ({source.url}): answers"
    rows = [(node.path, node.type, _node_value(node), node.node) for node in listed.nodes]
    yield from _aligned([("path", "type", "value", "node"), *rows])
    for name, codes in {node.type: node.codes for node in listed.nodes if node.codes}.items():
        yield f"  {name}: {', '.join(f'{code} {meaning}' for code, meaning in codes.items())}"
    yield f"Variables: {len(rows)}{'' if listed.complete else '; the server has more than can be listed'}."


def _remedy_lines(remedy: Remedy | None) -> Iterator[str]:
    if remedy is None:
        yield "  Pauses, smaller reads, the other framing and any transaction id did not help."
        yield "  Check the unit id, and on a serial line the wiring, the baud rate and the parity."
    elif not remedy:
        yield "  It answered when it was tried again, alone, with the same settings."
    else:
        yield "  It answers with these lines in its [[source]]:"
        yield from (f"    {key} = {json.dumps(value)}" for key, value in remedy.items())


def _point_table(source: SourceSettings, probe: Probe) -> Iterator[str]:
    points = [(name, point, probe.points[name]) for name, point in source.points.items()]
    rows = [
        (name, _value(seen), _state(seen), seen.raw or "-", _origin(point)) for name, point, seen in points
    ]
    titles, *lines = _aligned([("point", "value", "state", "raw", "read from"), *rows])
    yield titles
    for line, (_, point, seen) in zip(lines, points, strict=True):
        yield line
        if seen.cause:
            yield f"    ! {seen.cause.removeprefix(point.address.en + ': ')}"
        if seen.warning:
            yield f"    ! warning: {seen.warning}"


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _origin(point: PointSettings) -> str:
    return ", ".join(filter(None, (point.address.en, point.decoding.en, point.label)))


def _value(seen: Sighting) -> str:
    return "unknown" if seen.reading.value is None else str(seen.reading.value)


def _state(seen: Sighting) -> str:
    """A contact in words, which show a missed inversion sooner than a 0 or a 1 does."""
    point, value = seen.reading.point, seen.reading.value
    return state_text(point, value).en if role_of(point).off and value is not None else ""


def _node_value(node: "ListedNode") -> str:
    if node.cause:
        return f"unknown: {node.cause}"
    if isinstance(node.value, int) and node.value in node.codes:
        return f"{node.value} ({node.codes[node.value]})"
    # A server's strings may hold control characters, which repr keeps from the terminal.
    text = repr(node.value) if isinstance(node.value, str) else str(node.value)
    return text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 1] + "…"
