"""Crossings that a maintainer has marked as out of use, where no contact says so. No I/O."""

from collections.abc import Iterable

from pzsdiag.alarms.model import Action, SwitchOut
from pzsdiag.core.events import SWITCHED_OUT_ROLE
from pzsdiag.site.model import Site


def switched_out_point(crossing: str) -> str:
    return f"{crossing}.{SWITCHED_OUT_ROLE}"


def has_switch_out_contact(site: Site, crossing: str) -> bool:
    point = switched_out_point(crossing)
    return any(point in source.points for source in site.source)


class SwitchOuts:
    """A mark stands in for the contact `switched_out`, and gives way if that contact is mapped later."""

    def __init__(self, saved: Iterable[SwitchOut], changed: dict[str, SwitchOut]) -> None:
        self._latest = {each.crossing: each for each in saved}
        self._changed = changed
        self._values: dict[str, int | None] = {}
        """The value of the point of each crossing that was ever marked; None if it has left the site."""
        self._first_marks: list[str] = []

    def use_site(self, site: Site) -> None:
        self._values = {
            switched_out_point(crossing): int(mark.switched_out) if crossing in site.crossings else None
            for crossing, mark in self._latest.items()
            if not has_switch_out_contact(site, crossing)
        }

    def in_force(self) -> list[SwitchOut]:
        return [mark for crossing, mark in self._latest.items() if self.is_out(crossing)]

    def readings(self, now: int) -> list[tuple[str, int | None, int, int]]:
        """The first mark of a crossing comes after a 0, because a point's first value does not count as a
        change."""
        firsts, self._first_marks = self._first_marks, []
        values = [*((point, 0) for point in firsts), *self._values.items()]
        return [(point, value, now, 0) for point, value in values]

    def is_out(self, crossing: str) -> bool:
        return bool(self._values.get(switched_out_point(crossing)))

    def mark(self, crossing: str, switched_out: bool, action: Action) -> SwitchOut:
        if crossing not in self._latest:
            self._first_marks.append(switched_out_point(crossing))
        self._latest[crossing] = self._changed[crossing] = mark = SwitchOut(
            crossing=crossing, switched_out=switched_out, by=action.by, time=action.time, note=action.note
        )
        self._values[switched_out_point(crossing)] = int(switched_out)
        return mark
