"""Bare pointers for hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.extending import intrinsic, overload

T = TypeVar("T")


def bare(state: T) -> T:
    """In a kernel, the same named tuple with each array replaced by a pointer to its data.

    Numba counts references whenever an array changes hands, and tests every signed index for
    wrapping around; a pointer has neither cost. It has no length either, and stays valid only
    while the kernel's caller holds `state`. With NUMBA_DISABLE_JIT=1 the arrays stay as they are,
    so that every index is checked. Numba cannot write through a pointer to booleans: use uint8.
    """
    return state


@overload(bare, strict=False)
def _compile_bare(state: Any) -> Callable[[Any], Any]:
    return lambda state: _strip(state)


@intrinsic
def _strip(typing_context: Any, state: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _bare_value(context, builder, state, arguments[0])

    return _bare_type(state)(state), generate


def _bare_type(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        return types.CPointer(kind.dtype)
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types([*map(_bare_type, kind)], kind.instance_class)
    return kind


def _bare_value(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        return context.make_array(kind)(context, builder, value).data
    if isinstance(kind, types.BaseNamedTuple):
        fields = [
            _bare_value(context, builder, field, builder.extract_value(value, index))
            for index, field in enumerate(kind)
        ]
        return context.make_tuple(builder, _bare_type(kind), fields)
    return value
