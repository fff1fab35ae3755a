"""Renders a report: one self-contained page with no script, in English or Czech.

In a template, `t("English", "Česky")` picks a wording, a `Text` prints in the page's language,
and `value | number(".1f")` gives a figure with that language's decimal mark. `text | figures` does so
for figures that are written out already.
`fingerprint` becomes a short digest of the finished page, so that a signed copy names its own content.
"""

import base64
import hashlib
import re
from functools import cache, partial

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from pzsdiag.core.text import Language, Text, format_number
from pzsdiag.reports.wording.quantities import figures_text

_FINGERPRINT = "zzFINGERPRINTzz"


def render(template: str, language: Language, **context: object) -> str:
    page = _environment(language).get_template(template).render(context, fingerprint=_FINGERPRINT)
    return page.replace(_FINGERPRINT, hashlib.sha256(page.encode()).hexdigest()[:8].upper())


def content_security_policy(page: str) -> str:
    """Allows a rendered page its one style element, and nothing else."""
    style = re.search(r"<style>(.*?)</style>", page, re.DOTALL)
    digest = base64.b64encode(hashlib.sha256((style[1] if style else "").encode()).digest()).decode()
    return (
        f"default-src 'none'; style-src 'sha256-{digest}'; img-src data:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
    )


@cache
def _environment(language: Language) -> Environment:
    environment = Environment(
        loader=PackageLoader("pzsdiag.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=partial(_in_language, language),
    )
    environment.globals |= {"language": language, "t": lambda en, cs: Text(en, cs)[language]}
    environment.filters["number"] = lambda value, spec="": format_number(value, language, spec)
    environment.filters["figures"] = lambda text: figures_text(text)[language]
    environment.filters["css_string"] = _css_string
    return environment


def _css_string(text: str) -> Markup:
    """Everything but letters and digits is escaped, so that no name can end the string or the style."""
    escaped = re.sub(r"\W", lambda found: f"\\{ord(found[0]):x} ", text)
    return Markup(f'"{escaped}"')


def _in_language(language: Language, value: object) -> object:
    return value[language] if isinstance(value, Text) else value
