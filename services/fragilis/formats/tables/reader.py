"""The one table reader: any container in, typed columns out, and every problem named by row and column."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np
import polars as pl

from fragilis.arrays import BoolArray, FloatArray, IntArray
from fragilis.cautions import UNUSED_COLUMNS
from fragilis.errors import InputError, quote, quote_all
from fragilis.formats.intake import limits
from fragilis.formats.intake.archives import data_files, is_workbook
from fragilis.formats.intake.measure_headers import assumed_unit, header_unit, log_deviations, unit_factor
from fragilis.formats.intake.plausibility import coordinate_faults, implausible_intensities
from fragilis.formats.intake.reading import Detected, Loaded, UnreadableError, only_source
from fragilis.formats.source import Source
from fragilis.formats.tables.binary import read_parquet, read_workbook
from fragilis.formats.tables.delimited import read_delimited
from fragilis.formats.tables.geojson import read_geojson, text_points
from fragilis.formats.tables.grid import Column, Grid, TableOptions, header_key
from fragilis.formats.tables.layers import is_layer, read_layer
from fragilis.formats.tables.number_columns import NumberColumns
from fragilis.formats.tables.sheet import IS_MISSING, ROWS_NAMED, Sheet
from fragilis.formats.text.dates import evident_order, is_date, parse_date
from fragilis.formats.text.decoding import opening
from fragilis.formats.text.numbers import MISSING, Figures
from fragilis.formats.writers import FORMULA_START

__all__ = ["Table", "TableOptions", "gather_tables", "read_table"]

T = TypeVar("T")

_LONGITUDE = ("lon", "longitude", "long", "lng", "longitudine", "longitud", "site_lon", "x")
_LATITUDE = ("lat", "latitude", "latitudine", "latitud", "site_lat", "y")
_GEOMETRY = ("geometry", "wkt", "geom", "the_geom")
_PREVIEW_ROWS = 5
_DATE_EVIDENCE_ROWS = 100
_ROMAN = {name: str(n) for n, name in enumerate("I II III IV V VI VII VIII IX X XI XII".split(), 1)}  # noqa: SIM905


def read_table(source: Source, options: TableOptions | None = None, expected: Iterable[str] = ()) -> "Table":
    """Open a table, whatever its container. `expected` headers help to find the header row and the sheet."""
    options = options or TableOptions()
    source = only_source(data_files([source]), "a table")
    known = {header_key(name) for name in (*expected, *options.columns.values(), *_LONGITUDE, *_LATITUDE)}
    start = opening(source)
    if is_layer(source):
        grid = read_layer(source, options.sheet)
    elif is_workbook(source):
        grid = read_workbook(source, options, known)
    elif source.data.startswith(b"PAR1"):
        grid = read_parquet(source)
    elif start.startswith("{"):
        grid = read_geojson(source, options.encoding)
    elif re.match(r"<[?!a-zA-Z]|\[\s*[{\[]", start):
        raise InputError(
            f"{source.name} is XML, HTML or JSON, and no table; use CSV, xlsx, GeoJSON or Parquet"
        )
    else:
        grid = read_delimited(source, options, known)
    return Table(source.name, grid, options)


def gather_tables(tables: Sequence["Table"], value: T) -> Loaded[T]:
    """A reader's answer, unless a table has problems. A mapped column that nothing read is one.

    Any other column that nothing read is named in a warning.
    """
    for name, header in tables[0].options.columns.items():
        if not any(table.understands(name) for table in tables):
            tables[0].problem(f"options.columns names {quote(name)}, which is not a column that is read here")
        elif len(tables) > 1 and not any(table.has(name) for table in tables):
            tables[0].problem(
                f"options.columns gives {quote(header)} for {name}, but no file has that column"
            )
    for table in tables:
        table.check()
        if unused := table.unused():
            table.warn(f"{UNUSED_COLUMNS}: {quote_all(unused, 100)}")
    warnings = [warning for table in tables for warning in table.warnings]
    return Loaded(value, warnings, [table.detected() for table in tables])


class Table(Sheet):
    """Typed columns, asked for by header. A bad cell is noted, and read as missing, until `check` is called.

    Every accessor takes None for a column that `find` or `require` did not find, and gives missing values.
    """

    def __init__(self, name: str, grid: Grid, options: TableOptions) -> None:
        super().__init__(name, grid, options)
        self._numbers = NumberColumns(self)

    def text(self, header: str | None, required: bool = True) -> pl.Series:
        """Trimmed text, otherwise as written; null where it is missing."""
        if header is None:
            return pl.Series(dtype=pl.String).extend_constant(None, len(self))
        cells = self.columns[header].as_text().alias(header)
        unusual = cells.filter(cells.str.contains(r"^'|[^ -~]")).unique()
        cleaned = unusual.str.normalize("NFC").str.replace_all("[\\x00\xa0]", " ")
        if self.grid.format == "csv":  # The apostrophe that an export puts before a would-be formula.
            cleaned = cleaned.str.replace(f"^'({FORMULA_START})", "${1}")
        if not cleaned.equals(unusual):
            cells = cells.replace(unusual, cleaned)
        if (cells.str.len_bytes() > limits.CELL_CHARACTERS).any():
            too_long = cells.str.len_chars() > limits.CELL_CHARACTERS
            self.refuse(too_long, header, f"is longer than {limits.CELL_CHARACTERS:,} characters")
        cells = _without_markers(cells)
        if required:
            self.refuse(cells.is_null(), header, IS_MISSING)
        return cells

    def labels(self, header: str | None, required: bool = True) -> pl.Series:
        return self.unify(self.text(header, required))

    def unify(self, cells: pl.Series) -> pl.Series:
        """Spellings that differ only in letter case or spacing become the commonest one."""
        label = pl.col("label")
        counts = (
            cells.alias("label").drop_nulls().value_counts().sort("count", label, descending=[True, False])
        )
        key = label.str.to_lowercase().str.replace_all(r"\s+", " ").str.replace_all("\u2019", "'")
        changes = counts.with_columns(usual=label.first().over(key)).filter(label != pl.col("usual"))
        if changes.is_empty():
            return cells
        self.warn(
            f"column {quote(cells.name)}: labels that differ only in letter case "
            "or spaces were taken as one, "
            f"such as {quote(changes['label'][0])} and {quote(changes['usual'][0])}"
        )
        return cells.replace(changes["label"], changes["usual"])

    def ids(self, header: str | None) -> pl.Series:
        """Text that must be present and unique. Leading zeros count."""
        cells = self.text(header)
        if header is None or cells.hash().n_unique() == len(cells):
            return cells
        repeats = np.flatnonzero((~cells.is_first_distinct() & cells.is_not_null()).to_numpy())
        for index in repeats[:ROWS_NAMED].tolist():
            first = self.where(cells.index_of(cells[index]) or 0)
            self.problem(f"{self.where(index, header)}: {quote(cells[index])} is a duplicate of {first}")
        if len(repeats) > ROWS_NAMED:
            self.problem(f"column {quote(header)}: {len(repeats) - ROWS_NAMED:,} more ids are duplicates")
        return cells

    def numbers(
        self,
        header: str | None,
        minimum: float | None = 0,
        maximum: float | None = None,
        whole: bool = False,
        required: bool = True,
        percent: bool = False,
    ) -> FloatArray:
        """Finite numbers within the bounds; NaN where missing or refused. `percent` reads 12% as 0.12."""
        values = self._read(header, maximum, required, percent)
        faults = [(np.isinf(values), "is not a finite number")]
        if minimum is not None:
            faults.append((values < minimum, "is negative" if minimum == 0 else f"is below {minimum:g}"))
        if maximum is not None:
            faults.append((values > maximum, f"is above {maximum:g}"))
        if whole:
            faults.append((values > np.floor(values), "is not a whole number"))
        for mask, what in faults:
            if mask.any():
                self.refuse(mask & ~np.isnan(values), header, what)
                values[mask] = np.nan
        return values

    def currencies(self, header: str) -> list[str]:
        """The signs and codes in a column that has been read as numbers."""
        return self._numbers.currencies.get(header, [])

    def is_missing(self, header: str) -> BoolArray:
        """Which cells of a column of numbers are empty, or hold a missing-value marker."""
        return Figures.of(self.columns[header].as_text()).text.is_null().to_numpy()

    def has_coordinates(self) -> bool:
        return self.grid.points is not None or self.has(*_LONGITUDE, *_LATITUDE, *_GEOMETRY)

    def coordinates(
        self, required: bool = True, from_geometry: bool = False
    ) -> tuple[FloatArray, FloatArray] | None:
        """Longitude and latitude in degrees, from their columns or else from the geometry.

        None where the table has neither. Unless they are `required`, rows without them give NaN.
        """
        points = self._points()
        # Beside a geometry, x and y are usually in some projection.
        named = self.has(*_LONGITUDE[:-1]) and self.has(*_LATITUDE[:-1]) and not from_geometry
        lon_header = lat_header = None
        if named or (points is None and (required or self.has(*_LONGITUDE, *_LATITUDE))):
            lon_header, lat_header = self.require(*_LONGITUDE), self.require(*_LATITUDE)
        if points is None and not (lon_header and lat_header):
            return None
        lon, lat = (
            self._read(header, 360, required and points is None) for header in (lon_header, lat_header)
        )
        if points is not None:
            lon, lat = self._with_geometry(lon, lat, points, required)
        for mask, is_latitude, what in coordinate_faults(lon, lat):
            header, word = (lat_header, "latitude") if is_latitude else (lon_header, "longitude")
            self.refuse(mask, header, what if header else f"its {word} {what}")
        if at_zero := int(np.sum((lon == 0) & (lat == 0))):
            self.warn(
                f"{at_zero:,} rows lie at longitude 0, latitude 0, which often stands for an unknown place"
            )
        return lon, lat

    def intensities(
        self,
        header: str | None,
        measure: str,
        required: bool = True,
        sampled: bool = False,
        levels: bool = False,
    ) -> FloatArray:
        """Values in our unit of the measure, converted from any that the header states.

        Of `sampled` values a few may pass anything ever recorded, and so may the `levels` of a curve.
        """
        if header is None:
            return np.full(len(self), np.nan)
        factor, column = 1.0, self.columns[header]
        unit = header_unit(header, measure, self.mapped_to(header), "openquake" in self.preamble.lower())
        if not unit and measure in ("PGV", "PGD"):
            self.warn(f"column {quote(header)} {assumed_unit(measure)}")
        if unit:
            with self.problems.gather(f"column {quote(header)}"):
                factor = unit_factor(measure, unit)
        if measure == "MMI" and column.text is not None:
            column = Column(column.text.str.to_uppercase().replace(_ROMAN), column.number)
        values, missing = self._numbers.read(header, column, 12 / factor)
        values *= factor
        if required:
            self.refuse(missing, header, IS_MISSING)
        self.refuse(values < 0, header, "is negative")
        mask, what = implausible_intensities(values, measure, 0.25 if levels else 0.05 if sampled else 0)
        self.refuse(mask, header, what)
        values[mask | (values < 0)] = np.nan
        return values

    def sigmas(self, header: str, maximum: float) -> FloatArray:
        """Standard deviations of the natural log, converted where the header says log10 or geometric."""
        values = self.numbers(header, required=False)
        sigmas = log_deviations(values, [header, *self.mapped_to(header)])
        self.refuse(sigmas < 0, header, "is below 1, which a geometric deviation cannot be")
        self.refuse(sigmas > maximum, header, f"is above {maximum:g} as a deviation of the natural log")
        return np.where((sigmas < 0) | (sigmas > maximum), np.nan, sigmas)

    def choices(self, header: str | None, codes: Mapping[str, int], required: bool = True) -> IntArray:
        """The code of each label, matched in any letter case and spacing; -1 where missing or unknown."""
        cells = self.text(header, required)
        known = {_label_key(label): code for label, code in codes.items()}
        found = {label: known.get(_label_key(label), -1) for label in cells.drop_nulls().unique()}
        values = _look_up(cells, found, pl.Int64).fill_null(-1)
        self.refuse(
            (values == -1) & cells.is_not_null(), header, f"is not one of {quote_all(list(codes), 20)}"
        )
        return values.to_numpy(writable=True)

    def holds_dates(self, header: str) -> bool:
        """Whether any of the first cells is a date."""
        cells = self.columns[header].text
        return cells is not None and any(map(is_date, cells.drop_nulls().head(_DATE_EVIDENCE_ROWS)))

    def dates(self, header: str | None, required: bool = True) -> pl.Series:
        """A series of dates; null where missing or refused."""
        cells = self.text(header, required)
        spellings = cells.drop_nulls().unique().to_list()
        order = self.options.date_order or evident_order(spellings)
        found, faults = {}, dict[str, list[str]]()
        for spelling in spellings:
            try:
                found[spelling] = parse_date(spelling, order)
            except ValueError as error:
                faults.setdefault(str(error), []).append(spelling)
        for what, refused in sorted(faults.items()):
            self.refuse(cells.is_in(refused), header, what)
        return _look_up(cells, found, pl.Date)

    def check(self) -> None:
        if self.problems.found:
            raise UnreadableError(self.name, self.problems.found, [self.detected()])

    def detected(self) -> Detected:
        grid = self.grid
        cells = [column.take(slice(0, _PREVIEW_ROWS)).as_text() for column in self.columns.values()]
        return Detected(
            file=self.name,
            format=grid.format,
            encoding=grid.encoding,
            delimiter=grid.delimiter,
            decimal=self._numbers.decimal,
            header_row=grid.header_row,
            sheet=grid.sheet,
            count=len(self),
            headers=self.headers,
            columns=self.used(),
            first_rows=[
                [cell and cell[:200].replace("\0", " ") for cell in row] for row in zip(*cells, strict=True)
            ],
        )

    def loaded(self, value: T) -> Loaded[T]:
        return gather_tables([self], value)

    def _read(
        self, header: str | None, maximum: float | None, required: bool, percent: bool = False
    ) -> FloatArray:
        if header is None:
            return np.full(len(self), np.nan)
        values, missing = self._numbers.read(header, self.columns[header], maximum, percent)
        if percent:
            self._numbers.check_percent_header(header, self.columns[header], values)
        if required:
            self.refuse(missing, header, IS_MISSING)
        return values

    def _points(self) -> tuple[FloatArray, FloatArray] | None:
        if self.grid.points is None and not self.has(*_LONGITUDE[:-1]) and (header := self.find(*_GEOMETRY)):
            cells = self.text(header, required=False)
            self.grid.points = text_points(cells.to_numpy())
            self.refuse(
                np.isnan(self.grid.points[0]) & cells.is_not_null().to_numpy(), header, "is no WKT geometry"
            )
        return self.grid.points

    def _with_geometry(
        self, lon: FloatArray, lat: FloatArray, points: tuple[FloatArray, FloatArray], required: bool
    ) -> tuple[FloatArray, FloatArray]:
        """The columns where they are filled, since they may mark a better spot than the centroid."""
        in_degrees = (np.abs(points[0]) <= 180) & (np.abs(points[1]) <= 90)
        with np.errstate(invalid="ignore", over="ignore"):
            apart = in_degrees & (np.abs(lon - points[0]) + np.abs(lat - points[1]) > 1)
        self.refuse(
            apart, None, "its lon and lat are over a degree from its geometry; one of them may be swapped"
        )
        absent = np.isnan(lon) | np.isnan(lat)
        lon, lat = np.where(absent, points[0], lon), np.where(absent, points[1], lat)
        if required:
            self.refuse(np.isnan(lon) | np.isnan(lat), None, "has no geometry")
        return lon, lat


def _look_up(cells: pl.Series, found: Mapping[str, object], kind: type[pl.DataType]) -> pl.Series:
    keys, values = pl.Series(list(found), dtype=pl.String), pl.Series(list(found.values()), dtype=kind)
    return cells.replace_strict(keys, values, default=None, return_dtype=kind).cast(kind)


def _without_markers(cells: pl.Series) -> pl.Series:
    """Missing-value markers as null. Among other two-letter codes, NA is Naples or Namibia."""
    short = cells.filter(cells.str.len_bytes() <= 4).unique()
    markers = short.filter(short.str.to_lowercase().is_in(MISSING)).to_list()
    if "NA" in markers and len(short) > len(markers) and cells.str.contains("^[A-Z]{2}$").all():
        markers.remove("NA")
    return cells.set(cells.is_in(markers).fill_null(False), None) if markers else cells


def _label_key(label: str) -> str:
    key = re.sub(r"[\s_]+|(?<=\w)-", " ", unicodedata.normalize("NFKC", label).casefold()).strip()
    return re.sub(r"^(\d+)[.,]0+$", r"\1", key)
