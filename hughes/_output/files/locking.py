"""One reader or writer at a time in an output folder."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

CAN_LOCK_FOLDERS = sys.platform != "win32"


def locked(folder: Path) -> AbstractContextManager[Any]:
    return _on_the_folder(folder) if CAN_LOCK_FOLDERS else _on_a_file(folder)


@contextmanager
def _on_the_folder(folder: Path) -> Iterator[None]:
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def _on_a_file(folder: Path) -> AbstractContextManager[Any]:
    """It lies elsewhere, so that a folder can be read without being written to."""
    from filelock import FileLock

    digest = hashlib.sha256(os.fsencode(os.path.normcase(folder.resolve()))).hexdigest()
    return FileLock(Path(tempfile.gettempdir(), f"hughes-{digest[:24]}.lock"))
