"""Accounts as the running server uses them: off the event loop, and never from a cache."""

import asyncio
import sqlite3
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import NamedTuple, Self, TypeVar

from pzsdiag.accounts.credentials import hash_password, is_password
from pzsdiag.accounts.directory import ACCOUNTS_FILE, Directory, User
from pzsdiag.accounts.roles import Identity, Role
from pzsdiag.accounts.sign_on import SignOn
from pzsdiag.accounts.throttle import LoginThrottle
from pzsdiag.core.clock import Clock
from pzsdiag.core.database import Worker
from pzsdiag.core.errors import InputError
from pzsdiag.core.refusals import ConflictError, TryLaterError
from pzsdiag.core.text import Text
from pzsdiag.core.times import HOUR

T = TypeVar("T")

MOST_WAITING_LOGINS = 100
# A proxy names the person in every request, so a sign-on is the first request after so long.
_SIGN_ON_LASTS = 8 * HOUR
_CROWDED = Text(
    "too many logins at once; try again in 5 s", "příliš mnoho přihlášení najednou; zkuste to za 5 s"
)
_LAST_ADMIN = Text(
    "{name} is the last admin; add another first", "{name} je poslední správce; nejprve přidejte jiného"
)


class Login(NamedTuple):
    identity: Identity
    key: str


class Accounts:
    def __init__(self, directory: Directory, worker: Worker, clock: Clock) -> None:
        self._directory, self._worker, self._clock = directory, worker, clock
        self._throttle = LoginThrottle()
        self._hashing = Worker("passwords")
        self._hashing_turn = asyncio.Lock()
        self._waiting = 0
        self.sign_on: SignOn | None = None
        self._signed_on: dict[Identity, int] = {}

    @classmethod
    async def open(cls, data_dir: Path, clock: Clock) -> Self:
        worker = Worker("accounts", data_dir / ACCOUNTS_FILE)
        try:
            return cls(await worker.run(Directory, data_dir), worker, clock)
        except InputError:
            worker.close()
            raise

    async def close(self) -> None:
        await self.use(Directory.close)
        self._worker.close()
        self._hashing.close()

    async def use(self, call: Callable[..., T], *arguments: object) -> T:
        """Calls a method of the directory."""
        return await self._worker.run(call, self._directory, *arguments)

    async def exist(self) -> bool:
        return await self.use(Directory.has_users)

    async def identify_session(self, key: str) -> Identity | None:
        return await self._worker.run(self._directory.sessions.identify, key, self._clock.now())

    async def note_sign_on(self, identity: Identity) -> bool:
        """Tells whether this request begins a visit, and then remembers the person's display name."""
        now = self._clock.now()
        if identity in self._signed_on and now - self._signed_on[identity] < _SIGN_ON_LASTS:
            return False
        self._signed_on[identity] = now
        if identity.display_name:
            # A full disk must not keep a dispatcher out.
            with suppress(sqlite3.OperationalError):
                await self.use(Directory.set_display_name, identity.name, identity.display_name)
        return True

    async def log_in(self, name: str, password: str, address: str) -> Login | None:
        """None for a wrong name or password. Raises TryLaterError."""
        password_hash = await self.verify(name, password, address)
        if password_hash is None:
            return None
        key = await self._worker.run(self._directory.sessions.start, password_hash, self._clock.now())
        identity = await self.identify_session(key)
        return Login(identity, key) if identity else None

    async def log_out(self, key: str) -> None:
        await self._worker.run(self._directory.sessions.end, key)

    async def verify(self, name: str, password: str, address: str) -> str | None:
        """The stored hash, if the password is right."""
        self._throttle.check(name, address, self._clock.now())
        async with self._turn():
            # It is checked again, or guesses that are sent all at once would pass before the first had
            # failed.
            self._throttle.check(name, address, self._clock.now())
            password_hash = await self.use(Directory.password_hash, name)
            if await self._hashing.run(is_password, password, password_hash):
                self._throttle.forgive(name, address)
                return password_hash
            self._throttle.count_failure(name, address, self._clock.now())
            return None

    async def add_user(self, name: str, role: Role, password: str, display_name: str = "") -> User:
        password_hash = await self._hash(password)
        return await self.use(Directory.add_user, name, role, password_hash, self._clock.now(), display_name)

    async def change_user(
        self, name: str, role: Role | None, password: str | None, display_name: str | None = None
    ) -> User:
        password_hash = None if password is None else await self._hash(password)

        def change(directory: Directory) -> User:
            if role not in (None, "admin"):
                _keep_an_admin(directory, name)
            if display_name is not None:
                directory.set_display_name(directory.user(name).name, display_name)
            return directory.change_user(name, role, password_hash)

        return await self.use(change)

    async def remove_user(self, name: str) -> User:
        def remove(directory: Directory) -> User:
            _keep_an_admin(directory, name)
            return directory.remove_user(name)

        return await self.use(remove)

    async def _hash(self, password: str) -> str:
        async with self._turn():
            return await self._hashing.run(hash_password, password)

    @asynccontextmanager
    async def _turn(self) -> AsyncIterator[None]:
        if self._waiting >= MOST_WAITING_LOGINS:
            raise TryLaterError(_CROWDED, 5)
        self._waiting += 1
        try:
            async with self._hashing_turn:
                yield
        finally:
            self._waiting -= 1


def _keep_an_admin(directory: Directory, leaving: str) -> None:
    if [user for user in directory.users() if user.role == "admin"] == [directory.user(leaving)]:
        raise ConflictError(_LAST_ADMIN.format(name=repr(leaving)))
