"""Why a request is turned down, in both languages. The web gives each kind its own status."""

from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text

_NO_CROSSING = Text("there is no crossing {name}", "přejezd {name} neexistuje")
_NO_LINE = Text("there is no line {name}", "trať {name} neexistuje")


class RefusalError(InputError, ValueError):
    """The request is wrong. It is a ValueError so that a validator of parameters can raise it."""

    def __init__(self, text: Text) -> None:
        self.text = text
        super().__init__(text)


class NotFoundError(RefusalError):
    """What the request names does not exist."""


class ConflictError(RefusalError):
    """The present state does not allow it."""


class TryLaterError(Exception):
    def __init__(self, text: Text, wait_s: float) -> None:
        super().__init__(text.en)
        self.text = text
        self.wait_s = wait_s


def invalid(en: str, cs: str) -> RefusalError:
    """For a validator to raise."""
    return RefusalError(Text(en, cs))


def no_such_crossing(name: str) -> NotFoundError:
    return NotFoundError(_NO_CROSSING.format(name=repr(name)))


def no_such_line(name: str) -> NotFoundError:
    return NotFoundError(_NO_LINE.format(name=repr(name)))
