"""What a loss query answers."""

from pydantic import Field

from fragilis.exposure.groups import GroupLabel
from fragilis.loss.casualties import Casualties
from fragilis.loss.exclusions import Exclusion
from fragilis.schema import Result

SHAKING_ALONE = (
    "Loss is repair cost from shaking alone. Not modelled: ground failure, fire, tsunami, aftershocks, "
    "and casualties out of doors."
)


class TypeLoss(Result):
    """One of the inventory's costs, and what is lost of it."""

    value: float
    loss: float | None
    """Null where a model has no ratios for this type."""
    loss_ratio: float | None


class ExpectedLoss(Result):
    """Sums over the assessed buildings."""

    buildings: float
    """How many were assessed."""
    value: float
    """Their replacement cost."""
    loss: float | None
    """In the inventory's currency. Null without values or loss ratios, and where no building is assessed."""
    loss_ratio: float | None
    """Loss over value."""
    damage: dict[str, float] | None
    """The expected number of buildings in each state, `none` first. Null if any has a vulnerability model."""
    collapsed: float | None
    """Buildings. Null where a model does not say how many of its last state collapse."""
    occupants: float | None
    """Null where the inventory gives none."""
    occupants_in_collapsed: float | None
    """People in the buildings that collapse. It is not a number of casualties."""
    excluded: float
    """Buildings that are not assessed, and are in none of the other figures."""
    loss_by_type: dict[str, TypeLoss] = {}
    """Each type of cost, and their `total`, which also holds any that lie outside `value`."""
    casualties: dict[str, Casualties] = {}
    """`deaths`, `injured` and `displaced`, where the inventory has occupants and a model has rates."""


class LossGroup(ExpectedLoss, GroupLabel):
    pass


class LossAnswer(Result):
    total: ExpectedLoss
    """For all the assessed buildings."""
    loss_interval: tuple[float, float] | None
    """The 90% interval of the expected total from the models' own uncertainty alone, where they state any."""
    groups: list[LossGroup]
    """Those that are assessed sum to the total."""
    excluded: list[Exclusion]
    """The buildings that could not be assessed, by reason. They are in no other figure."""
    notes: list[str]
    """What was assumed, interpolated or left out."""
    currency: str | None = None
    """That of all the amounts, where the inventory states it."""
    warnings: list[str] = []
    """Those of the models and uploads that the answer rests on, the gravest first."""


class BuildingLoss(Result):
    """One row of the inventory. An excluded row has a reason and no results."""

    id: str
    lon: float
    lat: float
    building_class: str | None = Field(alias="class")
    buildings: float
    value: float | None
    excluded: str | None
    model: str | None
    """The model with the greatest weight."""
    measure: str | None
    intensity: float | None
    """The median at the building, in that model's measure and component."""
    loss: float | None
    loss_ratio: float | None
    damage: dict[str, float] | None
    """Expected buildings in each state: for a single building, its probabilities."""
    collapsed: float | None
    occupants_in_collapsed: float | None
    loss_by_type: dict[str, TypeLoss] = {}
    casualties: dict[str, Casualties] = {}
