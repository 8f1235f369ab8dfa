"""The fragility model: what every method and update produces, and every loss query reads."""

import math
import uuid
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ConfigDict, Field, model_validator
from scipy.special import ndtr

from fragilis.arrays import BoolArray, FloatArray
from fragilis.damage.scales import NO_DAMAGE
from fragilis.motion.components import Component
from fragilis.motion.measures import MeasureName
from fragilis.schema import Request, Result, Shown, views
from fragilis.version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from polars import DataFrame

Z_90 = 1.6448536269514722
"""Half the width of a central 90% interval, in standard deviations."""

Positive = Annotated[float, Field(gt=0)]
Probability = Annotated[float, Field(ge=0, le=1)]


class CurveTable(Request):
    """A curve given by points: linear between them, and flat above the last."""

    levels: list[Annotated[float, Field(ge=0)]] = Field(min_length=1, max_length=10_000)
    """Increasing intensities."""
    probabilities: list[Probability]
    """Of reaching or passing the state at each level."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.levels) != len(self.probabilities):
            raise ValueError("levels and probabilities must have the same length")
        if any(low >= high for low, high in pairwise(self.levels)):
            raise ValueError("levels must increase")
        return self


class State(Request):
    """The lognormal curve of reaching or passing one damage state."""

    name: str = Field(min_length=1, max_length=100)
    """The damage state's name."""
    median: float = Field(ge=1e-9, le=1e9)
    """The intensity at which half of the buildings reach the state."""
    beta: float = Field(ge=1e-6, le=20)
    """The log standard deviation."""
    median_interval: tuple[Positive, Positive] | None = None
    """The 90% interval of the median, with the model's error."""
    sampling_interval: tuple[Positive, Positive] | None = None
    """The part of that which comes from the number of analyses alone, where the method samples."""
    threshold: float | None = None
    """The value of the model's damage measure at which this state begins."""
    extrapolated: bool = False
    """True where the analyses or the data never reached this median."""
    table: CurveTable | None = None
    """A discrete curve. It then gives the probabilities, and `median` and `beta` only summarise it."""


class ModelError(Request):
    """How far all of a model's medians may lie from the truth. Its intervals and draws include this."""

    log_std: float = Field(ge=0, le=5)
    """The log standard deviation. It is neither scatter between buildings nor error of the shaking."""
    shared: Probability = 1.0
    """The share of its variance that is common to the family. The rest belongs to the `building_class`."""
    family: str = Field(default="user", min_length=1, max_length=100)
    """Models that name the same family err together, in a loss and in an update."""
    basis: str = Field(default="", max_length=2000)
    """Where the figures come from."""


class Draws(Request):
    """Equally likely versions of the curves. Both have a row per draw and a column per state."""

    medians: list[list[Positive]] = Field(min_length=1, max_length=20_000)
    """The median of each curve."""
    betas: list[list[Positive]] = Field(min_length=1, max_length=20_000)
    """The log standard deviation of each curve."""


class Points(Request):
    """Counts behind a fit, simulated or observed, by intensity level."""

    levels: list[float]
    """The intensities."""
    totals: list[float]
    """How many analyses or buildings each level has."""
    reached: list[list[float]]
    """How many reached or passed each state: a row per level, a column per state."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not len(self.levels) == len(self.totals) == len(self.reached):
            raise ValueError("levels, totals and reached must have the same length")
        return self


class LevelDamage(Request):
    """The lognormal damage index at each simulated level: the prior of the `conjugate` update."""

    levels: list[float]
    """The intensities."""
    log_means: list[float | None]
    """None where too few runs were damaged to tell."""
    log_stds: list[float | None]
    """The log standard deviation of the index at each level."""
    log_mean_stds: list[float] | None = None
    """The uncertainty of each log mean, once an update has changed it."""


class Calibrated(Result):
    """How a model was moved from its simulated curves."""

    simulated_medians: list[float]
    """Those before the calibration."""
    simulated_betas: list[float]
    """Those before the calibration."""
    basis: str
    """Where the calibration comes from."""
    simulated_range: tuple[float, float] | None = None
    """The lowest and the highest level that were run, where the method has levels."""


class Provenance(Result):
    """Where a model came from: enough to make it again."""

    source: str = "user"
    """A method's name, an update's name, `import`, `built-in` or `user`."""
    request: dict[str, Any] | None = None
    """The job that made it."""
    seed: int | None = None
    """That job's seed."""
    job: str | None = None
    """That job's id."""
    version: str = __version__
    """The release of Fragilis that made it."""
    citation: str | None = None
    """The source of a published model."""
    calibrated: Calibrated | None = None
    """Null unless the simulated curves, of this model or of an ancestor, were calibrated to real damage."""
    data: list[dict[str, Any]] = []
    """The observations used by this model and by all its ancestors."""
    derivation: str | None = None
    """A hash of all that decides a derived model's numbers, the build included. Jobs reuse models by it."""


