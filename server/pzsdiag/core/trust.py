"""Whose certificates are trusted: a private authority that a `ca_file` names, or else the host's."""

import re
import ssl
from pathlib import Path
from typing import NamedTuple

from pzsdiag.core.errors import InputError
from pzsdiag.core.secrets import decode_unicode

_PEM = re.compile(r"-----BEGIN CERTIFICATE-----.*?-----END CERTIFICATE-----", re.DOTALL)


class Authority(NamedTuple):
    pem: str
    context: ssl.SSLContext
    """Trusts this authority and no other."""


def read_authority(ca_file: str | None, purpose: str) -> Authority | None:
    """Takes PEM, with any text around it, and DER, which Windows exports by default. Raises InputError."""
    if not ca_file:
        return None
    try:
        content = Path(ca_file).read_bytes()
    except OSError as error:
        raise InputError(f"{purpose}: cannot read ca_file {ca_file}: {error.strerror}") from None
    blocks = _PEM.findall(decode_unicode(content, errors="replace"))
    pem = "\n".join(line.strip() for block in blocks for line in block.splitlines() if line.strip())
    pem = pem or ssl.DER_cert_to_PEM_cert(content)
    try:
        context = without_strict_checks(ssl.create_default_context(cadata=pem))
    except (ssl.SSLError, TypeError):
        raise InputError(f"{purpose}: ca_file {ca_file} is not a PEM certificate, nor one in DER") from None
    return Authority(pem, context)


def trusting(authority: Authority | None) -> ssl.SSLContext:
    """A client's context that trusts this authority or, with none, those that the host trusts."""
    return authority.context if authority else without_strict_checks(ssl.create_default_context())


def without_strict_checks(context: ssl.SSLContext) -> ssl.SSLContext:
    """From Python 3.13 they are on, and refuse an authority made with a plain `openssl req -x509`.

    Signatures, names and dates are still checked, as on the Pythons before it.
    """
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
