"""The manual's list of licences against pyproject.toml and the installed packages."""

import re
import tomllib
from importlib.metadata import metadata, requires
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
ASKED_FOR = [Requirement(line) for line in PROJECT["dependencies"]]
# The page lists what Python 3.11 needs, and a later Python needs less.
LISTED_FOR = {"python_version": "3.11", "python_full_version": "3.11.2"}
# Older metadata names a licence in free words.
FAMILIES = {
    "Apache": "Apache",
    "BSD": "BSD",
    "ISC": "ISC",
    "LGPL": "LGPL",
    "MIT": "MIT",
    "MPL": "MPL",
    "PSF": "PSF|Python Software Foundation",
}


def listed(heading):
    section = (ROOT / "docs" / "licences.md").read_text().split(f"## {heading}")[1].split("\n## ")[0]
    return dict(re.findall(r"^\| ([a-z][\w-]*) \| (.*?) \|", section, re.MULTILINE))


DIRECT, INDIRECT = listed("Packages that pzsdiag asks for"), listed("Packages that those bring")


def installed_with(requirement):
    """Each package that it brings on the listed Python, and whether it brings it on this one too."""
    yield canonicalize_name(requirement.name), True
    for needed in map(Requirement, requires(requirement.name) or ()):
        if applies(needed, requirement.extras, {}):
            yield from installed_with(needed)
        elif applies(needed, requirement.extras, LISTED_FOR):
            yield canonicalize_name(needed.name), False


def applies(needed, extras, python):
    return not needed.marker or any(
        needed.marker.evaluate(python | {"extra": each}) for each in ("", *extras)
    )


def packages():
    return {found for each in ASKED_FOR for found in installed_with(each)}


def test_the_page_lists_exactly_the_packages_that_are_installed_with_pzsdiag():
    direct = {canonicalize_name(each.name) for each in ASKED_FOR}
    assert set(DIRECT) == direct
    assert set(INDIRECT) == {name for name, _ in packages()} - direct


def test_each_licence_is_the_one_that_its_package_states():
    for name in sorted(name for name, is_installed in packages() if is_installed):
        licence, stated = (DIRECT | INDIRECT)[name], metadata(name)
        if "License-Expression" in stated:
            assert licence == stated["License-Expression"], name
            continue
        classifiers = [each for each in stated.get_all("Classifier", []) if each.startswith("License")]
        words = " ".join([stated.get("License", ""), *classifiers])
        for choice in licence.split(" OR "):
            assert re.search(FAMILIES[choice.split("-")[0]], words), name
