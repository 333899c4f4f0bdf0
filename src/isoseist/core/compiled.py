"""The one way in which loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile on first use and cache on disk. The code releases the GIL, so plain threads run it in parallel.

    Numba's cache notices changes to a function's own file only: keep a loop and what it calls together.
    """
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def compiled_inner(function: Function) -> Function:
    """The same for a function of a hot loop that makes no arrays.

    Without Numba's runtime it counts no references to the arrays passed to it, which would cost more than its work.
    """
    options = {"cache": True, "nogil": True, "error_model": "numpy", "_nrt": False, "forceinline": True}
    return cast(Function, numba.njit(fastmath={"contract", "nsz", "arcp"}, **options)(function))
