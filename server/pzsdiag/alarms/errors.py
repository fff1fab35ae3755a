"""Why an operator's action on an alarm is turned down."""


class UnknownTargetError(Exception):
    """There is no such alarm, crossing or maintenance window."""


class RefusedError(Exception):
    """The life cycle does not allow it."""
