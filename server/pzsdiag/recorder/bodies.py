"""How the journal stores a passage or a finding: as JSON, deflated against a dictionary of its usual text."""

import zlib
from typing import Literal

import msgspec

from pzsdiag.analysis.results import Finding, Passage
from pzsdiag.core.codec import from_json
from pzsdiag.core.damage import UnreadableRecordError

Kind = Literal["passage", "finding"]
Result = Passage | Finding

_CHECK = (
    '{"rule":"%s","verdict":"ok","detail":"%s","measured":%s,"low":%s,"high":%s,"limit":%s,"bound":"%s",'
    '"margin":%s,"unit":"%s","start":1800000000000000000,"end":1800000000000000000,"coarse":false}'
)
_CHECKS = (
    ("slow-barrier", "A lowering", 8.1, 7.9, 8.3, 10, "max", 1.9, "s"),
    ("slow-barrier", "B raising", 7.1, 6.9, 7.3, 10, "max", 2.9, "s"),
    ("short-prering", "", 12.1, 11.9, 12.3, 11.5, "min", 0.6, "s"),
    ("barrier-not-down", "", 15.1, 14.9, 15.3, 0, "min", 15.1, "s"),
    ("short-warning", "", 45.1, 44.9, 45.3, 30.5, "min", 14.6, "s"),
    ("late-end", "", 0.5, 0.3, 0.7, 6, "max", 5.5, "s"),
    ("early-end", "", 0, 0, 0, 1, "max", 1.0, "s"),
    ("late-warning", "", 0.5, 0.3, 0.7, 1.0, "max", 0.5, "s"),
    ("overspeed", "", 55.1, 54.9, 55.3, 63.0, "max", 7.9, "km/h"),
)
# Part of the stored format: a body can be read only with these very bytes. Never change them.
_DICTIONARY = (
    '"subject":"P","verdict":"violation","priority":2,"message":{"en":"The warning ","cs":"Výstraha "},'
    '"crossings":["P"],"passage":null,"commands":[],"lasting":false,"ended":null,"expires":null,'
    '"verdict":"undetermined","approach":"even","verdict":"ok","time":1000,"direction":"falling","arrival":1'
    '{"id":"","crossing":"P","approach":"odd","verdict":"ok","time":1000,"start":1000,"end":1000,'
    '"direction":"rising","arrival":1000,"cleared":1000,"warning_s":5,"required_s":3,"margin_s":2,'
    f'"closure_s":6,"speed_kmh":5,"axles":null,"checks":[{",".join(_CHECK % check for check in _CHECKS)}],'
    '"findings":[],"commands":[],"site_version":"","movement":"train","arrival_latest":null,'
    '"cleared_earliest":null,"at_least":false,"reason":null}'
).encode()
# Raw deflate with a window of 4 kB, whose state is small enough to be copied for each body.
_WINDOW = -12
_PRIMED = zlib.compressobj(9, zlib.DEFLATED, _WINDOW, 5, zdict=_DICTIONARY)


def kind_of(result: Result) -> Kind:
    return "passage" if isinstance(result, Passage) else "finding"


def plain_body(result: Result) -> str:
    """For a record that will soon be replaced, and is not worth deflating."""
    return msgspec.json.encode(result).decode()


def packed_body(result: Result) -> bytes:
    deflater = _PRIMED.copy()
    return deflater.compress(msgspec.json.encode(result)) + deflater.flush()


def result_of(kind: str, body: str | bytes) -> Result:
    """Text is plain JSON, as all bodies of format 1 are."""
    try:
        if isinstance(body, bytes):
            body = zlib.decompressobj(_WINDOW, _DICTIONARY).decompress(body)
        return from_json(Passage, body) if kind == "passage" else from_json(Finding, body)
    except (zlib.error, ValueError):
        raise UnreadableRecordError("a passage or a finding cannot be read") from None
