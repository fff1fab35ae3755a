"""Collects what a reader has to say about a file, so that the user hears all of it at once."""

from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text, quotation

_MOST = 50
_STOPPED = Text(f"stopped here, after {_MOST} errors", f"zde se čtení po {_MOST} chybách zastavilo")
_IN_ROWS = Text("{text} ({rows:,} rows in all)", "{text} (řádků celkem: {rows})")


def placed(place: Text | str, cause: Text | str) -> Text:
    """A plain `place` is a name. A plain `cause` has no Czech, and is quoted."""
    cause = cause if isinstance(cause, Text) else quotation(cause)
    return Text("{place}: {cause}", "{place}: {cause}").format(place=place, cause=cause)


def at_row(name: Text | str, row: int) -> Text:
    """Rows are numbered as a spreadsheet shows them."""
    en, cs = (name.en, name.cs) if isinstance(name, Text) else (name, name)
    return Text(f"{en}, row {row}", f"{cs}, řádek {row}")


def at_line(name: str, line: int) -> Text:
    return Text(f"{name}, line {line}", f"{name}, řádek {line}")


def in_rows(text: Text, rows: int) -> Text:
    return text if rows == 1 else _IN_ROWS.format(text=text, rows=rows)


class Remarks:
    def __init__(self) -> None:
        self.errors: list[Text] = []
        self._first_places: dict[Text | str, Text | str] = {}
        self._counts: dict[Text | str, int] = {}

    def error(self, place: Text | str, cause: Text | str) -> None:
        """Raises once there are so many that the rest would only repeat them."""
        self.errors.append(placed(place, cause))
        if len(self.errors) >= _MOST:
            raise InputError(*self.errors, placed(place, _STOPPED))

    def warn(self, place: Text | str, cause: Text | str, rows: int = 1) -> None:
        """One cause is told once, with its first place and the number of further rows."""
        self._first_places.setdefault(cause, place)
        self._counts[cause] = self._counts.get(cause, 0) + rows

    @property
    def warnings(self) -> list[Text]:
        places = self._first_places.items()
        return [in_rows(placed(place, cause), self._counts[cause]) for cause, place in places]
