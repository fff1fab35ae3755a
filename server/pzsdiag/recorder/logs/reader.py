"""The released path of `read_log`."""

from pzsdiag.logs.reading.reader import read_log

__all__ = ["read_log"]
