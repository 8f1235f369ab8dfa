"""Names for the array types used in signatures, and the grouping of rows by whole-number keys."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]


_LARGEST_TABLE = 2**22


def compress(keys: IntArray) -> tuple[IntArray, IntArray]:
    """The distinct keys in order, and each key's position among them. Keys are not negative.

    Where no key is skipped, the positions are `keys` itself.
    """
    if len(keys) == 0 or (largest := keys.max()) >= min(_LARGEST_TABLE, 1000 + 50 * len(keys)):
        distinct, codes = np.unique(keys, return_inverse=True)
        return distinct, codes
    present = np.zeros(largest + 1, bool)
    present[keys] = True
    distinct = np.flatnonzero(present)
    if len(distinct) == len(present):
        return distinct, keys
    places = np.empty(len(present), np.int64)
    places[distinct] = np.arange(len(distinct))
    return distinct, places[keys]


def pick(values: NDArray[Any], rows: IntArray) -> NDArray[Any]:
    """The values of rows that are distinct and in order. Where those are all the rows, it is no copy."""
    return values if len(rows) == len(values) else values[rows]


def repeated(value: Any, count: int) -> NDArray[Any]:
    """One value for every row, in no more memory than one. It cannot be written to."""
    return np.broadcast_to(value, count)


def combine(columns: Sequence[IntArray], rows: int) -> tuple[IntArray, IntArray]:
    """A code for each distinct combination, in the columns' order, and one row that has each code."""
    codes = np.zeros(rows, np.int64)
    for column in columns:
        size = column.max(initial=0) + 1
        if codes.max(initial=0) >= _LARGEST_TABLE // size:
            codes = compress(codes)[1]
        codes *= size
        codes += column
    distinct, codes = compress(codes)
    examples = np.zeros(len(distinct), np.int64)
    examples[codes] = np.arange(rows)
    return codes, examples
