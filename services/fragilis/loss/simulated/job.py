"""The `loss` job: the distribution of one earthquake's loss, by simulation."""

from collections.abc import Sequence
from dataclasses import fields
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import ConfigDict, Field

from fragilis.arrays import FloatArray
from fragilis.curves.vulnerability import CASUALTY_TYPES, TOTAL
from fragilis.errors import InputError, TooLargeError
from fragilis.exposure.filters import Name
from fragilis.exposure.groups import Groups, form_groups
from fragilis.hazard.correlation import default_range
from fragilis.hazard.scenario.residuals import ScenarioResiduals
from fragilis.loss.answers import SHAKING_ALONE
from fragilis.loss.exclusions import exclusions, require_any
from fragilis.loss.expected.sums import summed
from fragilis.loss.queries import EXAMPLE_ID, Scenario
from fragilis.loss.scenario import Shaken, shake
from fragilis.loss.simulated.distributions import (
    Distribution,
    LossDistribution,
    SimulatedGroup,
    exceedance_curve,
    summarise,
    variance_shares,
)
from fragilis.loss.simulated.outcomes import Outcome, ShakingScatter, Simulator, has_sigma, mean_given_event
from fragilis.schema import Seed
from fragilis.steps import Chunk, Inputs, JobKind, Part, Steps
from fragilis.units import Length

MOST_GROUP_VALUES = 10_000_000
CHUNK_SECONDS = 3.0
FEWEST_IN_CHUNK = 100
"""Each chunk builds the correlated field again, which costs as much as some fifty simulations."""

BETWEEN_EVENT_SHARE = 0.3
EVENT_TERMS = np.linspace(-4.8, 4.8, 25)


class LossJob(Scenario):
    """The distribution of one earthquake's loss."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "kind": "loss",
                    "inventory": EXAMPLE_ID,
                    "shaking": {"PGA": 0.4},
                    "shaking_sigma": 0.5,
                    "seed": 1,
                }
            ]
        }
    )

    kind: Literal["loss"] = "loss"
    name: Name | None = None
    """What lists and reports call the job."""
    shaking_uncertainty: bool = True
    """Whether the shaking scatters about its median by its sigma. Ground-motion fields always scatter."""
    model_uncertainty: bool = True
    """Whether each simulation takes one of each model's posterior draws, not its central curves."""
    simulations: int = Field(default=1000, ge=10, le=100_000)
    """How many times the earthquake's shaking and damage are simulated."""
    between_event_share: float = Field(default=BETWEEN_EVENT_SHARE, ge=0, le=1)
    """The part of the variance of ln(intensity) that is the same at every site. A scenario has its own."""
    correlation_range: Annotated[Length, Field(ge=0, le=1e7)] | None = None
    """The rest is correlated as exp(-3 h / range), in metres. The default is Jayaram and Baker's (2009)."""
    ratio_correlation: float = Field(default=0, ge=0, le=1)
    """Between the ratios that vulnerability functions give to any two rows: OpenQuake's asset_correlation."""
    quantiles: list[Annotated[float, Field(ge=0, le=1)]] = Field(
        default=[0.05, 0.25, 0.5, 0.75, 0.95, 0.99], min_length=1, max_length=30
    )
    """The probabilities at which each distribution is reported."""
    seed: Seed = 0
    """The same request and seed give the same numbers."""


def check(job: LossJob, inputs: Inputs) -> float:
    shaken, groups = _prepare(job, inputs)
    require_any(shaken.portfolio)
    _scatter(job, shaken)
    if not shaken.portfolio.has_values and not shaken.portfolio.functions:
        raise InputError("inventory: none of these buildings has a value; a loss query gives their damage")
    for share in shaken.portfolio.shares:
        if np.isnan(share.ratios).all():
            raise InputError(f"loss_ratios: give one for each of {', '.join(share.model.state_names[1:])}")
    if len(groups) * job.simulations > MOST_GROUP_VALUES:
        raise TooLargeError(
            f"{len(groups):,} groups times {job.simulations:,} simulations "
            f"pass the limit of {MOST_GROUP_VALUES:,}"
        )
    return 1.5 * job.simulations * _seconds_each(shaken, groups)


