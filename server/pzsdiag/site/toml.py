"""Writes the lines of a site file that a message suggests, or that learning proposes."""

import json
from collections.abc import Mapping

from pzsdiag.site.recorder import Entries, RecorderName, RecorderSettings


def toml_value(value: object) -> str:
    """On one line. The keys of a table are written bare."""
    if isinstance(value, RecorderName):
        keys = value.model_dump(exclude_defaults=True)
        return toml_value(value.point if keys.keys() == {"point"} else keys)
    if isinstance(value, dict):
        pairs = ", ".join(f"{key} = {toml_value(each)}" for key, each in value.items())
        return f"{{ {pairs} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def names_as_toml(names: Mapping[str, Entries]) -> str:
    """The table `[recorder_names]` that says this, ready for a site file."""
    lines = [f"{toml_value(name)} = {toml_value(entries)}" for name, entries in names.items()]
    return "\n".join(["[recorder_names]", *lines, ""])


def words_as_toml(settings: RecorderSettings) -> str:
    """The words for the states of a contact, as the table `[recorder]`."""
    states = {"true": settings.true, "false": settings.false}
    lines = [f"{state} = {toml_value(words)}" for state, words in states.items() if words]
    return "\n".join(["[recorder]", *lines, ""])
