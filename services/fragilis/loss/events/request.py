"""What a user writes to get the loss of a set of earthquakes."""

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from fragilis.exposure.filters import Name
from fragilis.hazard.ground_motion.base import Region, Setting
from fragilis.hazard.scenario.request import CorrelationRange, RuptureSpec, Vs30, WeightedModels
from fragilis.loss.queries import EXAMPLE_ID, Assessment
from fragilis.loss.stakes import TimeOfDay
from fragilis.schema import HazardId, InventoryId, Seed

MOST_RUPTURES = 5000
MOST_FIELDS = 100_000
FIELDS_PER_RUPTURE = 200
OF_SCENARIOS = ("ground_motion_model", "vs30", "region", "correlation_range")
"""The fields that mean what they do in a scenario."""

_EXAMPLE: dict[str, Any] = {
    "kind": "event-set",
    "inventory": EXAMPLE_ID,
    "ground_motion_model": "boore-2014",
    "vs30": 330,
    "ruptures": [
        {"annual_rate": 0.02, "magnitude": 5.8, "rake": 90, "hypocentre": [-118.4, 34.3, "10 km"]},
        {"annual_rate": 0.002, "magnitude": 6.7, "rake": 90, "hypocentre": [-118.54, 34.21, "18 km"]},
    ],
}


class RatedRupture(RuptureSpec):
    """A rupture, and how often it happens."""

    annual_rate: float = Field(ge=1e-12, le=100)
    """How many times a year it happens, such as 0.002."""
    name: Name | None = None
    """What the event loss table calls it. By default its number, from 1."""
    setting: Setting | None = None
    """The tectonic setting. If left out, that of the ground-motion models."""
    ground_motion_model: WeightedModels | None = None
    """In place of the job's, as for a subduction earthquake among crustal ones."""


class EventSetJob(Assessment):
    """Loss by return period, average annual loss and an event loss table, from a set of earthquakes."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    kind: Literal["event-set"] = "event-set"
    name: Name | None = None
    """What lists and reports call the job."""
    inventory: InventoryId
    """The buildings."""
    ruptures: list[RatedRupture] | None = Field(default=None, min_length=1, max_length=MOST_RUPTURES)
    """The earthquakes, each with its annual rate."""
    ground_motion_model: WeightedModels | None = None
    """For ruptures: a model's name; or several, each with its weight."""
    vs30: Vs30 | None = None
    """For ruptures: in m/s, or a column of the inventory."""
    region: Region = "global"
    """For ruptures: the regional terms of the ground-motion models that have them."""
    correlation_range: CorrelationRange | None = None
    """For ruptures: that of the within-event scatter. By default, Jayaram and Baker's (2009)."""
    fields_per_rupture: int = Field(default=FIELDS_PER_RUPTURE, ge=10, le=MOST_FIELDS)
    """How many versions of each rupture's shaking are simulated."""
    hazard: HazardId | None = None
    """In place of ruptures: ground-motion fields, each of which is one earthquake."""
    years: float | None = Field(default=None, ge=1e-3, le=1e10)
    """The time in which the hazard's earthquakes happen: OpenQuake's effective investigation time."""
    return_periods: list[Annotated[float, Field(ge=0.01, le=1e8)]] = Field(
        default=[10, 25, 50, 100, 250, 500, 1000, 2500], min_length=1, max_length=100
    )
    """In years."""
    model_uncertainty: bool = True
    """Whether to carry each model's error, from its intervals or draws. If not, its central curves apply."""
    model_error: float | None = Field(default=None, gt=0, le=2)
    """For all the models that state no uncertainty: the log deviation of one factor on their intensities."""
    time_of_day: TimeOfDay | None = None
    """Whose occupants can be hurt. By default the day's average."""
    seed: Seed = 0
    """The same request and seed give the same numbers."""

    @model_validator(mode="after")
    def _check_events(self) -> Self:
        if (self.ruptures is None) == (self.hazard is None):
            raise ValueError("give either ruptures, or a hazard of ground-motion fields with its years")
        if self.model_error and not self.model_uncertainty:
            raise ValueError("model_error needs model_uncertainty to be true")
        if self.ruptures is None:
            if self.years is None:
                raise ValueError(
                    "years: give the time that the fields span; in OpenQuake, investigation_time times "
                    "ses_per_logic_tree_path times the number of realisations"
                )
            fields = type(self).model_fields
            names = (*OF_SCENARIOS, "fields_per_rupture")
            if idle := [name for name in names if getattr(self, name) != fields[name].default]:
                raise ValueError(f"{idle[0]}: it is for ruptures, and the hazard has its shaking already")
            return self
        if self.years is not None:
            raise ValueError("years: it is for a hazard, and ruptures have their annual_rate")
        if not self.ground_motion_model and not all(one.ground_motion_model for one in self.ruptures):
            raise ValueError("ground_motion_model: ruptures need one")
        if (count := len(self.ruptures) * self.fields_per_rupture) > MOST_FIELDS:
            raise ValueError(
                f"fields_per_rupture: it makes {count:,} fields, and the limit is {MOST_FIELDS:,}"
            )
        return self
