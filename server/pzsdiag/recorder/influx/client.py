"""Speaks to InfluxDB 1, 2 or 3: writes lines, and asks InfluxQL."""

import base64
import json
import logging
import re
from typing import Any, NamedTuple

import aiohttp

from pzsdiag.core.causes import cause_of
from pzsdiag.core.network_causes import network_cause
from pzsdiag.core.secrets import read_secret
from pzsdiag.core.text import Text, quotation
from pzsdiag.core.trust import read_authority, trusting
from pzsdiag.site.services import InfluxSettings

_log = logging.getLogger(__name__)

_TIMEOUT_MS = 20_000
# A 400 that says none of these is not about the lines: a proxy, say, or a wrong route.
_ABOUT_THE_LINES = re.compile(
    "partial write|unable to parse|parsing failed|field type conflict"
    "|parsing for line protocol failed|line protocol parse failed"
)
# This comes with 400, 422 or 500, by the version. Newer ones use the same words for times too far ahead.
_TOO_OLD = re.compile("(beyond|outside( of)?( the)?) retention (policy|period)(?!.*Upper Bound)", re.DOTALL)
_QUERY_REFUSED = Text("InfluxDB refused a query: {cause}", "InfluxDB odmítla dotaz; {cause}")
_UNREACHABLE = Text(
    "InfluxDB at {url} cannot be reached: {cause}", "InfluxDB na {url} není dostupná; {cause}"
)
_ANSWERED = Text("InfluxDB answered {status}: {answer}", "InfluxDB odpověděla stavem {status}; {answer}")

Row = dict[str, Any]


class ArchiveError(Exception):
    """InfluxDB cannot be used just now. The message holds no secret."""

    def __init__(self, text: Text, status: int = 0, retry_after: float = 0, answer: str = "") -> None:
        super().__init__(text.en)
        self.text = text
        self.status = status
        self.retry_after = retry_after
        self.answer = answer


class RefusedLinesError(ArchiveError):
    """Some of the lines will never be accepted as they are; the others may have been stored."""


class TooOldError(RefusedLinesError):
    """Some of the lines are older than InfluxDB keeps data."""


class Answer(NamedTuple):
    rows: list[Row]
    """With their tags, and with times in nanoseconds."""
    partial: bool
    """InfluxDB has more rows than it gave."""


class InfluxClient:
    def __init__(self, settings: InfluxSettings) -> None:
        # The import takes half a second and 30 MB, which a server with no archive need not spend.
        from influxdb_client.client.influxdb_client_async import InfluxDBClientAsync

        self._settings = settings
        self._database = settings.database or settings.bucket or ""
        self.target = f"{settings.url.rstrip('/')}/{self._database}"
        authorization = _authorization(settings)
        self.keeps_last_write = settings.database is not None
        authority = read_authority(settings.ca_file, "influxdb")
        self._client = InfluxDBClientAsync(
            settings.url,
            timeout=_TIMEOUT_MS,
            allow_redirects=False,
            ssl_context=trusting(authority),
        )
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

    async def query(self, statement: str) -> Answer:
        # In chunks, because `max-row-limit` cuts any other answer, at times without saying so.
        parameters = {"db": self._database, "epoch": "ns", "chunked": "true"}
        text = await self._post(
            "/query", parameters, {"q": statement}, "application/x-www-form-urlencoded", 200
        )
        # InfluxDB 3.7 and later send no chunk at all when nothing is found.
        if not text.strip():
            return Answer([], partial=False)
        try:
            results = [chunk["results"][0] for chunk in _json_documents(text)]
            # A failed query can still come with status 200.
            if errors := [result["error"] for result in results if "error" in result]:
                raise ArchiveError(_QUERY_REFUSED.format(cause=quotation(str(errors[0]))))
            rows = [
                {**series.get("tags", {}), **dict(zip(series["columns"], values, strict=True))}
                for result in results
                for series in result.get("series", ())
                for values in series.get("values", ())
            ]
            return Answer(
                rows, any(part.get("partial") for part in (results[-1], *results[-1].get("series", ())))
            )
        except (ValueError, LookupError, TypeError, AttributeError):
            raise self._not_influxdb(200) from None

    async def _write(self, lines: list[str]) -> None:
        if self._settings.database:
            path, parameters = "/write", {"db": self._database}
        else:
            path, parameters = "/api/v2/write", {"bucket": self._database, "org": self._settings.org or ""}
        try:
            await self._post(path, parameters, "\n".join(lines).encode(), "text/plain; charset=utf-8", 204)
        except ArchiveError as error:
            if error.status in (400, 422, 500) and _TOO_OLD.search(error.answer):
                raise TooOldError(error.text, error.status) from None
            if error.status in (413, 422) or (error.status == 400 and _ABOUT_THE_LINES.search(error.answer)):
                raise RefusedLinesError(error.text, error.status) from None
            raise

    async def _post(
        self,
        path: str,
        parameters: dict[str, str],
        content: bytes | dict[str, str],
        content_type: str,
        success: int,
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
            cause = network_cause(error) or cause_of(error)
            raise ArchiveError(_UNREACHABLE.format(url=self._settings.url, cause=cause)) from None
        if response.status == success:
            return text
        # A web page, or a proxy's form to log in, also answers 200.
        if response.status < 400:
            raise self._not_influxdb(response.status)
        wait = response.headers.get("Retry-After", "")
        message = _ANSWERED.format(status=response.status, answer=quotation(text.strip()[:300]))
        raise ArchiveError(message, response.status, float(wait) if wait.isdecimal() else 0, text)

    def _not_influxdb(self, status: int) -> ArchiveError:
        return ArchiveError(
            Text(
                f"{self._settings.url} does not answer as InfluxDB does (status {status}); give the"
                " address of"
                " the server itself, such as http://HOST:8086, and not that of one of its pages",
                f"{self._settings.url} neodpovídá jako InfluxDB (stav {status}); zadejte adresu "
                "samotného serveru, například http://HOST:8086, ne některé z jeho stránek",
            )
        )


def _json_documents(text: str) -> list[Any]:
    documents, rest = [], text.strip()
    while rest:
        document, end = json.JSONDecoder().raw_decode(rest)
        documents.append(document)
        rest = rest[end:].lstrip()
    return documents


def _authorization(settings: InfluxSettings) -> str | None:
    if token := read_secret(settings.token_env, settings.token_file, "influxdb token"):
        return f"Token {token}"
    if settings.username:
        password = read_secret(settings.password_env, settings.password_file, "influxdb password")
        return "Basic " + base64.b64encode(f"{settings.username}:{password or ''}".encode()).decode()
    return None
