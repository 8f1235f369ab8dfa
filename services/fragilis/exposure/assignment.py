"""Which models each building follows."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from fragilis.arrays import BoolArray, IntArray, combine, pick
from fragilis.curves import hazus
from fragilis.exposure.filters import as_list, columns_for
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.mapping import MappingRule, ModelMapping
from fragilis.exposure.row_keys import label_codes, range_codes, value_codes
from fragilis.exposure.spellings import spelt_as

Blend = dict[str, float]
"""References to models, with weights that sum to 1. Empty for a building that has no model."""

NO_LEVEL = "have no year or design level, and count as moderate-code"
DESIGN_LEVEL = "design_level"
DESIGN_LEVELS = (
    DESIGN_LEVEL,
    "dgn_lvl",
    "design_lvl",
    "seismic_design_level",
    "eq_design_level",
    "code_level",
)
"""The tags that give Hazus's design level. The first that an inventory has is taken."""


@dataclass(frozen=True)
class Assignment:
    """Buildings that no rule can tell apart are of one kind, and each kind is assigned once."""

    kind_of_row: IntArray
    blends: list[Blend]
    """One for each kind."""
    assumptions: dict[str, BoolArray]
    """What had to be assumed, and for which kinds."""
    absent_classes: list[str]
    """Those that were given a model, and that no building has."""


def assign(
    inventory: Inventory,
    rows: IntArray,
    by_class: dict[str, str],
    mapping: ModelMapping | None,
    hazus_suffix: str | None,
) -> Assignment:
    """First `by_class`, then the mapping's rules, and then, unless the suffix is None, Hazus's models."""
    rules = mapping.rules if mapping else []
    columns = columns_for(rules, inventory)
    found = (inventory.find(name) for name in DESIGN_LEVELS if hazus_suffix is not None)
    level = next((column for column in found if column is not None), None)
    named = [*by_class, *(name for rule in rules for name in as_list(rule.classes or []))]
    given, appended = inventory.column("class"), _with_occupancy(inventory, named)
    if appended is not None:
        columns["class"] = appended.fill_null(columns["class"])
        given = appended.fill_null(given)
    codes = [inventory.codes("class") if appended is None else value_codes(columns["class"])]
    codes += _distinctions(columns, rules) + ([] if level is None else [value_codes(level)])
    kind_of_row, examples = combine([pick(code, rows) for code in codes], len(rows))
    kinds = {name: column[rows[examples]] for name, column in columns.items()}

    classes = spelt_as(given, by_class)[rows[examples]]
    blends: list[Blend] = [{by_class[name]: 1.0} if name in by_class else {} for name in classes]
    if mapping:
        _follow_rules(blends, kinds, mapping)
    absent = sorted(by_class.keys() - set(classes))
    assumptions = {}
    if appended is not None:
        what = "meet their model by their class with their occupancy appended"
        assumptions[what] = appended[rows[examples]].is_not_null().to_numpy()
    if hazus_suffix is None:
        return Assignment(kind_of_row, blends, assumptions, absent)
    levels = [None] * len(blends) if level is None else level[rows[examples]].to_list()
    return Assignment(
        kind_of_row, blends, assumptions | _follow_hazus(blends, kinds, levels, hazus_suffix), absent
    )


def _with_occupancy(inventory: Inventory, named: list[str]) -> pl.Series | None:
    """The name, such as `MUR/H:1/RES`, of each row whose class is named only with its occupancy appended."""
    known = {name.lower(): name for name in named}
    unnamed = [name for name in inventory.classes if name.lower() not in known]
    if {name.rpartition("/")[0] for name in known}.isdisjoint(map(str.lower, unnamed)):
        return None
    joined = (pl.col("class") + "/" + pl.col("occupancy")).str.to_lowercase()
    found = pl.when(pl.col("class").is_in(unnamed)).then(joined.replace_strict(known, default=None))
    return inventory.buildings.select(found).to_series()


def _distinctions(columns: dict[str, pl.Series], rules: list[MappingRule]) -> list[IntArray]:
    """Codes that differ wherever some rule could treat two buildings of one class differently."""
    codes = []
    for name, starts in (("storeys", hazus.STOREY_STARTS), ("year", hazus.YEAR_STARTS)):
        ranges = [wanted for rule in rules if (wanted := getattr(rule, name))]
        ends = [wanted.max + 1 for wanted in ranges if wanted.max is not None]
        codes.append(range_codes(columns[name], [*starts, *(wanted.min or 0 for wanted in ranges), *ends]))
    for name in sorted({name for rule in rules for name in rule.tags}):
        labels = [str(label) for rule in rules for label in as_list(rule.tags.get(name))]
        is_text = columns[name].dtype == pl.String
        codes.append(label_codes(columns[name], labels) if is_text else value_codes(columns[name]))
    return codes


def _follow_rules(blends: list[Blend], kinds: dict[str, pl.Series], mapping: ModelMapping) -> None:
    waiting = np.array([not blend for blend in blends], bool)
    present = set(kinds["class"])
    for rules in mapping.alternatives():
        if rules[0].classes is not None and present.isdisjoint(as_list(rules[0].classes)):
            continue
        weights: Any = Counter()
        for rule in rules:
            weights[rule.model] += rule.weight
        blend = {model: weight / weights.total() for model, weight in weights.items()}
        for kind in np.flatnonzero(waiting & rules[0].holds(kinds)):
            blends[kind], waiting[kind] = blend, False


def _follow_hazus(
    blends: list[Blend], kinds: dict[str, pl.Series], levels: list[str | None], suffix: str
) -> dict[str, BoolArray]:
    no_height, no_level = np.zeros((2, len(blends)), bool)
    facts = zip(kinds["class"], kinds["storeys"], kinds["year"], levels, strict=True)
    for kind, (name, storeys, year, level) in enumerate(facts):
        if not blends[kind] and (choice := hazus.choose_model(name or "", storeys, year, level)):
            blends[kind] = {choice.model + suffix: 1.0}
            no_height[kind], no_level[kind] = choice.assumed_height, choice.assumed_level
    return {
        "have no number of storeys, and count as low-rise": no_height,
        NO_LEVEL: no_level,
    }
