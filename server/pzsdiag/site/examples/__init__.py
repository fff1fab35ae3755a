"""The site files that ship with the package. Each loads alone, and the folder loads as one site."""

from pathlib import Path

EXAMPLES_FOLDER = Path(__file__).parent
EXAMPLES = {name: EXAMPLES_FOLDER / f"{name}.toml" for name in ("p3376", "p7152", "trebivlice")}
