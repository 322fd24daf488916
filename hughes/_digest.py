"""Digests of the package's own source, which change with any edit and not with its line ends."""

import hashlib
from functools import cache
from pathlib import Path

from hughes._version import __version__

PACKAGE = Path(__file__).parent
_COMPILED = ("_jit.py", "_model", "_rules", "_recording", "_grid", "_fronts", "_people")
_RESULTS = (*_COMPILED, "_units.py", "_scenario", "_simulation", "_studies")


def digest_of(folder: Path, names: tuple[str, ...]) -> str:
    digest = hashlib.sha256()
    for path in (folder / name for name in names):
        for source in sorted(path.rglob("*.py"), key=lambda file: file.parts) or [path]:
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


@cache
def digest_of_compiled_code() -> str:
    return digest_of(PACKAGE, _COMPILED)


@cache
def digest_of_results() -> str:
    """Covers all that a row of a study depends on."""
    return f"{__version__}+{digest_of(PACKAGE, _RESULTS)}"
