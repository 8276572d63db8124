"""How the commands declare a flag that takes a value."""

from typing import Any

import typer


def flag(metavar: str, description: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=description, show_default=False)
