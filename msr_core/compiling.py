"""How kernels are compiled: on first use, kept on disk, and free of Python's lock.

Kernels index with unsigned numbers where it pays: that spares the test for a negative index.

`_nrt` and the cache's hooks are private to numba, which is why pyproject.toml bounds its version.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from msr_core.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A loop that makes no array, and so does without the reference counts over which threads would contend."""
    return _cached(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    """A kernel that makes arrays of its own."""
    return _cached(function, _nrt=True)


def subroutine(function: Function) -> Function:
    """A function that only kernels call. It makes and returns no array, and has no way in from Python."""
    options = {**_OPTIONS, "_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def _cached(function: Function, **options: Any) -> Function:
    compiled = numba.njit(**_OPTIONS, **options)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves a function as it is.
        compiled._cache = KernelCache(compiled)
    return cast(Function, compiled)
