"""Logins that outlive the server. Calls block.

A session names its account by the salted hash of the password, which no two accounts ever share. So it
ends when the password changes or the account is removed, and a new account of that name does not revive it.
"""

import sqlite3
from typing import NamedTuple

from pzsdiag.accounts.credentials import hash_key, new_key
from pzsdiag.accounts.roles import Identity
from pzsdiag.core.database import transaction
from pzsdiag.core.times import DAY, HOUR

IDLE_LIMIT = 30 * DAY
_RENEWED_EVERY = HOUR
_MOST_FOR_AN_ACCOUNT = 1000


class _Session(NamedTuple):
    password_hash: str
    renewed: int


class Sessions:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._unwritten: dict[str, _Session | None] = {}
        """Changes that wait in memory, since a full disk must not keep a dispatcher from
        logging in or out."""

    def start(self, password_hash: str, now: int) -> str:
        key = new_key()
        self._save(hash_key(key), _Session(password_hash, now))
        return key

    def end(self, key: str) -> None:
        if self._load(hash_key(key)):
            self._save(hash_key(key), None)

    def identify(self, key: str, now: int) -> Identity | None:
        key_hash = hash_key(key)
        session = self._load(key_hash)
        if session is None or now - session.renewed >= IDLE_LIMIT:
            return None
        query = (
            "SELECT name, role, display_name FROM user LEFT JOIN person USING (name) WHERE password_hash = ?"
        )
        user = self._connection.execute(query, (session.password_hash,)).fetchone()
        if user is None:
            return None
        if abs(now - session.renewed) >= _RENEWED_EVERY:
            self._save(key_hash, session._replace(renewed=now))
        return Identity(user[0], user[1], "user", user[2] or "")

    def _load(self, key_hash: str) -> _Session | None:
        if key_hash in self._unwritten:
            return self._unwritten[key_hash]
        query = "SELECT password_hash, renewed FROM session WHERE key_hash = ?"
        row = self._connection.execute(query, (key_hash,)).fetchone()
        return _Session(*row) if row else None

    def _save(self, key_hash: str, session: _Session | None) -> None:
        self._unwritten[key_hash] = session
        try:
            self._write()
        except sqlite3.OperationalError:
            if len(self._unwritten) > _MOST_FOR_AN_ACCOUNT:
                del self._unwritten[next(iter(self._unwritten))]
        else:
            self._unwritten.clear()

    def _write(self) -> None:
        run = self._connection.execute
        with transaction(self._connection):
            for key_hash, session in self._unwritten.items():
                run("DELETE FROM session WHERE key_hash = ?", (key_hash,))
                if session:
                    run("INSERT INTO session VALUES (?, ?, ?)", (key_hash, *session))
                    run(
                        "DELETE FROM session WHERE key_hash IN (SELECT key_hash FROM session "
                        "WHERE password_hash = ? ORDER BY renewed DESC LIMIT -1 OFFSET ?)",
                        (session.password_hash, _MOST_FOR_AN_ACCOUNT),
                    )
            # An idle session is refused and not deleted, so a wrong clock logs nobody out for good.
            run("DELETE FROM session WHERE password_hash NOT IN (SELECT password_hash FROM user)")
