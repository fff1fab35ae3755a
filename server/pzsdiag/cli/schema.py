"""`pzsdiag schema`: prints the JSON Schema of a site file, or the OpenAPI description."""

import json
from typing import Annotated

import typer

from pzsdiag.site.schema import site_schema
from pzsdiag.web.app import all_routes
from pzsdiag.web.openapi import describe


def command(
    openapi: Annotated[bool, typer.Option("--openapi", help="Describe the API instead.")] = False,
) -> None:
    """Print the JSON Schema of a site file, for editors that complete and check TOML."""
    print(json.dumps(describe(all_routes()) if openapi else site_schema(), indent=2))
