"""Why a connection failed, in words that hold no part of its address, since an address can be a secret."""

import errno
import os
import socket
import ssl
from collections.abc import Iterator
from http.client import BadStatusLine

from pzsdiag.core.text import Text, quotation

NO_ANSWER = Text("no answer came in time", "odpověď nepřišla včas")
CLOSED = Text("the other side closed the connection", "protistrana ukončila spojení")

_UNKNOWN_HOST = Text("the name of the host cannot be resolved", "jméno počítače nelze přeložit na adresu")
_NOT_HTTP = Text("the other side does not speak HTTP", "protistrana nekomunikuje protokolem HTTP")
_NO_TLS = Text(
    "the other side does not speak TLS on this port", "protistrana na tomto portu nekomunikuje přes TLS"
)
_TLS_FAILED = Text("TLS failed ({reason})", "spojení TLS selhalo ({reason})")
_UNTRUSTED = Text(
    "its certificate is not from a trusted authority; name the authority in ca_file",
    "certifikát protistrany nevydala důvěryhodná autorita; uveďte ji v ca_file",
)
_OTHER_NAME = Text(
    "its certificate was issued for another name or address",
    "certifikát protistrany patří jinému jménu či adrese",
)
_REFUSED_CERTIFICATE = Text(
    "its certificate was refused ({reason})", "certifikát protistrany byl odmítnut ({reason})"
)
# By OpenSSL's X509_V_ERR codes.
_OF_CERTIFICATE = {
    9: Text(
        "its certificate is not valid yet, or our clock is behind",
        "certifikát protistrany ještě neplatí, nebo se naše hodiny zpožďují",
    ),
    10: Text("its certificate has expired", "certifikátu protistrany skončila platnost"),
    **dict.fromkeys((2, 18, 19, 20, 21), _UNTRUSTED),
    **dict.fromkeys((62, 64), _OTHER_NAME),
}
_OF_SYSTEM = {
    errno.ECONNREFUSED: Text("the connection was refused", "spojení bylo odmítnuto"),
    errno.EHOSTUNREACH: Text("the host cannot be reached", "počítač není dostupný"),
    errno.ENETUNREACH: Text("the network cannot be reached", "síť není dostupná"),
}


def network_cause(error: BaseException) -> Text | None:
    """The cause that the innermost error names, since each library wraps the errors of the one below it."""
    return next(filter(None, map(_cause, reversed(list(_wrapped(error, set()))))), None)


def _wrapped(error: BaseException, seen: set[int]) -> Iterator[BaseException]:
    if id(error) not in seen:
        seen.add(id(error))
        yield error
        for inner in (error.__cause__ or error.__context__, getattr(error, "reason", None), *error.args):
            if isinstance(inner, BaseException):
                yield from _wrapped(inner, seen)


def _cause(error: BaseException) -> Text | None:
    match error:
        case ssl.SSLCertVerificationError(verify_code=code, verify_message=reason):
            return _OF_CERTIFICATE.get(code) or _REFUSED_CERTIFICATE.format(reason=quotation(reason))
        case ssl.SSLEOFError() | ConnectionResetError() | BrokenPipeError():
            return CLOSED
        case ssl.SSLError(reason="WRONG_VERSION_NUMBER" | "RECORD_LAYER_FAILURE"):
            return _NO_TLS
        case ssl.SSLError(reason=str(reason)):
            return _TLS_FAILED.format(reason=reason.lower().replace("_", " "))
        case socket.gaierror():
            return _UNKNOWN_HOST
        case TimeoutError():
            return NO_ANSWER
        case BadStatusLine():
            return _NOT_HTTP
        case OSError(errno=int(number)) if not isinstance(error, ssl.SSLError):
            return _OF_SYSTEM.get(number) or quotation(os.strerror(number))
    return None
