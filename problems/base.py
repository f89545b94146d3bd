"""What the three kinds of problem have in common."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from problems.errors import InputError

Kind = Literal["csp", "cnf", "graph"]

# CNF literals; vertices from 1; or CSP values in variable order, None where one is left out.
Solution = Sequence[int | None]

# The most tuples, edges or literals that any implicit object is ever spelled out into.
MAX_EXPANSION = 50_000_000
MAX_INDEX = 2**31 - 2


@dataclass(frozen=True)
class Check:
    """A checker's verdict: true if the solution holds. `objective` is a set's size."""

    reason: str | None = None
    objective: int | None = None

    def __bool__(self) -> bool:
        return self.reason is None


class Immutable:
    """Attributes are set once and arrays are read-only, so that a cached hash stays true."""

    def _freeze(self, **fields: object) -> None:
        for value in fields.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(fields)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")

    def __setstate__(self, state: dict[str, object]) -> None:
        # Unpickled arrays are writable, which compiled kernels would take for another type.
        self._freeze(**state)

    def _with(self, **fields: object) -> Self:
        """A copy with other fields, which the caller has already validated."""
        twin = object.__new__(type(self))
        twin._freeze(**{**self.__dict__, **fields})
        twin.__dict__.pop("content_hash", None)
        return twin


def integers(values: ArrayLike, what: str, dtype: type[np.integer] = np.int32) -> NDArray[Any]:
    """A private C-ordered copy of `values`, refusing what a cast would silently change."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{what} must all have the same length") from None
    if array.size and not np.can_cast(array.dtype, dtype):
        bounds = np.iinfo(dtype)
        if array.dtype.kind not in "iu" or array.min() < bounds.min or array.max() > bounds.max:
            raise InputError(f"{what} must be integers of at most {bounds.bits} bits")
    return np.array(array, dtype=dtype, order="C")


def is_integer(value: object) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, bool)


def digest(*parts: str | NDArray[Any]) -> str:
    """SHA-256 of the parts. Stored results name instances by it, so it may never change."""
    hasher = hashlib.sha256()
    for part in parts:
        if isinstance(part, str):
            data = np.frombuffer(part.encode(), np.uint8)
        else:
            data = np.ascontiguousarray(part, part.dtype.newbyteorder("<")).reshape(-1)
        hasher.update(data.nbytes.to_bytes(8, "little"))
        hasher.update(data.data)
    return hasher.hexdigest()
