"""Reads a site file, or a folder of them."""

import tomllib
from pathlib import Path

from pzsdiag.site.model import Site


def load_site(path: Path) -> Site:
    return Site.model_validate(tomllib.loads(path.read_text(encoding="utf-8")))
