"""How the loops are compiled: once for all plants, cached on disk, and within the time limit."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from certify import deadline

Function = TypeVar("Function", bound=Callable[..., Any])

# The loops allocate nothing. Counting references to their arrays would take most of their time.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # there is no folder in which the cache can be written
        return cast(Function, numba.njit(**_OPTIONS)(function))


def subroutine(function: Function) -> Function:
    """Compiles a function that only kernels call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(**options)(function))


class _DeadlineWatcher(event.Listener):
    """A first run compiles for some seconds, which must not outlast the time limit."""

    def on_start(self, event: event.Event) -> None:
        deadline.check()

    def on_end(self, event: event.Event) -> None:
        pass


event.register("numba:run_pass", _DeadlineWatcher())  # type: ignore[no-untyped-call]
