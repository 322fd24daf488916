"""Functions whose modules load at their first call, so that a run waits only for what it needs."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any


def later(name: str) -> Callable[..., Any]:
    """Stand for the function `module:function` of this package."""
    return lambda *arguments: resolve_name(f"hughes.{name}")(*arguments)
