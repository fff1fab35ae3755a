"""Why a well-formed request is turned down. The web gives each its own status."""

from pzsdiag.core.errors import InputError


class NotFoundError(InputError):
    """What the request names does not exist."""


class ConflictError(InputError):
    """The present state does not allow it."""


class TryLaterError(Exception):
    def __init__(self, reason: str, wait_s: float) -> None:
        super().__init__(reason)
        self.wait_s = wait_s
