"""The buildings of a query, each with its site, models and loss ratios, or the reason why it has not."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from fragilis.arrays import BoolArray, FloatArray, IntArray, pick
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import CASUALTY_TYPES, COST_TYPES, TOTAL
from fragilis.damage.scales import NO_DAMAGE
from fragilis.errors import TooLargeError
from fragilis.exposure.inventory import Inventory
from fragilis.loss.consequences import Rates
from fragilis.loss.functions import FunctionShare
from fragilis.loss.ratios import steps_of
from fragilis.loss.stakes import Stakes
from fragilis.motion.components import Component, conversion_factor

MOST_STATES = 40
NO_RULE_MET = "No building meets any rule of the mapping"


class Reason(IntEnum):
    """Why a building is not assessed. The first that applies is given."""

    ASSESSED = 0
    OUTSIDE_THE_HAZARD = 1
    NO_MODEL = 2
    NO_VALUE = 3
    NO_LOSS_RATIOS = 4
    NO_STRUCTURAL_COST = 5
    NO_NONSTRUCTURAL_COST = 6
    NO_CONTENTS_COST = 7
    NO_BUSINESS_INTERRUPTION_COST = 8

    def __str__(self) -> str:
        return self.name.lower().replace("_", " ")


@dataclass(frozen=True)
class Share:
    """The buildings that follow one fragility model, wholly or in part. Each array has an entry per row."""

    model: FragilityModel
    """In the hazard's component of shaking."""
    rows: IntArray
    """Positions in the portfolio."""
    weight: FloatArray
    weight_before: FloatArray
    """The weight of the row's earlier models."""
    ratio_set: IntArray
    ratios: FloatArray
    """(sets, states) without `none`; NaN where they are not known."""
    collapse_fraction: float
    """Of the last state; NaN where it is not known."""
    component: Component | None = None
    """That of the model as it is stored."""
    rates: dict[str, Rates] = field(default_factory=dict)
    """For casualties, and for the types of cost that do not simply share `ratios`."""

    @property
    def measures(self) -> list[str]:
        return [self.model.intensity]

    @property
    def conversion(self) -> float:
        """What turns the hazard's shaking into that of the stored model."""
        return conversion_factor(self.model.intensity, self.model.component, self.component)

    def only(self, keep: BoolArray) -> "Share":
        if keep.all():
            return self
        parts = {name: getattr(self, name)[keep] for name in ("rows", "weight", "weight_before", "ratio_set")}
        return replace(self, **parts, rates={kind: one.only(keep) for kind, one in self.rates.items()})

    @cached_property
    def ratio_steps(self) -> FloatArray:
        """What reaching each state adds to the loss ratio: (rows, states)."""
        return steps_of(self.ratios, self.ratio_set)


