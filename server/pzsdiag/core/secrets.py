"""Secrets come from the environment or from files, never from the site file itself."""

import json
import os
from pathlib import Path

from pzsdiag.core.causes import cause_of
from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text


def decode_unicode(content: bytes, errors: str = "strict") -> str:
    """UTF-8, or UTF-16 as Notepad and PowerShell write it, with or without a byte-order mark."""
    return content.decode(json.detect_encoding(content), errors).lstrip("\ufeff")


def read_secret(variable: str | None, file: str | None, purpose: str) -> str | None:
    if variable:
        if not os.environ.get(variable):
            raise InputError(
                Text(
                    f"{purpose}: the environment variable {variable} is not set",
                    f"{purpose}: proměnná prostředí {variable} není nastavena",
                )
            )
        return os.environ[variable]
    if file:
        try:
            return decode_unicode(Path(file).read_bytes()).strip()
        except OSError as error:
            raise InputError(
                Text(
                    f"{purpose}: cannot read {file}: {error.strerror}",
                    f"{purpose}: nelze přečíst {file}: {cause_of(error).cs}",
                )
            ) from None
        except UnicodeDecodeError:
            raise InputError(
                Text(
                    f"{purpose}: {file} is not text in UTF-8 or UTF-16",
                    f"{purpose}: {file} není text v UTF-8 ani UTF-16",
                )
            ) from None
    return None
