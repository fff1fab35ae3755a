"""Which approaches apply now: the routes that are locked, the deciding switches, and call-ons."""

from pzsdiag.analysis.moments import Moment
from pzsdiag.analysis.passages.paths import Path


class Claims:
    __slots__ = ("contacts", "since", "taken")

    def __init__(self) -> None:
        self.contacts: dict[str, bool | None] = {}
        """By point: routes, switches, call-ons and the crossing's own."""
        self.since: dict[str, Moment] = {}
        self.taken: set[str] = set()
        """One locking of a route serves one train."""

    def locked(self, route: str) -> bool | None:
        return self.contacts.get(f"{route}.locked")

    def free_route(self, path: Path) -> str | None:
        """A route of the path that is locked, and that no train has used yet."""
        return next((route for route in path.routes if self.locked(route) and route not in self.taken), None)

    def applies(self, path: Path) -> bool:
        return not path.routes or self.free_route(path) is not None

    def may_apply(self, path: Path) -> bool:
        return self.applies(path) or any(self.locked(route) is None for route in path.routes)

    def counts(self, path: Path, place: int) -> bool:
        """Whether the switches surely lead from this section of the path to the road."""
        return all(self.contacts.get(point) for point, last in path.switches if place <= last)

    def leads_away(self, path: Path, place: int) -> bool:
        return any(self.contacts.get(point) is False for point, last in path.switches if place <= last)

    def terms(self, path: Path) -> Path:
        return path.call_on if path.call_on and self.contacts.get(f"{path.signal}.call_on") else path
