"""`pzsdiag schema`: prints the JSON Schema of a site file."""

import json

from pzsdiag.site.schema import site_schema


def command() -> None:
    """Print the JSON Schema of a site file, for editors that complete and check TOML."""
    print(json.dumps(site_schema(), indent=2))
