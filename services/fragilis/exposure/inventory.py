"""An inventory: where the buildings are, what they are, and what they are worth."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl

from fragilis.arrays import FloatArray, IntArray
from fragilis.cautions import Warned
from fragilis.errors import InputError, TooLargeError
from fragilis.exposure.amounts import Amounts
from fragilis.exposure.row_keys import value_codes
from fragilis.schema import Shown

COLUMNS: dict[str, Any] = {
    "id": pl.String,
    "lon": pl.Float64,
    "lat": pl.Float64,
    "class": pl.String,
    "value": pl.Float64,
    "count": pl.Float64,
    "occupants": pl.Float64,
    "storeys": pl.Int32,
    "year": pl.Int32,
    "occupancy": pl.String,
}
"""A row is one building or `count` like ones. `value` and `occupants` are those of the whole row."""

RANGES = {
    "lon": (-180, 180),
    "lat": (-90, 90),
    "value": (0, 1e18),
    "count": (0, 1e9),
    "occupants": (0, 1e10),
    "storeys": (0, 1000),
    "year": (0, 9999),
}
MOST_ROWS = 5_000_000
"""Rows of an inventory."""
MOST_TAGS = 200
"""Tags of an inventory."""
LONGEST_ID = 300
UNPLACED = "no coordinates"
"""The tag of rows that were read without a place. Their `lon` and `lat` are zero, and mean nothing."""


@dataclass(frozen=True, repr=False)
class Inventory(Warned, Shown):
    """Make one with `Inventory.of`, which checks the table."""

    buildings: pl.DataFrame
    """Exactly the `COLUMNS`. Only `id`, `lon`, `lat` and `count` are never null."""
    tags: Mapping[str, pl.Series] = field(default_factory=dict)
    """The other columns, as text."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    """The file's own names for our columns, such as `OccupancyClass` for `occupancy`. Queries take either."""
    currency: str | None = field(default=None, kw_only=True)
    """That of the values, such as `EUR`, where the file or its options say."""
    known_codes: dict[str, IntArray] = field(default_factory=dict, kw_only=True, compare=False, repr=False)
    """What `codes` has found. Only inventories with the same rows may share it."""

    @classmethod
    def of(
        cls,
        table: pl.DataFrame | Mapping[str, Any],
        aliases: Mapping[str, str] | None = None,
        currency: str | None = None,
    ) -> Self:
        """From columns named as in `COLUMNS`, of which `lon` and `lat` are needed. Any others become tags.

        NaN is a missing number. Rows without an `id` column are numbered from 1.
        """
        table = table if isinstance(table, pl.DataFrame) else pl.DataFrame(dict(table), strict=False)
        _check_shape(table)
        buildings = pl.DataFrame([_standard_column(table, name) for name in COLUMNS])
        tags = {name: table[name].cast(pl.String) for name in table.columns if name not in COLUMNS}
        if problems := _problems(buildings, tags):
            raise InputError("the inventory is not valid", problems)
        renamed = {given: ours for given, ours in (aliases or {}).items() if given != ours}
        return cls(buildings, tags, renamed, currency=currency)

    def __len__(self) -> int:
        return self.buildings.height

    @cached_property
    def classes(self) -> list[str]:
        codes = self.codes("class")
        examples = np.zeros(codes.max(initial=-1) + 1, np.int64)
        examples[codes] = np.arange(len(codes))
        return self.buildings["class"][examples].drop_nulls().to_list()

    @cached_property
    def amounts(self) -> Amounts:
        """Its costs by loss type, its occupants by period, and its floor area."""
        return Amounts(self.buildings, self.tags, self.aliases)

    def require_places(self, use: str) -> None:
        if UNPLACED in self.tags and self.tags[UNPLACED].is_not_null().any():
            raise InputError(
                f"the inventory has no coordinates, which {use} needs; "
                "upload it with a region set in options.regions, or give the same shaking everywhere"
            )

    def numbers(self, name: str) -> FloatArray:
        """One of our numeric columns, with NaN where a number is missing."""
        return self.buildings[name].cast(pl.Float64).to_numpy()

    def find(self, name: str) -> pl.Series | None:
        """A tag or one of our columns, by our name or the file's, and if need be in another letter case."""
        for spell in (str, _folded):
            for known in (*COLUMNS, *self.tags, *self.aliases):
                if spell(known) == spell(name):
                    if known in self.tags:
                        return self.tags[known]
                    return self.buildings[known if known in COLUMNS else self.aliases[known]]
        return None

    def column(self, name: str) -> pl.Series:
        found = self.find(name)
        if found is None:
            known = ", ".join(["class", "storeys", "year", "occupancy", *self.aliases, *self.tags])
            raise InputError(f"the inventory has no column or tag {name[:100]!r}; it has {known[:1000]}")
        return found

    def codes(self, name: str) -> IntArray:
        """The `value_codes` of a column, found once. They cannot be written to."""
        if name not in self.known_codes:
            codes = self.known_codes[name] = value_codes(self.column(name))
            codes.flags.writeable = False
        return self.known_codes[name]

    def table(self) -> pl.DataFrame:
        """Our columns and then the tags."""
        return self.buildings.with_columns(tag.alias(name) for name, tag in self.tags.items())


