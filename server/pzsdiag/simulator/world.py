"""The world: a site's equipment at rest, its lines, and the clock that runs them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from random import Random
from typing import get_args

import simpy

from pzsdiag.core.events import CLOCK_ROLE, LINK_ROLE, split_point
from pzsdiag.core.times import SECOND
from pzsdiag.design.limits import limits_of
from pzsdiag.simulator.board import Board, Steps
from pzsdiag.simulator.crossing import CrossingLogic
from pzsdiag.simulator.detection import Detection
from pzsdiag.simulator.house import keep_house
from pzsdiag.simulator.interlocking import Interlocking
from pzsdiag.simulator.layout import Way, lines_of
from pzsdiag.simulator.path import Kind, Path
from pzsdiag.simulator.path_builder import PathBuilder
from pzsdiag.simulator.truth import TrueEpisode, Truth
from pzsdiag.simulator.wiring import is_opcua, railway_points
from pzsdiag.site.course import SIGNS
from pzsdiag.site.model import Site

_ON_AT_REST = {"positive", "mains", "charger_ok", "ok", "up", "plus", LINK_ROLE, CLOCK_ROLE}
_HOUSE_ROLES = ("battery_v", "temperature_c")
_SETTLE_S = 4


@dataclass(frozen=True, eq=False)
class SimulatedLine:
    """A connected piece of railway. One episode runs on it at a time."""

    paths: tuple[Path, ...]
    crossings: tuple[str, ...]
    ids: frozenset[str]
    turn: simpy.Resource

    @property
    def train_paths(self) -> list[Path]:
        return [path for path in self.paths if path.kind == "train"]

    def twin(self, path: Path, kind: Kind, *, back: bool = False) -> Path | None:
        """The path of another kind over the same sections."""
        sections = path.sections[::-1] if back else path.sections
        found = (other for other in self.paths if other.kind == kind and other.sections == sections)
        return next((other for other in found if (other.direction != path.direction) == back), None)


class World:
    """It records the points that the site maps; all of them if it has no sources."""

    def __init__(
        self, site: Site, start: int, seed: int = 0, counts: Mapping[str, float] | None = None
    ) -> None:
        self.site = site
        self.rng = Random(seed)
        self.truth = Truth()
        self.board = Board(start, set(self._source_points()) if site.source else railway_points(site))
        self.detection = Detection(self.board, self.rng, site, self.truth)
        self.interlocking = Interlocking(self.board, site, self.detection)
        self.limits = {crossing.id: limits_of(crossing) for crossing in site.crossing}
        self.crossings = {
            crossing.id: CrossingLogic(
                self.board,
                self.rng,
                crossing,
                self.limits[crossing.id],
                [indicator.id for indicator in site.indicators_of_crossing.get(crossing.id, ())],
            )
            for crossing in site.crossing
        }
        self.lines = [line for ways in lines_of(site) if (line := self._line(ways)).train_paths]
        self._come_to_rest(counts or {})

    def run_until(self, time: int) -> None:
        if (seconds := (time - self.board.start) / SECOND) > self.board.now:
            self.board.env.run(seconds)

    def spawn(self, steps: Steps) -> simpy.Process:
        return self.board.env.process(steps)

    def play(self, line: SimulatedLine, name: str, steps: Steps) -> Steps:
        """Run one episode when the line is free, and let its crossings come to rest."""
        with line.turn.request() as turn:
            yield turn
            start = self.board.time
            self.truth.episodes_begun.append((start, name, line.crossings))
            yield from steps
            yield from self.settle(line)
            self.truth.episodes.append(TrueEpisode(name, start, self.board.time, line.ids))

    def settle(self, line: SimulatedLine) -> Steps:
        yield from self.board.wait_until(lambda: all(self.crossings[name].at_rest for name in line.crossings))
        yield self.board.wait(_SETTLE_S)

    def _source_points(self) -> Iterator[str]:
        for source in self.site.source:
            yield from source.points
            yield f"{source.id}.{LINK_ROLE}"
            if is_opcua(source):
                yield f"{source.id}.{CLOCK_ROLE}"

    def _line(self, ways: list[Way]) -> SimulatedLine:
        builders = [
            PathBuilder(self.site, self.limits, way, direction, kind)
            for way, direction, kind in product(ways, SIGNS, get_args(Kind))
        ]
        paths = tuple(path for builder in builders if (path := builder.path()))
        crossings = tuple(dict.fromkeys(visit.crossing for path in paths for visit in path.visits))
        ids = {section.id for way in ways for section in way}
        ids |= {owner for crossing in crossings for owner in self.site.owners_of_crossing[crossing]}
        ids |= {thing.id for thing in self.site.signal if thing.section in ids}
        ids |= {thing.id for thing in self.site.switch if thing.section in ids}
        ids |= {route.id for route in self.site.route if route.signal in ids}
        ids |= {source for owner in ids for source in self.site.sources_of_owner.get(owner, ())}
        return SimulatedLine(paths, crossings, frozenset(ids), simpy.Resource(self.board.env))

    def _come_to_rest(self, counts: Mapping[str, float]) -> None:
        for point in dict.fromkeys([*railway_points(self.site), *self._source_points()]):
            owner, role = split_point(point)
            if owner in self.crossings and point in self.crossings[owner].relays.by_point:
                continue
            if role in ("axles_in", "axles_out") and owner in self.site.sections:
                # Counters start just short of wrapping, so that every long run sees them wrap.
                nearly_full = max(self.site.sections[owner].axle_wrap - 100, 0)
                self.board.set(point, counts.get(f"{owner}.axles_in", nearly_full))
            elif role not in _HOUSE_ROLES or owner not in self.crossings:
                self.board.set(point, int(point.rpartition(".")[2] in _ON_AT_REST))
        for crossing in self.crossings:
            if any(self.board.records(f"{crossing}.{role}") for role in _HOUSE_ROLES):
                self.spawn(keep_house(self.board, Random(self.rng.random()), crossing))
        while self.board.env.peek() == 0:
            self.board.env.step()
