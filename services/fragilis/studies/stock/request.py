"""What a user asks of a stock job, and what it gives."""

from typing import Literal, Self

from pydantic import ConfigDict, Field, model_validator

from fragilis.curves.model import FragilityModel
from fragilis.exposure.filters import BuildingFilter, Name
from fragilis.exposure.mapping import MOST_RULES, ModelMapping
from fragilis.loss.queries import EXAMPLE_ID, MappingSpec
from fragilis.schema import InventoryId, ModelId, Result
from fragilis.structure.stock.taxonomy_spec import Country
from fragilis.studies.batch import Simulation
from fragilis.surveys.query import Observations
from fragilis.updating.options import OrdinalOptions
from fragilis.updating.results import UpdateReport


class StockRequest(Simulation):
    """Simulate every class of an inventory that can be modelled, and store a mapping for loss queries."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"kind": "stock", "inventory": EXAMPLE_ID, "country": "AL"}]}
    )

    kind: Literal["stock"] = "stock"
    name: Name | None = None
    """The name of the job and of its mapping."""
    inventory: InventoryId
    """The buildings."""
    country: Country | None = None
    """An ISO code, which chooses local practice."""
    filter: BuildingFilter = BuildingFilter()
    """Which buildings' classes to take."""
    models: dict[Name, ModelId] = Field(default={}, max_length=MOST_RULES)
    """A model for each of some classes, which are then not simulated."""
    mapping: MappingSpec | None = None
    """For the classes that are left: `hazus`, the id of a saved mapping, or a mapping written out."""
    observations: Observations | None = None
    """A survey, or a query of the damage catalog, with which to update the classes that it holds."""
    update: OrdinalOptions = OrdinalOptions()
    """How the observations update the simulated models."""

    @model_validator(mode="after")
    def _update_has_observations(self) -> Self:
        if self.observations is None and self.update != OrdinalOptions():
            raise ValueError("update: there are no observations to update with")
        return self


class StockShare(Result):
    """Part of the buildings that pass the filter. A share is null where none of them has that figure."""

    buildings: float
    value: float | None
    occupants: float | None
    building_share: float | None
    value_share: float | None
    occupant_share: float | None


class StockClass(StockShare):
    building_class: str | None
    """As the inventory spells it."""
    source: Literal["simulated", "reused", "given", "mapping", "none"]
    """Where its curves come from. `given` is by `models`. With `none`, loss queries exclude some or all."""
    models: list[str]
    """The ids of those that its buildings follow."""
    updated: bool = False
    """Whether the observations updated its curves."""
    reason: str | None = None
    """Why it was not simulated."""
    failed: bool = False
    """Whether its simulation was tried, and failed."""
    warnings: list[str] = []
    """Of the attributes in its name that the simulation leaves out."""


class StockResult(Result):
    kind: Literal["stock"] = "stock"
    models: dict[str, FragilityModel]
    """One for each class that could be simulated. Spellings of one class share theirs."""
    priors: dict[str, FragilityModel] = {}
    """The simulated model of each class that observations have updated."""
    mapping: str
    """The id of the stored mapping, for loss queries and jobs."""
    rules: ModelMapping
    """That mapping, written out."""
    classes: list[StockClass]
    """Every class, the most valuable first."""
    simulated: StockShare
    """The buildings of `models`."""
    not_simulated: StockShare
    """All the others, whether or not they take other curves."""
    without_model: StockShare
    """Those of the others that the mapping leaves with no curves."""
    analyses: int
    """How many structural analyses this job ran."""
    reports: list[UpdateReport] = []
    """Of the update, with one report for every 50 classes."""
    notes: list[str] = []
    """What was assumed, interpolated or left out."""
    warnings: list[str] = []
    """What may make the result unfit for use."""
