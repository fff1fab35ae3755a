"""Settings of the server itself and of its archive."""

from pydantic import Field

from pzsdiag.site.base import Frozen, Id


class ServerSettings(Frozen):
    id: Id | None = None
    """This server's tag in a shared InfluxDB. By default the journal's own random id."""
    public_url: str | None = None
    """The address that browsers use, for links in notifications and behind a proxy."""
    retention_days: float = Field(400, gt=0, le=36_500)


class InfluxSettings(Frozen):
    url: str
    database: str | None = None
    username: str | None = None
    password_env: str | None = None
    password_file: str | None = None
    bucket: str | None = None
    org: str | None = None
    token_env: str | None = None
    token_file: str | None = None
