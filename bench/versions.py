"""The two versions that a benchmark compares in one run: this tree, and the last release."""

import compileall
import os
import subprocess
from pathlib import Path
from typing import NamedTuple

RELEASE = "0b813f5"
_PACKAGE_FOLDERS = ("server", "drivers", "dashboards")


class Version(NamedTuple):
    name: str
    tree: Path

    @property
    def environment(self) -> dict[str, str]:
        """For a Python process that is to import this version."""
        path = os.pathsep.join(str(self.tree / folder) for folder in _PACKAGE_FOLDERS)
        return os.environ | {"PYTHONPATH": path}


TODAY = Version("this tree", Path(__file__).parent.parent)


def both_versions(folder: Path) -> tuple[Version, Version]:
    """Exports the release into the folder. Both are compiled to bytecode, as an installed package is."""
    release = Version(RELEASE, folder / "release")
    release.tree.mkdir()
    export = ["git", "-C", str(TODAY.tree), "archive", RELEASE, *_PACKAGE_FOLDERS]
    archive = subprocess.run(export, stdout=subprocess.PIPE, check=True).stdout
    subprocess.run(["tar", "-x", "-C", release.tree], input=archive, check=True)
    for version in (TODAY, release):
        for name in _PACKAGE_FOLDERS:
            compileall.compile_dir(version.tree / name, quiet=1)
    return TODAY, release
