"""Every refusal and failure leaves as `{"error", "text"}`, or as a page if a browser opened the address."""

import logging
import math
import sqlite3
from html import escape

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from pzsdiag.core.causes import cause_of
from pzsdiag.core.codec import to_data
from pzsdiag.core.damage import DamagedStoreError
from pzsdiag.core.database import is_passing
from pzsdiag.core.errors import InputError
from pzsdiag.core.refusals import ConflictError, NotFoundError, RefusalError, TryLaterError
from pzsdiag.core.text import Text, joined_texts
from pzsdiag.recorder.influx.client import ArchiveError
from pzsdiag.web.routing import ApiError

_log = logging.getLogger(__name__)

_BAD_INPUT = Text("{cause}", "požadavek nelze splnit; {cause}")
_ARCHIVED = Text(
    "the older records are in the archive, and {cause}",
    "starší záznamy jsou v archivu a ten je teď nemůže vydat",
)
_NO_DISK = Text(
    "the server cannot use its disk ({cause}), so nothing was changed",
    "server nemůže použít svůj disk ({cause}), takže se nic nezměnilo",
)
_CUT_OFF = Text("the connection was lost", "spojení se přerušilo")
_FAILED = Text("the server failed; its log has the details", "chyba serveru; podrobnosti jsou v jeho logu")
_CZECH_STATUSES = {
    404: "taková adresa neexistuje",
    405: "tuto metodu zde nelze použít",
    413: "příliš velký obsah",
}
_PAGE = """<!doctype html>
<html lang="cs"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="dark light"><title>pzsdiag</title>
<main><h1>Nelze otevřít</h1><p>{cs}</p><p><a href="/">Zpět na přehled</a></p>
<div lang="en"><h2>This cannot be opened</h2><p>{en}</p><p><a href="/">Back to the overview</a></p></div>
</main></html>"""


@web.middleware
async def answer_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except web.HTTPRedirection:
        raise
    except Exception as error:
        return _answer(request, _as_refusal(request, error))


def _as_refusal(request: web.Request, error: Exception) -> ApiError:
    match error:
        case ApiError():
            return error
        case RefusalError():
            return ApiError({NotFoundError: 404, ConflictError: 409}.get(type(error), 400), error.text)
        case TryLaterError():
            return ApiError(429, error.text, {hdrs.RETRY_AFTER: str(math.ceil(error.wait_s))})
        case DamagedStoreError():
            return ApiError(503, error.message)
        case sqlite3.Error() if is_passing(error):
            return ApiError(503, _NO_DISK.format(cause=cause_of(error)))
        case InputError():
            return ApiError(400, _BAD_INPUT.format(cause=joined_texts(error.texts, "; ")))
        case ArchiveError():
            return ApiError(503, _ARCHIVED.format(cause=error.text))
        case web.HTTPError():
            czech = _CZECH_STATUSES.get(error.status, f"požadavek byl odmítnut (HTTP {error.status})")
            allowed = {"Allow": error.headers["Allow"]} if "Allow" in error.headers else {}
            return ApiError(error.status, Text((error.text or error.reason).strip(), czech), allowed)
        case ConnectionError():
            return ApiError(400, _CUT_OFF)
    _log.error("%s %s failed", request.method, request.path, exc_info=error)
    return ApiError(500, _FAILED)


def _answer(request: web.Request, refusal: ApiError) -> web.Response:
    text, status, headers = refusal.text, refusal.status, refusal.headers
    # Browsers ask for HTML first only when a person follows a link, never for a script's request.
    if request.headers.get(hdrs.ACCEPT, "").startswith("text/html,application/xhtml+xml"):
        page = _PAGE.format(cs=_sentence(text.cs), en=_sentence(text.en))
        return web.Response(text=page, content_type="text/html", status=status, headers=headers)
    return web.json_response({"error": text.en, "text": to_data(text)}, status=status, headers=headers)


def _sentence(words: str) -> str:
    return escape(f"{words[:1].upper()}{words[1:].removesuffix('.')}.").encode(errors="replace").decode()
