"""What all the tables of one file share while they are read."""

from typing import NamedTuple

from pzsdiag.logs.reading.header import Headers
from pzsdiag.logs.reading.names import Names, UnknownNames
from pzsdiag.logs.reading.times.dates import ShortDates
from pzsdiag.logs.reading.times.stamps import Calendar
from pzsdiag.site.recorder import RecorderSettings
from pzsdiag.tables.remarks import Remarks


class Context(NamedTuple):
    """`unknown` and `remarks` are the file's own. The rest is the same for all the files of a log."""

    settings: RecorderSettings
    calendar: Calendar
    names: Names
    headers: Headers
    short_dates: ShortDates
    unknown: UnknownNames
    remarks: Remarks
