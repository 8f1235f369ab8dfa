"""What each damage state costs in each loss type, beyond the one ratio of `loss_ratios`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fragilis.arrays import BoolArray, FloatArray, IntArray, repeated
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import CASUALTY_TYPES
from fragilis.errors import InputError, quote_all
from fragilis.exposure.amounts import SAME_SUM
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.mapping import LossRatios
from fragilis.loss.casualties import built_in_rates
from fragilis.loss.ratios import RatioBook, steps_of
from fragilis.loss.stakes import Stakes

_MOST_PAIRS_PER_ROW = 2
"""Up to it, a table of every set at every site is quicker than a sum for each row."""


@dataclass(frozen=True)
class Rates:
    """The share of one loss type's amount that each state takes, for the rows that follow one model."""

    table: FloatArray
    """(sets, states) without `none`; NaN where they are not known."""
    set_of_row: IntArray
    on_collapse: FloatArray
    """For each set, how much more a collapsed building loses than another in the last state."""

    def only(self, keep: BoolArray) -> "Rates":
        return replace(self, set_of_row=self.set_of_row[keep])

    @cached_property
    def steps(self) -> FloatArray:
        """What reaching each state adds: (rows, states)."""
        return steps_of(self.table, self.set_of_row)

    def filled_from(self, other: "Rates") -> "Rates":
        """With the other's ratios for the rows that have none."""
        gaps = np.isnan(self.table[:, 0])
        if not gaps.any():
            return self
        sets = np.where(gaps[self.set_of_row], len(self.table) + other.set_of_row, self.set_of_row)
        return Rates(
            np.vstack([self.table, other.table]), sets, np.append(self.on_collapse, other.on_collapse)
        )

    def mean(self, reached: FloatArray, site_of_row: IntArray) -> FloatArray:
        """For each row, from the probability or annual rate of reaching each state: (sites, states)."""
        if len(self.table) * len(reached) > _MOST_PAIRS_PER_ROW * len(site_of_row):
            return np.asarray(np.einsum("rs,rs->r", reached.take(site_of_row, axis=0), self.steps))
        by_pair = np.einsum("ps,ts->tp", reached, steps_of(self.table, np.arange(len(self.table))))
        if len(self.table) == 1:
            return np.asarray(by_pair[0][site_of_row])
        return np.asarray(by_pair.take(self.set_of_row * len(reached) + site_of_row))


class _Table(RatioBook):
    """A consequence table, which has no defaults."""

    has_defaults = False


class Consequences:
    """Finds the rates of each fragility model, and keeps notes of what it assumed.

    A mapping's tables serve many inventories, so a misfit draws only a note. A query's own is refused.
    """

    def __init__(
        self,
        asked: Mapping[str, LossRatios],
        of_mapping: Mapping[str, LossRatios],
        stakes: Stakes,
        inventory: Inventory,
        rows: IntArray,
    ) -> None:
        self._asked, self._stakes = asked, stakes
        self._notes: dict[str, None] = {}
        self._tables: dict[str, RatioBook] = {}
        self._applied: set[str] = set()
        self._gaps: dict[str, list[str]] = {}
        self._unknown: list[str] = []
        for kind, given in {**of_mapping, **asked}.items():
            if kind in asked and kind in stakes.wanted:
                stakes.require(kind, f"consequences.{kind}")
            if kind in stakes.wanted and stakes.of(kind) is not None:
                self._tables[kind] = _Table.of(given, inventory, rows)
            elif kind in stakes.wanted:
                self._notes[f"The mapping's table for {kind} is idle: the inventory has no such column."] = (
                    None
                )

    def lookup(
        self, model: FragilityModel, reference: str, rows: IntArray, base: Rates, collapse_fraction: float
    ) -> tuple[Rates, dict[str, Rates]]:
        """The ratios of the whole value, and the rates of each type that does not simply share them."""
        found = {}
        for kind, book in self._tables.items():
            table, set_of_row = book.lookup(model, reference, rows)
            found[kind] = Rates(table, set_of_row, np.zeros(len(table)))
            if not np.isnan(table).all():
                self._applied.add(kind)
            if np.isnan(table).any():
                self._gaps.setdefault(kind, []).append(model.name)
        for kind in (kind for kind in self._stakes.wanted if kind in CASUALTY_TYPES):
            if self._stakes.of(kind) is not None:
                self._add_built_in(found, kind, model, len(rows), collapse_fraction)
        if any(kind in self._stakes.in_value for kind in found):
            base = self._by_parts(found, rows, base)
        return base, found

    def check_applied(self) -> None:
        if idle := [kind for kind in self._tables if kind in self._asked and kind not in self._applied]:
            raise InputError(
                f"consequences.{idle[0]}: it fits no model in use; give a ratio for every state of "
                f"{quote_all(self._gaps.get(idle[0], [])) or 'a fragility model'}"
            )

    @property
    def notes(self) -> list[str]:
        notes = list(self._notes)
        for kind, names in self._gaps.items():
            has_default = kind in CASUALTY_TYPES or kind in self._stakes.in_value
            outcome = (
                "the usual ratios apply, where there are any" if has_default else "that loss is not known"
            )
            notes.append(f"The table for {kind} has gaps for {quote_all(names)}, so there {outcome}.")
        if self._unknown:
            models = quote_all(list(dict.fromkeys(self._unknown)))
            notes.append(f"The states of {models} have no built-in casualty rates; see consequences.")
        return notes

    def _add_built_in(
        self, found: dict[str, Rates], kind: str, model: FragilityModel, rows: int, collapse_fraction: float
    ) -> None:
        """Where no table applies."""
        if kind in found and not np.isnan(found[kind].table).any():
            return
        if (built_in := built_in_rates(model, kind, collapse_fraction)) is None:
            self._unknown.append(model.name)
            return
        rates, added, note = built_in
        self._notes[note] = None
        own = found.get(kind) or Rates(np.full((1, 1), np.nan), repeated(0, rows), np.zeros(1))
        gaps = np.isnan(own.table[:, 0])
        found[kind] = Rates(np.where(gaps[:, None], rates, own.table), own.set_of_row, gaps * added)

    def _by_parts(self, found: dict[str, Rates], rows: IntArray, base: Rates) -> Rates:
        """The mean of the parts' ratios, weighed by their costs. A part without any takes the `base`."""
        own = {kind: found[kind].filled_from(base) for kind in self._stakes.in_value if kind in found}
        found |= dict.fromkeys(self._stakes.in_value, base) | own
        fractions = [self._stakes.fraction(kind)[rows] for kind in own]
        rest = 1 - np.sum(fractions, axis=0)
        rest[rest < SAME_SUM * np.isnan(base.table[:, 0])[base.set_of_row]] = 0
        whole = np.zeros((base.table.shape[1], len(rows)))
        for rates, fraction in zip((*own.values(), base), (*fractions, rest), strict=True):
            counts = fraction > 0
            where = True if counts.all() else counts
            for total, column in zip(whole, rates.table.T, strict=True):
                ratios = column[0] if len(column) == 1 else column[rates.set_of_row]
                np.add(total, fraction * ratios, out=total, where=where)
        return Rates(np.minimum(whole, 1, out=whole).T, np.arange(len(rows)), np.zeros(len(rows)))
