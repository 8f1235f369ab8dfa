"""What an `inspection` job answers."""

from typing import Literal

from fragilis.exposure.groups import GroupLabel
from fragilis.hazard.geography import Box
from fragilis.loss.exclusions import Exclusion
from fragilis.loss.simulated.distributions import Distribution, LossExceedance
from fragilis.schema import Result


class Tally(Result):
    buildings: float
    value: float
    loss: Distribution | None
    """Null without values or loss ratios."""
    damage: dict[str, Distribution]
    """Buildings in each state."""
    reached: dict[str, Distribution]
    """Buildings in each state or a worse one."""


class InspectedGroup(GroupLabel):
    """Its inspected buildings and the others together."""

    buildings: float
    inspected: float
    value: float
    loss: Distribution | None
    damage: dict[str, float]
    """The mean number of buildings in each state."""


class LearntState(Result):
    """In the hazard's component of shaking."""

    model: str
    state: str
    median_before: float
    median: float
    median_interval: tuple[float, float]
    """90%."""
    beta_before: float
    beta: float


class LearntShaking(Result):
    """A value for each district, at the building nearest to its middle."""

    measure: str
    district: list[str | None]
    lon: list[float]
    lat: list[float]
    factor: list[float]
    """What the hazard's median is to be multiplied by."""
    sigma_before: list[float]
    sigma: list[float]
    """The log standard deviation that is left."""


class Suggestion(Result):
    district: str | None
    """Null for a square of the grid."""
    box: Box
    """West, south, east and north of its buildings."""
    uninspected: float
    visit: float
    """How many of them to inspect, chosen without regard to their damage."""
    std_after: float
    """The deviation that the target is expected to keep after this visit and all those before it."""


class InspectionResult(Result):
    kind: Literal["inspection"] = "inspection"
    simulations: int
    """How many were run."""
    total: Tally
    """The inspected buildings and the others together."""
    inspected: Tally
    """As observed. It varies only where a label, such as a red tag, allows several states or ratios."""
    uninspected: Tally
    """The estimate for the buildings that have not been seen."""
    exceedance: LossExceedance | None
    """Of the total loss."""
    groups: list[InspectedGroup]
    """The loss and the mean damage of each group. Group by `id` for each building."""
    curves: list[LearntState]
    """Each median and beta, before and after. They serve this earthquake alone, and are not stored."""
    shaking: list[LearntShaking]
    """What the inspections show of the shaking in each district."""
    target: str
    """What the suggestions narrow: the loss or, where that is not known, the heavily damaged buildings."""
    target_std: float
    """The standard deviation of that target now."""
    suggestions: list[Suggestion]
    """The most useful first."""
    r_hat: float
    """The worst among the target and the curves. It nears 1 as the sampler's chains come to agree."""
    effective_simulations: float
    """How many independent ones would give the target's mean as precisely."""
    excluded: list[Exclusion]
    """The buildings that could not be assessed, by reason. They are in no other figure."""
    notes: list[str]
    """What was assumed, interpolated or left out."""
    currency: str | None = None
    """That of all the amounts, where the inventory states it."""
    warnings: list[str] = []
    """Those of the inspections, models and uploads that the answer rests on, the gravest first."""
