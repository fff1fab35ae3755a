"""Settings of the server itself and of its archive."""

import re
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, IPvAnyNetwork, model_validator

from pzsdiag.core.refusals import invalid
from pzsdiag.site.base import Frozen, Id
from pzsdiag.site.duty import NavigationUrl, Shifts


def _web_address(url: str) -> str:
    try:
        parts = urlsplit(url)
        well_formed = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        well_formed = False
    if not well_formed or parts.query or parts.fragment:
        raise invalid(
            "expected an address such as http://127.0.0.1:8086 or https://pzs.example.org",
            "zadejte adresu jako http://127.0.0.1:8086 nebo https://pzs.example.org",
        )
    if "@" in parts.netloc:
        raise invalid(
            "an address must not hold a name or a password", "adresa nesmí obsahovat jméno ani heslo"
        )
    return url


def _header_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_-]+", name):
        raise invalid(
            f'{name[:40]!r} is not the name of a header, such as "X-Forwarded-User"',
            f'{name[:40]!r} není název hlavičky jako "X-Forwarded-User"',
        )
    return name


WebAddress = Annotated[str, AfterValidator(_web_address)]
HeaderName = Annotated[str, AfterValidator(_header_name)]
Role = Literal["viewer", "dispatcher", "maintainer", "admin"]


class SignOnSettings(Frozen):
    """A proxy logs people in, and names them in headers."""

    user_header: HeaderName
    groups_header: HeaderName
    groups_separator: str = Field(",", min_length=1, max_length=1)
    name_header: HeaderName | None = None
    """The header with the person's full name, such as Jiří Novák."""
    secret_env: str = Field(min_length=1)
    """The environment variable with the secret that the proxy sends in X-Pzsdiag-Secret."""
    roles: dict[str, Role] = Field(min_length=1)
    """The role of each group. A member of several groups gets the highest."""


class ServerSettings(Frozen):
    id: Id | None = None
    """This server's tag in a shared InfluxDB. By default the journal's own random id."""
    public_url: WebAddress | None = None
    """The address that browsers use, for links in notifications and behind a proxy."""
    retention_days: float = Field(400, gt=0, le=36_500)
    """How long the journal, the closed alarms and the audit log are kept, in days that a server watched."""
    peer_url: WebAddress | None = None
    """The other server of an active pair, as this server and browsers reach it."""
    trusted_proxies: tuple[IPvAnyNetwork, ...] = ()
    """Addresses or networks of proxies, beside loopback, whose X-Forwarded-For and sign-on count."""
    sign_on: SignOnSettings | None = None
    shifts: Shifts = ("06:00", "18:00")
    """The times of day at which a shift begins."""
    navigation_url: NavigationUrl = (
        "https://www.google.com/maps/dir/?api=1&destination={latitude},{longitude}"
    )
    """The link that leads to a crossing that has a `location`."""


class InfluxSettings(Frozen):
    """`database` for InfluxDB 1; `bucket`, `org` and a token for 2 and 3."""

    url: WebAddress
    database: str | None = Field(None, pattern=r'^[^"\\/\x00-\x1f]+$')
    username: str | None = None
    password_env: str | None = None
    password_file: str | None = None
    bucket: str | None = Field(None, min_length=1)
    org: str | None = None
    token_env: str | None = None
    token_file: str | None = None
    ca_file: str | None = None
    """A private certificate authority, as a PEM file."""

    @model_validator(mode="after")
    def _is_unambiguous(self) -> Self:
        if (self.database is None) == (self.bucket is None):
            raise invalid(
                "give either `database` (InfluxDB 1) or `bucket` (InfluxDB 2 and 3)",
                "zadejte buď `database` (InfluxDB 1), nebo `bucket` (InfluxDB 2 a 3)",
            )
        secrets = [self.password_env, self.password_file, self.token_env, self.token_file]
        if sum(map(bool, secrets)) > 1:
            raise invalid(
                "give only one of `password_env`, `password_file`, `token_env` and `token_file`",
                "zadejte jen jedno z `password_env`, `password_file`, `token_env` a `token_file`",
            )
        if bool(self.username) != bool(self.password_env or self.password_file):
            raise invalid(
                "`username` goes together with `password_env` or `password_file`",
                "`username` patří k `password_env` nebo `password_file`",
            )
        return self
