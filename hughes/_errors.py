"""The one error that bad input raises."""

import difflib
from collections.abc import Iterable
from contextvars import ContextVar

#: Keys and list indices from the top of a scenario, such as ("crowd", 0, "density").
KeyPath = tuple[str | int, ...]

_MOST_LISTED = 24


class ScenarioError(ValueError):
    """Bad input. The message names the file, the line, the key and the fix, where known."""

    __module__ = "hughes"


class BadValueError(ValueError):
    """A fault at `path`, raised where the file and the line are not known."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.path: KeyPath = path


#: Names the command that runs, so that messages name its flags rather than Python's arguments.
IN_COMMAND = ContextVar("in_command", default="")


def argument(name: str) -> str:
    """An argument of a study, as the user spells it."""
    return f"--{name.replace('_', '-')}" if IN_COMMAND.get() else name


def dotted(path: KeyPath) -> str:
    return ".".join(map(str, path))


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, dict | list | tuple):
        return "a mapping" if isinstance(value, dict) else f"a list of {len(value)}"
    text = "nothing" if value is None else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def suggest(word: str, known: Iterable[str]) -> str:
    known = list(known)
    spellings = {name.lower(): name for name in known}
    near = [spellings[name] for name in difflib.get_close_matches(word[:60].lower(), spellings, 1)]
    listed = ", ".join(known[:_MOST_LISTED]) + ", ..." * (len(known) > _MOST_LISTED)
    return (f"did you mean '{near[0]}'? " if near else "") + f"Use one of: {listed}"
