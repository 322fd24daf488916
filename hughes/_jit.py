"""How the package is compiled: the JIT flags, the disk cache, and mutable records."""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
State = TypeVar("State")

# Compiled code never allocates, so it can do without numba's atomic reference counts.
_FLAGS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Enough freedom to vectorise sums and minima, while infinity keeps its meaning.
_VECTOR_MATH = {"nnan", "nsz", "reassoc", "contract"}


def kernel(function: Function) -> Function:
    """Compile with strict IEEE arithmetic, for inlining into its callers."""
    return cast(Function, numba.njit(forceinline=True, **_FLAGS)(function))


def vector_kernel(function: Function) -> Function:
    """Compile a loop over cells, or a piece of one."""
    return cast(Function, numba.njit(fastmath=_VECTOR_MATH, **_FLAGS)(function))


def vector_template(function: Function) -> Function:
    """Paste a loop into its callers first, so that LLVM sees which arrays are the same."""
    return cast(Function, numba.njit(inline="always", fastmath=_VECTOR_MATH, **_FLAGS)(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls: cached on disk, and free of the GIL."""
    # Numba's cache misses edits to callees in other files, so the sources go into its name.
    function.__qualname__ += "_" + digest_of_sources()
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_FLAGS)(function))
    except RuntimeError:  # no writable cache folder anywhere
        return cast(Function, numba.njit(nogil=True, **_FLAGS)(function))


def digest_of_sources() -> str:
    """Changes with any edit to the model or the compiled code."""
    digest = hashlib.sha256(Path(__file__).read_bytes())
    for package in ("_model", "_engine", "_turning", "_simulation"):
        for source in sorted((Path(__file__).parent / package).glob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:12]


_RECORD_TYPES: dict[type, np.dtype[Any]] = {}


def new_record(layout: type[State], **values: float) -> State:
    """Mutable scalars that Python and compiled code share. `layout` annotates the fields."""
    if layout not in _RECORD_TYPES:
        fields = list(inspect.get_annotations(layout).items())
        _RECORD_TYPES[layout] = np.dtype((np.record, np.dtype(fields, align=True)))
    record = np.zeros(1, _RECORD_TYPES[layout])[0]
    for name, value in values.items():
        record[name] = value
    return cast(State, record)
