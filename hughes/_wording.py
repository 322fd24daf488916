"""Lists in sentences, which are cut short in one way everywhere."""

import re
from collections.abc import Sequence


def first_few(items: Sequence[str], most: int, lead: str = "", what: str = "") -> list[str]:
    """Return up to `most` items, and then one such as "3 more" that counts the others."""
    others = len(items) - most
    return [*items[:most], *[f"{lead}{others} more{what}"] * (others > 0)]


def and_more(items: Sequence[str], most: int) -> str:
    """Return "a, b, c", or "a, b and 3 more" if there are over `most` items."""
    shown = first_few(items, most)
    return in_words(shown) if len(items) > most else ", ".join(shown)


def in_words(items: Sequence[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def the_exit(name: str) -> str:
    """Return an exit's name for a sentence. One such as exit-1 already says what it is."""
    return name if re.fullmatch(r"exit-\d+", name) else f"the exit {name}"
