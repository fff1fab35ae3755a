"""The phases of a train, and every way from one to another. The manual's diagram is drawn from this file."""

from enum import Enum


class Phase(Enum):
    NEW = "it is seen for the first time"
    STANDING = "its direction is unknown"
    WAITING = "it heads for the road, but is not announced yet"
    APPROACHING = "it is announced, and is owed a warning"
    LOST = "it is announced, and no section shows it"
    ON_ROAD = "it has entered the arrival section, and has not cleared the road"
    LEAVING = "it heads away from the road"
    GONE = "it has left the recorded sections"

    # Members are looked up in the table at every edge, and the inherited hash is slow.
    __hash__ = object.__hash__


class Move(Enum):
    FIND = "is found standing"
    HEAD_IN = "heads for the road"
    HEAD_OUT = "heads away"
    ANNOUNCE = "is announced"
    WITHDRAW = "loses its route"
    ARRIVE = "arrives"
    CLEAR = "clears the road"
    VANISH = "drops out"
    REAPPEAR = "shows again"
    EXIT = "leaves the sections"
    FORGET = "shows nothing new for too long"
    GIVE_UP = "is given up"

    __hash__ = object.__hash__


TRANSITIONS: dict[Phase, dict[Move, Phase]] = {
    Phase.NEW: {Move.FIND: Phase.STANDING, Move.HEAD_IN: Phase.WAITING, Move.HEAD_OUT: Phase.LEAVING},
    Phase.STANDING: {Move.HEAD_IN: Phase.WAITING, Move.HEAD_OUT: Phase.LEAVING},
    Phase.WAITING: {
        Move.ANNOUNCE: Phase.APPROACHING,
        Move.ARRIVE: Phase.ON_ROAD,
        Move.HEAD_OUT: Phase.LEAVING,
        Move.EXIT: Phase.GONE,
    },
    Phase.APPROACHING: {
        Move.ARRIVE: Phase.ON_ROAD,
        Move.WITHDRAW: Phase.WAITING,
        Move.HEAD_OUT: Phase.LEAVING,
        Move.VANISH: Phase.LOST,
    },
    Phase.LOST: {Move.REAPPEAR: Phase.APPROACHING, Move.EXIT: Phase.GONE},
    Phase.ON_ROAD: {Move.CLEAR: Phase.LEAVING},
    Phase.LEAVING: {Move.HEAD_IN: Phase.WAITING, Move.REAPPEAR: Phase.ON_ROAD, Move.EXIT: Phase.GONE},
    Phase.GONE: {Move.REAPPEAR: Phase.LEAVING},
}
FROM_ANY_PHASE = {Move.FORGET: Phase.STANDING, Move.GIVE_UP: Phase.GONE}


def phase_after(phase: Phase, move: Move) -> Phase:
    """A move that neither table has leaves the phase as it is."""
    return TRANSITIONS[phase].get(move) or FROM_ANY_PHASE.get(move, phase)