def _folded(name: str) -> str:
    return "".join(character for character in name.casefold() if character not in " _-")


def _check_shape(table: pl.DataFrame) -> None:
    if missing := [name for name in ("lon", "lat") if name not in table.columns]:
        raise InputError(f"the inventory has no column {' or '.join(missing)}")
    if table.height == 0:
        raise InputError("the inventory has no buildings")
    if table.height > MOST_ROWS:
        raise TooLargeError(f"the inventory has {table.height:,} rows; the limit is {MOST_ROWS:,}")
    if (tags := len(set(table.columns) - set(COLUMNS))) > MOST_TAGS:
        raise TooLargeError(f"the inventory has {tags} tags; the limit is {MOST_TAGS}")


def _standard_column(table: pl.DataFrame, name: str) -> pl.Series:
    if name not in table.columns:
        if name == "id":
            return pl.Series(name, np.arange(1, table.height + 1)).cast(pl.String)
        return pl.repeat(
            1.0 if name == "count" else None, table.height, dtype=COLUMNS[name], eager=True
        ).alias(name)
    column = table[name].fill_nan(None) if table[name].dtype.is_float() else table[name]
    if COLUMNS[name] == pl.Int32 and column.dtype.is_float() and (column != column.floor()).any():
        raise InputError(f"the inventory's column {name} must hold whole numbers")
    try:
        column = column.cast(COLUMNS[name])
    except pl.exceptions.PolarsError:
        raise InputError(f"the inventory's column {name} must hold numbers within its range") from None
    return column.fill_null(1.0) if name == "count" else column


def _problems(buildings: pl.DataFrame, tags: Mapping[str, pl.Series]) -> list[str]:
    ids = buildings["id"]
    faults = {f"{name} is missing": buildings[name].is_null() for name in ("id", "lon", "lat")}
    for name, (low, high) in RANGES.items():
        faults[f"{name} is not between {low:g} and {high:g}"] = ~buildings[name].is_between(low, high)
    faults[f"id is longer than {LONGEST_ID} characters"] = ids.str.len_chars() > LONGEST_ID
    if ids.hash().n_unique() < len(ids):
        faults["id is repeated"] = ~ids.is_first_distinct()
    for name, text in [*buildings.select(pl.col(pl.String)).to_dict().items(), *tags.items()]:
        faults[f"{name} holds the character U+0000"] = text.str.contains("\0", literal=True)
    return [
        f"{what} in {int(rows.sum()):,} of the rows, first in row {rows.arg_true()[0] + 1}"
        for what, rows in faults.items()
        if rows.any()
    ]
