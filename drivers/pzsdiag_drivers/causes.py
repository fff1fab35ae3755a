"""Why a source or a point cannot be read, in English and Czech words that tell an engineer where to look."""

import errno
import os
import socket
from typing import NamedTuple

from pzsdiag_drivers.addresses import Endpoint


class Words(NamedTuple):
    en: str
    cs: str


class Cause(NamedTuple):
    code: str
    """For programs: it stays the same when the wording changes."""
    en: str
    cs: str

    def format(self, **values: object) -> "Cause":
        """Fills each `{name}`. A value that has two languages gives each text its own."""
        en = self.en.format(**{key: getattr(value, "en", value) for key, value in values.items()})
        cs = self.cs.format(**{key: getattr(value, "cs", value) for key, value in values.items()})
        return Cause(self.code, en, cs)

    def about(self, subject: Words) -> "Cause":
        return Cause(self.code, f"{subject.en}: {self.en}", f"{subject.cs}: {self.cs}")

    def with_hint(self, hint: "Cause | Words | None") -> "Cause":
        return Cause(self.code, f"{self.en}; {hint.en}", f"{self.cs}; {hint.cs}") if hint else self


class CausedError(Exception):
    """A failure of a device, never of the program."""

    def __init__(self, cause: Cause) -> None:
        super().__init__(cause.en)
        self.cause = cause


def decimal(number: float, spec: str = "g") -> Words:
    return Words(digits := format(number, spec), digits.replace(".", ","))


CERTIFICATE_NOTICE = "certificate-notice"
"""The code of a certificate's trouble while there are still weeks to mend it."""

CLOSED = Cause("closed", "{place} closed the connection", "{place} ukončuje spojení")
_SILENT = Cause(
    "unreachable",
    "{place} does not answer: check the address, the cable and the power",
    "{place} neodpovídá: zkontrolujte adresu, kabel a napájení",
)
_UNRESOLVED = Cause(
    "unresolved", "the name {host} cannot be resolved", "název {host} nelze přeložit na adresu"
)
_OTHER = Cause("connection-failed", "{place}: {error}", "spojení s {place} selhalo ({name})")
_BY_ERRNO = {
    errno.ECONNREFUSED: Cause(
        "refused",
        "{place} refuses the connection: the device is off, or listens on another port",
        "{place} odmítá spojení: zařízení je vypnuté, nebo naslouchá na jiném portu",
    ),
    errno.ECONNRESET: Cause("closed", "{place} reset the connection", "{place} přerušuje spojení"),
    errno.EPIPE: CLOSED,
    errno.ETIMEDOUT: _SILENT,
    errno.EHOSTUNREACH: Cause(
        "unreachable",
        "{place} cannot be reached: check the address, the cable and the power",
        "adresa {place} není dostupná: zkontrolujte ji, kabel a napájení",
    ),
    errno.ENETUNREACH: Cause(
        "unreachable", "there is no network route to {place}", "k adrese {place} nevede v síti žádná cesta"
    ),
    errno.EMFILE: Cause(
        "too-many-files",
        "this process may open no more files; raise its limit (ulimit -n)",
        "tento proces už nesmí otevřít další soubor; zvyšte jeho limit (ulimit -n)",
    ),
    errno.ENOENT: Cause("no-port", "there is no serial port {place}", "sériový port {place} neexistuje"),
    errno.EACCES: Cause(
        "no-permission", "this account may not open {place}", "tento účet nesmí otevřít {place}"
    ),
    errno.EAGAIN: Cause("port-in-use", "another program is using {place}", "{place} používá jiný program"),
}


def explain(error: BaseException | None, place: Endpoint) -> Cause:
    """For an error of a connection. None stands for a connection that the other side closed in order."""
    if isinstance(error, CausedError):
        return error.cause
    if isinstance(error, TimeoutError):
        return _SILENT.format(place=place)
    if isinstance(error, socket.gaierror):
        return _UNRESOLVED.format(host=place.host)
    if isinstance(error, OSError) and error.errno:
        name = errno.errorcode.get(error.errno, error.errno)
        return _BY_ERRNO.get(error.errno, _OTHER).format(
            place=place, error=os.strerror(error.errno), name=name
        )
    if error is None or isinstance(error, ConnectionError):
        return CLOSED.format(place=place)
    name = type(error).__name__
    return _OTHER.format(place=place, error=str(error) or name, name=name)
