"""Errors of the operating system in words that tell an engineer where to look."""

import errno
import os
import socket

from pzsdiag_drivers.addresses import Endpoint

_WORDS = {
    errno.ECONNREFUSED: "{place} refuses the connection: the device is off, or listens on another port",
    errno.ECONNRESET: "{place} reset the connection",
    errno.EHOSTUNREACH: "{place} cannot be reached: check the address, the cable and the power",
    errno.ENETUNREACH: "there is no network route to {place}",
    errno.EMFILE: "this process may open no more files; raise its limit (ulimit -n)",
    errno.ENOENT: "there is no serial port {place}",
    errno.EACCES: "this account may not open {place}",
    errno.EAGAIN: "another program is using {place}",
}


def explain(error: BaseException | None, place: Endpoint) -> str:
    """No error at all is a connection that the other side closed."""
    if isinstance(error, TimeoutError):
        return f"{place} does not answer: check the address, the cable and the power"
    if isinstance(error, socket.gaierror):
        return f"the name {place.host} cannot be resolved"
    if isinstance(error, OSError) and error.errno:
        words = _WORDS.get(error.errno)
        return words.format(place=place) if words else f"{place}: {os.strerror(error.errno)}"
    if error is None or isinstance(error, ConnectionError):
        return f"{place} closed the connection"
    return f"{place}: {str(error) or type(error).__name__}"
