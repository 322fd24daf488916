"""Digests of the package's own source, which change with its code and not with its comments."""

import hashlib
import re
from functools import cache
from pathlib import Path

from hughes._version import __version__

PACKAGE = Path(__file__).parent
_COMPILED = (
    "_jit.py",
    "_by_reference.py",
    "_model",
    "_rules",
    "_recording",
    "_grid",
    "_fronts",
    "_floor",
    "_analysis/people",
)
_RESULTS = (
    *_COMPILED,
    "_units.py",
    "_readers",
    "_scenario",
    "_analysis",
    "_simulation",
    "_outcomes",
    "_output/study_data.py",
    "_output/phrases.py",
    "_studies",
)


# Parsing would take a tenth of a second at every start. Strings match, so that a # in one is kept.
_STRING_OR_COMMENT = re.compile(
    rb'''""".*?"""|"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*'|#[^\n]*''', re.DOTALL
)


def _code_in(source: bytes) -> bytes:
    """Return the source without its comments, its docstrings and its empty lines."""

    def kept(match: re.Match[bytes]) -> bytes:
        start = match.start()
        starts_a_line = not source[source.rfind(b"\n", 0, start) + 1 : start].strip()
        is_docstring = starts_a_line and match[0].startswith(b'"""')
        return b"" if is_docstring or match[0].startswith(b"#") else match[0]

    lines = _STRING_OR_COMMENT.sub(kept, source).splitlines()
    return b"\n".join(filter(None, map(bytes.rstrip, lines)))


def digest_of(folder: Path, names: tuple[str, ...]) -> str:
    digest = hashlib.sha256()
    for path in (folder / name for name in names):
        for source in sorted(path.rglob("*.py"), key=lambda file: file.parts) or [path]:
            digest.update(_code_in(source.read_bytes()))
    return digest.hexdigest()[:12]


@cache
def digest_of_compiled_code() -> str:
    return digest_of(PACKAGE, _COMPILED)


@cache
def digest_of_results() -> str:
    """Return a digest of all the code on which a row of a study depends."""
    return f"{__version__}+{digest_of(PACKAGE, _RESULTS)}"
