"""Why a change of accounts, or a login, is turned down."""

from pzsdiag.core.errors import InputError


class UnknownNameError(InputError):
    """There is no account or token of that name."""


class ConflictError(InputError):
    """The name is taken, or the change would leave nobody to manage the accounts."""


class TryLaterError(Exception):
    def __init__(self, reason: str, wait_s: float) -> None:
        super().__init__(reason)
        self.wait_s = wait_s
