"""When the units of an open link that are down are tried again: at their own pace, whatever their period."""

from operator import attrgetter
from typing import TYPE_CHECKING

from pzsdiag_drivers.wheel import Wheel

if TYPE_CHECKING:
    from pzsdiag_drivers.modbus.unit import Unit


class Recovery:
    """While it is active, the wheel finds it overdue at every sweep."""

    deadline = -1.0

    def __init__(self, units: list["Unit"], wheel: Wheel) -> None:
        self._units = units
        self._wheel = wheel
        self._pause_until = 0.0

    def activate(self) -> None:
        self._wheel.watched.add(self)

    def deactivate(self) -> None:
        self._wheel.watched.discard(self)

    def pause_mute_units(self, seconds: float) -> None:
        self._pause_until = self._wheel.awake + seconds

    def expire(self) -> None:
        down = [unit for unit in self._units if not unit.status.up]
        if not down:
            self.deactivate()
        for unit in down:
            if not unit.mute:
                unit.try_to_read()
        # A mute unit holds the line for a whole timeout. So they go last, one at a time, and with pauses
        # in which the units that are up can be read.
        mute = [unit for unit in down if unit.mute]
        paused = self._wheel.awake < self._pause_until and len(down) < len(self._units)
        if mute and not paused and not any(unit.polling for unit in down):
            min(mute, key=attrgetter("retry_at")).try_to_read()
