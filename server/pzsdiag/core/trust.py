"""Private certificate authorities, as a `ca_file` names them."""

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
        context = ssl.create_default_context(cadata=pem)
    except (ssl.SSLError, TypeError):
        raise InputError(f"{purpose}: ca_file {ca_file} is not a PEM certificate, nor one in DER") from None
    # From Python 3.13 this would refuse an authority made with a plain `openssl req -x509`.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return Authority(pem, context)
