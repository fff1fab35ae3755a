"""A look at the field for commissioning: every point with its raw value, and then every change."""

import asyncio
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from typing import NamedTuple

from pzsdiag_drivers.field import Field
from pzsdiag_drivers.opcua.credentials import ReadSecret
from pzsdiag_drivers.readings import Condition, Reading
from pzsdiag_drivers.settings import SourceSettings


class Sighting(NamedTuple):
    reading: Reading
    baseline: bool
    raw: str
    cause: str
    warning: str


class Probe:
    """The listener of its own field."""

    def __init__(
        self,
        sources: Sequence[SourceSettings],
        now: Callable[[], int],
        read_secret: ReadSecret,
        is_contact: Callable[[str], bool] = lambda _: False,
    ) -> None:
        self.sources = [source for source in sources if source.points]
        self.field = Field(self, now, read_secret, is_contact=is_contact)
        self.points: dict[str, Sighting] = {}
        self.clock_faults: dict[str, str] = {}
        self.certificate_faults: dict[str, str] = {}
        self.complete = asyncio.Event()
        """Every source has answered or failed, and every point has a value or a cause."""
        self.on_change: Callable[[Sighting | Condition], None] | None = None
        self._source_of = {point: source.id for source in self.sources for point in source.points}
        self._unheard = {source.id for source in self.sources}

    @property
    def all_well(self) -> bool:
        return not self.clock_faults and all(seen.reading.value is not None for seen in self.points.values())

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """A fault of the program ends the block, and is raised from it."""
        await self.field.apply(self.sources)
        try:
            async with asyncio.TaskGroup() as group:
                run = group.create_task(self.field.run())
                yield
                run.cancel()
        except ExceptionGroup as errors:
            raise errors.exceptions[0] from None

    def readings(self, readings: list[Reading]) -> None:
        for reading in readings:
            last = self.points.get(reading.point)
            baseline = reading.value is not None and (last is None or last.reading.value is None)
            place = self._source_of[reading.point], reading.point
            warning = self.field.view(*place).warning
            self.points[reading.point] = Sighting(
                reading, baseline, *self.field.detail(*place), warning.en if warning else ""
            )
            self._changed(self.points[reading.point])

    def condition(self, condition: Condition) -> None:
        if condition.kind == "link":
            self._unheard.discard(condition.source)
        elif condition.kind == "clock" and condition.ok:
            self.clock_faults.pop(condition.source, None)
        elif condition.kind == "clock":
            self.clock_faults[condition.source] = condition.cause
        elif condition.kind == "certificate":
            self.certificate_faults[condition.source] = condition.cause
        if condition.kind == "contact" and (seen := self.points.get(condition.point)):
            self.points[condition.point] = seen._replace(warning=condition.cause)
        # That a point cannot be read is told with its sighting.
        if condition.kind != "point":
            self._changed(condition)

    def _changed(self, change: Sighting | Condition) -> None:
        if not self._unheard and len(self.points) == len(self._source_of):
            self.complete.set()
        if self.on_change:
            self.on_change(change)
