"""Collects what a reader has to say about a file, so that the user hears all of it at once."""

from pzsdiag.core.errors import InputError

_MOST = 50


class Remarks:
    def __init__(self) -> None:
        self.errors: list[str] = []
        self._warnings: dict[str, str] = {}
        self._counts: dict[str, int] = {}

    def error(self, place: str, cause: object) -> None:
        """Raises once there are so many that the rest would only repeat them."""
        self.errors.append(f"{place}: {cause}")
        if len(self.errors) >= _MOST:
            raise InputError(*self.errors, f"{place}: stopped here, after {_MOST} errors")

    def warn(self, place: str, cause: str, rows: int = 1) -> None:
        """One cause is told once, with its first place and the number of further rows."""
        self._warnings.setdefault(cause, f"{place}: {cause}")
        self._counts[cause] = self._counts.get(cause, 0) + rows

    @property
    def warnings(self) -> list[str]:
        return [
            text if self._counts[cause] == 1 else f"{text} ({self._counts[cause]:,} rows in all)"
            for cause, text in self._warnings.items()
        ]

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(*self.errors)
