"""Speaks to InfluxDB 1, 2 or 3: writes lines, and asks InfluxQL."""

import base64
import json
import logging
from typing import Any

import aiohttp

from pzsdiag.core.secrets import read_secret
from pzsdiag.site.services import InfluxSettings

_log = logging.getLogger(__name__)

_TIMEOUT_MS = 20_000
# A 400 that says none of these is not about the lines: a proxy, say, or a wrong route.
_ABOUT_THE_LINES = ("partial write", "unable to parse", "parsing failed", "field type conflict", "retention")

Row = dict[str, Any]


class ArchiveError(Exception):
    """InfluxDB cannot be used just now. The message holds no secret."""

    def __init__(self, message: str, status: int = 0, retry_after: float = 0) -> None:
        super().__init__(message)
        self.status = status
        self.retry_after = retry_after


class RefusedLinesError(ArchiveError):
    """Some of the lines will never be accepted as they are; the others may have been stored."""


class InfluxClient:
    def __init__(self, settings: InfluxSettings) -> None:
        # Half a second and 30 MB that a server with no archive need not spend.
        from influxdb_client.client.influxdb_client_async import InfluxDBClientAsync

        self._settings = settings
        self._database = settings.database or settings.bucket or ""
        self.target = f"{settings.url.rstrip('/')}/{self._database}"
        authorization = _authorization(settings)
        self._client = InfluxDBClientAsync(settings.url, timeout=_TIMEOUT_MS, allow_redirects=False)
        if authorization:
            self._client.api_client.set_default_header("Authorization", authorization)

    async def close(self) -> None:
        await self._client.close()

    async def write(self, lines: list[str]) -> None:
        try:
            await self._write(lines)
        except ArchiveError as error:
            if not (self._settings.database and "database not found" in str(error)):
                raise
            await self.query(f'CREATE DATABASE "{self._database}"')
            _log.info("created the InfluxDB database %s", self._database)
            await self._write(lines)

    async def query(self, statement: str) -> list[Row]:
        """Rows with their tags, and with times in nanoseconds."""
        answer = await self._post(
            "/query",
            {"db": self._database, "epoch": "ns"},
            {"q": statement},
            "application/x-www-form-urlencoded",
        )
        try:
            (result,) = json.loads(answer)["results"]
        except (ValueError, KeyError, TypeError):
            raise ArchiveError(f"{self._settings.url} does not answer as InfluxDB does") from None
        # A failed query can still come with status 200.
        if "error" in result:
            raise ArchiveError(f"InfluxDB refused a query: {result['error']}")
        return [
            {**series.get("tags", {}), **dict(zip(series["columns"], values, strict=True))}
            for series in result.get("series", ())
            for values in series.get("values", ())
        ]

    async def _write(self, lines: list[str]) -> None:
        if self._settings.database:
            path, parameters = "/write", {"db": self._database}
        else:
            path, parameters = "/api/v2/write", {"bucket": self._database, "org": self._settings.org or ""}
        try:
            await self._post(path, parameters, "\n".join(lines).encode(), "text/plain; charset=utf-8")
        except ArchiveError as error:
            about_lines = error.status == 400 and any(sign in str(error) for sign in _ABOUT_THE_LINES)
            if about_lines or error.status in (413, 422):
                raise RefusedLinesError(str(error), error.status) from None
            raise

    async def _post(
        self, path: str, parameters: dict[str, str], content: bytes | dict[str, str], content_type: str
    ) -> str:
        payload = {"body": content} if isinstance(content, bytes) else {"post_params": list(content.items())}
        try:
            response: aiohttp.ClientResponse = await self._client.api_client.call_api(
                path,
                "POST",
                query_params=list(parameters.items()),
                header_params={"Content-Type": content_type},
                _preload_content=False,
                **payload,
            )
            async with response:
                text = await response.text(errors="replace")
        except (aiohttp.ClientError, OSError) as error:
            cause = str(error) or "no answer in time"
            raise ArchiveError(f"InfluxDB at {self._settings.url} cannot be reached: {cause}") from None
        if response.status not in (200, 204):
            wait = response.headers.get("Retry-After", "")
            message = f"InfluxDB answered {response.status}: {text.strip()[:300]}"
            raise ArchiveError(message, response.status, float(wait) if wait.isdecimal() else 0)
        return text


def _authorization(settings: InfluxSettings) -> str | None:
    if token := read_secret(settings.token_env, settings.token_file, "influxdb token"):
        return f"Token {token}"
    if settings.username:
        password = read_secret(settings.password_env, settings.password_file, "influxdb password")
        return "Basic " + base64.b64encode(f"{settings.username}:{password or ''}".encode()).decode()
    return None
