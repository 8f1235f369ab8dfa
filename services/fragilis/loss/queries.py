"""What a user asks of an inventory. The queries and the jobs share these fields."""

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Discriminator, Field, Tag, model_validator

from fragilis.curves.vulnerability import LossType
from fragilis.exposure.filters import Name
from fragilis.exposure.groups import Grouping
from fragilis.exposure.mapping import MOST_RULES, LossRatios, ModelMapping
from fragilis.hazard.kinds import LARGEST_SIGMA, MAX_DISTANCE
from fragilis.loss.stakes import TimeOfDay
from fragilis.motion.components import Component
from fragilis.motion.measures import MeasureName
from fragilis.schema import HazardId, InventoryId, MappingId, ModelId, Request
from fragilis.units import Length

EXAMPLE_ID = "3f0c1d52-7a0e-4c5b-9d43-6b1f2a8e9c77"


def _mapping_form(value: Any) -> str:
    return "[hazus]" if value == "hazus" else "[id]" if isinstance(value, str) else "[rules]"


MappingSpec = Annotated[
    Annotated[Literal["hazus"], Tag("[hazus]")]
    | Annotated[MappingId, Field(json_schema_extra={"not": {"const": "hazus"}}), Tag("[id]")]
    | Annotated[ModelMapping, Tag("[rules]")],
    Discriminator(_mapping_form),
]


class ModelChoice(Request):
    """Which curves and consequences apply. With neither `models` nor `mapping`, Hazus's do."""

    models: dict[Name, ModelId] = Field(default={}, max_length=MOST_RULES)
    """A model for each class. It comes before `mapping`; with no `mapping`, other classes are excluded."""
    mapping: MappingSpec | None = None
    """`hazus`, the id of a saved mapping, or a mapping written out."""
    loss_ratios: LossRatios | None = None
    """Repair cost over value by state, or a table of these. Hazus and Park-Ang states have defaults."""
    consequences: dict[LossType, LossRatios] | None = None
    """The same for a loss type that has ratios of its own, such as `contents` or `deaths`."""
    collapse_fraction: float | None = Field(default=None, ge=0, le=1)
    """The share of buildings in the last state that collapse, for models that do not state it."""


class Assessment(ModelChoice, Grouping):
    max_distance: Annotated[Length, Field(ge=0, le=2.1e7)] = MAX_DISTANCE
    """How far a building may be from the nearest site of a hazard that is not a grid, in metres."""
    shaking_component: Component | None = None
    """The horizontal component of the shaking, in place of the hazard's own."""
    loss_types: list[LossType] | None = Field(default=None, min_length=1, max_length=7)
    """Give only these costs and casualties. By default, all that the inventory and the models allow."""
    time_of_day: TimeOfDay | None = None
    """Whose occupants can be hurt. By default `occupants`, and in a `risk` job the day's average."""


class PresentState(Request):
    """The damage that an earlier earthquake has done."""

    column: Name
    """The inventory's column of states, by name or by number. An empty cell is no damage."""
    models: dict[Name, dict[Name, ModelId]] = Field(default={}, max_length=MOST_RULES)
    """For a class, the curves of its buildings in each state, such as an `aftershock` job's."""


class Scenario(Assessment):
    """One earthquake on an inventory."""

    inventory: InventoryId
    """The buildings."""
    hazard: HazardId | None = None
    """A ShakeMap, a scenario, intensities by site, or ground-motion fields."""
    shaking: dict[MeasureName, Annotated[float, Field(ge=0, le=100)]] | None = Field(
        default=None, min_length=1, max_length=50
    )
    """The same intensities everywhere, in place of a hazard: `{"PGA": 0.4}`."""
    shaking_sigma: float | None = Field(default=None, ge=0, le=LARGEST_SIGMA)
    """The log standard deviation of the shaking, in place of the hazard's own."""
    shaking_uncertainty: bool = False
    """Whether the shaking scatters about its median by its sigma. Ground-motion fields always scatter."""
    model_uncertainty: bool = False
    """Whether to average over each model's posterior draws or median intervals."""
    present_state: PresentState | None = None
    """Starts each building in the state that it is now in."""

    @model_validator(mode="after")
    def _check_shaking(self) -> Self:
        if (self.hazard is None) == (self.shaking is None):
            raise ValueError("give either hazard or shaking")
        if self.shaking_sigma and not self.shaking_uncertainty:
            raise ValueError("shaking_sigma needs shaking_uncertainty to be true")
        return self


_EXAMPLE: dict[str, Any] = {
    "inventory": EXAMPLE_ID,
    "shaking": {"PGA": 0.4},
    "models": {"C1": "hazus-c1l-low-code"},
    "mapping": "hazus",
    "group_by": ["class"],
}


class LossQuery(Scenario):
    """Expected damage and loss."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})


class ComparisonQuery(Scenario):
    """The same earthquake and buildings under two choices of models."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [_EXAMPLE | {"after": {"models": {"C1": "hazus-c1l-high-code"}}}]}
    )

    after: ModelChoice
    """What changes. Its `models` replace those of their classes; its `mapping` replaces all the rest."""
