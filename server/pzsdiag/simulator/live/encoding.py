"""What a device holds so that a point's mapping reads the simulated value: the drivers' decoding, undone."""

from collections.abc import Sequence

from pzsdiag_drivers.point_settings import Code, PointSettings


def raw_number(value: float, mapping: PointSettings) -> float:
    if mapping.invert:
        return 1 - value
    raw = (value - mapping.add) / mapping.scale
    while mapping.bit is None and (raw in mapping.unknown_when or round(raw) in mapping.unknown_when):
        raw += 1
    return raw


def shared_code(contacts: Sequence[tuple[float, PointSettings]]) -> Code:
    """A code that gives each of these contacts its value. If there is none, one for the first."""
    fitting = [
        mapping.states.true if bool(value) != mapping.invert else mapping.states.false
        for value, mapping in contacts
        if mapping.states
    ]
    return next((code for code in fitting[0] if all(code in codes for codes in fitting)), fitting[0][0])
