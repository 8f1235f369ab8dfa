"""What a map shows of a hazard: contours of its shaking, its rupture and its stations."""

from typing import Any

import numpy as np
from pydantic import ConfigDict, model_validator

from fragilis.arrays import FloatArray
from fragilis.errors import InputError
from fragilis.hazard.geography import Box
from fragilis.hazard.kinds import MAX_DISTANCE, AtSites, Hazard, HazardCurves, ScenarioShaking, ShakeMap
from fragilis.hazard.scenario_report import Place, Station
from fragilis.hazard.shaking import shaking_at
from fragilis.motion.measures import MeasureName
from fragilis.schema import Request, Result

NODES = 160
"""Along each side of the grid on which the contours are drawn."""
MOST_LEVELS = 7
_SMOOTHING = 1.5
"""The least deviation, in nodes, of the Gaussian that hides the edges of the hazard's own cells."""
_METRES_PER_DEGREE = 111_200
_LADDERS = (
    (1,),
    (1, 3),
    (1, 2, 5),
    (1, 1.5, 2, 3, 4, 5, 7),
    tuple(range(1, 10)),
    tuple(np.arange(1, 10, 0.5)),
)
"""Round levels within a decade, from the coarsest to the finest."""

Line = list[tuple[float, float]]


class LayersQuery(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"measure": "PGA"}]})

    measure: MeasureName | None = None
    """By default PGA, or else the hazard's first."""
    box: tuple[float, float, float, float] | None = None
    """West, south, east and north of the part to draw, by default all. East may pass 180."""

    @model_validator(mode="after")
    def _check(self) -> "LayersQuery":
        west, south, east, north = self.box or (0, 0, 1, 1)
        if not (-360 <= west < east <= 540 and -90 <= south < north <= 90):
            raise ValueError("box: it must run from west to east and from south to north")
        return self


class Contour(Result):
    level: float
    lines: list[Line]
    """Where the median shaking equals the level, as longitudes and latitudes."""
    area: list[Line]
    """The rings around the shaking that passes it. A place inside an odd number of them is in the area."""


class HazardLayers(Result):
    """For the eye alone: the contours are smoothed, and each building takes its own site's value."""

    measure: str
    contours: list[Contour]
    """Rising. None where the shaking is even."""
    epicentre: tuple[float, float] | None
    planes: list[list[Place]]
    """The rupture's: along the top edge of each, then back along the bottom."""
    stations: list[Station]
    """Those that a scenario was conditioned on."""


def layers_of(hazard: Hazard, query: LayersQuery) -> HazardLayers:
    if isinstance(hazard, HazardCurves):
        raise InputError("the hazard holds hazard curves, which have no one shaking to draw")
    measure = query.measure or ("PGA" if "PGA" in hazard.measures else hazard.measures[0])
    scenario = hazard if isinstance(hazard, ScenarioShaking) else None
    rupture = scenario.report.rupture if scenario and scenario.report else None
    return HazardLayers(
        measure=measure,
        contours=_contours(hazard, measure, query.box),
        epicentre=hazard.epicentre if isinstance(hazard, ShakeMap) else rupture and rupture.hypocentre[:2],
        planes=rupture.planes if rupture else [],
        stations=list(scenario.stations) if scenario else [],
    )


def _contours(hazard: Hazard, measure: str, box: Box | None) -> list[Contour]:
    from contourpy import contour_generator
    from scipy.ndimage import gaussian_filter

    west, south, east, north = hazard.bounds
    sides, sites = np.array([east - west, north - south]), hazard.site_count
    spacing = float(
        max(np.sqrt(sides.prod() / sites), sides.max() / sites)
    )  # The sites may lie along a line.
    reach = float(np.clip(4 * spacing, 0.02, MAX_DISTANCE / _METRES_PER_DEGREE))
    if box is None:
        margin = reach * isinstance(hazard, AtSites)
        box = west - 2 * margin, max(south - margin, -90), east + 2 * margin, min(north + margin, 90)
    lon, lat = np.linspace(box[0], box[2], NODES), np.linspace(box[1], box[3], NODES)
    across, up = (one.ravel() for one in np.meshgrid((lon + 180) % 360 - 180, lat))
    median = shaking_at(hazard, measure, across, up, reach * _METRES_PER_DEGREE).median.reshape(NODES, NODES)
    if not (is_known := median > 0).any():
        return []
    width = np.clip(0.6 * spacing / np.array([lat[1] - lat[0], lon[1] - lon[0]]), _SMOOTHING, NODES / 10)
    logs, weight = (
        gaussian_filter(one, width) for one in (np.log(np.where(is_known, median, 1)), 1.0 * is_known)
    )
    smooth = np.ma.masked_array(logs / np.maximum(weight, 1e-9), ~is_known)
    generator: Any = contour_generator(lon, lat, smooth, line_type="Separate", fill_type="OuterOffset")

    def listed(lines: list[FloatArray]) -> list[Line]:
        return [line.round(5).tolist() for line in lines]

    contours = []
    for level in round_levels(*np.exp([smooth.min(), smooth.max()])):
        points, offsets = generator.filled(np.log(level), np.inf)
        rings = [
            ring for one, ends in zip(points, offsets, strict=True) for ring in np.split(one, ends[1:-1])
        ]
        contours.append(
            Contour(level=level, lines=listed(generator.lines(np.log(level))), area=listed(rings))
        )
    return [one for one in contours if one.lines]


def round_levels(least: float, most: float) -> list[float]:
    """As many round values between the two as a map can bear."""
    least, most = max(least * 1.001, most / 1000), most / 1.001
    decades = 10.0 ** np.arange(np.floor(np.log10(least)), np.floor(np.log10(most)) + 1)
    choices = [
        [float(f"{level:.3g}") for level in np.outer(decades, ladder).ravel() if least < level < most]
        for ladder in _LADDERS
    ]
    return max((levels for levels in choices if len(levels) <= MOST_LEVELS), key=len)
