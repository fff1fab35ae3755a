"""The --timezone option of the commands that read and write logs."""

from datetime import datetime, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pzsdiag.core.errors import InputError


def parse_zone(text: str) -> tzinfo:
    try:
        offset = datetime.strptime(text, "%z").tzinfo if text.startswith(("+", "-")) else None
        return offset or ZoneInfo(text)
    except (ValueError, OSError, ZoneInfoNotFoundError):
        raise InputError(f"--timezone {text}: not a zone such as Europe/Prague, UTC or +01:00") from None
