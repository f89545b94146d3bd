"""Integers to text, fast: every number is padded with zero bytes, which are then dropped."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

_BLOCK = 1 << 14
_GROUP = 10_000  # four digits fill a 32-bit cell


def cell(text: str) -> np.uint32:
    """Up to four characters, in the form that `spell` takes."""
    return np.frombuffer(text.encode().ljust(4, b"\0"), np.uint32)[0]


def spell(values: NDArray[Any], endings: NDArray[np.uint32]) -> Iterator[bytes]:
    """Each value in decimal, followed by its ending, which is a `cell`."""
    for start in range(0, len(values), _BLOCK):
        yield _spell(values[start : start + _BLOCK], endings[start : start + _BLOCK])


def spell_rows(rows: NDArray[Any], before: str, between: str, after: str) -> Iterator[bytes]:
    """Each row's values, with text before, between and after them."""
    endings = np.full(rows.shape[1], cell(between))
    endings[-1] = cell(after + before)
    step = max(_BLOCK // len(endings), 1)
    for start in range(0, len(rows), step):
        block = rows[start : start + step]
        text = _spell(block.reshape(-1), np.tile(endings, len(block)))
        yield before.encode() + text.removesuffix(before.encode())


@cache
def _groups() -> NDArray[np.uint32]:
    """Every group of four digits without its leading zeros, then every group with them."""
    numbers, powers = np.arange(_GROUP)[:, None], 10 ** np.arange(3, -1, -1)
    padded = (numbers // powers % 10 + ord("0")).astype(np.uint8)
    return np.concatenate((padded * (numbers >= powers), padded)).view(np.uint32).reshape(-1)


def _spell(values: NDArray[Any], endings: NDArray[np.uint32]) -> bytes:
    rest = np.abs(values).view(f"u{values.itemsize}")
    groups = (len(str(rest.max())) + 3) // 4
    cells = np.empty((len(values), groups + 2), np.uint32)
    cells[:, 0] = (values < 0) * cell("-") + (values == 0) * cell("0")
    for column in range(groups, 0, -1):
        higher = rest // _GROUP
        index = (rest - higher * _GROUP).astype(np.intp) + (higher > 0) * _GROUP
        cells[:, column] = _groups().take(index)
        rest = higher
    cells[:, -1] = endings
    return cells.tobytes().translate(None, b"\0")
