"""The file of accounts and tokens. Calls block, and see at once what another process has changed."""

import re
from dataclasses import dataclass
from pathlib import Path

from pzsdiag.accounts.credentials import hash_key, new_key
from pzsdiag.accounts.roles import LOCAL, Identity, Role, tidy_display_name
from pzsdiag.accounts.sessions import Sessions
from pzsdiag.core.database import COUNT_CHANGE, meta_table, open_database, transaction
from pzsdiag.core.errors import InputError
from pzsdiag.core.events import SERVER_OWNER
from pzsdiag.core.refusals import ConflictError, NotFoundError, RefusalError
from pzsdiag.core.text import Text
from pzsdiag.core.times import Instant

ACCOUNTS_FILE = "accounts.sqlite"
MIGRATIONS = (
    """
    CREATE TABLE user (
        number INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE COLLATE NOCASE,
        role TEXT NOT NULL, created INT NOT NULL, password_hash TEXT NOT NULL UNIQUE
    );
    CREATE TABLE token (name TEXT PRIMARY KEY COLLATE NOCASE, created INT NOT NULL, key_hash TEXT NOT NULL);
    CREATE TABLE session (key_hash TEXT PRIMARY KEY, password_hash TEXT NOT NULL, renewed INT NOT NULL)
    """,
    f"""
    {meta_table("accounts")};
    CREATE TRIGGER user_added AFTER INSERT ON user BEGIN {COUNT_CHANGE}; END;
    CREATE TRIGGER user_changed AFTER UPDATE ON user BEGIN {COUNT_CHANGE}; END;
    CREATE TRIGGER user_removed AFTER DELETE ON user BEGIN {COUNT_CHANGE}; END;
    CREATE TRIGGER token_added AFTER INSERT ON token BEGIN {COUNT_CHANGE}; END;
    CREATE TRIGGER token_removed AFTER DELETE ON token BEGIN {COUNT_CHANGE}; END;
    CREATE TABLE person (name TEXT PRIMARY KEY COLLATE NOCASE, display_name TEXT NOT NULL)
    """,
)
_USERS = "SELECT name, role, created, ifnull(display_name, '') FROM user LEFT JOIN person USING (name)"
_NAME = re.compile(r"\w[\w.@-]{0,63}")
_TOKEN_PREFIX = "pzs_"
_BAD_NAME = Text(
    "{name} cannot be a name: use up to 64 letters, digits and . _ @ -",
    "{name} nemůže být jméno: použijte nejvýše 64 písmen, číslic a znaků . _ @ -",
)
_RESERVED = Text(
    "the name {name} is reserved for the audit log", "jméno {name} je vyhrazeno pro protokol obsluhy"
)


@dataclass(frozen=True, slots=True)
class User:
    name: str
    role: Role
    created: Instant
    display_name: str = ""


@dataclass(frozen=True, slots=True)
class Token:
    name: str
    created: Instant


class Directory:
    def __init__(self, data_dir: Path) -> None:
        path = data_dir / ACCOUNTS_FILE
        try:
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            # SQLite would create it readable by all.
            if not path.exists():
                path.touch(mode=0o600)
        except OSError as error:
            raise InputError(f"{path}: cannot be created: {error.strerror}") from None
        self._connection = open_database(path, MIGRATIONS)
        self.sessions = Sessions(self._connection)

    def close(self) -> None:
        self._connection.close()

    def has_users(self) -> bool:
        return self._row("SELECT 1 FROM user") is not None

    def ever_had_users(self) -> bool:
        return self._row("SELECT 1 FROM sqlite_sequence") is not None

    def note_lost_users(self) -> None:
        """After the accounts are lost, the server must stay as closed as it does when the last one is
        removed."""
        if not self.ever_had_users():
            self._connection.execute("INSERT INTO sqlite_sequence VALUES ('user', 0)")

    def users(self) -> list[User]:
        return [User(*row) for row in self._connection.execute(f"{_USERS} ORDER BY 1")]

    def user(self, name: str) -> User:
        if row := self._connection.execute(f"{_USERS} WHERE name = ?", (name,)).fetchone():
            return User(*row)
        raise NotFoundError(Text(f"there is no account {name!r}", f"účet {name!r} neexistuje"))

    def display_names(self) -> dict[str, str]:
        """Also of people who signed on through a proxy, and of removed accounts, whose entries remain."""
        return dict(
            self._connection.execute("SELECT name, display_name FROM person WHERE display_name != ''")
        )

    def set_display_name(self, name: str, display_name: str) -> None:
        self._connection.execute("REPLACE INTO person VALUES (?, ?)", (name, tidy_display_name(display_name)))

    def password_hash(self, name: str) -> str | None:
        row = self._row("SELECT password_hash FROM user WHERE name = ?", name)
        return row[0] if row else None

    def add_user(self, name: str, role: Role, password_hash: str, now: int, display_name: str = "") -> User:
        with transaction(self._connection):
            self.check_new_name("user", name)
            self._connection.execute(
                "INSERT INTO user VALUES (NULL, ?, ?, ?, ?)", (name, role, now, password_hash)
            )
            self.set_display_name(name, display_name)
        return self.user(name)

    def change_user(self, name: str, role: Role | None, password_hash: str | None) -> User:
        """A new password ends the account's sessions."""
        self._connection.execute(
            "UPDATE user SET role = coalesce(?, role), password_hash = coalesce(?, password_hash) "
            "WHERE name = ?",
            (role, password_hash, name),
        )
        return self.user(name)

    def remove_user(self, name: str) -> User:
        user = self.user(name)
        self._connection.execute("DELETE FROM user WHERE name = ?", (name,))
        return user

    def tokens(self) -> list[Token]:
        return [Token(*row) for row in self._connection.execute("SELECT name, created FROM token ORDER BY 1")]

    def add_token(self, name: str, now: int) -> str:
        """Returns the token itself, of which only a hash is kept."""
        key = _TOKEN_PREFIX + new_key()
        with transaction(self._connection):
            self.check_new_name("token", name)
            self._connection.execute("INSERT INTO token VALUES (?, ?, ?)", (name, now, hash_key(key)))
        return key

    def remove_token(self, name: str) -> Token:
        rows = self._connection.execute("DELETE FROM token WHERE name = ? RETURNING name, created", (name,))
        for row in rows.fetchall():
            return Token(*row)
        raise NotFoundError(Text(f"there is no token {name!r}", f"token {name!r} neexistuje"))

    def identify_token(self, key: str) -> Identity | None:
        row = self._row("SELECT name FROM token WHERE key_hash = ?", hash_key(key))
        return Identity(row[0], "viewer", "token") if row else None

    def check_new_name(self, table: str, name: str) -> None:
        if not _NAME.fullmatch(name):
            raise RefusalError(_BAD_NAME.format(name=repr(name)))
        if name.lower() in (LOCAL.name, SERVER_OWNER):
            raise RefusalError(_RESERVED.format(name=repr(name)))
        if self._row(f"SELECT 1 FROM {table} WHERE name = ?", name):
            raise ConflictError(
                Text(f"the {table} {name!r} already exists", f"jméno {name!r} je již použito")
            )

    def _row(self, query: str, *values: object) -> tuple[str, ...] | None:
        row: tuple[str, ...] | None = self._connection.execute(f"{query} LIMIT 1", values).fetchone()
        return row
