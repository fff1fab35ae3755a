"""The audit log: what operators did."""

from dataclasses import asdict, dataclass
from functools import partial

from aiohttp import web

from pzsdiag.accounts.directory import Directory
from pzsdiag.accounts.roles import ROLE_NAMES
from pzsdiag.alarms.audit import PUBLIC_ACTIONS, ActionName, AuditEntry, actor_of, sentence_of
from pzsdiag.alarms.search import Search
from pzsdiag.core.text import Text
from pzsdiag.reports.sheets import Column, Sheet
from pzsdiag.site.model import Site
from pzsdiag.web.listings import BookListing, all_pages, one_page
from pzsdiag.web.routes.exports import Form, export_sheet
from pzsdiag.web.routing import Call, Routes

routes = Routes()


class AuditListing(BookListing):
    target: str | None = None
    """The id of an alarm, crossing or fault, or the name of an account."""
    by: str | None = None
    action: ActionName | None = None

    def to_search(self, call: Call) -> Search:
        actions: tuple[str, ...] | None = (self.action,) if self.action else None
        if not call.identity.has("admin"):
            actions = tuple(name for name in PUBLIC_ACTIONS if self.action in (None, name))
        return self.search_by(call.site, target=self.target, by=self.by, action=actions)


class AuditExport(AuditListing, Form):
    pass


@dataclass(frozen=True, kw_only=True)
class WordedAuditEntry(AuditEntry):
    text: Text
    """`action`, `target` and `detail` as one sentence."""
    actor: Text


@dataclass(frozen=True)
class AuditPage:
    audit: list[WordedAuditEntry]
    next: str | None


_SHEET: Sheet[WordedAuditEntry] = Sheet(
    Text("audit", "Protokol obsluhy"),
    (
        Column(Text("Time", "Čas"), lambda entry: entry.time, is_time=True),
        Column(Text("Who", "Kdo"), lambda entry: entry.actor),
        Column(Text("Action", "Úkon"), lambda entry: entry.text),
        Column(Text("Crossings", "Přejezdy"), lambda entry: ", ".join(entry.crossings)),
        Column(Text("Note", "Poznámka"), lambda entry: entry.note),
    ),
)


@routes.add("GET", "/api/v1/audit", role="viewer")
async def audit(call: Call, query: AuditListing) -> AuditPage:
    """Operators' actions in time order. Only an admin sees logins and changes of accounts."""
    return AuditPage(*await one_page(partial(find_worded, call), query.to_search(call)))


@routes.add("GET", "/api/v1/export/audit", role="viewer", answers="text/csv")
async def export_audit(call: Call, query: AuditExport) -> web.Response:
    """The whole filtered list, for a spreadsheet."""
    return await export_sheet(
        call, query, _SHEET, all_pages(partial(find_worded, call), query.to_search(call))
    )


async def find_worded(call: Call, search: Search) -> list[WordedAuditEntry]:
    people = await call.services.accounts.use(Directory.display_names)
    entries = await call.services.alarms.store.search(AuditEntry, search)
    return [worded(entry, call.site, people.get(entry.by)) for entry in entries]


def worded(entry: AuditEntry, site: Site, display_name: str | None) -> WordedAuditEntry:
    role = ROLE_NAMES.get(entry.detail) if entry.action in ("user-add", "user-role") else None
    text = sentence_of(entry, site.zone, role)
    return WordedAuditEntry(**asdict(entry), text=text, actor=actor_of(entry.by, display_name))
