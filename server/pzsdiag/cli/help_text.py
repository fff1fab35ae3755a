"""Keeps Python's types, such as `<bool>` and `<list[Path]>`, out of `--help`."""

import re

from typer.core import TyperArgument, TyperOption


def hide_python_types() -> None:
    """Typer has no setting for this, so its methods are replaced. An older Typer shows no such types."""
    if hasattr(TyperOption, "display_type_rich"):
        TyperOption.display_type_rich = _value_of_option  # type: ignore[method-assign,assignment]
        TyperArgument.display_type_rich = lambda self, ctx: None  # type: ignore[method-assign]
        TyperArgument.get_usage_pieces = lambda self, ctx: [self.display_name_raw]  # type: ignore[method-assign]


def _value_of_option(option: TyperOption, ctx: object) -> str | None:
    """What follows the option: a word such as FILE, or the choices. A flag takes nothing."""
    if option.is_flag or option.metavar:
        return option.metavar
    return re.sub(r"^<(list\[)?|\]?>$", "", option.display_type(ctx))  # type: ignore[arg-type]
