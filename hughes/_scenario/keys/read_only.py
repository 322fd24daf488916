"""Views of a scenario's keys that refuse to change."""

from typing import Any, NoReturn

from hughes._scenario.keys.fields import Keys


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise TypeError("a Scenario cannot change; use with_changes, where None removes a part")


class _Dict(dict[Any, Any]):
    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


class _List(list[Any]):
    __setitem__ = __delitem__ = __iadd__ = __imul__ = append = extend = insert = _refuse
    clear = pop = remove = reverse = sort = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(self),)


def read_only(value: Any) -> Any:
    """Return an equal value in which every dict and list refuses to change."""
    kind = type(value)
    if kind is dict:
        return _Dict({key: read_only(item) for key, item in value.items()})
    if kind is list:
        return _List(map(read_only, value))
    if kind is tuple and value and type(value[0]) is not float:
        return tuple(map(read_only, value))
    if Keys not in kind.__mro__:  # isinstance is slow for pydantic's classes
        return value
    inner = {key: read_only(item) for key, item in vars(value).items() if item is not None}
    if not value.model_extra and all(item is vars(value)[key] for key, item in inner.items()):
        return value
    vars(view := value.model_copy()).update(inner)
    return view
