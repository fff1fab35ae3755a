"""Opens the site for a command."""

from pathlib import Path

from pzsdiag.site.loader import load_site
from pzsdiag.site.model import Site


def open_site(path: Path) -> Site:
    return load_site(path)
