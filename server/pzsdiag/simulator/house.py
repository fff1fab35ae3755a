"""The relay house: its battery and its temperature through the day."""

import math
from random import Random

from pzsdiag.core.times import DAY
from pzsdiag.simulator.board import Board, Steps

FLOAT_VOLTS = 27.2
ROOM_CELSIUS = 18.0
_WARMEST_SHARE_OF_DAY = 14 / 24


def keep_house(board: Board, rng: Random, crossing: str) -> Steps:
    while True:
        warmth = 5 * math.cos(2 * math.pi * (board.time % DAY / DAY - _WARMEST_SHARE_OF_DAY))
        board.set(f"{crossing}.temperature_c", round(ROOM_CELSIUS + warmth + rng.gauss(0, 0.3), 1))
        # The charger lowers its voltage as the battery warms.
        board.set(f"{crossing}.battery_v", round(FLOAT_VOLTS - 0.036 * warmth + rng.gauss(0, 0.02), 2))
        yield board.wait(rng.uniform(3000, 6000))
