"""What an update gives."""

from fragilis.curves.model import FragilityModel
from fragilis.schema import Result


class Estimate(Result):
    mean: float
    interval: tuple[float, float]
    """The 90% interval."""


class StateCheck(Result):
    """Observed against predicted numbers of the surveyed buildings in one state."""

    state: str
    observed: int
    """The buildings known to be in this state."""
    possible: int
    """Further buildings whose coarse label allows this state."""
    prior: float | None
    """What the prior's curves expect."""
    predicted: Estimate | None
    """What the updated model predicts for these same districts. The `conjugate` update gives none."""
    updated: float
    """What the updated curves expect of the same buildings in a new district and earthquake."""


class StateInformation(Result):
    """How much the observations said about one state's median."""

    state: str
    reached: int
    """The buildings known to have reached this state, and next those known not to have."""
    not_reached: int
    prior_log_std: float
    """Of the median, with model error."""
    posterior_log_std: float
    shift: float
    """How far the median moved, in deviations of what the prior expected of such a survey."""
    informed: bool
    """Whether at least five buildings lie on each side of the state, some label tells it from the state
    below, and its interval narrowed by a tenth or moved into conflict."""


class LevelUpdate(Result):
    """The log of the damage index at one intensity level: a row of the report's Table 6-VIII."""

    level: float
    buildings: int
    log_std: float
    """Of the index, taken as known."""
    prior_mean: float
    prior_std: float
    sample_mean: float | None
    """Eq. 6.8. None where every index is zero, and the level is then left as it was."""
    posterior_mean: float
    """Eq. 6.5."""
    posterior_std: float
    """Eq. 6.6."""


class ClassReport(Result):
    building_class: str | None
    model: str
    """The id of the updated model."""
    buildings: int
    model_error: float
    """The log standard deviation that this update added to the prior's medians. It is 0 where the prior's
    own `model_error` was used."""
    conflict: bool
    """Whether the prior and the observations disagree by more than their uncertainties allow. That is so if a
    median or beta moved further than a correct prior would allow 98% of the time, if the damage as a whole
    lies outside 99% of what the prior expects, or if the fit still misses a state's count by four standard
    deviations."""
    damage: list[StateCheck]
    information: list[StateInformation] = []
    """From the `ordinal` update."""
    levels: list[LevelUpdate] = []
    """From the `conjugate` update."""


class SamplerDiagnostics(Result):
    """The worst values over every median, beta and share."""

    converged: bool
    r_hat: float
    effective_sample_size: float
    """The least of those for the bulk and for both tails."""
    divergent: float
    """The share of trajectories that the integrator lost."""
    chains: int
    draws: int


class GroupEffects(Result):
    """The shares of the scatter, the shaking's error included, that buildings have in common."""

    districts: int
    district_share: Estimate | None
    events: int
    event_share: Estimate | None


class DamageForecast(Result):
    """Numbers of buildings, with the uncertainty of the curves, the shaking, the district and chance."""

    building_class: str | None
    group: str | None
    """None for the whole class."""
    buildings: int
    damaged: Estimate
    states: dict[str, Estimate]


class UpdateReport(Result):
    method: str
    buildings: int
    classes: list[ClassReport]
    diagnostics: SamplerDiagnostics | None = None
    effects: GroupEffects | None = None
    notes: list[str] = []
    """What was assumed. What may make a model unfit for use is in its `warnings`."""


class UpdateResult(Result):
    model: FragilityModel | None
    """The updated model. None where there are several: see `models`."""
    prior: FragilityModel | None
    """The model before the update, if there was one."""
    models: dict[str, FragilityModel] = {}
    """The updated model of each class, where the update was by class."""
    priors: dict[str, FragilityModel] = {}
    """The same for each class, where the update was by class."""
    report: UpdateReport
    """The update's diagnostics, and observed against predicted damage."""
    predictions: list[DamageForecast] = []
    """For the buildings of `predict`: each class, and then each of its groups."""
