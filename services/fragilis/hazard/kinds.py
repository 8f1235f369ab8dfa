"""The kinds of hazard. Intensities are keyed by their measure's one spelling, in its unit (g, m/s).

NaN marks a site without a value. A sigma is a log standard deviation, but that of MMI is in MMI units.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from fragilis.arrays import BoolArray, FloatArray, IntArray
from fragilis.cautions import Warned
from fragilis.errors import InputError, TooLargeError
from fragilis.hazard.geography import EARTH_RADIUS, Box, nearest, nearest_node, same_place
from fragilis.hazard.scenario_report import ScenarioReport, Station
from fragilis.motion.components import Component
from fragilis.motion.measures import canonical_name
from fragilis.schema import Shown

MAX_DISTANCE = 15_000.0
"""How far a building may be from the nearest site, in metres: OpenQuake's `asset_hazard_distance`."""

MOST_VALUES = 25_000_000
LARGEST_INTENSITY = 1e6
LARGEST_SIGMA = 3.0
SATURATED = 1 - 5e-8
"""The least probability that a file with seven digits prints as 1."""
SWAPPED = (
    "Buildings outside the hazard would lie inside it with lon and lat swapped. If a table has them the "
    'wrong way round, read it again with options.columns, as in {"lon": "lat", "lat": "lon"}.'
)
_SWAP_SAMPLE = 10_000

ByMeasure = Mapping[str, FloatArray]


@dataclass(frozen=True, repr=False)
class _Described(Warned, Shown):
    component: Component | None = field(default=None, kw_only=True)
    """The horizontal component of the shaking, where it is known."""


