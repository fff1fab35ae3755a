"""One train's claim on one crossing, from its announcement until it has gone."""

import math

from pzsdiag.simulator.path import Lead, Visit
from pzsdiag.simulator.world import World
from pzsdiag.site.track import Route


class Call:
    def __init__(self, world: World, visit: Visit) -> None:
        self._world = world
        self.visit = visit
        self.logic = world.crossings[visit.crossing]
        self.entered: list[Lead] = []
        self.announced_by: list[str] = []
        self.arrival = 0
        self.since = math.inf
        self._over = False

    def applies(self, lead: Lead) -> bool:
        routes = lead.approach.routes
        return not routes or any(map(self._world.interlocking.is_locked, routes))

    def enter(self, lead: Lead) -> None:
        self.entered.append(lead)
        if self.applies(lead):
            self.announced_by.append(lead.approach.id)
            # A warning that is already on is kept for the next train rather than deferred again.
            self._world.board.later(0 if self.logic.closing else lead.approach.tzvs, self.start)

    def route_locked(self, route: Route) -> None:
        """Nothing is deferred for a train that is already in the approach."""
        for lead in self.entered:
            if route.id in lead.approach.routes:
                self.announced_by.append(lead.approach.id)
                self.start()

    def start(self) -> None:
        if self.since == math.inf and not self._over:
            self.since = self._world.board.now
            self.logic.call(self)

    def arrive(self) -> None:
        self.arrival = self._world.board.time

    def clear(self) -> None:
        self.withdraw()
        if self.visit.gone > self.visit.clear:
            self.logic.annul(self)

    def gone(self) -> None:
        self.logic.end_annulment(self)

    def withdraw(self) -> None:
        self._over = True
        self.logic.release(self)
