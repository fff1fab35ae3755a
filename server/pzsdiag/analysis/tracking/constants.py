"""Every figure that tracking assumes, with its reason. The manual's table is drawn from this file."""

from pzsdiag.core.times import DAY, MILLISECOND, MINUTE, SECOND

DROP_OUT_HEALS = 15 * SECOND
"""A track circuit that loses its shunt, or is slow to free, is right again within this time."""
PATIENCE = 5 * MINUTE
"""Tracking waits this long for a train that has vanished, and cannot have left, to show again."""
LEAVING_PATIENCE = MINUTE
"""Tracking waits this long for a vanished train that needs no warning."""
LONGEST_PASSAGE = DAY
"""Tracking gives a passage up when none of the train's sections has changed for this long."""
CLOSE_BEHIND = 3 * SECOND
"""If a section is occupied again this soon after it freed, the same train may still be in it."""
QUICKEST_TURN = 5 * SECOND
"""A train needs at least this long to stop, reverse and re-enter a section."""
QUICK_RETURN = 45 * SECOND
"""If a train vanishes from its approach, one that enters within this time is taken to be the same."""
LONGEST_FLICKER = 5 * SECOND
"""If the section over the road is occupied for less than this, there may have been no train."""
BRIEFEST_TRAIN = 600 * MILLISECOND
"""Every vehicle needs at least this long to cross a section over the road."""
TOO_FAST_TIMES = 1.5
"""A speed above this multiple of the highest permitted speed is taken to be impossible."""
LINE_SPEED_KMH = 160
"""This speed is assumed where no approach gives one."""
SHORTEST_TIMED_M = 300
"""Speed is not measured over a shorter distance, because the kilometres are not exact enough."""
SHORT_SECTION_M = 100
"""A train crosses a section of up to this length so quickly that the next one may be reported first."""
BRIEF_OUTAGE = 20 * SECOND
"""After an outage of up to this length, a train that is found in the same place is the same train."""
LONGEST_BLIND = 10 * MINUTE
"""Tracking gives a passage up when its sections have sent no data for this long."""
BETWEEN_AXLES = 10 * SECOND
"""A treadle counts as occupied for this long after a pulse, because another axle may follow."""
CRAWL_KMH = 10
"""No section detects a train between two treadles. It is assumed to run there at least this fast."""
STOP_IN_THE_DARK = 5 * MINUTE
"""A train may also stand between two treadles for this long."""
COUNTS_LEAD = 2500 * MILLISECOND
"""An axle count may be recorded this long before its section is recorded as occupied."""
SAME_STAMP = MILLISECOND // 1000
"""Rows of a log that have the same time are spread over this much time, to keep their order."""
COST_MARGIN = 1
"""A reading is kept while it costs at most this much more than the cheapest."""
LONG_LOST_MARGIN = 1
"""`COST_MARGIN` is smaller by this much if an announced train has been missing for over 15 s."""
MOST_READINGS = 16
"""No more readings than this are kept."""
UNDECIDED_AT_MOST = 10 * MINUTE
"""If readings still disagree this long after their passages have ended, the cheapest wins."""
