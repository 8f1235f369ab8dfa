"""The repair cost of each damage state, as a fraction of value."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import ClassVar, Self

import numpy as np
import polars as pl

from fragilis.arrays import FloatArray, IntArray, combine, compress, pick
from fragilis.curves.hazus_tables import REPAIR_RATIOS
from fragilis.curves.model import FragilityModel
from fragilis.damage.scales import HAZUS_STATES, NO_DAMAGE
from fragilis.errors import InputError
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.mapping import LossRatios, LossRatioTable
from fragilis.exposure.row_keys import label_codes
from fragilis.exposure.spellings import spelt_as

ANY_OCCUPANCY = (0.02, 0.10, 0.40, 1.0)
"""The mean of Hazus's 28 occupancies, to two places."""

PARK_ANG_RATIOS = {"minor": 0.0675, "moderate": 0.35, "severe": 0.8, "collapse": 1.0}
"""The middles of 3.5-10, 10-60 and 60-100%: Singhal and Kiremidjian (1997), Tables 5-IV and 6-III."""

EMS_98_RATIOS = {"d1": 0.02, "d2": 0.10, "d3": 0.30, "d4": 0.60, "d5": 1.0}
"""Those of Italy's national risk assessment (Dolce et al. 2021), not checked against the paper's table."""

_FIXED_RATIOS = ((PARK_ANG_RATIOS, "Singhal and Kiremidjian 1997"), (EMS_98_RATIOS, "Dolce et al. 2021"))
HAZUS_SCALES = (HAZUS_STATES, (*HAZUS_STATES, "collapse"), ("slight", "moderate", "extreme", "complete"))
_OCCUPANCY = re.compile(r"[A-Z]{3}\d+")


def default_ratios(model: FragilityModel, occupancy: str | None = None) -> dict[str, float] | None:
    """The ratio of each state, for a model with Hazus's, EMS-98's or the Park-Ang states; otherwise None."""
    ratios, _ = _default(folded_states(model), _hazus_occupancy(occupancy))
    return None if ratios is None else dict(zip(model.state_names[1:], ratios, strict=True))


def steps_of(ratios: FloatArray, set_of_row: IntArray) -> FloatArray:
    """What reaching each state adds to a row's ratio, from sets of ratios: (rows, states)."""
    steps = ratios.copy(order="K")
    steps[:, 1:] -= ratios[:, :-1]
    return steps.take(set_of_row, axis=0)


@dataclass
class RatioBook:
    """Finds the ratios of each building under each model, and keeps notes of what it assumed."""

    has_defaults: ClassVar[bool] = True
    """Which go by occupancy. A book without them refuses nothing, and leaves its gaps to the caller."""
    given: LossRatios | None
    keys: list[tuple[str | None, str | None]]
    """Each distinct pair of a table's key and an occupancy."""
    key_of_row: IntArray
    notes: dict[str, None] = field(default_factory=dict)
    _applied: bool = False
    _first_gap: str = "loss_ratios: no building matches the table"

    @classmethod
    def of(cls, given: LossRatios | None, inventory: Inventory, rows: IntArray) -> Self:
        occupancy = inventory.buildings["occupancy"]
        labels, columns = pl.repeat(None, len(inventory), dtype=pl.String, eager=True), []
        if isinstance(given, LossRatioTable) and given.by != "model":
            labels = spelt_as(inventory.column(given.by).cast(pl.String), given.ratios)
            columns.append(pick(label_codes(labels, given.ratios), rows))
        columns += [pick(inventory.codes("occupancy"), rows)] if cls.has_defaults else []
        codes, examples = combine(columns, len(rows))
        occupancies = map(_hazus_occupancy, occupancy[rows[examples]])
        return cls(given, list(zip(labels[rows[examples]], occupancies, strict=True)), codes)

    def lookup(self, model: FragilityModel, reference: str, rows: IntArray) -> tuple[FloatArray, IntArray]:
        """Sets of ratios, (sets, states), and the set of each row. A set that is not known holds NaN."""
        if len(self.keys) == 1 and len(rows):
            used, which = np.zeros(1, np.int64), np.zeros(len(rows), np.int64)
        else:
            used, which = compress(self.key_of_row[rows])
        states = folded_states(model)
        sets = [
            self._ratios(model, states, self._entry(model, reference, label), occupancy)
            or [np.nan] * len(states)
            for label, occupancy in (self.keys[key] for key in used)
        ]
        ratios = np.array(sets, float).reshape(len(used), len(model.states))
        if (np.diff(ratios, axis=1) < 0).any():
            self.notes[f"The loss ratios of {model.name!r} fall from one state to a more severe one."] = None
        return ratios, which

    def check_applied(self) -> None:
        """Refuse ratios that were given and yet fit no model in use."""
        if self.given is not None and not self._applied:
            raise InputError(self._first_gap)

    def _ratios(
        self,
        model: FragilityModel,
        states: tuple[str, ...],
        entry: dict[str, float] | None,
        occupancy: str | None,
    ) -> Sequence[float] | None:
        if not self.has_defaults:
            return [entry[name] for name in states] if entry and entry.keys() >= set(states) else None
        if entry is not None:
            if entry.get(NO_DAMAGE):
                raise InputError(f"loss_ratios: the ratio of {NO_DAMAGE!r} can only be 0")
            missing = [name for name in states if name not in entry]
            if not missing:
                self._applied = True
                return [entry[name] for name in states]
            self._first_gap = f"loss_ratios: no ratio for {', '.join(missing)} of the model {model.name!r}"
        if self.given is None or model.provenance.source == "built-in":
            ratios, note = _default(states, occupancy)
            self.notes[note] = None
            return ratios
        if entry is not None:
            raise InputError(self._first_gap)
        return None

    def _entry(self, model: FragilityModel, reference: str, label: str | None) -> dict[str, float] | None:
        entry = self.given
        if isinstance(entry, LossRatioTable):
            keys = (
                (reference, model.id, model.building_class, model.name) if entry.by == "model" else (label,)
            )
            entry = next((entry.ratios[key] for key in keys if key in entry.ratios), None)
        return None if entry is None else {name.strip().casefold(): ratio for name, ratio in entry.items()}


@lru_cache(maxsize=1000)
def _default(states: tuple[str, ...], occupancy: str | None) -> tuple[Sequence[float] | None, str]:
    """The ratios, and a note of where they come from."""
    for ratios, source in _FIXED_RATIOS:
        if states == tuple(ratios):
            return tuple(ratios.values()), f"Default loss ratios: {_listed(ratios)} (after {source})."
    if states not in HAZUS_SCALES:
        return None, f"There is no loss without loss_ratios for the states {', '.join(states)}."
    if occupancy:
        return (*REPAIR_RATIOS[occupancy], 1.0)[: len(states)], "Default loss ratios: Hazus's, by occupancy."
    mean = _listed(dict(zip(HAZUS_STATES, ANY_OCCUPANCY, strict=True)))
    note = f"Default loss ratios where there is no Hazus occupancy: {mean} (Hazus's mean)."
    return (*ANY_OCCUPANCY, 1.0)[: len(states)], note


def folded_states(model: FragilityModel) -> tuple[str, ...]:
    return tuple(state.name.strip().casefold() for state in model.states)


def _hazus_occupancy(text: str | None) -> str | None:
    """`RES3` from `RES3A` or `res3-1SNB`."""
    match = _OCCUPANCY.match((text or "").upper())
    return match[0] if match and match[0] in REPAIR_RATIOS else None


def _listed(ratios: dict[str, float]) -> str:
    return ", ".join(f"{state} {ratio:g}" for state, ratio in ratios.items())