class FragilityModel(Shown, Request):
    """Curves for ordered damage states, least severe first. A model never changes."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    id: str = Field(default_factory=lambda: str(uuid.uuid4()))
    """Set when the model is stored."""
    name: str = Field(min_length=1, max_length=300)
    """What lists and plots call the model."""
    parent: str | None = None
    """The model that this one updates."""
    intensity: MeasureName
    """The intensity measure, such as `PGA` or `SA(0.3)`."""
    component: Component | None = None
    """The horizontal component that the curves take. Without one, shaking is taken as it is given."""
    states: list[State] = Field(min_length=1, max_length=20)
    """The curve of each damage state, least severe first."""
    median_uncertainty: float | None = Field(default=None, ge=0, le=5)
    """The log standard deviation of each median, where the model has no draws."""
    model_error: ModelError | None = None
    """Every model that is derived or updated here has one."""
    building_class: str | None = Field(default=None, max_length=300)
    """The class or taxonomy that the model stands for."""
    damage_measure: str | None = Field(default=None, max_length=100)
    """What the states' thresholds measure, such as `park-ang` or `storey-drift`."""
    collapse_fraction: Probability | None = None
    """The share of buildings in the last state that have collapsed, where that is known."""
    no_damage_limit: float | None = Field(default=None, ge=0)
    """The intensity up to which nothing is damaged."""
    intensity_range: tuple[float, float] | None = None
    """Shaking that passes the no-damage limit is clamped to this range, as OpenQuake does."""
    simulated: Points | None = None
    """The counts of analyses to which the curves were fitted."""
    observed: Points | None = None
    """The counts of surveyed buildings with which they were updated."""
    level_damage: LevelDamage | None = None
    """The damage index at each simulated level."""
    draws: Draws | None = None
    """Equally likely versions of the curves, which carry the model's uncertainty."""
    warnings: list[str] = []
    """What may make the model unfit for use."""
    provenance: Provenance = Provenance()
    """Where the model came from."""

    @model_validator(mode="before")
    @classmethod
    def _fill_intervals(cls, data: Any) -> Any:
        """Give each state without an interval the one that `median_uncertainty` and `model_error` imply."""
        if not isinstance(data, dict) or not isinstance(data.get("states"), list):
            return data
        error = data.get("model_error")
        given = (
            data.get("median_uncertainty"),
            error.get("log_std") if isinstance(error, dict) else getattr(error, "log_std", None),
        )
        spreads = [spread for spread in given if isinstance(spread, int | float) and 0 <= spread <= 5]
        if not spreads:
            return data
        factor = float(np.exp(Z_90 * math.hypot(*spreads)))
        states = [state.model_dump() if isinstance(state, State) else state for state in data["states"]]
        for index, state in enumerate(states):
            median = state.get("median") if isinstance(state, dict) else None
            if isinstance(median, int | float) and 0 < median <= 1e9 and not state.get("median_interval"):
                states[index] = state | {"median_interval": (median / factor, median * factor)}
        return data | {"states": states}

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [name.strip().casefold() for name in self.state_names]
        if len(set(names)) < len(names):
            raise ValueError(f"states must have different names, and none may be called {NO_DAMAGE!r}")
        for low, high in pairwise(self.states):
            if high.median < low.median and low.table is None and high.table is None:
                raise ValueError(
                    f"states must run from least to most severe, but the median of {high.name!r} "
                    f"({high.median:g}) is below that of {low.name!r} ({low.median:g})"
                )
        for state in self.states:
            for field in ("median_interval", "sampling_interval"):
                if (ends := getattr(state, field)) and ends[0] > ends[1]:
                    raise ValueError(f"the {field} of {state.name!r} must run from low to high")
        if self.intensity_range and not 0 <= self.intensity_range[0] < self.intensity_range[1]:
            raise ValueError("intensity_range must run from low to high, and not be negative")
        for points in (self.simulated, self.observed):
            if points and any(len(row) != len(self.states) for row in points.reached):
                raise ValueError("simulated and observed must give one count per level and state")
        if self.draws:
            rows = self.draws.medians + self.draws.betas
            if len(self.draws.medians) != len(self.draws.betas) or {len(r) for r in rows} != {
                len(self.states)
            }:
                raise ValueError("draws must give one median and one beta per draw and state")
        return self

    @property
    def state_names(self) -> list[str]:
        """The names of the columns of `probabilities`, beginning with `none`."""
        return [NO_DAMAGE, *(state.name for state in self.states)]

    @property
    def medians(self) -> FloatArray:
        return np.array([state.median for state in self.states])

    @property
    def betas(self) -> FloatArray:
        return np.array([state.beta for state in self.states])

    def exceedance(
        self, intensity: ArrayLike, medians: FloatArray | None = None, betas: FloatArray | None = None
    ) -> FloatArray:
        """Probability of reaching or passing each state: shape (*intensity.shape, states).

        Where curves cross, a state is capped by the one before it. `medians` and `betas`, with
        states on their last axis, replace the model's own, as for one of `sample_curves`.
        """
        given = np.asarray(intensity, dtype=float)
        level = np.clip(given, *self.intensity_range) if self.intensity_range else given
        medians = self.medians if medians is None else medians
        betas = self.betas if betas is None else betas
        with np.errstate(divide="ignore"):
            reached: FloatArray = ndtr(np.log(level[..., None] / medians) / betas)
        for index, state in enumerate(self.states):
            if state.table:
                shifted = level * (state.median / medians[..., index])
                reached[..., index] = self._interpolate(state.table, shifted)
        reached *= self.can_damage(given)[..., None]
        return np.minimum.accumulate(reached, axis=-1)

    def can_damage(self, intensity: FloatArray) -> BoolArray:
        """Whether there is any shaking, and more than the no-damage limit."""
        return np.asarray(intensity > (self.no_damage_limit or 0.0))

    def probabilities(self, intensity: ArrayLike) -> FloatArray:
        """Probability of being in each state, `none` first: shape (*intensity.shape, states + 1)."""
        return -np.diff(self.exceedance(intensity), axis=-1, prepend=1.0, append=0.0) + 0.0

    def sample_curves(self, count: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        """Medians and betas, each (count, states), that carry the model's own uncertainty.

        They come from the draws. Without draws the medians move together, each within its interval.
        """
        if self.draws:
            rows = rng.integers(len(self.draws.medians), size=count)
            return np.array(self.draws.medians)[rows], np.array(self.draws.betas)[rows]
        medians = self.medians * np.exp(rng.standard_normal((count, 1)) * self.median_log_stds)
        return np.maximum.accumulate(medians, axis=1), np.tile(self.betas, (count, 1))

    @property
    def median_log_stds(self) -> FloatArray:
        """The log standard deviation that each median's interval implies; zero without one."""
        intervals = np.array([state.median_interval or (1.0, 1.0) for state in self.states])
        return np.log(intervals[:, 1] / intervals[:, 0]) / (2 * Z_90)

    def to_frame(self) -> "DataFrame":
        """A polars data frame with a row for each state."""
        return views().to_frame(self)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """The curves with their bands and points, on a new matplotlib figure or on your axes."""
        return views().plot(self, ax)

    def _interpolate(self, table: CurveTable, level: FloatArray) -> FloatArray:
        levels, probabilities = table.levels, table.probabilities
        start = self.no_damage_limit or 0.0
        if start < levels[0]:
            levels, probabilities = [start, *levels], [0.0, *probabilities]
        return np.interp(level, levels, np.maximum.accumulate(probabilities))
