"""Adding, correcting and removing the rows of an inventory. Each gives a new inventory."""

import numpy as np
import polars as pl

from fragilis.arrays import IntArray
from fragilis.errors import ConflictError, InputError, NotFoundError
from fragilis.exposure.currencies import distinct_currencies
from fragilis.exposure.inventory import Inventory

IDS_IN_MESSAGE = 10


def added(inventory: Inventory, more: Inventory) -> Inventory:
    """With more rows at the end. Their ids must be new."""
    ids = more.buildings["id"]
    if len(taken := ids.filter(ids.is_in(inventory.buildings["id"].implode()))):
        raise ConflictError(f"the inventory already has {_named(taken)}; correct them, or give new ids")
    return Inventory.of(_stacked(inventory, more), {**more.aliases, **inventory.aliases}, inventory.currency)


def corrected(inventory: Inventory, changes: Inventory) -> Inventory:
    """With whole rows replaced, in place, by those of the same ids."""
    source = np.arange(len(inventory))
    source[places_of(inventory.buildings["id"], changes.buildings["id"])] = len(inventory) + np.arange(
        len(changes)
    )
    aliases = {**changes.aliases, **inventory.aliases}
    return Inventory.of(_stacked(inventory, changes)[source], aliases, inventory.currency)


def without(inventory: Inventory, building_id: str) -> Inventory:
    kept = np.delete(np.arange(len(inventory)), place_of(inventory.buildings["id"], building_id))
    if not len(kept):
        raise ConflictError("an inventory cannot be left empty; delete the inventory instead")
    return Inventory.of(inventory.table()[kept], inventory.aliases, inventory.currency)


def places_of(ids: pl.Series, wanted: pl.Series) -> IntArray:
    """Where each of `wanted` stands among `ids`."""
    places = ids.is_in(wanted.implode()).arg_true()
    if len(places) < len(wanted):
        unknown = wanted.filter(~wanted.is_in(ids[places].implode()))
        raise InputError(f"the inventory does not have {_named(unknown)}; add new buildings instead")
    return wanted.replace_strict(ids[places], places).to_numpy().astype(np.int64)


def place_of(ids: pl.Series, wanted: str) -> IntArray:
    """Where one id stands, as an array of one."""
    places = (ids == wanted).arg_true().to_numpy().astype(np.int64)
    if not len(places):
        raise NotFoundError(f"the inventory has no building with the id {wanted[:80]!r}")
    return places


def spelt_like(inventory: Inventory, other: Inventory) -> Inventory:
    """`other`, with its tags in the letter case that the inventory already uses for them."""
    known = {name.casefold(): name for name in inventory.tags if name not in other.tags}
    tags = {
        name if name in inventory.tags else known.pop(name.casefold(), name): tag
        for name, tag in other.tags.items()
    }
    return Inventory(other.buildings, tags, other.aliases, currency=other.currency)


def _stacked(first: Inventory, second: Inventory) -> pl.DataFrame:
    if len(distinct_currencies([first.currency, second.currency])) > 1:
        raise InputError(
            f"the inventory's values are in {first.currency}, and the new rows' in {second.currency}; "
            "convert them, or correct their label with options.currency"
        )
    return pl.concat([first.table(), second.table()], how="diagonal", rechunk=True)


def _named(ids: pl.Series) -> str:
    shown = ", ".join(repr(one[:60]) for one in ids.head(IDS_IN_MESSAGE))
    rest = f" and {len(ids) - IDS_IN_MESSAGE:,} more" if len(ids) > IDS_IN_MESSAGE else ""
    return f"the {'id' if len(ids) == 1 else 'ids'} {shown}{rest}"
