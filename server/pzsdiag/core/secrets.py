"""Secrets come from the environment or from files, never from the site file itself."""

import os
from pathlib import Path

from pzsdiag.core.errors import InputError


def read_secret(variable: str | None, file: str | None, purpose: str) -> str | None:
    if variable:
        if not os.environ.get(variable):
            raise InputError(f"{purpose}: the environment variable {variable} is not set")
        return os.environ[variable]
    if file:
        try:
            return Path(file).read_text(encoding="utf-8-sig").strip()
        except OSError as error:
            raise InputError(f"{purpose}: cannot read {file}: {error.strerror}") from None
        except UnicodeDecodeError:
            raise InputError(f"{purpose}: {file} is not UTF-8 text") from None
    return None
