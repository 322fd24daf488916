"""Checks on the arguments of a study."""

from numbers import Integral
from typing import Any

from hughes._errors import ScenarioError, argument, shown


def check_count(name: str, value: Any, least: int, most: float) -> None:
    """None passes, because it asks for the default."""
    if value is not None and not (isinstance(value, Integral) and least <= int(value) <= most):
        raise ScenarioError(
            f"{argument(name)} must be a whole number from {least} to {most:,.0f}, not "
            f"{shown(value)}"
        )
