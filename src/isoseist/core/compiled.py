"""The one way in which loops are compiled.

Two of Numba's private parts make loops faster and their cache sturdier. Each is looked for first, and if a version of
Numba lacks it, its public interface serves instead, with the same numbers.
"""

import logging
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_UNUSABLE = (OSError, EOFError, pickle.UnpicklingError)


def compiled(function: Function) -> Function:
    """Compile on first use and cache on disk. The code releases the GIL, so plain threads run it in parallel.

    Numba's cache notices changes to a function's own file only: keep a loop and what it calls together.
    """
    return _cached(function)


def compiled_inner(function: Function) -> Function:
    """The same for a function of a hot loop that makes no arrays.

    Without Numba's runtime it counts no references to the arrays passed to it, which would cost more than its work.
    """
    options: dict[str, object] = {"fastmath": {"contract", "nsz", "arcp"}, "forceinline": True}
    if hasattr(_private_class("numba.core.cpu", "CPUTargetOptions"), "_nrt"):
        options["_nrt"] = False
    return _cached(function, **options)


def _cached(function: Function, **options: object) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    loop = numba.njit(**options)(function)
    try:
        if not _attach_optional_cache(loop, function):
            loop = numba.njit(cache=True, **options)(function)
    except RuntimeError:
        _tell_of_no_cache()
    return cast(Function, loop)


def _private_class(module: str, name: str) -> Any:
    """None if this version of Numba has no such class."""
    try:
        return getattr(import_module(module), name, None)
    except ImportError:
        return None


def _attach_optional_cache(loop: Any, function: Function) -> bool:
    """Put it where Numba's cache=True puts its own. False if this version of Numba does that differently."""
    base = _private_class("numba.core.caching", "FunctionCache")
    has_methods = all(hasattr(base, name) for name in ("load_overload", "save_overload", "flush"))
    if not has_methods or not hasattr(loop, "_cache"):
        return False
    try:
        loop._cache = _optional_cache_class(base)(function)
    except (TypeError, AttributeError):
        return False
    return True


@cache
def _optional_cache_class(base: Any) -> Any:
    class OptionalCache(base):  # type: ignore[misc]
        """A full disk, or a file that a power cut has damaged, costs only the time of compiling."""

        def load_overload(self, *arguments: object, **keywords: object) -> object:
            try:
                return super().load_overload(*arguments, **keywords)
            except _UNUSABLE:
                with suppress(OSError):
                    self.flush()
                return None

        def save_overload(self, *arguments: object, **keywords: object) -> None:
            with suppress(*_UNUSABLE):
                super().save_overload(*arguments, **keywords)

    return OptionalCache


@cache
def _tell_of_no_cache() -> None:
    logging.getLogger(__name__).warning(
        "Neither the program's folder nor your home can be written, so every run compiles its loops anew. "
        "Set NUMBA_CACHE_DIR to a folder of your own to keep them."
    )
