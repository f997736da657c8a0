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
    compile_kernel: Any = numba.njit
    return cast(Function, compile_kernel(nogil=True, cache=True, error_model="numpy")(function))
