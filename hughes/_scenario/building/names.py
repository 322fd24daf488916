"""Looking up the names that the user has given."""

from collections.abc import Iterable
from functools import cached_property

from hughes._errors import BadValueError, KeyPath, shown, suggest
from hughes._scenario.reading.values import key_name


class Names:
    """Finds a name however its case, spaces and hyphens are typed."""

    def __init__(self, names: Iterable[str], what: str) -> None:
        self.numbers, self.what = {name: number for number, name in enumerate(names)}, what

    @cached_property
    def _loosely(self) -> dict[str, int]:
        return {key_name(name): number for name, number in self.numbers.items()}

    def number(self, name: str, path: KeyPath) -> int:
        if name in self.numbers:
            return self.numbers[name]
        if key_name(name) in self._loosely:
            return self._loosely[key_name(name)]
        hint = suggest(name, self.numbers)
        raise BadValueError(f"there is no {self.what} {shown(name)}; {hint}", *path)
