"""What a user writes to sharpen a scenario with inspections."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from fragilis.exposure.filters import Name
from fragilis.loss.queries import EXAMPLE_ID, Scenario
from fragilis.schema import Seed
from fragilis.surveys.query import Observations
from fragilis.units import Length


class InspectionJob(Scenario):
    """One earthquake's damage and loss, given the buildings inspected so far."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "kind": "inspection",
                    "inventory": EXAMPLE_ID,
                    "hazard": EXAMPLE_ID,
                    "observations": EXAMPLE_ID,
                }
            ]
        }
    )

    kind: Literal["inspection"] = "inspection"
    name: Name | None = None
    """What lists and reports call the job."""
    observations: Observations | None = None
    """The inspections: a survey, or a catalog query. Without any, the job tells where to begin."""
    shaking_uncertainty: bool = True
    """Whether the shaking is uncertain by its sigma. If not, the inspections move the curves alone."""
    model_uncertainty: Literal[True] = True
    """The curves are always uncertain, or no inspection could move them."""
    time_of_day: None = None
    """An inspection job gives no casualties."""
    present_state: None = None
    """All the damage that inspectors see counts as this earthquake's."""
    districts: Name | None = None
    """The inventory's column by which inspections are organised, such as `municipality`."""
    district_size: Annotated[Length, Field(ge=50, le=100_000)] = 5000.0
    """The side of the squares that stand for districts where none is named, in metres."""
    district_share: float = Field(default=0.2, ge=0, le=0.9)
    """The part of the scatter between buildings, beta squared, that those of one district have in common."""
    simulations: int = Field(default=1000, ge=100, le=20_000)
    """How many times the damage of the uninspected buildings is simulated."""
    quantiles: list[Annotated[float, Field(ge=0, le=1)]] = Field(
        default=[0.05, 0.5, 0.95], min_length=1, max_length=30
    )
    """The probabilities at which each distribution is reported."""
    suggestions: int = Field(default=10, ge=0, le=50)
    """The most districts to suggest for the next inspections."""
    visit: int = Field(default=50, ge=1, le=100_000)
    """How many buildings a team would inspect in a suggested district."""
    seed: Seed = 0
    """The same request and seed give the same numbers."""