@dataclass(frozen=True, repr=False)
class ShakeMap(_Described):
    """Median shaking on a regular grid. The bounds are those of the outermost nodes."""

    kind: ClassVar[str] = "shakemap"
    west: float
    south: float
    east: float
    """Above 180 where the grid crosses the antimeridian."""
    north: float
    medians: ByMeasure
    """Each (rows, columns). Rows run from north to south, and columns from west to east."""
    sigmas: ByMeasure = field(default_factory=dict)
    """For any of the measures, in the same shape."""
    margin: float = 0.0
    """How far it reaches beyond its outermost nodes, in cells: a half for a raster."""
    epicentre: tuple[float, float] | None = field(default=None, kw_only=True)
    """Longitude and latitude, where the file gives them."""

    def __post_init__(self) -> None:
        _check_measures(self.medians)
        if not (-360 <= self.west < self.east <= self.west + 360 and -90 <= self.south < self.north <= 90):
            raise InputError("the grid's bounds must run from west to east and from south to north")
        if len(self.shape) != 2 or min(self.shape) < 2:
            raise InputError("the grid needs at least two rows and two columns")
        _check_medians(self.medians, self.sigmas, self.shape)

    @property
    def shape(self) -> tuple[int, ...]:
        return next(iter(self.medians.values())).shape

    @property
    def measures(self) -> list[str]:
        return list(self.medians)

    @property
    def site_count(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def bounds(self) -> Box:
        return self.west, self.south, self.east, self.north

    def locate(self, lon: FloatArray, lat: FloatArray, max_distance: float = MAX_DISTANCE) -> IntArray:
        """The nearest node of each point, as an index into the flattened grid; -1 outside the bounds."""
        return nearest_node(self.bounds, self.shape, self.margin, lon, lat)


@dataclass(frozen=True, repr=False)
class AtSites(_Described):
    """A hazard given at scattered sites, which may repeat."""

    lon: FloatArray
    lat: FloatArray

    def __post_init__(self) -> None:
        if self.lon.ndim != 1 or self.lon.shape != self.lat.shape or not self.lon.size:
            raise InputError("the hazard needs at least one site, each with a lon and a lat")
        if not ((np.abs(self.lon) <= 180).all() and (np.abs(self.lat) <= 90).all()):
            raise InputError(
                "the hazard's sites must have a lon within 180 and a lat within 90 degrees of zero"
            )

    @property
    def site_count(self) -> int:
        return len(self.lon)

    @property
    def bounds(self) -> Box:
        return float(self.lon.min()), float(self.lat.min()), float(self.lon.max()), float(self.lat.max())

    def locate(self, lon: FloatArray, lat: FloatArray, max_distance: float = MAX_DISTANCE) -> IntArray:
        """The nearest site of each point, the first of any that repeat; -1 beyond `max_distance` metres."""
        return nearest(self.lon, self.lat, lon, lat, max_distance)


@dataclass(frozen=True, repr=False)
class SiteIntensities(AtSites):
    """One intensity for each site and measure, MMI among them."""

    kind: ClassVar[str] = "sites"
    medians: ByMeasure
    """Each (sites,)."""
    sigmas: ByMeasure = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_measures(self.medians)
        _check_medians(self.medians, self.sigmas, self.lon.shape)

    @property
    def measures(self) -> list[str]:
        return list(self.medians)


@dataclass(frozen=True, repr=False)
class ScenarioShaking(SiteIntensities):
    """The shaking of a rupture, at distinct sites. Its `sigmas` are totals, of which `between` is a part."""

    kind: ClassVar[str] = "scenario"
    between: ByMeasure = field(default_factory=dict)
    """Each (sites,): the deviation that goes with the event's term, which all sites share."""
    ranges: ByMeasure = field(default_factory=dict)
    """Each a number, in metres. The rest of the scatter is correlated as exp(-3 h / range)."""
    local_shares: ByMeasure = field(default_factory=dict)
    """Each a number: the part of the within-event variance that stations show to be local to each site."""
    pins: ByMeasure = field(default_factory=dict)
    """For each recorded measure, (stations, 3): lon, lat, and the noise with which it sees the field."""
    freedom: ByMeasure = field(default_factory=dict)
    """Each (sites,): the deviation that is left to a standard normal field when it is known at the pins."""
    report: ScenarioReport | None = field(default=None, kw_only=True)
    stations: tuple[Station, ...] = field(default=(), kw_only=True, repr=False)

    def within(self, measure: str) -> FloatArray:
        """The within-event deviation at each site."""
        return np.sqrt(np.maximum(self.sigmas[measure] ** 2 - self.between[measure] ** 2, 0))

    def locate(self, lon: FloatArray, lat: FloatArray, max_distance: float = MAX_DISTANCE) -> IntArray:
        """Most points are the very buildings that it was made for, and need no search."""
        found = same_place(self.lon, self.lat, lon, lat)
        if (others := found < 0).any():
            found[others] = super().locate(lon[others], lat[others], max_distance)
        return found


@dataclass(frozen=True, repr=False)
class GroundMotionFields(AtSites):
    """Equally likely realisations of one earthquake's shaking or, in an event set, one of each of many."""

    kind: ClassVar[str] = "fields"
    values: ByMeasure
    """Each (events, sites). Zero where an event leaves a site out, as OpenQuake does for weak shaking."""
    event_ids: FloatArray = field(default_factory=lambda: np.zeros(0))
    """(events,): the file's own, where they are distinct whole numbers; otherwise empty."""

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_measures(self.values)
        _check_arrays("values", self.values, (max(self.events, 1), self.site_count), LARGEST_INTENSITY)

    @property
    def events(self) -> int:
        return len(next(iter(self.values.values())))

    @property
    def measures(self) -> list[str]:
        return list(self.values)


@dataclass(frozen=True, repr=False)
class HazardCurves(AtSites):
    """The annual rate of exceeding each level. `annual_rates` converts probabilities."""

    kind: ClassVar[str] = "curves"
    levels: ByMeasure
    """Each (levels,): at least two, positive and increasing."""
    rates: ByMeasure
    """Each (sites, levels): finite, and not rising with the level."""

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_measures(self.rates)
        for name, rates in self.rates.items():
            levels = self.levels.get(name, np.empty(0))
            in_range = ((levels >= 1e-9) & (levels <= LARGEST_INTENSITY)).all()
            if len(levels) < 2 or not in_range or (np.diff(np.log(levels)) <= 0).any():
                raise InputError(
                    f"the {name} hazard curves need at least two levels, positive and increasing"
                )
            _check_arrays("rates", {name: rates}, (self.site_count, len(levels)), 1e6)
            rising = (np.diff(rates, axis=1) > 1e-6 * rates[:, 1:]).any(axis=1)
            if rising.any():
                raise InputError(
                    f"the {name} hazard curve of site {rising.argmax() + 1} rises with the level; "
                    "give rates or probabilities of exceedance"
                )

    @property
    def measures(self) -> list[str]:
        return list(self.rates)


Hazard = ShakeMap | SiteIntensities | ScenarioShaking | GroundMotionFields | HazardCurves


def seems_swapped(
    hazard: Hazard, lon: FloatArray, lat: FloatArray, outside: BoolArray, max_distance: float = MAX_DISTANCE
) -> bool:
    """Whether swapping lon and lat brings in nearly all the points `outside`, or twice those now inside."""
    missed = np.flatnonzero(outside & np.isfinite(lon + lat))
    step = len(missed) // _SWAP_SAMPLE + 1
    new_lon, new_lat = lat[missed[::step]], lon[missed[::step]]
    _, south, _, north = hazard.bounds
    reach = np.degrees(max_distance / EARTH_RADIUS)
    near = (new_lat >= max(south - reach, -90)) & (new_lat <= min(north + reach, 90))
    if not near.any():
        return False
    gained = step * int(np.sum(hazard.locate(new_lon[near], new_lat[near], max_distance) >= 0))
    return gained > min(0.9 * len(missed), 2 * int(np.sum(~outside)))


def annual_rates(probabilities: FloatArray, years: float) -> FloatArray:
    """Poisson rates from probabilities of exceedance within `years`: -ln(1 - p) / T.

    A probability of 1 has no finite rate. It gets the least that would print as 1: a lower bound.
    """
    return -np.log1p(-np.minimum(probabilities, SATURATED)) / years


def _check_measures(arrays: ByMeasure) -> None:
    if not arrays:
        raise InputError("the hazard has no intensity measure")
    for name in arrays:
        if canonical_name(name) != name:
            raise InputError(f"the hazard's measure {name!r} must be spelt {canonical_name(name)}")
    _check_size(arrays.values())


def _check_size(arrays: Iterable[FloatArray]) -> None:
    if (size := sum(array.size for array in arrays)) > MOST_VALUES:
        raise TooLargeError(f"the hazard has {size:,} values; the limit is {MOST_VALUES:,}")


def _check_medians(medians: ByMeasure, sigmas: ByMeasure, shape: tuple[int, ...]) -> None:
    _check_arrays("intensities", medians, shape, LARGEST_INTENSITY)
    _check_arrays("sigmas", sigmas, shape, LARGEST_SIGMA)
    _check_size([*medians.values(), *sigmas.values()])
    if orphans := sigmas.keys() - medians.keys():
        raise InputError(f"the hazard has a sigma but no intensity for {', '.join(sorted(orphans))}")


def _check_arrays(what: str, arrays: ByMeasure, shape: tuple[int, ...], largest: float) -> None:
    for name, array in arrays.items():
        if array.shape != shape:
            raise InputError(f"the hazard's {name} {what} have the shape {array.shape}, not {shape}")
        if ((array < 0) | (array > largest)).any():
            raise InputError(f"the hazard's {name} {what} must lie between 0 and {largest:g}")
