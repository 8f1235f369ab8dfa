"""Moving many rows, or large values, by binary COPY, within the session's transaction.

The server then parses no numbers, and bytes do not travel as hexadecimal text.
"""

import struct
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import Any, TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray
from sqlalchemy.orm import Session

from fragilis.arrays import IntArray

_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_END = struct.pack("!h", -1)
_ROW_START = struct.calcsize("!hi")
"""The number of fields, and the length of the first."""
_PIECE = 2**20

T = TypeVar("T")
Field = uuid.UUID | int | str | bytes | None


def copy_cursor(session: Session) -> Any:
    """The driver's own cursor, in the session's transaction."""
    return session.connection().connection.cursor()


def copy_rows_in(session: Session, table: str, rows: Iterable[Sequence[Field]]) -> None:
    """A few rows with all the table's columns, in order. A number must be an `integer`."""
    _copy_in(session, table, chain.from_iterable(map(_row_pieces, rows)))


def copy_frames_in(session: Session, table: str, frames: Iterable[pl.DataFrame]) -> None:
    """Many rows with all the table's columns, in order, as Int32, Float64 or String.

    Each frame is made and encoded in another thread while PostgreSQL takes in the one before.
    """
    pieces = map(_frame_bytes, frames)

    def ahead(thread: ThreadPoolExecutor) -> Iterator[bytes]:
        coming = thread.submit(next, pieces, b"")
        while piece := coming.result():
            coming = thread.submit(next, pieces, b"")
            yield piece

    with ThreadPoolExecutor(1) as thread:
        _copy_in(session, table, ahead(thread))


def copy_values_out(
    session: Session, select: str, parameters: dict[str, Any], read: Callable[[bytes], T]
) -> list[T]:
    """What `read` makes of each value of a query that gives one `bytea` column, with no nulls.

    It runs in another thread while PostgreSQL sends the next.
    """
    with ThreadPoolExecutor(1) as thread, copy_cursor(session) as cursor:
        rows = _Rows(lambda data: thread.submit(read, data))
        cursor.copy_expert(cursor.mogrify(f"COPY ({select}) TO STDOUT (FORMAT binary)", parameters), rows)
        return [value.result() for value in rows.values]


class _Rows:
    """A file that is written a row at a time, as the protocol promises. The first comes after the header."""

    def __init__(self, read: Callable[[bytes], Any]) -> None:
        self._read, self._start = read, len(_HEADER)
        self.values: list[Any] = []

    def write(self, row: bytes) -> None:
        start, self._start = self._start, 0
        if not row.startswith(_END, start):
            self.values.append(self._read(row[start + _ROW_START :]))


class _Pieces:
    """A file that gives one piece at each read, so that only one is in memory."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self._pieces = chain([_HEADER], pieces, [_END])

    def read(self, size: int = -1) -> bytes:
        return next(self._pieces, b"")


def _copy_in(session: Session, table: str, pieces: Iterable[bytes]) -> None:
    with copy_cursor(session) as cursor:
        cursor.copy_expert(f"COPY {table} FROM STDIN (FORMAT binary)", _Pieces(pieces))


def _row_pieces(row: Sequence[Field]) -> Iterator[bytes]:
    yield struct.pack("!h", len(row))
    for data in map(_field_bytes, row):
        yield struct.pack("!i", -1 if data is None else len(data))
        if data:
            yield from (data[start : start + _PIECE] for start in range(0, len(data), _PIECE))


def _field_bytes(value: Field) -> bytes | None:
    if isinstance(value, uuid.UUID):
        return value.bytes
    if isinstance(value, int):
        return struct.pack("!i", value)
    return value.encode() if isinstance(value, str) else value


def _frame_bytes(frame: pl.DataFrame) -> bytes:
    """A row is its number of fields, and then each field's length (-1 for null) and its bytes, big-endian."""
    lengths = [_lengths(column) for column in frame]
    sizes = 2 + np.sum([4 + np.maximum(length, 0) for length in lengths], axis=0)
    at = np.cumsum(sizes) - sizes
    out = np.empty(sizes.sum(), np.uint8)
    _put_numbers(out, at, ">i2", frame.width)
    at += 2
    for column, length in zip(frame, lengths, strict=True):
        _put_numbers(out, at, ">i4", length)
        at += 4
        size = np.maximum(length, 0)
        if column.dtype == pl.String:
            text = np.frombuffer(column.str.join("").cast(pl.Binary).item(), np.uint8)
            out[np.repeat(at - (np.cumsum(size) - size), size) + np.arange(len(text))] = text
        else:
            kind = ">f8" if column.dtype == pl.Float64 else ">i4"
            _put_numbers(out, at[length > 0], kind, column.drop_nulls().to_numpy())
        at += size
    return out.tobytes()


def _lengths(column: pl.Series) -> IntArray:
    if column.dtype == pl.String:
        return column.str.len_bytes().cast(pl.Int64).fill_null(-1).to_numpy()
    return np.where(column.is_null().to_numpy(), -1, 8 if column.dtype == pl.Float64 else 4)


def _put_numbers(out: NDArray[np.uint8], offsets: IntArray, kind: str, numbers: Any) -> None:
    """Write through a view of `out` in which a number begins at every byte."""
    np.ndarray(len(out) - np.dtype(kind).itemsize + 1, kind, out, strides=1)[offsets] = numbers
