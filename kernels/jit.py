"""The one way kernels are compiled, and the array types they take."""

import hashlib
from collections.abc import Callable
from functools import cache, partial, wraps
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_TRIED = ("0.68.",)

# numba checks only a kernel's own file, so after an upgrade it would keep a caller's old machine
# code, with the old callee inside. A change in any kernel must void them all.
_SOURCES = hashlib.sha256(
    b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.rglob("*.py")))
).digest()


def _linking() -> ModuleType | None:
    """Where numba is of a release whose private classes we have tried. Else it compiles its way."""
    return import_module("kernels.linking") if numba.__version__.startswith(_TRIED) else None


_LINKING = _linking()


@cache
def dispatcher(kernel: Callable[..., Any]) -> Any:
    """What numba runs when Python calls this kernel."""
    return _LINKING.entry(kernel, _SOURCES) if _LINKING else kernel


def _compile(function: _Function, inlined: bool) -> _Function:
    @wraps(function)
    def call(*arguments: Any) -> Any:
        return dispatcher(call)(*arguments)

    if numba.config.DISABLE_JIT:
        return function
    if _LINKING:
        _LINKING.link(call, function, inlined)
        return cast(_Function, call)
    # Serial and nogil: numba's own threading layer aborts when two threads enter it.
    plain = partial(numba.njit, function, nogil=True, error_model="numpy", forceinline=inlined)
    try:
        return cast(_Function, plain(cache=True))
    except RuntimeError:  # no writable cache folder
        return cast(_Function, plain())


def kernel(function: _Function) -> _Function:
    """Compile on first call and cache on disk."""
    return _compile(function, inlined=False)


def inline(function: _Function) -> _Function:
    """Like `kernel`, for a small helper that must melt into its caller's loop."""
    return _compile(function, inlined=True)


def helper(function: _Function) -> _Function:
    """Compiled only as part of a kernel. Python runs it as it stands, with no wait to compile."""
    quiet = np.errstate(all="ignore")(function)
    if _LINKING:
        _LINKING.link(quiet, function, False)
    else:
        overload(quiet, {"error_model": "numpy"}, strict=False)(lambda *_: function)
    return quiet


def awaits_caching(kernel: Callable[..., Any]) -> bool:
    """Whether this kernel has yet to be compiled, and can then be stored for other processes."""
    if numba.config.DISABLE_JIT or not _LINKING:
        return False
    return bool(_LINKING.awaits_caching(dispatcher(kernel)))
