"""The classes of an inventory: what each holds, and the building that stands for it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import polars as pl

from fragilis.arrays import BoolArray, IntArray
from fragilis.errors import InputError, TooLargeError, quote_all
from fragilis.exposure.filters import BuildingFilter
from fragilis.exposure.inventory import Inventory
from fragilis.structure.stock.gem_atoms import is_taxonomy
from fragilis.structure.stock.specs import CLASS_NAMES, ClassSpec
from fragilis.structure.stock.taxonomy import frame_class, why_not_modelled
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec

MOST_SIMULATED = 1000
MOST_CLASSES = 10_000
_AMOUNTS = {"count": "building", "value": "value", "occupants": "occupant"}


def why_not(name: str | None) -> str | None:
    """Why a class of an inventory cannot be simulated, or None if it can."""
    if name is None:
        return "these buildings have no class"
    if name.lower() in CLASS_NAMES:
        return None
    if not is_taxonomy(name):
        return "it is neither a GEM taxonomy string nor a built-in class"
    reason = why_not_modelled(name)
    return reason and reason.partition(" cannot be modelled: ")[2]


def one_spelling(name: str) -> str:
    """Equal for classes that simulate alike. The class must be one that can be simulated."""
    return name.lower() if name.lower() in CLASS_NAMES else str(frame_class(name))


def building_of(name: str, country: str | None) -> ClassSpec | TaxonomySpec:
    if name.lower() in CLASS_NAMES:
        return ClassSpec.model_validate({"class": name.lower()})
    return TaxonomySpec.model_validate({"class": name, "country": country})


def simulated_as(names: Iterable[str | None]) -> dict[str, str]:
    """For each class that can be simulated, the name to simulate it under: its own, unless it has twins."""
    alike: dict[str, list[str]] = {}
    for name in names:
        if name is not None and why_not(name) is None:
            alike.setdefault(one_spelling(name), []).append(name)
    if len(alike) > MOST_SIMULATED:
        raise TooLargeError(
            f"the inventory has {len(alike):,} classes to simulate, and the limit is {MOST_SIMULATED:,}; "
            "use a filter"
        )
    return {name: shared if len(twins) > 1 else name for shared, twins in alike.items() for name in twins}


@dataclass(frozen=True)
class Census:
    """The rows of an inventory that pass a filter."""

    inventory: Inventory
    rows: IntArray

    @classmethod
    def of(cls, inventory: Inventory, wanted: BuildingFilter) -> Self:
        census = cls(inventory, wanted.select(inventory))
        if not len(census.rows):
            raise InputError("filter: no building passes it")
        if len(census.classes) > MOST_CLASSES:
            raise TooLargeError(
                f"the inventory has {len(census.classes):,} classes, and the limit is {MOST_CLASSES:,}"
            )
        return census

    @cached_property
    def table(self) -> pl.DataFrame:
        return self.inventory.buildings.select("class", "storeys", "year", *_AMOUNTS)[self.rows]

    @cached_property
    def classes(self) -> dict[str | None, dict[str, float | None]]:
        """The figures of each class, the most valuable first."""
        sums = self.table.group_by("class").agg(map(_sum, _AMOUNTS))
        sums = sums.sort("value", "count", "class", descending=[True, True, False], nulls_last=True)
        return {row.pop("class"): self._figures(row) for row in sums.iter_rows(named=True)}

    def holds(self, classes: Iterable[str]) -> BoolArray:
        return self.table["class"].is_in(list(classes)).fill_null(False).to_numpy()

    def figures(self, chosen: BoolArray) -> dict[str, float | None]:
        """The fields of a `StockShare`, for some of the rows."""
        if not chosen.any():
            return self._figures({name: None if all_ is None else 0.0 for name, all_ in self._totals.items()})
        return self._figures(self.table.filter(chosen).select(map(_sum, _AMOUNTS)).row(0, named=True))

    def unread_columns(self, classes: Iterable[str]) -> list[str]:
        """A warning where the rows know more of these classes' heights or dates than their names say."""
        known = self.table.group_by("class").agg(pl.col("storeys", "year").is_not_null().any())
        rows = {row["class"]: row for row in known.iter_rows(named=True)}
        frames = {name: frame_class(name) for name in classes if name.lower() not in CLASS_NAMES}
        open_heights = [n for n, one in frames.items() if not one.storeys[0] or len(set(one.storeys)) > 1]
        open_codes = [n for n, one in frames.items() if not one.level and one.years == (None, None)]
        return [
            f"The inventory's {column} column is not read: the curves of {quote_all(found, 3)} are those of "
            f"the whole class. To tell its buildings apart, write {example} into their classes."
            for column, example, names in (("storeys", "H:4", open_heights), ("year", "Y:1975", open_codes))
            if (found := [name for name in names if rows[name][column]])
        ]

    @cached_property
    def _totals(self) -> dict[str, float | None]:
        return self.table.select(map(_sum, _AMOUNTS)).row(0, named=True)

    def _figures(self, sums: dict[str, float | None]) -> dict[str, float | None]:
        shares = {
            f"{word}_share": part / whole if (whole := self._totals[name]) and part is not None else None
            for name, word in _AMOUNTS.items()
            for part in [sums[name]]
        }
        return {"buildings": sums["count"], "value": sums["value"], "occupants": sums["occupants"]} | shares


def _sum(name: str) -> pl.Expr:
    """Null, and not zero, where no row has the figure."""
    return pl.when(pl.col(name).is_not_null().any()).then(pl.col(name).sum()).alias(name)
