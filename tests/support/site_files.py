"""Site files for tests of the loader and the calculator: a sample with a few edits."""

import pytest

from pzsdiag.cli.sites import open_site
from pzsdiag.core.errors import InputError
from pzsdiag.site.examples import EXAMPLES
from tests.support.commands import DATA
from tests.support.logs import assert_czech

PLAIN = DATA / "p3376.toml"
BARRIERS = DATA / "p7152-part.toml"
STATION = EXAMPLES["trebivlice"]


def edited(folder, sample, *edits, append=""):
    """Each edit is the old text and the new, and applies to the first place where the old text stands."""
    text = sample.read_text(encoding="utf-8")
    for old, new in edits:
        assert old in text, old
        text = text.replace(old, new, 1)
    path = folder / "site.toml"
    path.write_text(text + append, encoding="utf-8")
    return path


def problems_of(path):
    """Whatever any test makes the loader say is checked for its Czech."""
    with pytest.raises(InputError) as refusal:
        open_site(path)
    assert_czech(refusal.value.texts)
    assert not [text for text in refusal.value.texts if "v angličtině" in text.cs]
    return refusal.value.problems
