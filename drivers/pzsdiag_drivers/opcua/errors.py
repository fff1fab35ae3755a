"""Failures of an OPC UA server or of one node, in plain words."""

from typing import Any

from asyncua import ua

from pzsdiag_drivers.addresses import Endpoint
from pzsdiag_drivers.causes import explain

_LOGIN = "the server refuses the login: check username and the password"
_CLIENT = "the server does not trust our client certificate, or the pinned certificate is not its own"
_POLICY = "the server does not offer this security: check security and security_mode"
_WORDS = {
    "BadIdentityTokenInvalid": _LOGIN,
    "BadIdentityTokenRejected": _LOGIN,
    "BadUserAccessDenied": "the server denies access: check username, the password and the account's rights",
    "BadCertificateInvalid": _CLIENT,
    "BadCertificateUntrusted": _CLIENT,
    "BadSecurityChecksFailed": _CLIENT,
    "BadSecurityModeRejected": _POLICY,
    "BadSecurityPolicyRejected": _POLICY,
    "BadNodeIdUnknown": "the server has no such node",
    "BadAttributeIdInvalid": "the node is not a variable",
}


class SessionError(Exception):
    """The server cannot be watched through this session any more. The message says why."""


class ConnectionDroppedError(SessionError):
    """Only the connection has gone; the session may live on."""


def explain_status(status: Any) -> str:
    return f"{_WORDS.get(status.name) or 'the server says: ' + status.doc.rstrip('.')} ({status.name})"


def session_error(error: Exception, place: Endpoint, *, securing: bool) -> SessionError:
    if isinstance(error, ua.UaStatusCodeError):
        return SessionError(explain_status(ua.StatusCode(error.code)))
    if securing:
        # Servers seldom say why they refuse a secure channel; most just hang up.
        return SessionError(
            f"{place} refuses the secure channel: check that server_certificate_file is its certificate, "
            "that it trusts ours, and that it offers this security"
        )
    if "No matching endpoints" in str(error):
        return SessionError(_POLICY)
    dropped = isinstance(error, OSError) and not isinstance(error, TimeoutError)
    return (ConnectionDroppedError if dropped else SessionError)(explain(error, place))
