"""A sheet's columns as numbers, with the decimal mark that the evidence proves."""

import re
from collections import Counter
from functools import cached_property

import numpy as np
import polars as pl

from fragilis.arrays import BoolArray, FloatArray
from fragilis.errors import quote, quote_all
from fragilis.formats.tables.grid import Column
from fragilis.formats.tables.sheet import Sheet
from fragilis.formats.text.numbers import AMBIGUOUS, Figures, shared_decimal

_EVIDENCE_ROWS = 2_000
_PERCENT_HEADER = re.compile(r"%|per[ _]?cent|(?<![a-z])(pct|perc)(?![a-z])", re.IGNORECASE)


class NumberColumns:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._marks: Counter[str] = Counter()
        self.currencies: dict[str, list[str]] = {}
        """The signs and codes in the cells of each column that has been read."""

    @property
    def decimal(self) -> str | None:
        """The mark with which most columns were read."""
        return max(self._marks, key=self._marks.__getitem__, default=None)

    def read(
        self, header: str, column: Column, maximum: float | None, percent: bool = False
    ) -> tuple[FloatArray, BoolArray]:
        """The values, NaN where there is none, and which of those are missing rather than refused."""
        if column.number is None:
            values = np.full(len(column), np.nan)
        else:  # Through text, a single-precision 0.1 becomes 0.1 and not 0.10000000149.
            number = column.number.cast(pl.String) if column.number.dtype == pl.Float32 else column.number
            values = number.cast(pl.Float64).to_numpy(writable=True)
        if column.text is None or column.text.null_count() == len(column):
            return values, np.isnan(values)
        if column.number is None and (plain := self._read_plain(column.text)) is not None:
            return plain, np.isnan(plain)
        figures = Figures.of(column.text.str.replace(r"\s*%$", "") if percent else column.text)
        self.currencies[header] = figures.currencies
        if len(figures.currencies) > 1:
            self._sheet.problem(
                f"column {quote(header)} mixes the currencies {quote_all(figures.currencies)}"
            )
        written = figures.text.is_not_null().to_numpy()
        read = self._read_figures(header, figures, maximum)
        if percent:
            read = np.where(_has_percent_sign(column), read / 100, read)
        values = np.where(written, read, values)
        return values, np.isnan(values) & ~written

    def check_percent_header(self, header: str, column: Column, values: FloatArray) -> None:
        """Under `loss (%)`, 0.5 may be half a per cent, or the ratio that a workbook shows as 50%."""
        if _PERCENT_HEADER.search(header) and np.any((values > 0) & ~_has_percent_sign(column)):
            self._sheet.problem(
                f"column {quote(header)} is headed as per cent, but has numbers with no % sign, which could "
                "be ratios too; write 12% as text with its sign, or write 0.12 and change the header"
            )

    def _read_plain(self, cells: pl.Series) -> FloatArray | None:
        """The quick way, for a column as a program writes it. It gives what the long way would."""
        if self._sheet.options.decimal == "," or not self._point_is_usual:
            return None
        values = cells.cast(pl.Float64, strict=False)
        if values.null_count() > cells.null_count() or not values.is_finite().all():
            return None
        self._marks["."] += 1
        return values.to_numpy(writable=True)

    def _read_figures(self, header: str, figures: Figures, maximum: float | None) -> FloatArray:
        decimal = self._sheet.options.decimal or self._decimal_mark(header, figures, maximum)
        if decimal is None:
            return np.full(len(figures.text), np.nan)
        values = figures.read(decimal)
        self._marks[decimal] += bool(figures.text.str.contains(decimal, literal=True).any())
        unread = values.is_null() & figures.text.is_not_null()
        if unread.any():
            other = figures.read("," if decimal == "." else ".").is_not_null()
            self._sheet.refuse(unread & ~other, header, "is not a number")
            self._sheet.refuse(
                unread & other, header, f"does not fit the decimal mark {decimal!r} of this column"
            )
        return values.to_numpy()

    def _decimal_mark(self, header: str, figures: Figures, maximum: float | None) -> str | None:
        """The column's own evidence decides, then what the values could be, then the other columns."""
        votes = Figures(figures.text.head(_EVIDENCE_ROWS), []).votes()
        if not any(votes.values()) and figures.text.str.contains("[.,]").any():
            votes = figures.votes()
        if any(votes.values()):
            return max(votes, key=votes.__getitem__)
        doubtful = figures.text.str.contains(AMBIGUOUS)
        if not doubtful.any():
            return self._shared_decimal or "."
        examples = figures.text.filter(doubtful)
        marks = [mark for mark in ".," if examples.str.contains(mark, literal=True).any()]
        if len(marks) == 1 and maximum is not None and maximum < 1000:
            return marks[0]
        if marks == ["."] and self._point_is_usual:
            return "."
        if self._shared_decimal:
            self._sheet.warn(
                f"column {quote(header)}: in numbers such as {quote(examples[0])}, the decimal mark was "
                f"taken to be {self._shared_decimal!r}, as in the other columns; "
                "if that is wrong, set options.decimal"
            )
            return self._shared_decimal
        advice = "its separator could mark decimals or thousands; set options.decimal"
        self._sheet.refuse(doubtful, header, f"is ambiguous: {advice}")
        return None

    @cached_property
    def _point_is_usual(self) -> bool:
        """Between commas, and in JSON, XML and Parquet, a point is decimal unless another column objects."""
        grid = self._sheet.grid
        return (grid.delimiter == "," or grid.header_row is None) and self._shared_decimal != ","

    @cached_property
    def _shared_decimal(self) -> str | None:
        texts = (column.text for column in self._sheet.columns.values() if column.text is not None)
        marks = shared_decimal(text.head(_EVIDENCE_ROWS) for text in texts)
        return marks.pop() if len(marks) == 1 else None


def _has_percent_sign(column: Column) -> BoolArray:
    if column.text is None:
        return np.zeros(len(column), bool)
    return column.text.str.ends_with("%").fill_null(False).to_numpy()
