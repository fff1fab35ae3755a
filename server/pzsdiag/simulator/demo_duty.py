"""Whom to call, and where the crossings lie, in the demos. All of it is invented."""

from pzsdiag.site.duty import OnCall
from pzsdiag.site.model import Site, with_tables

_KM_IN_A_DEGREE = 72


def with_duty(site: Site) -> Site:
    """Each line gets a duty maintainer, and each crossing a location."""
    numbers = {line: number for number, line in enumerate(site.lines, 1)}
    on_call = (
        OnCall(name=f"Pohotovost údržby {number}", phone=f"000 000 {number:03}", lines=(line,))
        for line, number in numbers.items()
    )
    crossings = (
        each.model_copy(update={"location": _location(numbers[each.line], each.km or 0)})
        for each in site.crossing
    )
    return with_tables(site, on_call=tuple(on_call), crossing=tuple(crossings))


def _location(line: int, km: float) -> tuple[float, float]:
    """The lines run from west to east, where no railway does."""
    return round(49.2 + 0.08 * line, 5), round(14.6 + km / _KM_IN_A_DEGREE, 5)
