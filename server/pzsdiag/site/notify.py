"""Who is told of which alarms."""

from pzsdiag.site.base import Frozen, Id


class Recipient(Frozen):
    id: Id
    url: str | None = None