def plan(job: LossJob, inputs: Inputs) -> list[Chunk]:
    """The first chunk finds what needs no sampling, and the others simulate."""
    size = max(FEWEST_IN_CHUNK, CHUNK_SECONDS / _seconds_each(*_prepare(job, inputs)))
    edges = np.linspace(0, job.simulations, 1 + int(np.ceil(job.simulations / size))).astype(int).tolist()
    return [{}, *({"start": start, "stop": stop} for start, stop in pairwise(edges))]


def run(job: LossJob, inputs: Inputs, chunk: Chunk) -> Part:
    shaken, groups = _prepare(job, inputs)
    scatter = _scatter(job, shaken)
    if "start" not in chunk:
        return _expectations(shaken, groups, scatter)
    simulator = Simulator(shaken, groups, scatter, job.seed)
    found = [simulator.simulate(number) for number in range(chunk["start"], chunk["stop"])]
    return {field.name: np.array([getattr(one, field.name) for one in found]) for field in fields(Outcome)}


def combine(job: LossJob, inputs: Inputs, parts: Sequence[Part]) -> LossDistribution:
    known, *simulated = parts
    drawn = {name: np.concatenate([part[name] for part in simulated]) for name in simulated[0]}
    expected, groups = known["expected"], known["groups"]
    has_loss = expected["loss"] is not None
    losses = np.minimum(drawn["loss"], expected["value"])
    group_losses = np.minimum(drawn["group_loss"], [group["value"] for group in groups])
    shares = None
    if has_loss:
        stages = [np.full(len(losses), expected["loss"]), _given_event(known, drawn["event_term"])]
        stages += [drawn["mean_given_shaking"], drawn["mean_given_curves"], losses]
        shares = variance_shares(stages, known["has_fields"])
    by_type = dict(zip(known.get("loss_types", ()), drawn.get("by_type", np.empty(0)).T, strict=False))
    if TOTAL in expected.get("loss_by_type", ()):
        by_type[TOTAL] = sum(
            (by_type[kind] for kind in known["beyond_value"]), losses if known["gives_loss"] else 0
        )

    def summary(samples: FloatArray) -> Distribution | None:
        return None if np.isnan(samples).any() else summarise(samples[:, None], job.quantiles)[0]

    return LossDistribution(
        simulations=len(losses),
        expected=expected,
        loss=summary(losses) if has_loss else None,
        exceedance=exceedance_curve(losses) if has_loss else None,
        variance_shares=shares,
        damage=expected["damage"]
        and dict(zip(expected["damage"], summarise(drawn["damage"], job.quantiles), strict=True)),
        loss_by_type={kind: summary(one) for kind, one in by_type.items() if kind not in CASUALTY_TYPES},
        casualties={kind: summary(one) for kind, one in by_type.items() if kind in CASUALTY_TYPES},
        collapsed=summary(drawn["collapsed"]),
        occupants_in_collapsed=summary(drawn["occupants_in_collapsed"]),
        groups=[
            SimulatedGroup(
                **group, loss=None if is_unknown or (group["excluded"] and not group["buildings"]) else loss
            )
            for group, loss, is_unknown in zip(
                groups,
                summarise(np.nan_to_num(group_losses), job.quantiles),
                np.isnan(group_losses[0]),
                strict=True,
            )
        ],
        correlation_range=known["correlation_range"],
        excluded=known["excluded"],
        notes=known["notes"],
        currency=known.get("currency"),
        warnings=known.get("warnings", []),
    )


