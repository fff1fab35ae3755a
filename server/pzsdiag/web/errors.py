"""Every refusal and failure leaves as `{"error": "…"}`."""

import logging

from aiohttp import web
from aiohttp.typedefs import Handler

from pzsdiag.core.errors import InputError
from pzsdiag.recorder.influx.client import ArchiveError
from pzsdiag.web.routing import ApiError

_log = logging.getLogger(__name__)


@web.middleware
async def errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except ApiError as error:
        return _refusal(error.status, str(error), error.headers)
    except InputError as error:
        return _refusal(400, "; ".join(error.problems))
    except ArchiveError as error:
        return _refusal(503, f"the older records are in the archive, and {error}")
    except web.HTTPError as error:
        allowed = {"Allow": error.headers["Allow"]} if "Allow" in error.headers else {}
        return _refusal(error.status, (error.text or error.reason).strip(), allowed)
    except ConnectionError:
        return _refusal(400, "the connection was lost")
    except Exception:
        _log.exception("%s %s failed", request.method, request.path)
        return _refusal(500, "the server failed; its log has the details")


def _refusal(status: int, message: str, headers: dict[str, str] | None = None) -> web.Response:
    return web.json_response({"error": message}, status=status, headers=headers)
