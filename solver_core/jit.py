"""The one way kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile without the GIL, so that plain threads can share the work, and cache the machine code.

    Numba's own thread pools are avoided: none of its default layers is safe both across a fork and
    under concurrent callers. Its cache notices changes to a kernel's own file only, so kernels that
    call each other belong in one file.
    """
    return _compile(function, fastmath=False)


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered into SIMD lanes. It must never meet an infinity or NaN."""
    return _compile(function, fastmath={"contract", "ninf", "nnan", "nsz", "reassoc"})


def _compile(function: Function, fastmath: bool | set[str]) -> Function:
    njit: Any = numba.njit
    return cast(Function, njit(nogil=True, cache=True, error_model="numpy", fastmath=fastmath)(function))
