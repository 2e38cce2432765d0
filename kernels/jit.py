"""The one way kernels are compiled, and the array types they take."""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

from kernels.linking import Pipeline, link

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# numba checks only a kernel's own file, so after an upgrade it would keep a caller's old machine
# code, with the old callee inside. A change in any kernel must void them all.
_SOURCES = hashlib.sha256(
    b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.rglob("*.py")))
).digest()


@cache
def dispatcher(kernel: Callable[..., Any]) -> Any:
    """What numba runs when Python calls this kernel."""

    def enter(*arguments: Any) -> Any:
        return kernel(*arguments)

    enter.__module__, enter.__qualname__ = kernel.__module__, f"{kernel.__qualname__}.enter"
    # Serial and nogil: numba's own threading layer aborts when two threads enter it.
    compiled = numba.njit(enter, nogil=True, no_cfunc_wrapper=True, pipeline_class=Pipeline)
    with suppress(RuntimeError):  # no writable cache folder
        stored = FunctionCache(inspect.unwrap(kernel))
        stored._cache_file._source_stamp = _SOURCES
        compiled._cache = stored
    return compiled


def _compile(function: _Function, inlined: bool) -> _Function:
    @wraps(function)
    def call(*arguments: Any) -> Any:
        return dispatcher(call)(*arguments)

    link(call, function, inlined)
    return function if numba.config.DISABLE_JIT else cast(_Function, call)


def kernel(function: _Function) -> _Function:
    """Compile on first call and cache on disk."""
    return _compile(function, inlined=False)


def inline(function: _Function) -> _Function:
    """Like `kernel`, for a small helper that must melt into its caller's loop."""
    return _compile(function, inlined=True)


def helper(function: _Function) -> _Function:
    """Compiled only as part of a kernel. Python runs it as it stands, with no wait to compile."""
    quiet = np.errstate(all="ignore")(function)
    link(quiet, function, inlined=False)
    return quiet


def awaits_caching(kernel: Callable[..., Any]) -> bool:
    """Whether this kernel has yet to be compiled, and can then be stored for other processes."""
    if numba.config.DISABLE_JIT:
        return False
    compiled = dispatcher(kernel)
    stored = getattr(compiled._cache, "_cache_file", None)
    return stored is not None and not compiled.overloads and not stored._load_index()
