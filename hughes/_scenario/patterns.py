"""Finding keys by a pattern: a key path with ... for any index of a list, or any corridor."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from hughes._errors import KeyPath

Pattern = tuple[Any, ...]

_NAMED = (("corridors",), ("storeys", "corridors"))

#: Where a network's corridors, and any rooms, are written.
CORRIDORS: tuple[Pattern, ...] = tuple((*path, ...) for path in _NAMED)
ROOMS: tuple[Pattern, ...] = tuple(
    (*owner, "rooms", ...) for owner in ((), ("storeys",), *CORRIDORS)
)


def pattern_of(path: KeyPath) -> Pattern:
    return tuple(
        ... if isinstance(step, int) or path[:depth] in _NAMED else step
        for depth, step in enumerate(path)
    )


def rewritten(
    node: Any, pattern: Pattern, path: KeyPath, change: Callable[[Any, KeyPath], Any]
) -> Any:
    """A copy of plain content, in which `change` has replaced whatever lies at `pattern`.

    What is validated already holds no file and no function, and is passed over.
    """
    if not pattern:
        return change(node, path)
    step, rest = pattern[0], pattern[1:]
    if step is ... and isinstance(node, list | tuple):
        return [rewritten(item, rest, (*path, i), change) for i, item in enumerate(node)]
    if step is ... and isinstance(node, Mapping) and path in _NAMED:
        return {name: rewritten(item, rest, (*path, name), change) for name, item in node.items()}
    if isinstance(node, Mapping) and step in node:
        return {**node, step: rewritten(node[step], rest, (*path, step), change)}
    return node


def found(node: Any, pattern: Pattern, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Whatever lies at `pattern` in validated keys, other than None."""
    if node is None:
        return
    if not pattern:
        yield path, node
    elif isinstance(node, Mapping):
        for name in node if pattern[0] is ... else node.keys() & pattern[:1]:
            yield from found(node[name], pattern[1:], (*path, name))
    elif pattern[0] is ... or isinstance(pattern[0], int):
        for index in range(len(node)) if pattern[0] is ... else range(len(node))[pattern[0] :][:1]:
            yield from found(node[index], pattern[1:], (*path, index))
    else:
        yield from found(
            vars(node).get(pattern[0]) if hasattr(node, "__dict__") else None,
            pattern[1:],
            (*path, pattern[0]),
        )


def value_at(content: Any, path: KeyPath) -> Any:
    """In plain content, or None if it has no such key."""
    try:
        for step in path:
            content = content[step]
    except (LookupError, TypeError):
        return None
    return content
