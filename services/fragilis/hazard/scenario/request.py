"""What a user writes to get the shaking of a rupture."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, AliasChoices, ConfigDict, Discriminator, Field, Tag, model_validator

from fragilis.hazard.ground_motion.base import Region, Setting
from fragilis.hazard.ground_motion.registry import MODELS, model_named
from fragilis.hazard.scenario.rupture import MAGNITUDES, MOST_PATCHES
from fragilis.hazard.scenario.sites import VS30_RANGE
from fragilis.motion.components import Component
from fragilis.motion.measures import Measure, MeasureName, parse_measure
from fragilis.schema import InventoryId, Request
from fragilis.units import Length, Speed

DEFAULT_MEASURES = ["PGA", *(f"SA({period})" for period in (0.1, 0.2, 0.3, 0.6, 1.0, 2.0, 3.0))]
_BAND_ORDINATES = 4

Corner = tuple[float, float, Length]
Corners = Annotated[list[Corner], Field(max_length=2 * MOST_PATCHES + 3)]
ModelName = Annotated[str, AfterValidator(lambda name: model_named(name).name)]


class RuptureSpec(Request):
    """A magnitude with a hypocentre, with planes, or with both. Beside a rupture file, what it changes."""

    magnitude: float | None = Field(default=None, ge=MAGNITUDES[0], le=MAGNITUDES[1])
    """The moment magnitude."""
    rake: float | None = Field(default=None, ge=-180, le=180)
    """In degrees: 0 for strike-slip, 90 for reverse and -90 for normal. If left out, it is unknown."""
    hypocentre: Corner | None = Field(default=None, validation_alias=AliasChoices("hypocentre", "hypocenter"))
    """Longitude, latitude and depth, such as "10 km"."""
    corners: Corners | None = None
    """Of one plane, which may bend: along the top edge, then back along the bottom."""
    planes: list[Corners] | None = Field(default=None, min_length=1, max_length=MOST_PATCHES)
    """The corners of each of several."""
    strike: float | None = Field(default=None, ge=0, le=360)
    """For a hypocentre alone: degrees clockwise from north, with the plane dipping to the right."""
    dip: float | None = Field(default=None, ge=1, le=90)
    """For a hypocentre alone."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.corners is not None and self.planes:
            raise ValueError("give corners or planes, not both")
        planes = [corner for plane in self.planes or [self.corners or []] for corner in plane]
        for corners, shallowest in ((planes, 100), ([self.hypocentre] if self.hypocentre else [], 700)):
            if 0 < (deepest := max((corner[2] for corner in corners), default=0)) <= shallowest:
                raise ValueError(f'a bare depth is in metres; write "{deepest:g} km"')
        return self


class Vs30Column(Request):
    """The inventory's column that holds each building's Vs30, in m/s."""

    column: str = Field(min_length=1, max_length=200)
    """The column's header."""
    default: Speed | None = Field(default=None, ge=VS30_RANGE[0], le=VS30_RANGE[1])
    """For the buildings that neither it nor a file covers."""


def _form(value: Any) -> str:
    return "[object]" if isinstance(value, dict | Vs30Column) else "[one]"


WeightedModels = Annotated[
    Annotated[ModelName, Tag("[one]")]
    | Annotated[dict[ModelName, Annotated[float, Field(gt=0, le=1)]], Tag("[object]")],
    Discriminator(_form),
]
Vs30 = Annotated[
    Annotated[Speed, Field(ge=VS30_RANGE[0], le=VS30_RANGE[1]), Tag("[one]")]
    | Annotated[Vs30Column, Tag("[object]")],
    Discriminator(_form),
]
CorrelationRange = Annotated[Length, Field(ge=500, le=1e6)]


class ScenarioRequest(Request):
    """The shaking of one rupture at an inventory's buildings."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "inventory": "00000000-0000-0000-0000-000000000000",
                    "ground_motion_model": "boore-2014",
                    "vs30": 330,
                    "measures": ["PGA", "SA(1.0)"],
                    "rupture": {
                        "magnitude": 6.6,
                        "rake": -90,
                        "hypocentre": [22.15, 38.25, "8 km"],
                        "strike": 90,
                    },
                }
            ]
        }
    )

    inventory: InventoryId
    """Each distinct place in it becomes a site."""
    rupture: RuptureSpec = RuptureSpec()
    """It may be left out where a file gives it."""
    ground_motion_model: WeightedModels = Field(examples=list(MODELS))
    """A model's name; or several, each with its weight."""
    vs30: Vs30 | None = None
    """In m/s, wherever no site table or raster gives it; or a column of the inventory."""
    measures: list[MeasureName] = Field(default=DEFAULT_MEASURES, min_length=1, max_length=30)
    """PGA, PGV and SA(T). A band stands for four ordinates across it."""
    setting: Setting | None = None
    """If left out, the models' own. For subduction it then follows from the hypocentre's depth."""
    region: Region = "global"
    """The regional terms of the ground-motion models that have them."""
    correlation_range: CorrelationRange | None = None
    """Within-event residuals are correlated as exp(-3 h / range). By default, Jayaram and Baker's (2009)."""
    outlier_deviations: float | None = Field(default=3.0, ge=1, le=10)
    """A recording further than this from the models is listed and left out. With null, all are kept."""
    station_component: Component | None = None
    """That of the values in a station table. If left out, they are taken as geometric means."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs((total := sum(self._given_weights.values())) - 1) > 0.011:
            raise ValueError(f"ground_motion_model: the weights must sum to 1, not {total:g}")
        models = [model_named(name) for name in self.weights]
        for model in models:
            for measure in self.ordinates:
                model.rows_for(measure)
            if (wanted := self.setting or models[0].settings[0]) not in model.settings:
                raise ValueError(
                    f"{model.name} is for the setting {' or '.join(model.settings)}, not {wanted}"
                )
        return self

    @property
    def _given_weights(self) -> dict[str, float]:
        given = self.ground_motion_model
        return {given: 1.0} if isinstance(given, str) else given

    @property
    def weights(self) -> dict[str, float]:
        total = sum(self._given_weights.values())
        return {name: weight / total for name, weight in self._given_weights.items()}

    @property
    def ordinates(self) -> list[str]:
        """The measures that the hazard will hold."""
        names = []
        for name in self.measures:
            if len(band := parse_measure(name).periods) == 2:
                inner = np.geomspace(band[0], band[1], _BAND_ORDINATES)[1:-1].round(3).tolist()
                names += [str(Measure("SA", (period,))) for period in (band[0], *inner, band[1])]
            else:
                names.append(name)
        return list(dict.fromkeys(names))
