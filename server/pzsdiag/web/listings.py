"""Turns the parameters of a list of alarms, faults or audit entries into a search, and reads it by pages."""

from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import replace

from pzsdiag.alarms.search import Record, Search, position_of
from pzsdiag.core.paging import read_cursor, write_cursor
from pzsdiag.site.model import Site
from pzsdiag.web.queries import Listing, crossings_of_line

Finder = Callable[[Search], Awaitable[list[Record]]]

_EXPORTED_AT_ONCE = 2000


class BookListing(Listing):
    line: str | None = None

    def search_by(self, site: Site, **fields: str | int | tuple[str, ...] | None) -> Search:
        """A field that is None does not narrow the search."""
        return Search(
            **self.span(),
            after=read_cursor(self.cursor) if self.cursor else None,
            crossing=self.crossing,
            crossings=crossings_of_line(site, self.line) if self.line else None,
            fields={
                name: wanted if isinstance(wanted, tuple) else (wanted,)
                for name, wanted in fields.items()
                if wanted is not None
            },
        )


async def one_page(find: Finder[Record], search: Search) -> tuple[list[Record], str | None]:
    """The records, and the cursor of the next page if there is one."""
    records = await find(replace(search, limit=search.limit + 1))
    page = records[: search.limit]
    return page, write_cursor(position_of(page[-1])) if len(records) > len(page) else None


async def all_pages(find: Finder[Record], search: Search) -> AsyncIterator[list[Record]]:
    search = replace(search, limit=_EXPORTED_AT_ONCE, after=None)
    while page := await find(search):
        yield page
        search = replace(search, after=position_of(page[-1]))
