"""Reads a site file, or a folder of them."""

import tomllib
from pathlib import Path
from typing import Any

from pzsdiag.site.model import Site


def load_site(path: Path) -> Site:
    merged: dict[str, Any] = {}
    for file in sorted(path.glob("*.toml")) if path.is_dir() else [path]:
        for key, value in tomllib.loads(file.read_text(encoding="utf-8")).items():
            merged[key] = merged.get(key, []) + value if isinstance(value, list) else value
    return Site.model_validate(merged)
