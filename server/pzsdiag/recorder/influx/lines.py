"""The archive's stored format: records as line protocol, and rows back as records.

InfluxDB silently overwrites a row with the same tags and time. That makes a resent batch harmless, and
it means that no two records may share both. Lines are built by hand because `Point` costs 14 µs each.
"""

from zlib import crc32

from pzsdiag.analysis.results import Finding, Passage
from pzsdiag.core.codec import to_json
from pzsdiag.core.events import Event
from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND
from pzsdiag.recorder.bodies import Kind, Result, kind_of, result_of
from pzsdiag.recorder.influx.client import ArchiveError, Row
from pzsdiag.recorder.schema import crossings_of, rules_of, searchable

FORMAT = 1

_TAG = str.maketrans({",": r"\,", " ": r"\ ", "=": r"\=", "\n": "?", "\t": "?", "\\": "?"})


def event_line(server: str, event: Event) -> str:
    seq, point, value, time, uncertainty, baseline, received = event
    # One tag for the whole point would pass InfluxDB's limit of 100,000 values on a large site.
    owner, _, role = point.translate(_TAG).partition(".")
    known = 'quality="bad"' if value is None else f'quality="good",value={value}'
    return (
        f"event,owner={owner},role={role or '?'},server={server.translate(_TAG)} format={FORMAT}i,seq={seq}i,"
        f"point={_string(point)},{known},uncertainty_ns={uncertainty}i,baseline={baseline},"
        f"received_ns={received}i {time}"
    )


def result_line(server: str, result: Result, version: int) -> str:
    """`version` is the record's number in the journal: of two with one id, the higher holds."""
    fields: dict[str, str | float | None] = {
        "id": result.id,
        "verdict": result.verdict,
        "rules": rules_of(result),
        "crossings": searchable(list(crossings_of(result))),
        "site_version": result.site_version,
        "json": to_json(result),
    }
    tags, figures = _passage_columns(result) if isinstance(result, Passage) else _finding_columns(result)
    tag_text = ",".join(f"{key}={value.translate(_TAG)}" for key, value in {**tags, "server": server}.items())
    field_text = ",".join(
        f"{key}={_string(value) if isinstance(value, str) else value}"
        for key, value in {**fields, **figures}.items()
        if value is not None
    )
    # Two findings of one rule can share an instant, so the digits below a millisecond come from the id.
    time = result.time // MILLISECOND * MILLISECOND + crc32(result.id.encode()) % MILLISECOND
    numbers = f"format={FORMAT}i,version={version}i,time_ns={result.time}i"
    return f"{kind_of(result)},{tag_text} {numbers},{field_text} {time}"


def as_simulated(line: str) -> str:
    """The mark is a field, since a tag would put the line into another series."""
    record, _, time = line.rpartition(" ")
    return f"{record},simulated=true {time}"


def time_of_line(line: str) -> int:
    return int(line.rpartition(" ")[2])


def _passage_columns(passage: Passage) -> tuple[dict[str, str], dict[str, str | float | None]]:
    return {"crossing": passage.crossing}, {
        "approach": passage.approach,
        "judged": int(passage.verdict != "undetermined"),
        "warning_s": passage.warning_s,
        "required_s": passage.required_s,
        "margin_s": passage.margin_s,
        "closure_s": passage.closure_s,
        "speed_kmh": passage.speed_kmh,
    }


def _finding_columns(finding: Finding) -> tuple[dict[str, str], dict[str, str | float | None]]:
    return {"rule": finding.rule, "subject": finding.subject}, {
        "priority": finding.priority,
        "measured": finding.measured,
        "limit": finding.limit,
        "message": finding.message.en.replace("\n", " "),
    }


def _string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def event_from(row: Row) -> Event:
    _check_format(row)
    value = row.get("value") if row["quality"] == "good" else None
    return Event(
        row["seq"],
        row["point"],
        value,
        row["time"],
        row["uncertainty_ns"],
        row["baseline"],
        row["received_ns"],
    )


def result_from(kind: Kind, row: Row) -> Result:
    _check_format(row)
    return result_of(kind, row["json"])


def _check_format(row: Row) -> None:
    if row.get("format") != FORMAT:
        raise ArchiveError(
            Text(
                f"the archive holds a row of format {row.get('format')}; this pzsdiag reads {FORMAT}",
                f"archiv obsahuje řádek ve formátu {row.get('format')}; tento pzsdiag čte formát {FORMAT}",
            )
        )
