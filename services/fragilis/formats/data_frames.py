"""A data frame as the CSV file that it would be, so that the readers of tables take it."""

from typing import Any

from fragilis.errors import InputError
from fragilis.formats.source import Source

NAME = "data-frame.csv"
LAYOUT = {"decimal": ".", "delimiter": ","}
"""The options that leave a reader nothing to guess of such a file."""


def is_frame(value: object) -> bool:
    """Of polars or of pandas, neither of which this has to load."""
    return hasattr(value, "columns") and (hasattr(value, "write_csv") or hasattr(value, "to_csv"))


def frame_source(frame: Any) -> Source:
    """An index of pandas is a column only if it has a name."""
    if not hasattr(frame, "write_csv"):
        return Source(NAME, frame.to_csv(index=any(frame.index.names)).encode())
    if nested := [name for name, kind in frame.schema.items() if kind.is_nested() or kind.is_object()]:
        raise InputError(f"the data frame's column {nested[0]!r} must hold plain numbers or text")
    return Source(NAME, frame.fill_nan(None).write_csv().encode())
