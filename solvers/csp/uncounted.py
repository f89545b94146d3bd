"""Kernels that keep no reference counts."""

from collections.abc import Callable
from typing import Any

from problems.jit import kernel


def uncounted_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that neither makes nor returns arrays, and so need not count references to them.

    Numba counts every array in a tuple each time the tuple is passed to a helper, which halves
    the speed of a search. Helpers inherit the option.
    """
    compiled = kernel(function)
    if hasattr(compiled, "targetoptions"):  # a plain function under NUMBA_DISABLE_JIT
        compiled.targetoptions["_nrt"] = False
    return compiled
