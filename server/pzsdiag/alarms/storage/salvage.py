"""Makes a new `alarms.sqlite` of what can still be read of a damaged one. Calls block."""

import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.model import (
    Alarm,
    DesignAcknowledgement,
    FaultEntry,
    FaultRecord,
    MaintenanceWindow,
    Queued,
    Shelf,
    SiteChange,
    SwitchOut,
)
from pzsdiag.alarms.storage.audit_chain import mend_chain
from pzsdiag.alarms.storage.schema import ALARMS_FILE, MIGRATIONS
from pzsdiag.core.codec import from_json
from pzsdiag.core.damage import UnreadableRecordError
from pzsdiag.core.database import open_database
from pzsdiag.core.salvage import Row, copy_table, open_like, tables_of

_KINDS: dict[str, Any] = {
    "alarm": Alarm,
    "audit": AuditEntry,
    "fault": FaultRecord,
    "fault_entry": FaultEntry,
    "shelf": Shelf,
    "maintenance": MaintenanceWindow,
    "notice": Queued,
    "design_acknowledgement": DesignAcknowledgement,
    "switch_out": SwitchOut,
    "site_change": SiteChange,
}
# A new fault may get a lost one's number. So the lost one's alarms are freed, to enter the register anew.
_MEND_REFERENCES = """
    UPDATE alarm SET body = json_set(body, '$.faults', json('[]'))
        WHERE EXISTS (SELECT 1 FROM json_each(body, '$.faults') WHERE value NOT IN (SELECT id FROM fault));
    INSERT OR IGNORE INTO concern SELECT a.id, value FROM alarm a, json_each(body, '$.crossings');
    INSERT OR IGNORE INTO concern SELECT a.id, value FROM audit a, json_each(body, '$.crossings');
    INSERT OR IGNORE INTO concern SELECT id, json_extract(body, '$.crossing') FROM fault
"""


class SavedAlarms(NamedTuple):
    alarms: int
    faults: int
    entries: int


def salvage_alarms(remains: sqlite3.Connection, folder: Path) -> SavedAlarms:
    with closing(open_like(remains, folder / ALARMS_FILE, MIGRATIONS)) as new:
        for table in tables_of(new):
            if table not in ("concern", "meta"):
                copy_table(remains, new, table, partial(_is_worth_saving, new, table))
    with closing(open_database(folder / ALARMS_FILE, MIGRATIONS)) as new:
        mend_chain(new)
        new.executescript(_MEND_REFERENCES)
        counts = (new.execute(f"SELECT count(*) FROM {table}") for table in ("alarm", "fault", "audit"))
        return SavedAlarms(*(count.fetchone()[0] for count in counts))


def check_records(connection: sqlite3.Connection) -> None:
    """Raises UnreadableRecordError for the first record that is garbled, though its page is in order."""
    for table in _KINDS.keys() & set(tables_of(connection)):
        for (body,) in connection.execute(f"SELECT body FROM {table}"):
            if not _is_record(table, body):
                raise UnreadableRecordError(f"a record of the table {table} cannot be read")


def _is_worth_saving(new: sqlite3.Connection, table: str, row: Row) -> bool:
    if (
        table == "fault_entry"
        and not new.execute("SELECT 1 FROM fault WHERE id = ?", (row["fault"],)).fetchone()
    ):
        return False
    return table not in _KINDS or _is_record(table, row["body"])


def _is_record(table: str, body: Any) -> bool:
    try:
        from_json(_KINDS[table], body)
    except ValueError:
        return False
    return True
