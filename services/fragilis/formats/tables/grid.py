"""A table's cells as its container gives them, and the search for the header among the first rows."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray
from pydantic import AfterValidator, Field

from fragilis.errors import InputError
from fragilis.formats.intake.measure_headers import parse_measure_header
from fragilis.formats.text.decoding import known_encoding
from fragilis.schema import Request

HEADER_SEARCH_ROWS = 100
PADDING = " \t\n\r\0\xa0\u2009\u200b\u202f\u3000\ufeff"
_HARMLESS_UNIT = re.compile(r"[(\[] ?(usd|eur|gbp|jpy|chf|nzd|[$€£¥°]|deg|degrees?|dd|wgs ?84|-) ?[)\]]$")
_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_TABLES = ("csv", "xlsx", "parquet", "geojson", "exposure", "shapefile", "geopackage")
_APPLIES_TO = {
    "columns": ("tables", _TABLES),
    "encoding": ("text files", ("csv", "geojson", "exposure", "nrml", "incore", "json", "toml")),
    "delimiter": ("delimited text", ("csv",)),
    "decimal": ("tables", _TABLES),
    "header_row": ("delimited text and workbooks", ("csv", "xlsx")),
    "sheet": ("workbooks and GeoPackage", ("xlsx", "geopackage")),
}

Name = Annotated[str, Field(min_length=1, max_length=300)]
Encoding = Annotated[str, Field(max_length=40), AfterValidator(known_encoding)]


class TableOptions(Request):
    """How to read a table. Whatever is left out is detected."""

    columns: dict[Name, Name] = Field(default={}, max_length=200)
    """Our name of a column, and the file's header for it."""
    encoding: Encoding | None = None
    """Such as `cp1252` or `gbk`. A byte-order mark overrules it."""
    delimiter: Literal[",", ";", "\t", "|", " "] | None = None
    """The character between the fields of a row."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. The other of the two may then separate thousands."""
    header_row: int | None = Field(default=None, ge=1, le=10_000)
    """Counted from 1, as an editor or a spreadsheet shows it."""
    sheet: Name | None = None
    """A workbook's sheet or a GeoPackage's layer, by name."""
    date_order: Literal["day-first", "month-first"] | None = None
    """How to read a date such as 04/06/2009."""

    def refuse_idle(self, formats: Iterable[str], reads_dates: bool = False) -> None:
        """Refuse the options that apply to none of the formats of an upload's files."""
        found = sorted(set(formats))
        problems = [
            f"options.{name} is for {what}"
            for name, (what, takers) in _APPLIES_TO.items()
            if getattr(self, name) and not set(found) & set(takers)
        ]
        if self.date_order and not reads_dates:
            problems.append("options.date_order is for the years of an inventory, and no date is read here")
        if problems:
            raise InputError(f"leave out what cannot apply to this upload ({', '.join(found)})", problems)


@dataclass(frozen=True)
class Column:
    """Each cell is in `text` or, where the container stores numbers as such, in `number`."""

    text: pl.Series | None = None
    number: pl.Series | None = None

    @classmethod
    def of(cls, texts: Sequence[str | None] | None, numbers: Sequence[float | None] | None) -> "Column":
        return cls(
            None if texts is None else pl.Series(texts, dtype=pl.String),
            None if numbers is None else pl.Series(numbers, dtype=pl.Float64),
        )

    def __len__(self) -> int:
        return max(len(cells) for cells in (self.text, self.number) if cells is not None)

    def as_text(self) -> pl.Series:
        if self.number is None:
            assert self.text is not None
            return self.text
        written = self.number.cast(pl.String).str.strip_suffix(".0")
        return written if self.text is None else self.text.fill_null(written)

    def gather(self, rows: NDArray[np.integer[Any]]) -> "Column":
        text, number = (None if cells is None else cells.gather(rows) for cells in (self.text, self.number))
        return Column(text, number)

    def take(self, rows: slice | pl.Series) -> "Column":
        def part(cells: pl.Series | None) -> pl.Series | None:
            if cells is None:
                return None
            return cells[rows] if isinstance(rows, slice) else cells.filter(rows)

        return Column(part(self.text), part(self.number))


@dataclass
class Grid:
    format: str
    headers: list[str]
    columns: list[Column]
    row_numbers: NDArray[np.integer[Any]]
    row_word: str = "row"
    encoding: str | None = None
    delimiter: str | None = None
    header_row: int | None = None
    sheet: str | None = None
    preamble: str = ""
    """Whatever stands above the header."""
    points: tuple[NDArray[np.float64], NDArray[np.float64]] | None = None
    """Longitude and latitude of each row's geometry, NaN where it has none."""
    trimmed: bool = False
    """Whether every text is known to be null, or to begin and end with something other than padding."""
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def join_batches(batches: Sequence[Sequence[Column]]) -> list[Column]:
    """Batches of rows as whole columns. Earlier batches may lack the last columns."""

    def join(parts: list[pl.Series | None], kind: type[pl.DataType]) -> pl.Series:
        return pl.concat(
            pl.Series(dtype=kind).extend_constant(None, len(batch[0])) if part is None else part
            for part, batch in zip(parts, batches, strict=True)
        )

    columns = []
    for index in range(len(batches[-1])):
        parts = [batch[index] if index < len(batch) else Column() for batch in batches]
        has_numbers = any(part.number is not None for part in parts)
        numbers = join([part.number for part in parts], pl.Float64) if has_numbers else None
        columns.append(Column(join([part.text for part in parts], pl.String), numbers))
    return columns


def header_key(header: str) -> str:
    """What two spellings of one header share. A unit that could change the numbers stays in the key."""
    text = _HARMLESS_UNIT.sub("", unicodedata.normalize("NFKC", header).casefold().strip())
    return re.sub(r"[^\w.%$€£¥]|_|(?<!\d)\.|\.(?!\d)", "", text)


def header_score(cells: Sequence[str | None], expected: Collection[str]) -> tuple[int, int]:
    """How many cells are known headers, and how many are words at all."""
    words = {cell.strip()[:300] for cell in cells if cell and cell.strip()}
    known = sum(header_key(word) in expected or parse_measure_header(word) is not None for word in words)
    return known, 0 if any(_NUMBER.fullmatch(word) for word in words) else len(words)


def find_header(rows: Sequence[Sequence[str | None]], expected: Collection[str]) -> int:
    """The index of the first row that looks most like a header."""
    scores = [header_score(row, expected) for row in rows]
    return scores.index(max(scores))
