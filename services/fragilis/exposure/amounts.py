"""An inventory's costs by loss type, its occupants by period, and its floor area.

An inventory has one value and one number of occupants. Its other amounts are tags, which are known by
their headers: ours, such as `cost_contents`, or those of GEM's and ESRM's exposure tables.
"""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import combinations

import numpy as np
import polars as pl

from fragilis.arrays import BoolArray, FloatArray
from fragilis.curves.vulnerability import COST_TYPES, TOTAL
from fragilis.exposure.currencies import CODES

LOSS_TYPES = COST_TYPES
PERIODS = ("night", "day", "transit", "average")
RESIDENTS, FLOOR_AREA = "residents", "floor_area"
TAGS = {
    **{kind: f"cost_{kind}" for kind in LOSS_TYPES},
    **{period: f"occupants_{period}" for period in PERIODS},
    RESIDENTS: "total_occupants",
    FLOOR_AREA: FLOOR_AREA,
}
"""Our own header for each amount. Each holds the figure of the whole row."""
SAME_SUM = 0.005
"""How far costs may differ from the value, as a share of it, and still be taken for its parts."""

_CURRENCY = f"(?:{'|'.join(CODES).lower()})?"
_COSTS = {
    TOTAL: f"(?:total)?repl(?:ace|acement)?(?:cost|cst|value){_CURRENCY}|total(?:cost|value){_CURRENCY}",
    **{
        kind: f"(?:cost|value)?{word}(?:cost|value)?{_CURRENCY}"
        for kind in LOSS_TYPES
        for word in [kind.replace("_", "")]
    },
}
_OCCUPANTS = {
    TOTAL: "(?:total)?occupants(?:perasset)?",
    **{period: f"(?:occupants(?:perasset)?)?{period}" for period in PERIODS},
}
_AMOUNTS = {
    **{kind: _COSTS[kind] for kind in LOSS_TYPES},
    **{period: _OCCUPANTS[period] for period in PERIODS},
    "average": "occupants(?:perasset)?(?:average|avg)",
    RESIDENTS: "totaloccupants|occupantsperasset|(?:value)?residents",
    FLOOR_AREA: "(?:(?:total|gross)?floor|total)area(?:sqm|m2)?",
}
_OPENQUAKES = {f"{prefix}{kind.replace('_', '')}" for prefix in ("", "value") for kind in LOSS_TYPES}


def cost_columns(headers: Iterable[str]) -> dict[str, str]:
    """The header of the `total` replacement cost, and of each of the `LOSS_TYPES`, where there is one."""
    return _matching(_COSTS, headers)


def occupant_columns(headers: Iterable[str]) -> dict[str, str]:
    """The header of the `total` of occupants, and of those in each of the `PERIODS`, where there is one."""
    return _matching(_OCCUPANTS, headers)


def amount_columns(headers: Iterable[str]) -> dict[str, str]:
    """The header of each of the amounts in `TAGS`, where there is one."""
    return _matching(_AMOUNTS, headers)


def is_of_row(header: str) -> bool:
    """OpenQuake's bare `contents` may be a cost for each building or square metre. Only its XML says."""
    return _key(header) not in _OPENQUAKES


def tag_numbers(tag: pl.Series) -> FloatArray:
    """NaN where a cell is empty or no amount."""
    numbers = tag.cast(pl.Float64, strict=False).to_numpy()
    is_bad = (numbers < 0) | (numbers > 1e18)
    return np.where(is_bad, np.nan, numbers) if is_bad.any() else numbers


class Amounts:
    """Finds and reads an inventory's amounts, each when it is first asked for."""

    def __init__(
        self, buildings: pl.DataFrame, tags: Mapping[str, pl.Series], aliases: Mapping[str, str]
    ) -> None:
        self._buildings, self._tags, self._aliases = buildings, tags, aliases
        self._read: dict[str, FloatArray | None] = {}

    def headers(self, name: str) -> list[str]:
        """Those that give an amount, ours first. An inventory made of several files may have several."""
        ours = "value" if name in LOSS_TYPES else "occupants"
        named = [header for header in self._tags if is_of_row(header)]
        named += [header for header, column in self._aliases.items() if column == ours]
        found = [header for header in named if re.fullmatch(_AMOUNTS[name], _key(header))]
        return sorted(found, key=lambda header: header != TAGS[name])

    def get(self, name: str) -> FloatArray | None:
        """One of the amounts in `TAGS`: NaN in a row that lacks it, and None if they all do."""
        if name not in self._read:
            found = None
            for header in self.headers(name):
                column = (
                    self._tags[header] if header in self._tags else self._buildings[self._aliases[header]]
                )
                numbers = tag_numbers(column)
                found = numbers if found is None else np.where(np.isnan(found), numbers, found)
            self._read[name] = None if found is None or np.isnan(found).all() else found
        return self._read[name]

    @cached_property
    def costs(self) -> dict[str, FloatArray]:
        """By loss type. Without a structural cost the value stands for it, unless it is plainly a total."""
        found = {kind: cost for kind in LOSS_TYPES if (cost := self.get(kind)) is not None}
        is_unread = "structural" in cost_columns(self._tags)
        if "structural" in found or is_unread or (found and self._value_is_total) or not self._has_value:
            return found
        return {"structural": self._value} | found

    @cached_property
    def in_value(self) -> tuple[str, ...]:
        """The loss types that `value` holds: those whose costs add up to it, or else as many as fit in it."""
        if not self._has_value:
            return ()
        known = ~np.isnan(self._value)
        sums = {kind: _sum(cost, known & (cost >= 0)) for kind, cost in self.costs.items()}
        value = _sum(self._value, known)
        choices = [some for size in range(1, len(sums) + 1) for some in combinations(sums, size)]
        for some in sorted(choices, key=lambda some: "structural" not in some):
            if abs(sum(map(sums.__getitem__, some)) - value) <= SAME_SUM * value:
                rest = [kind for kind in sums if kind not in some]
                whole = abs(sum(sums.values()) - value) < abs(sum(map(sums.__getitem__, some)) - value)
                return (*some, *rest) if whole else some
        parts = [kind for kind in sums if kind != "business_interruption"]
        while not self._value_is_total and sum(map(sums.__getitem__, parts)) > value:
            parts.pop()
        return tuple(parts)

    @cached_property
    def _value(self) -> FloatArray:
        return self._buildings["value"].to_numpy()

    @property
    def _has_value(self) -> bool:
        return self._buildings["value"].null_count() < len(self._buildings)

    @property
    def _value_is_total(self) -> bool:
        return any(
            _key(header).startswith(TOTAL) for header, ours in self._aliases.items() if ours == "value"
        )


def _sum(amounts: FloatArray, counts: BoolArray) -> float:
    return float(np.sum(amounts if counts.all() else amounts[counts]))


def _key(header: str) -> str:
    return re.sub(r"[\W_]", "", header.lower())


def _matching(patterns: dict[str, str], headers: Iterable[str]) -> dict[str, str]:
    keys = {header: _key(header) for header in sorted(headers, reverse=True)}
    return {
        name: header
        for name, pattern in patterns.items()
        for header, key in keys.items()
        if re.fullmatch(pattern, key)
    }
