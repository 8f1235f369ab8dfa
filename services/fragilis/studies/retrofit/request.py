"""What a user asks of a retrofit job."""

from typing import Literal, Self

from pydantic import ConfigDict, Field, model_validator

from fragilis.exposure.filters import Classes, Lat, Lon, Name
from fragilis.exposure.mapping import MOST_RULES
from fragilis.loss.queries import EXAMPLE_ID, Assessment
from fragilis.schema import HazardId, InventoryId, ModelId, Request
from fragilis.structure.stock.retrofits import Retrofit
from fragilis.structure.stock.specs import BuildingSpec
from fragilis.structure.stock.taxonomy_spec import Country
from fragilis.studies.batch import Simulation

MOST_OPTIONS = 8
_OF_ONE = ("value", "occupants", "location")
_OF_INVENTORY = ("country", "models", "mapping", "filter", "group_by", "regions", "grid")


class RetrofitOption(Request):
    """One way to strengthen, and its cost. Give one of `retrofit`, `model` and `models`, and one cost."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    name: str = Field(min_length=1, max_length=80)
    """What the result calls this option."""
    retrofit: Retrofit | None = None
    """The change in engineering terms, which is then simulated."""
    model: ModelId | None = None
    """The curves or vulnerability functions after the work."""
    models: dict[Name, ModelId] | None = Field(default=None, min_length=1, max_length=MOST_RULES)
    """The same for each of some classes of an inventory."""
    classes: Classes | None = Field(default=None, alias="class")
    """The classes of an inventory that it is for. If left out, all that it can change."""
    cost: float | None = Field(default=None, gt=0, le=1e18)
    """For each building."""
    cost_ratio: float | None = Field(default=None, gt=0, le=10)
    """Over the building's value."""
    cost_column: Name | None = None
    """The inventory's column that holds the cost of each row."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for fields in (("retrofit", "model", "models"), ("cost", "cost_ratio", "cost_column")):
            if sum(getattr(self, field) is not None for field in fields) != 1:
                raise ValueError(f"give one of {fields[0]}, {fields[1]} and {fields[2]}")
        if self.models and self.classes:
            raise ValueError("models names its own classes; leave out class")
        return self


class RetrofitRequest(Simulation, Assessment):
    """Benefit over cost of strengthening a building, or the groups of an inventory within a budget."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "kind": "retrofit",
                    "building": {"class": "CR/LFINF+CDN/H:3/SOS", "country": "IT"},
                    "value": 1_200_000,
                    "hazard": EXAMPLE_ID,
                    "options": [{"name": "jackets", "retrofit": {"jacket_columns": True}, "cost": 150_000}],
                    "life": 50,
                    "discount_rate": 0.03,
                }
            ]
        }
    )

    kind: Literal["retrofit"] = "retrofit"
    name: Name | None = None
    """What lists and reports call the job."""
    hazard: HazardId
    """Hazard curves."""
    building: BuildingSpec | None = None
    """One building or class, which is simulated."""
    model: ModelId | None = None
    """In its place, the curves or functions of one building as it stands."""
    value: float | None = Field(default=None, gt=0, le=1e18)
    """The cost of replacing that building."""
    occupants: float | None = Field(default=None, ge=0, le=1e10)
    """The people in it, on average over the day."""
    location: tuple[Lon, Lat] | None = None
    """Its longitude and latitude, where the hazard has several sites."""
    inventory: InventoryId | None = None
    """In place of one building."""
    country: Country | None = None
    """An ISO code, for the inventory's classes."""
    options: list[RetrofitOption] = Field(min_length=1, max_length=MOST_OPTIONS)
    """The ways to strengthen that are compared."""
    life: float = Field(gt=0, le=1000)
    """The years for which the buildings will stand."""
    discount_rate: float = Field(ge=0, le=0.5)
    """Real and continuous, such as 0.03 a year."""
    value_of_life: float = Field(default=0, ge=0, le=1e12)
    """The benefit of one death avoided. By default deaths are given, but not priced."""
    benefit_uncertainty: float = Field(default=0, ge=0, le=2)
    """The log standard deviation of one more factor on all benefits, whose mean is 1."""
    budget: float | None = Field(default=None, gt=0, le=1e18)
    """The most that may be spent. With it, the result has a `programme`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(one is not None for one in (self.building, self.model, self.inventory)) != 1:
            raise ValueError("give one of building, model and inventory")
        if len({option.name for option in self.options}) < len(self.options):
            raise ValueError("options: each needs its own name")
        fields = type(self).model_fields
        for name in _OF_ONE if self.inventory else _OF_INVENTORY:
            if getattr(self, name) != fields[name].default:
                raise ValueError(f"{name} is only for {'one building' if self.inventory else 'an inventory'}")
        if self.inventory:
            return self
        if self.value is None:
            raise ValueError("value: one building needs its value")
        for option in self.options:
            if option.models or option.classes or option.cost_column:
                raise ValueError(f"{option.name!r}: models, class and cost_column are only for an inventory")
            if option.retrofit and self.model:
                raise ValueError(f"{option.name!r}: a retrofit changes a building, and a model is not one")
        return self
