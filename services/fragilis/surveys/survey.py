"""A damage survey: a row per building, or per group of like buildings."""

import hashlib
from dataclasses import dataclass, replace
from typing import Literal, Self

import polars as pl

from fragilis.cautions import Warned
from fragilis.motion.components import Component
from fragilis.schema import Shown

MAX_ROWS = 2_000_000
"""Rows of one survey, and of one update."""

DamageKind = Literal["damage_state", "damage_index", "damage_factor", "tag"]

COLUMNS: dict[str, type[pl.DataType]] = {
    "building": pl.String,
    "lon": pl.Float64,
    "lat": pl.Float64,
    "class": pl.String,
    "event": pl.String,
    "group": pl.String,
    "count": pl.Int64,
    "label": pl.String,
    "value": pl.Float64,
    "assumed": pl.Boolean,
}
"""Every survey's columns. All but `count` and `assumed` may hold nulls.

`label` holds a state or a tag, and `value` an index or a damage factor. `assumed` marks the buildings
that were added from an inventory.
"""


def sigma_column(measure: str) -> str:
    return f"{measure}_sigma"


@dataclass(frozen=True, eq=False, repr=False)
class Survey(Warned, Shown):
    """A survey, or the rows of one that a query chose. The other fields always describe all of it."""

    name: str
    rows: pl.DataFrame
    """`COLUMNS`, then for each measure its median estimate and, in `sigma_column`, the log deviation."""
    measures: tuple[str, ...]
    kind: DamageKind
    labels: tuple[str, ...]
    """The distinct values of `label`."""
    scale: str | tuple[str, ...] | None
    """The name of the labels' scale, or its damaged states in order. None where the labels do not tell."""
    digest: str
    """The same for the same observations, in any order."""
    id: str | None = None
    hazard: str | None = None
    """The ShakeMap that gave the shaking."""
    inventory: str | None = None
    """The inventory whose ids are in `building`."""
    component: Component | None = None
    """The horizontal component of the shaking, where it is known."""

    @classmethod
    def of(
        cls,
        name: str,
        rows: pl.DataFrame,
        measures: tuple[str, ...],
        kind: DamageKind,
        scale: str | tuple[str, ...] | None = None,
    ) -> Self:
        """A survey of `rows`, which need only the columns that they have values for."""
        rows = with_all_columns(rows, measures)
        labels = tuple(rows["label"].drop_nulls().unique().sort())
        return cls(name, rows, measures, kind, labels, scale, digest_of(rows))

    @property
    def buildings(self) -> int:
        return int(self.rows["count"].sum())

    def with_rows(self, rows: pl.DataFrame) -> Self:
        return replace(self, rows=rows)


def with_all_columns(rows: pl.DataFrame, measures: tuple[str, ...]) -> pl.DataFrame:
    types = COLUMNS | {name: pl.Float64 for measure in measures for name in (measure, sigma_column(measure))}
    defaults = {"count": 1, "assumed": False}
    absent = [pl.lit(defaults.get(name)).alias(name) for name in types if name not in rows.columns]
    return rows.with_columns(absent).select(pl.col(name).cast(kind) for name, kind in types.items())


def digest_of(rows: pl.DataFrame) -> str:
    """A hash of rows that their order does not change, nor whether like buildings are counted or listed."""
    keys = sorted(name for name in rows.columns if name != "count")
    rounded = rows.with_columns(pl.col(pl.Float64).round(6))
    merged = rounded.group_by(keys).agg(pl.col("count").sum()).sort(keys)
    text = merged.write_csv(float_precision=6, float_scientific=False)
    return hashlib.sha256(text.encode()).hexdigest()
