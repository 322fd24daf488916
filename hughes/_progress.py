"""Progress bars, on standard error, for work that takes more than a moment."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_TELLING = 0.05  # a smaller share says little of the time that the rest will take


@contextmanager
def progress_bar(enabled: bool, label: str = "") -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done."""
    if not enabled or sys.stderr is None:
        yield lambda share: None
        return
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[type-arg]
        monitor_interval = 0  # its thread would rule out forking workers

    layout = "{desc}{percentage:3.0f}%|{bar}| {elapsed} gone"
    with Bar(
        total=1.0,
        desc=label,
        delay=1.0,
        mininterval=0.25 if sys.stderr.isatty() else 2.0,
        miniters=0,
        leave=False,
        bar_format=layout,
    ) as bar:

        def show(share: float) -> None:
            bar.bar_format = layout + ", {remaining} to go" * (share >= _TELLING)
            bar.update(min(share, 1.0) - bar.n)

        yield show