@dataclass(frozen=True)
class Portfolio:
    """The rows that pass a query's filter. Each array has an entry per row."""

    inventory: Inventory
    rows: IntArray
    """Positions in the inventory."""
    reasons: IntArray
    site_of_row: IntArray
    """Positions in `sites`."""
    sites: IntArray
    """The hazard's sites that the rows use."""
    shares: list[Share]
    """Of the fragility models."""
    functions: list[FunctionShare]
    """Of the vulnerability models. A loss is the sum of both."""
    stakes: Stakes
    notes: list[str]
    warnings: tuple[str, ...] = ()
    """Those of the uploads that the query reads."""

    def __len__(self) -> int:
        return len(self.rows)

    def numbers(self, name: str) -> FloatArray:
        return pick(self.inventory.numbers(name), self.rows)

    @cached_property
    def excludes(self) -> bool:
        """Whether any row is not assessed."""
        return bool(self.reasons.any())

    @cached_property
    def count(self) -> FloatArray:
        """Zero for an excluded row, as are `value` and `occupants`."""
        return self._assessed("count")

    @cached_property
    def value(self) -> FloatArray:
        return self._assessed("value")

    @cached_property
    def has_values(self) -> bool:
        """Without any, the buildings have damage but no loss."""
        return not np.isnan(self.numbers("value")).all()

    def loss(self, ratio: FloatArray) -> FloatArray:
        """Of each row, from its loss ratio; NaN where it is not known."""
        return self.value * ratio if self.has_values else np.full(len(self), np.nan)

    @cached_property
    def occupants(self) -> FloatArray:
        """NaN throughout if the inventory gives none at all."""
        if self.stakes.time_of_day:
            return self.stake("deaths")
        if self.inventory.buildings["occupants"].null_count() == len(self.inventory):
            return np.full(len(self), np.nan)
        return self._assessed("occupants")

    @property
    def all_shares(self) -> list[Share | FunctionShare]:
        return [*self.shares, *self.functions]

    @property
    def measures(self) -> list[str]:
        return list(dict.fromkeys(measure for share in self.all_shares for measure in share.measures))

    @cached_property
    def loss_types(self) -> list[str]:
        """Those that an answer gives: the inventory's costs, and whatever a model has ratios for."""
        given = {kind for share in self.shares for kind in share.rates}
        given |= {kind for share in self.functions for kind in share.functions}
        return [kind for kind in self.stakes.wanted if kind in {*given, *self.stakes.stated_costs}]

    @cached_property
    def parts_of_value(self) -> list[str]:
        """Those of the `loss_types` that count in `loss`."""
        return [kind for kind in self.loss_types if kind in COST_TYPES and kind in self.stakes.in_value]

    @cached_property
    def beyond_value(self) -> list[str]:
        """The costs that do not, and that some model has ratios for."""
        others = [kind for kind in self.loss_types if kind not in (*self.parts_of_value, *CASUALTY_TYPES)]
        return [kind for kind in others if any(self.gives(share, kind) for share in self.all_shares)]

    @property
    def gives_loss(self) -> bool:
        """Whether any model bears on the `value`."""
        kinds = {kind for share in self.functions for kind in share.functions}
        return self.has_values and bool(self.shares or kinds & {TOTAL, *self.parts_of_value})

    def gives(self, share: Share | FunctionShare, kind: str) -> bool:
        """Whether a model has ratios for one of the `loss_types`: its own, or those of the whole value."""
        own = share.rates if isinstance(share, Share) else share.functions
        return kind in own or (kind in self.parts_of_value and (isinstance(share, Share) or TOTAL in own))

    def stake(self, kind: str) -> FloatArray:
        """The cost or the people that a loss type applies to: zero in an excluded row or an empty cell."""
        if kind not in self._stakes:
            self._stakes[kind] = self._counted(self.stakes.require(kind, "the query"))
        return self._stakes[kind]

    def value_ratio(self, share: FunctionShare, ratios: dict[str, FloatArray]) -> FloatArray:
        """What the ratios of a share's functions come to, of each row's value; NaN if none bears on it."""
        kinds = [kind for kind in ratios if kind in (TOTAL, *self.parts_of_value)]
        parts = (ratios[kind] * self.stakes.fraction(kind)[share.rows] for kind in kinds)
        return sum(parts, np.full(len(share.rows), 0.0 if kinds else np.nan))

    def covered_value(self) -> FloatArray:
        """The share of each row's value that its models have ratios for."""
        covered = np.zeros(len(self))
        for share in self.shares:
            covered[share.rows] += share.weight
        for own in self.functions:
            whole = dict.fromkeys(own.functions, own.weight)
            covered[own.rows] += np.nan_to_num(self.value_ratio(own, whole))
        return covered

    @cached_property
    def _stakes(self) -> dict[str, FloatArray]:
        return {}

    @cached_property
    def states(self) -> list[str]:
        """`none`, and then the states of all the models, by their place in their own scale."""
        places: dict[str, float] = {}
        for share in self.shares:
            for place, state in enumerate(share.model.states, 1):
                places.setdefault(state.name, place / len(share.model.states))
        if len(places) > MOST_STATES:
            raise TooLargeError(f"the models have {len(places)} different states; the limit is {MOST_STATES}")
        return [NO_DAMAGE, *sorted(places, key=places.__getitem__)]

    def at_stake(self, share: Share, site_of_row: IntArray) -> FloatArray:
        """What reaching each state would add to the share's loss, summed by site: (sites, states)."""
        value = self.value[share.rows] * share.weight
        return np.transpose([np.bincount(site_of_row, value * steps) for steps in share.ratio_steps.T])

    def excluding(self, reasons: IntArray) -> "Portfolio":
        """With more rows excluded: those whose entry in `reasons` is not zero."""
        if not reasons.any():
            return self
        reasons = np.where(self.reasons > 0, self.reasons, reasons)
        shares = [share.only(reasons[share.rows] == 0) for share in self.shares]
        functions = [share.only(reasons[share.rows] == 0) for share in self.functions]
        return replace(
            self,
            reasons=reasons,
            shares=[share for share in shares if len(share.rows)],
            functions=[share for share in functions if len(share.rows)],
        )

    def _assessed(self, name: str) -> FloatArray:
        return self._counted(self.numbers(name))

    def _counted(self, given: FloatArray) -> FloatArray:
        counts = given >= 0
        if self.excludes:
            counts &= self.reasons == 0
        return given if counts.all() else np.where(counts, given, 0.0)
