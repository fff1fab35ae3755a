"""Logging in and out, and the management of accounts and tokens."""

from dataclasses import dataclass

from aiohttp import hdrs, web
from pydantic import Field

from pzsdiag.accounts.directory import Directory, Token, User
from pzsdiag.accounts.roles import Identity, Role
from pzsdiag.accounts.service import Login
from pzsdiag.alarms.audit import AccountActionName, audit_entry
from pzsdiag.alarms.model import Action
from pzsdiag.core.codec import to_json
from pzsdiag.core.text import Text
from pzsdiag.web.guards.access import SESSION_COOKIE
from pzsdiag.web.guards.origin import client_address
from pzsdiag.web.queries import Parameters
from pzsdiag.web.routing import ApiError, Call, Routes

routes = Routes()

# The longest that browsers allow. The server ends an idle session much sooner.
_COOKIE_AGE_S = 400 * 24 * 3600


class Named(Parameters):
    name: str = Field(max_length=100)


class LoginForm(Named):
    password: str


class NewUser(LoginForm):
    role: Role
    display_name: str = ""


class UserChange(Parameters):
    role: Role | None = None
    password: str | None = None
    display_name: str | None = None


class PasswordChange(Parameters):
    current: str
    password: str


@dataclass(frozen=True)
class LoggedOut:
    pass


@dataclass(frozen=True)
class Users:
    users: list[User]


@dataclass(frozen=True)
class People:
    people: dict[str, str]


@dataclass(frozen=True)
class Tokens:
    tokens: list[Token]


@dataclass(frozen=True)
class NewToken:
    name: str
    token: str


@routes.add("POST", "/api/v1/login", role=None, answers=Identity)
async def log_in(call: Call, body: LoginForm) -> web.Response:
    """Starts a session and sets its cookie. Repeated failures are refused with 429."""
    accounts, address = call.services.accounts, client_address(call.request)
    login = await accounts.log_in(body.name, body.password, address)
    if login is None:
        # An unknown name may be a password typed into the wrong field.
        name = body.name if await accounts.use(Directory.password_hash, body.name) else ""
        await _audit(call, "login-failed", name, address, by="")
        raise ApiError(401, Text("the name or the password is wrong", "jméno nebo heslo není správné"))
    await _audit(call, "login", login.identity.name, address, by=login.identity.name)
    return _with_session(call, login)


@routes.add("POST", "/api/v1/logout", role=None, answers=LoggedOut)
async def log_out(call: Call) -> web.Response:
    """Ends the session, if there is one, and closes its streams."""
    key = call.request.cookies.get(SESSION_COOKIE, "")
    if identity := await call.services.accounts.identify_session(key):
        await call.services.accounts.log_out(key)
        await _audit(call, "logout", identity.name, by=identity.name)
    response = web.json_response({})
    response.del_cookie(SESSION_COOKIE)
    return response


@routes.add("GET", "/api/v1/me", role="viewer")
async def me(call: Call) -> Identity:
    """Who the caller is. While there is no account, that is `local`."""
    return call.identity


@routes.add("GET", "/api/v1/people", role="viewer")
async def people(call: Call) -> People:
    """The display name of each person who has one, by the name that the records hold."""
    return People(await call.services.accounts.use(Directory.display_names))


@routes.add("POST", "/api/v1/me/password", role="viewer", answers=Identity)
async def change_own_password(call: Call, body: PasswordChange) -> web.Response:
    """Changes the caller's password, and ends the account's other sessions."""
    accounts, caller, address = call.services.accounts, call.identity, client_address(call.request)
    if caller.kind != "user":
        raise ApiError(403, Text("only an account has a password", "heslo má jen uživatelský účet"))
    if not await accounts.verify(caller.name, body.current, address):
        raise ApiError(403, Text("the current password is wrong", "dosavadní heslo není správné"))
    await accounts.change_user(caller.name, None, body.password)
    await _audit(call, "user-password", caller.name)
    if login := await accounts.log_in(caller.name, body.password, address):
        return _with_session(call, login)
    raise ApiError(
        401,
        Text("the account was changed meanwhile; log in again", "účet se mezitím změnil; přihlaste se znovu"),
    )


@routes.add("GET", "/api/v1/users", role="admin")
async def users(call: Call) -> Users:
    """The accounts."""
    return Users(await call.services.accounts.use(Directory.users))


@routes.add("POST", "/api/v1/users", role="admin")
async def add_user(call: Call, body: NewUser) -> User:
    """Adds an account. The first one makes the server ask everybody to log in."""
    user = await call.services.accounts.add_user(body.name, body.role, body.password, body.display_name)
    await _audit(call, "user-add", user.name, user.role)
    return user


@routes.add("PATCH", "/api/v1/users/{name}", role="admin")
async def change_user(call: Call, name: str, body: UserChange) -> User:
    """Sets an account's role, password or display name. A new password ends its sessions."""
    user = await call.services.accounts.change_user(name, body.role, body.password, body.display_name)
    if body.role:
        await _audit(call, "user-role", user.name, user.role)
    if body.password:
        await _audit(call, "user-password", user.name)
    if body.display_name is not None:
        await _audit(call, "user-name", user.name, user.display_name)
    return user


@routes.add("DELETE", "/api/v1/users/{name}", role="admin")
async def remove_user(call: Call, name: str) -> User:
    """Removes an account and ends its sessions. The last admin is refused with 409."""
    user = await call.services.accounts.remove_user(name)
    await _audit(call, "user-remove", user.name)
    return user


@routes.add("GET", "/api/v1/tokens", role="admin")
async def tokens(call: Call) -> Tokens:
    """The names of the read-only tokens."""
    return Tokens(await call.services.accounts.use(Directory.tokens))


@routes.add("POST", "/api/v1/tokens", role="admin")
async def add_token(call: Call, body: Named) -> NewToken:
    """Makes a read-only token. This answer is the only place where it is ever shown."""
    key = await call.services.accounts.use(Directory.add_token, body.name, call.services.clock.now())
    await _audit(call, "token-add", body.name)
    return NewToken(body.name, key)


@routes.add("DELETE", "/api/v1/tokens/{name}", role="admin")
async def remove_token(call: Call, name: str) -> Token:
    """Removes a token and closes its streams."""
    token = await call.services.accounts.use(Directory.remove_token, name)
    await _audit(call, "token-remove", token.name)
    return token


def _with_session(call: Call, login: Login) -> web.Response:
    response = web.json_response(text=to_json(login.identity))
    # Behind a proxy only the Origin tells that the browser speaks TLS.
    is_tls = call.request.secure or call.request.headers.get(hdrs.ORIGIN, "").startswith("https://")
    response.set_cookie(
        SESSION_COOKIE, login.key, max_age=_COOKIE_AGE_S, httponly=True, samesite="Strict", secure=is_tls
    )
    return response


async def _audit(
    call: Call, name: AccountActionName, target: str, detail: str = "", by: str | None = None
) -> None:
    action = Action(call.identity.name if by is None else by, call.services.clock.now())
    await call.services.alarms.audit(audit_entry(name, action, target, detail))