def _prepare(job: LossJob, inputs: Inputs) -> tuple[Shaken, Groups]:
    shaken = shake(job, inputs)
    return shaken, form_groups(job, shaken.portfolio.inventory, shaken.portfolio.rows, inputs)


def _seconds_each(shaken: Shaken, groups: Groups) -> float:
    shares = shaken.portfolio.shares
    damage = sum(8e-5 + 2e-9 * len(groups) + 6e-8 * len(s.rows) * len(s.model.states) for s in shares)
    types = len(shaken.portfolio.loss_types) * sum(1e-5 + 1e-8 * len(s.rows) for s in shares)
    ratios = sum(
        1.5e-4 + (3e-6 if function.distribution == "beta" else 2e-7) * len(share.rows)
        for share in shaken.portfolio.functions
        for function in share.functions.values()
    )
    return 1e-4 + damage + types + ratios


def _scatter(job: LossJob, shaken: Shaken) -> ShakingScatter:
    """The default range is that of the measure on which the most value depends."""
    portfolio, correlation_range = shaken.portfolio, job.correlation_range
    scenario = None
    if shaken.scenario:
        if job.between_event_share != BETWEEN_EVENT_SHARE:
            raise InputError("between_event_share: a scenario hazard has its own between-event deviations")
        scenario = ScenarioResiduals(shaken.scenario, portfolio.measures, portfolio.sites, correlation_range)
    if correlation_range is None:
        value = dict.fromkeys(portfolio.measures, 0.0)
        for share in portfolio.all_shares:
            value[share.measures[0]] += np.sum(portfolio.value[share.rows] * share.weight)
        measure = max(value, key=value.__getitem__)
        correlation_range = scenario.range_of(measure) if scenario else default_range(measure)
    return ShakingScatter(
        job.between_event_share, correlation_range, job.model_uncertainty, scenario, job.ratio_correlation
    )


def _expectations(shaken: Shaken, groups: Groups, scatter: ShakingScatter) -> Part:
    (total, *rest), warnings = summed(shaken, scatter.over_versions, groups)
    scatters = has_sigma(shaken)
    notes = list(shaken.notes)
    if scatters and len(shaken.shaking) > 1 and not scatter.scenario:
        notes.append(
            f"{', '.join(shaken.shaking)} share one field of residuals, so they are fully correlated."
        )
    if shaken.portfolio.functions:
        notes.append(
            "A row with a vulnerability model draws one ratio for all its buildings, as in OpenQuake."
        )
    return {
        "expected": total,
        "loss_types": shaken.portfolio.loss_types,
        "beyond_value": shaken.portfolio.beyond_value,
        "gives_loss": shaken.portfolio.gives_loss,
        "groups": [
            label | {name: sums[name] for name in ("buildings", "value", "excluded")}
            for label, sums in zip(groups.labels, rest, strict=True)
        ],
        "given_event": mean_given_event(shaken, scatter, EVENT_TERMS)
        if scatters and scatter.between_event_share and total["loss"] is not None
        else None,
        "has_fields": any(one.fields is not None for one in shaken.shaking.values()),
        "correlation_range": scatter.correlation_range
        if scatters and scatter.between_event_share < 1
        else None,
        "excluded": [one.model_dump() for one in exclusions(shaken.portfolio)],
        "currency": shaken.portfolio.inventory.currency,
        "notes": notes,
        "warnings": warnings,
    }


def _given_event(known: Part, event_terms: FloatArray) -> FloatArray:
    from scipy.interpolate import CubicSpline

    if known["given_event"] is None:
        return np.full(len(event_terms), known["expected"]["loss"])
    means: FloatArray = CubicSpline(EVENT_TERMS, known["given_event"])(
        event_terms.clip(*EVENT_TERMS[[0, -1]])
    )
    return means


KIND = JobKind(
    LossJob,
    LossDistribution,
    Steps(check, plan, run, combine),
    title="Distribution of loss",
    assumptions=[SHAKING_ALONE],
)
