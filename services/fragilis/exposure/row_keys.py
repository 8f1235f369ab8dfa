"""Small whole numbers that stand for the values of columns, so that a million rows group in milliseconds."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from fragilis.arrays import IntArray


def value_codes(column: pl.Series) -> IntArray:
    """Codes that rise with the values. A missing value comes last."""
    if column.dtype != pl.String:
        ranks = column.rank("dense")
        return ranks.fill_null(len(column) + 1).to_numpy().astype(np.int64)
    labels = column.unique().drop_nulls().sort()
    return _positions(column, labels).fill_null(len(labels)).to_numpy().astype(np.int64)


def label_codes(column: pl.Series, labels: Iterable[str]) -> IntArray:
    """A code for each of `labels`, one for every other value, and one for a missing value."""
    known = pl.Series(sorted(set(labels)), dtype=pl.String)
    codes = _positions(column.cast(pl.String), known).fill_null(len(known)).to_numpy().astype(np.int64)
    return codes + column.is_null().to_numpy()


def range_codes(column: pl.Series, starts: Iterable[int]) -> IntArray:
    """A code for each run of whole numbers from one of `starts` to the next, and one for a missing number."""
    numbers = column.fill_null(-1).to_numpy() + 1
    table = np.searchsorted(sorted({0, *starts}), np.arange(-1, numbers.max(initial=0)), side="right")
    return table[numbers]


def _positions(column: pl.Series, labels: pl.Series) -> pl.Series:
    """In the narrowest type that also holds the number of labels."""
    positions = column.cast(pl.Enum(labels), strict=False).to_physical()
    return positions if len(labels) < 255 else positions.cast(pl.Int32)
