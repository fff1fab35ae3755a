"""Which approaches apply now: the routes that are locked, the deciding switches, and call-ons."""

from pzsdiag.analysis.moments import Moment, moment_of
from pzsdiag.analysis.passages.paths import Path
from pzsdiag.core.events import Event


class Claims:
    __slots__ = ("_locked", "closed_anyway", "contacts", "since", "taken")

    def __init__(self) -> None:
        self.contacts: dict[str, bool | None] = {}
        """By point: routes, switches, call-ons and the crossing's own."""
        self.since: dict[str, Moment] = {}
        self.taken: set[str] = set()
        """One locking of a route serves one train."""
        self.closed_anyway: frozenset[str] = frozenset()
        """Which of manual closure and failure are in force."""
        self._locked: dict[str, bool | None] = {}

    def record(self, owner: str, role: str, event: Event) -> bool | None:
        value = self.contacts[event.point] = None if event.value is None else bool(event.value)
        if role == "locked":
            self._locked[owner], self.since[event.point] = value, moment_of(event)
            if value is False:
                self.taken.discard(owner)
        elif role in ("manual_close", "failure"):
            self.closed_anyway = self.closed_anyway | {role} if value else self.closed_anyway - {role}
        return value

    def free_route(self, path: Path) -> str | None:
        """A route of the path that is locked, and that no train has used yet."""
        for route in path.routes:
            if self._locked.get(route) and route not in self.taken:
                return route
        return None

    def applies(self, path: Path) -> bool:
        return not path.routes or self.free_route(path) is not None

    def may_apply(self, path: Path) -> bool:
        return self.applies(path) or None in map(self._locked.get, path.routes)

    def counts(self, path: Path, place: int) -> bool:
        """Whether the switches surely lead from this section of the path to the road."""
        return not path.switches or all(
            self.contacts.get(point) for point, last in path.switches if place <= last
        )

    def leads_away(self, path: Path, place: int) -> bool:
        return any(self.contacts.get(point) is False for point, last in path.switches if place <= last)

    def terms(self, path: Path) -> Path:
        return path.call_on if path.call_on and self.contacts.get(f"{path.signal}.call_on") else path
