"""The formats of `alarms.sqlite`."""

from pzsdiag.core.database import meta_table

ALARMS_FILE = "alarms.sqlite"
MIGRATIONS = (
    """
    CREATE TABLE alarm (id TEXT PRIMARY KEY, time INT NOT NULL, open INT NOT NULL, body TEXT NOT NULL);
    CREATE INDEX alarm_by_time ON alarm (time, id);
    CREATE INDEX alarm_open ON alarm (time, id) WHERE open;
    CREATE TABLE audit (id TEXT PRIMARY KEY, time INT NOT NULL, body TEXT NOT NULL);
    CREATE INDEX audit_by_time ON audit (time, id);
    CREATE TABLE concern (id TEXT, crossing TEXT, PRIMARY KEY (id, crossing)) WITHOUT ROWID;
    CREATE INDEX concern_by_crossing ON concern (crossing);
    CREATE TABLE shelf (id TEXT PRIMARY KEY, body TEXT NOT NULL);
    CREATE TABLE maintenance (id TEXT PRIMARY KEY, body TEXT NOT NULL);
    CREATE TABLE notice (id TEXT PRIMARY KEY, body TEXT NOT NULL)
    """,
    """
    CREATE TABLE fault (id TEXT PRIMARY KEY, time INT NOT NULL, closed INT, body TEXT NOT NULL);
    CREATE INDEX fault_by_time ON fault (time, id);
    CREATE TABLE fault_entry (
        seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, fault TEXT NOT NULL, body TEXT NOT NULL
    );
    CREATE INDEX fault_entry_by_fault ON fault_entry (fault);
    CREATE TRIGGER fault_entry_is_never_changed BEFORE UPDATE ON fault_entry
        BEGIN SELECT raise(ABORT, 'the history of a fault is append-only'); END;
    CREATE TRIGGER fault_entry_is_never_removed BEFORE DELETE ON fault_entry
        BEGIN SELECT raise(ABORT, 'the history of a fault is append-only'); END;
    CREATE TABLE design_acknowledgement (id TEXT PRIMARY KEY, body TEXT NOT NULL);
    CREATE TABLE letter (id TEXT PRIMARY KEY);
    CREATE TABLE audit_chain (seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, hash BLOB NOT NULL);
    CREATE TABLE audit_end (name TEXT PRIMARY KEY, seq INT NOT NULL, hash BLOB NOT NULL);
    CREATE TABLE pruning (
        day INTEGER PRIMARY KEY, time INT NOT NULL, before INT NOT NULL,
        alarms INT NOT NULL, entries INT NOT NULL
    )
    """,
    # A fault that an earlier release closed has no measure in force.
    f"""
    {meta_table("alarms")};
    UPDATE fault SET body = json_set(body, '$.measure_in_force',
        json(iif(closed IS NULL AND json_extract(body, '$.measure') IS NOT NULL, 'true', 'false')));
    CREATE TABLE switch_out (id TEXT PRIMARY KEY, body TEXT NOT NULL);
    CREATE TABLE site_change (id TEXT PRIMARY KEY, body TEXT NOT NULL)
    """,
)
