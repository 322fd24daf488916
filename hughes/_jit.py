"""How the package is compiled: the JIT flags, the disk cache, and mutable records."""

import inspect
import pickle
import sys
import warnings
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from operator import itemgetter
from pathlib import Path
from pkgutil import resolve_name
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np

from hughes._arrays import Records
from hughes._digest import digest_of_compiled_code


def numba_internal(name: str) -> Any:
    """Return a part of numba that is not public, or None if this version has lost it."""
    with suppress(ImportError, AttributeError):
        return resolve_name(name)


_FunctionCache = numba_internal("numba.core.caching:FunctionCache")
_dumps = numba_internal("numba.core.serialize:dumps")

Function = TypeVar("Function", bound=Callable[..., Any])
State = TypeVar("State")

# Compiled code never allocates, so it can do without numba's atomic reference counts.
_FLAGS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_FLAGS |= {"_nrt": False} if numba_internal("numba.core.cpu:CPUTargetOptions._nrt") else {}
# Enough freedom to vectorise minima, while infinity keeps its meaning.
_VECTOR_MATH = {"nnan", "nsz", "contract"}


def kernel(function: Function) -> Function:
    """Compile with strict IEEE arithmetic, for inlining into its callers. Python cannot call it."""
    compiler = numba.njit(forceinline=True, no_cpython_wrapper=True, fastmath=False, **_FLAGS)
    return cast(Function, compiler(function))


def subroutine(function: Function) -> Function:
    """Like a kernel, but large or much used, so that inlined copies would be slow to compile."""
    # Without an explicit False, a function inherits the flag from its first caller.
    compiler = numba.njit(forceinline=False, no_cpython_wrapper=True, fastmath=False, **_FLAGS)
    return cast(Function, compiler(function))


def pasted(function: Function) -> Function:
    """Paste a function into its caller before compiling.

    Only such a one can return a record or a slice. It also saves time where a function mostly calls
    large ones, which would be optimised once more at its level.
    """
    return cast(Function, numba.njit(inline="always", **_FLAGS)(function))


def in_python(function: Function) -> Function:
    """Return a compiled function as it was written, for Python to call."""
    return cast(Function, getattr(function, "py_func", function))


def vector_kernel(function: Function) -> Function:
    """Compile a loop over cells, or a piece of one."""
    return cast(Function, numba.njit(fastmath=_VECTOR_MATH, **_FLAGS)(function))


def vector_sum(function: Function) -> Function:
    """Compile a sum over cells, whose terms may be added in any order.

    Do not call it from a `@subroutine`, even through a kernel. LLVM may order the terms differently
    in each copy of a subroutine. The run that compiles calls one copy and later runs call another,
    so their last digits would differ.
    """
    compiler = numba.njit(forceinline=True, fastmath=_VECTOR_MATH | {"reassoc"}, **_FLAGS)
    return cast(Function, compiler(function))


def vector_template(function: Function) -> Function:
    """Paste a loop into its callers first, so that LLVM sees which arrays are the same."""
    return cast(Function, numba.njit(inline="always", fastmath=_VECTOR_MATH, **_FLAGS)(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls: cached on disk, and free of the GIL."""
    # Numba's cache misses edits to callees in other files, so the sources go into its name.
    function.__qualname__ += "_" + digest_of_compiled_code()
    compiled = numba.njit(nogil=True, fastmath=False, **_FLAGS)(function)
    if compiled is not function:  # unless the JIT is off
        with suppress(RuntimeError):  # no writable cache folder anywhere
            compiled.enable_caching()
            if _FunctionCache and isinstance(getattr(compiled, "_cache", None), _FunctionCache):
                compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)


def variant(function: Function, name: str) -> Function:
    """Copy an entry point, to be compiled and cached apart for other types of argument."""
    source = in_python(function)
    copy = FunctionType(source.__code__, source.__globals__, source.__name__)
    copy.__qualname__ = f"{source.__name__}_{name}"
    return entry_point(cast(Function, copy))


class _Checksummed:
    """Wraps numba's cache file. Damaged machine code would crash the run that loaded it."""

    def __init__(self, file: Any) -> None:
        self.file, self.flush = file, file.flush

    def save(self, key: Any, engine: Any) -> None:
        content = _dumps(engine)
        self.file.save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        if (saved := self.file.load(key)) is None:
            return None
        checksum, content = saved
        if zlib.crc32(content) != checksum:
            raise ValueError("the cached engine is damaged")
        return pickle.loads(content)


class _ForgivingCache(_FunctionCache or object):  # type: ignore[misc]
    """A cache only saves time, so nothing that is wrong with it may stop a run."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        if _dumps and hasattr(self, "_cache_file"):
            self._cache_file: Any = _Checksummed(self._cache_file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            start_runtime = numba_internal("numba.core.runtime:rtsys.initialize")
            if not (start_runtime and hasattr(self, "_load_overload")):
                return super().load_overload(signature, context)
            # Numba's own method also imports the whole compiler, for a fifth of a short run.
            start_runtime(context)
            return self._load_overload(signature, context)
        except Exception:  # damaged, or cut short by a crash or a full disk
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            reason = getattr(error, "strerror", None) or type(error).__name__
            warnings.warn(
                f"the compiled engine could not be saved in {self.cache_path} ({reason}), so the "
                "next run compiles it again; make room, or set NUMBA_CACHE_DIR to another folder",
                stacklevel=1,
            )


def prepare(function: Any, *arguments: Any) -> None:
    """Load or compile an entry point for such arguments, without running it."""
    if hasattr(function, "compile"):  # unless the JIT is off
        function.compile(tuple(map(numba.typeof, arguments)))


def can_cache(function: Any) -> bool:
    return hasattr(function, "stats") and function.stats.cache_path is not None


def is_compiled(function: Any) -> bool:
    """Return whether it is compiled here or on disk, without loading it."""
    if not hasattr(function, "signatures") or function.signatures:
        return True
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    index = f"*.{function.py_func.__qualname__}-*.{python}*.nbi"
    return can_cache(function) and any(Path(function.stats.cache_path).glob(index))


@cache
def _record_type(layout: type) -> np.dtype[Any]:
    # Like np.record, whose attributes are ten times slower to reach from Python.
    def attribute(name: str) -> property:
        return property(itemgetter(name), lambda self, value: self.__setitem__(name, value))

    fields = inspect.get_annotations(layout)
    scalar = type(layout.__name__, (np.void,), {name: attribute(name) for name in fields})
    return np.dtype((scalar, np.dtype(list(fields.items()), align=True)))


def new_record(layout: type[State], **values: float) -> State:
    """Return mutable scalars that Python and compiled code share. `layout` annotates them."""
    return cast(State, new_records(layout, 1, **values)[0])


def new_records(layout: type, count: int, **columns: Any) -> Records:
    """Return an array of records. Each column is one value or a sequence, and the rest are 0."""
    records = np.zeros(count, _record_type(layout))
    for name, values in columns.items():
        records[name] = values
    return records
