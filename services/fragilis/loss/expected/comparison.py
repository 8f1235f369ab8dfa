"""One earthquake and one set of buildings under two choices of models."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fragilis.cautions import Caution, Gravity, in_order
from fragilis.errors import InputError, quote
from fragilis.exposure.amounts import SAME_SUM
from fragilis.exposure.groups import GroupLabel, form_groups
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.spellings import respellings
from fragilis.loss.answers import ExpectedLoss
from fragilis.loss.casualties import ROUGHNESS, Casualties
from fragilis.loss.exclusions import Exclusion, exclusions
from fragilis.loss.expected.query import departures
from fragilis.loss.expected.sums import summed
from fragilis.loss.intervals import Interval, change_interval, total_interval
from fragilis.loss.portfolio import Portfolio
from fragilis.loss.queries import ComparisonQuery, Scenario
from fragilis.loss.scenario import Shaken, shake
from fragilis.schema import Result
from fragilis.steps import Inputs


class LossChange(Result):
    """After less before, so that a saving is negative."""

    loss: float | None
    relative_loss: float | None
    """The change in loss over the loss before."""
    damage: dict[str, float] | None
    collapsed: float | None
    occupants_in_collapsed: float | None
    loss_by_type: dict[str, float | None] = {}
    casualties: dict[str, Casualties] = {}
    """The error of the rates is taken to be the same on both sides."""


class Compared(Result):
    before: ExpectedLoss
    after: ExpectedLoss
    change: LossChange


class ComparedGroup(Compared, GroupLabel):
    pass


class LossIntervals(Result):
    """Of the total loss: each the 90% one from the models' own uncertainty alone, where they state any."""

    before: Interval | None = None
    after: Interval | None = None
    change: Interval | None = None
    """A model that serves on both sides errs alike on both, and so do models of one family and class."""


class LossComparison(Result):
    """Only buildings that both sides can assess are counted, so that a gap never looks like a saving."""

    total: Compared
    """For all the assessed buildings."""
    groups: list[ComparedGroup]
    """The same for each group."""
    excluded: list[Exclusion]
    """The buildings that could not be assessed, by reason. They are in no other figure."""
    notes: list[str]
    """What was assumed, interpolated or left out."""
    loss_intervals: LossIntervals = LossIntervals()
    """How far the error of the curves could move each total, and their difference."""
    currency: str | None = None
    """That of all the amounts, where the inventory states it."""
    warnings: list[str] = []
    """Those of the models and uploads that the answer rests on, the gravest first."""


def compare(query: ComparisonQuery, inputs: Inputs) -> LossComparison:
    before = shake(query, inputs)
    try:
        after = shake(_after(query, before.portfolio.inventory), inputs)
    except InputError as error:
        raise InputError(f"after: {error}") from None
    before = replace(before, portfolio=before.portfolio.excluding(after.portfolio.reasons))
    after = replace(after, portfolio=after.portfolio.excluding(before.portfolio.reasons))
    _require_same_costs(before.portfolio, after.portfolio)
    groups = form_groups(query, before.portfolio.inventory, before.portfolio.rows, inputs)
    sides, warnings = zip(
        *(summed(side, query.model_uncertainty, groups) for side in (before, after)), strict=True
    )
    total, *rest = (_compared(*pair) for pair in zip(*sides, strict=True))
    return LossComparison(
        total=Compared(**total),
        groups=[ComparedGroup(**label, **entry) for label, entry in zip(groups.labels, rest, strict=True)],
        excluded=exclusions(before.portfolio),
        notes=_notes(before.notes, after.notes),
        loss_intervals=_intervals(total, before, after, query.model_uncertainty),
        currency=before.portfolio.inventory.currency,
        warnings=in_order([*_same_damaged_curves(query), *_notes(*warnings)]),
    )


def _intervals(total: dict[str, Any], before: Shaken, after: Shaken, over_versions: bool) -> LossIntervals:
    if total["change"]["loss"] is None:
        return LossIntervals()
    first, second = (departures(side, over_versions) for side in (before, after))
    return LossIntervals(
        before=total_interval(total["before"]["loss"], first, total["before"]["value"]),
        after=total_interval(total["after"]["loss"], second, total["after"]["value"]),
        change=change_interval(total["change"]["loss"], first, second),
    )


def _same_damaged_curves(query: ComparisonQuery) -> list[Caution]:
    if not (query.present_state and query.present_state.models):
        return []
    text = (
        "The damaged buildings that follow present_state.models do so on both sides, so other curves in "
        "`after` change nothing for them."
    )
    return [Caution(text, Gravity.GRAVE)] if query.after.models or query.after.mapping else []


def _require_same_costs(before: Portfolio, after: Portfolio) -> None:
    """A cost that only one side has a function for would look like a saving."""
    if not before.functions and not after.functions:
        return
    first, second = (side.covered_value() for side in (before, after))
    differs = (np.abs(first - second) > 2 * SAME_SUM) & (first > 0) & (second > 0) & (before.value > 0)
    if differs.any():
        building = before.inventory.buildings["id"][int(before.rows[differs.argmax()])]
        raise InputError(
            f"the two sides cover different parts of the value, as in the building {quote(building)}; "
            "give both the same loss types, or upload the inventory with options.costs to match"
        )


def _after(query: ComparisonQuery, inventory: Inventory) -> Scenario:
    changed = {name: value for name, value in query.after if value is not None}
    if query.after.mapping is None:
        changed["models"] = _as_spelt(query.models, inventory) | _as_spelt(query.after.models, inventory)
        if query.mapping is None and not query.models:
            changed["mapping"] = "hazus"
    return query.model_copy(update=changed)


def _as_spelt(models: dict[str, str], inventory: Inventory) -> dict[str, str]:
    spelt = respellings(models, inventory.classes)
    return {spelt.get(name, name): model for name, model in models.items()}


def _compared(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    change: dict[str, Any] = {
        name: _less(after[name], before[name]) for name in ("loss", "collapsed", "occupants_in_collapsed")
    }
    has_base = change["loss"] is not None and before["loss"] > 1e-200
    change["relative_loss"] = change["loss"] / before["loss"] if has_base else None
    old, new = before["damage"], after["damage"]
    change["damage"] = old and new and {name: new.get(name, 0) - old.get(name, 0) for name in old | new}
    change["loss_by_type"] = {
        kind: _less(after["loss_by_type"].get(kind, {}).get("loss"), one["loss"])
        for kind, one in before["loss_by_type"].items()
    }
    change["casualties"] = {}
    for kind, one in before["casualties"].items():
        people, most = (
            _less(after["casualties"].get(kind, {}).get("expected"), one["expected"]),
            one["exposed"],
        )
        ends = None
        if people is not None:
            far = math.copysign(max(min(abs(people) * ROUGHNESS[kind], most), abs(people)), people)
            ends = sorted((people / ROUGHNESS[kind], far))
        change["casualties"][kind] = {"expected": people, "interval": ends, "exposed": most}
    return {"before": before, "after": after, "change": change}


def _less(after: float | None, before: float | None) -> float | None:
    return None if before is None or after is None else after - before


def _notes(before: list[str], after: list[str]) -> list[str]:
    first = [note if note in after else f"Before: {note}" for note in before]
    return first + [f"After: {note}" for note in after if note not in before]
