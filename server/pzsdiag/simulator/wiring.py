"""Which points a simulated site has, and sources that map every one of them."""

from collections.abc import Iterable, Mapping

from pzsdiag.core.events import split_point
from pzsdiag.site.model import Site, with_tables
from pzsdiag.site.points import is_contact, points_of
from pzsdiag_drivers.addresses import OPC_UA
from pzsdiag_drivers.point_settings import PointSettings
from pzsdiag_drivers.settings import SourceSettings

_SCALES = {"battery_v": 0.01, "temperature_c": 0.1}


def railway_points(site: Site) -> list[str]:
    """Every point that the site's equipment can have. A treadle has only `occupied`."""
    treadles = {section.id: ("occupied",) for section in site.section if section.kind == "treadle"}
    known = [f"{owner}.{role}" for owner, roles in (points_of(site) | treadles).items() for role in roles]
    return known + site.other_inputs


def is_opcua(source: SourceSettings) -> bool:
    return source.endpoint.scheme == OPC_UA


def fully_wired(site: Site, poll_ms: int = 100) -> Site:
    """The site with every point mapped: counters on OPC UA, crossings and interlocking each on Modbus."""
    return wired_for(site, railway_points(site), poll_ms)


def wired_for(site: Site, points: Iterable[str], poll_ms: int = 100) -> Site:
    counters: dict[str, PointSettings] = {}
    relays: dict[str, PointSettings] = {}
    interlocking: dict[str, PointSettings] = {}
    at_crossings = {*site.crossings, *(indicator.id for indicator in site.indicator)}
    for point in points:
        owner, role = split_point(point)
        mapping = relays if owner in at_crossings else interlocking
        if owner in site.sections:
            counters[point] = PointSettings(node=f"nsu=urn:pzsdiag:simulator;s={point}")
        elif is_contact(role):
            mapping[point] = PointSettings(discrete_input=len(mapping))
        else:
            mapping[point] = PointSettings(
                input_register=len(mapping), type="int16", scale=_SCALES.get(role, 1)
            )
    sources = (
        SourceSettings(id="relays", url="modbus+tcp://127.0.0.1:5020", poll_ms=poll_ms, points=relays),
        SourceSettings(
            id="interlocking", url="modbus+tcp://127.0.0.1:5021", poll_ms=poll_ms, points=interlocking
        ),
        SourceSettings(id="counters", url="opc.tcp://127.0.0.1:4840", points=counters),
    )
    return with_tables(site, source=tuple(source for source in sources if source.points))


def with_other_inputs(site: Site, names: Mapping[str, tuple[str, ...]]) -> Site:
    """`names` are by crossing. No source maps them yet."""
    crossings = (
        each.model_copy(update={"other_inputs": names.get(each.id, each.other_inputs)})
        for each in site.crossing
    )
    return with_tables(site, crossing=tuple(crossings))
