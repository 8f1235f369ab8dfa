"""The `risk` job: annual rates of damage and average annual loss, from hazard curves."""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from fragilis.arrays import BoolArray, IntArray
from fragilis.curves.vulnerability import CASUALTY_TYPES, COST_TYPES, Model, VulnerabilityModel
from fragilis.errors import InputError
from fragilis.exposure.amounts import TAGS
from fragilis.exposure.filters import Name
from fragilis.exposure.groups import Groups, form_groups
from fragilis.exposure.inventory import Inventory
from fragilis.hazard.band_average import band_average
from fragilis.hazard.kinds import Hazard, HazardCurves
from fragilis.hazard.rates import curves_at
from fragilis.loss.annual.risk import RiskResult, annual_loss_interval, assess_risk
from fragilis.loss.answers import SHAKING_ALONE
from fragilis.loss.exclusions import require_any
from fragilis.loss.joining import build_portfolio
from fragilis.loss.portfolio import Portfolio
from fragilis.loss.queries import EXAMPLE_ID, Assessment
from fragilis.schema import HazardId, InventoryId, ModelId
from fragilis.steps import Chunk, Inputs, JobKind, Part, Steps

_SITE_CLASS = "site"


class RiskJob(Assessment):
    """Annual rates of damage, their probability in a number of years, and average annual loss."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"kind": "risk", "hazard": EXAMPLE_ID, "model": "hazus-c1l-low-code-beta-0.4", "years": 50}
            ]
        }
    )

    kind: Literal["risk"] = "risk"
    name: Name | None = None
    """What lists and reports call the job."""
    hazard: HazardId
    """Hazard curves."""
    inventory: InventoryId | None = None
    """The buildings."""
    model: ModelId | None = None
    """In place of an inventory: one building of this model, with a value of 1, at each site of the hazard."""
    years: float = Field(default=50, gt=0, le=1e6)
    """The time within which each state's `probability` is given."""
    model_uncertainty: bool = True
    """Whether to average over each model's posterior draws or median intervals."""

    @model_validator(mode="after")
    def _check_subject(self) -> Self:
        if (self.inventory is None) == (self.model is None):
            raise ValueError("give either inventory or model")
        if self.model and (self.models or self.mapping):
            raise ValueError("models and mapping need an inventory; model stands alone")
        return self


def check(job: RiskJob, inputs: Inputs) -> float:
    _, portfolio, groups = _prepare(job, inputs)
    require_any(portfolio)
    return (
        0.1
        + 2e-6 * len(portfolio)
        + 1e-4 * len(groups)
        + 3e-4 * len(portfolio.sites) * len(portfolio.measures)
    )


def plan(job: RiskJob, inputs: Inputs) -> list[Chunk]:
    return [{}]


def run(job: RiskJob, inputs: Inputs, chunk: Chunk) -> Part:
    return assessed(job, inputs, with_interval=True).model_dump(mode="json")


def assessed(job: RiskJob, inputs: Inputs, with_interval: bool = False) -> RiskResult:
    hazard, portfolio, groups = _prepare(job, inputs)
    curves = {measure: curves_at(hazard, measure, portfolio.sites) for measure in portfolio.measures}
    result = assess_risk(portfolio, curves, groups, job.years, job.model_uncertainty)
    if not with_interval or (loss := result.total.average_annual_loss) is None:
        return result
    interval = annual_loss_interval(portfolio, curves, loss, job.model_uncertainty)
    return result.model_copy(update={"annual_loss_interval": interval})


def combine(job: RiskJob, inputs: Inputs, parts: Sequence[Part]) -> RiskResult:
    return RiskResult.model_validate(parts[0])


def _prepare(job: RiskJob, inputs: Inputs) -> tuple[HazardCurves, Portfolio, Groups]:
    hazard = inputs.one(Hazard, job.hazard)
    if not isinstance(hazard, HazardCurves):
        raise InputError("hazard: it holds one earthquake's shaking, and a risk job needs hazard curves")

    def covers(measure: str, sites: IntArray) -> BoolArray:
        names = [measure] if measure in hazard.measures else band_average(measure, hazard.measures).ordinates
        known: BoolArray = ~np.isnan(sum(hazard.rates[name][sites].sum(axis=1) for name in names))
        return known

    if job.inventory:
        inventory = inputs.one(Inventory, job.inventory)
    else:
        inventory = _one_at_each_site(hazard, inputs.one(Model, str(job.model)))
        job = job.model_copy(update={"models": {_SITE_CLASS: job.model}, "group_by": ["lon", "lat"]})
    portfolio = build_portfolio(job, inventory, hazard, inputs, covers, scatters=True, is_annual=True)
    return hazard, portfolio, form_groups(job, inventory, portfolio.rows, inputs)


def _one_at_each_site(hazard: HazardCurves, model: Model) -> Inventory:
    """Worth 1, in equal parts for a vulnerability model's costs, with one occupant if it counts people."""
    ones = np.ones(hazard.site_count)
    kinds = model.loss_types if isinstance(model, VulnerabilityModel) else []
    costs = [kind for kind in kinds if kind in COST_TYPES]
    columns = {"lon": hazard.lon, "lat": hazard.lat, "value": ones, "class": [_SITE_CLASS] * len(ones)}
    columns |= {TAGS[kind]: ones / len(costs) for kind in costs}
    return Inventory.of(columns | ({} if set(kinds).isdisjoint(CASUALTY_TYPES) else {"occupants": ones}))


KIND = JobKind(
    RiskJob,
    RiskResult,
    Steps(check, plan, run, combine),
    title="Annual risk",
    assumptions=[
        "Earthquakes come independently in time, and a building is repaired before the next.",
        SHAKING_ALONE,
    ],
)
