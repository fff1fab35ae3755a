"""Every figure that tracking assumes, with its reason. The manual's table is drawn from this file."""

from pzsdiag.core.times import DAY, MILLISECOND, MINUTE, SECOND

DROP_OUT_HEALS = 15 * SECOND
"""A loss of shunt, or a relay that picks up slowly, is over within this time."""
PATIENCE = 5 * MINUTE
"""A train that has vanished, and cannot have left, is expected to show again for this long."""
LEAVING_PATIENCE = MINUTE
"""The same for a train that is owed no warning."""
LONGEST_PASSAGE = DAY
"""A passage is given up once no section has changed under its train for this long."""
CLOSE_BEHIND = 3 * SECOND
"""A section that is occupied again this soon after a train has left it is taken to have dropped out."""
QUICKEST_TURN = 5 * SECOND
"""No train stops, and is back in a section that it has left, in less."""
QUICK_RETURN = 45 * SECOND
"""A train that vanishes from its approach, and one that enters it this soon after, are one passage."""
LONGEST_FLICKER = 5 * SECOND
"""An occupation of the road that is over this soon may have been no train's."""
BRIEFEST_TRAIN = 600 * MILLISECOND
"""No vehicle crosses a section over the road in less."""
TOO_FAST_TIMES = 1.5
"""No train runs at this multiple of the crossing's highest permitted speed."""
LINE_SPEED_KMH = 160
"""Where no approach gives a speed, a train may run this fast."""
SHORTEST_TIMED_M = 300
"""The kilometres of a switch section are too loose to time a train over less."""
SHORT_SECTION_M = 100
"""A train crosses a section this short so quickly that the next one may be reported first."""
BRIEF_OUTAGE = 20 * SECOND
"""After an outage this short, a train that is found where it was is the same train."""
LONGEST_BLIND = 10 * MINUTE
"""A passage is given up once its sections have been out of sight for this long."""
BETWEEN_AXLES = 10 * SECOND
"""A treadle holds its train for this long after a pulse, in case another axle follows."""
CRAWL_KMH = 10
"""Between treadles, where nothing shows it, a train is expected to run at least this fast."""
STOP_IN_THE_DARK = 5 * MINUTE
"""It may also stand there for this long."""
COUNTS_LEAD = 2500 * MILLISECOND
"""An axle count may be read this long before its section's occupation."""
SAME_STAMP = MILLISECOND // 1000
"""The rows of a log that share one stamp lie within this time of each other, in their order."""
COST_MARGIN = 1
"""A reading lives while it costs at most this much more than the cheapest."""
LONG_LOST_MARGIN = 1
"""A reading is dropped this much sooner once its announced train has been missing for over 15 s."""
MOST_READINGS = 8
"""No more readings than this are kept."""
UNDECIDED_AT_MOST = 10 * MINUTE
"""Readings that still disagree this long after their passages have ended are decided by cost."""
