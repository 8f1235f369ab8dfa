"""What an engineer would check of a Monte Carlo job."""

from typing import Literal

from fragilis.curves.fits.fitting import Basis
from fragilis.schema import Result
from fragilis.structure.elements.frame import ElementKind
from fragilis.structure.stock.draws import SampledChoice

BOUNDS = (
    "A state's sampling_interval holds sampling error alone: how far the curve would move with other motions "
    "and other sampled frames. Its median_interval, and the draws, also hold the model error: that of the "
    "structural model, the damage measure and the motions' generator, which more samples do not reduce."
)


class MonteCarloLevel(Result):
    """The analyses at one level of shaking."""

    level: float
    runs: int
    inferred: int = 0
    """Runs that needed no time history, since those at other levels settle their state. Their damage, drift
    and energy are interpolated."""
    elastic: int
    """Runs in which no hinge yielded."""
    collapsed: int
    unconverged: int
    """Runs that gave no result. They are left out of the counts that the curves are fitted to."""
    median_damage: float | None
    """None where half of the runs collapsed."""
    median_roof_drift: float | None
    median_energy: float | None
    """Dissipated in the hinges, J."""
    ks_statistic: float | None
    """The Kolmogorov-Smirnov distance of the damage from a lognormal. None where too few were damaged."""
    ks_limit: float | None
    lognormal: bool | None
    """Whether the distance is within the 5% limit. A `conjugate` update assumes so; the curves do not."""


class Governing(Result):
    """What brought the samples to a grade, at the first level at which each reached it. Shares add to 1."""

    element: ElementKind
    """The commonest kind."""
    storey: int
    """The commonest, from 1 at the ground."""
    elements: dict[ElementKind, float]
    storeys: list[float]
    directions: list[float]


class MonteCarloState(Result):
    """How well one state's curve is known."""

    name: str
    basis: Basis
    """`fitted`; `shared-beta` with a neighbour; `steep` for the levels; `assumed-beta`; or, where the median
    is only a bound, `never-reached` or `always-reached`."""
    sampling_error: float | None
    """The standard error of ln(median). 0.04 is about 4%."""
    largest_misfit: float
    """The greatest difference, at any level, between the curve and the share of runs that reached it."""
    governing: Governing | None = None
    """Only for `ems-98`, and where some analysis reached the grade."""


class MonteCarloWorking(Result):
    """The analyses behind a Monte Carlo model."""

    method: Literal["monte-carlo"] = "monte-carlo"
    motions: str
    samples: int
    """Each is one frame under one motion, with an outcome at every level."""
    weighted: bool = False
    """Whether the fit weights the samples so that their random variables have their true means."""
    periods: tuple[float, float, float]
    """The least, the median and the greatest first-mode period of the sampled frames, s."""
    time_steps: tuple[float, float]
    """The least and the greatest step used, s."""
    bounds: str = BOUNDS
    choices: list[SampledChoice] = []
    """What a taxonomy class left open, and how it fell among the samples."""
    states: list[MonteCarloState]
    levels: list[MonteCarloLevel]
