"""What a `loss` job answers: summaries of many simulations."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.exposure.groups import GroupLabel
from fragilis.loss.answers import ExpectedLoss
from fragilis.loss.exclusions import Exclusion
from fragilis.schema import Result

CURVE_POINTS = 200


class Distribution(Result):
    mean: float
    standard_error: float
    """Of the mean, from the finite number of simulations."""
    std: float
    quantiles: dict[str, float]
    """Keyed by probability, such as `0.95`."""


class LossExceedance(Result):
    loss: list[float]
    probability: list[float]
    """The share of the simulations that reach or pass each loss."""


class VarianceShares(Result):
    """Of the variance of the total loss. Each is what its source adds to those above it; they sum to 1."""

    between_event: float
    """From the error of the shaking that all sites share."""
    within_event: float
    """From the error of the shaking that differs between sites."""
    fields: float
    """From one ground-motion field to another, which holds both kinds of scatter."""
    model: float
    """From the uncertainty of the curves."""
    damage: float
    """From which buildings happen to be damaged, and which of its weighted models a building follows."""


class SimulatedGroup(GroupLabel):
    buildings: float
    value: float
    excluded: float
    loss: Distribution | None
    """Null where none of the group's buildings is assessed."""


class LossDistribution(Result):
    kind: Literal["loss"] = "loss"
    simulations: int
    """How many were run."""
    expected: ExpectedLoss
    """The loss query's total with the same two uncertainties: what the means tend to."""
    loss: Distribution | None
    """Null, as is `exceedance`, where vulnerability functions bear on other things than the value."""
    exceedance: LossExceedance | None
    """The probability of reaching or passing each loss."""
    variance_shares: VarianceShares | None
    """Null where the loss does not vary."""
    damage: dict[str, Distribution] | None
    """Buildings in each state. Null if any has a vulnerability model."""
    collapsed: Distribution | None
    """The number of buildings that collapse."""
    occupants_in_collapsed: Distribution | None
    """The people in them. It is not a number of casualties."""
    loss_by_type: dict[str, Distribution | None] = {}
    """The distribution of each type of cost."""
    casualties: dict[str, Distribution | None] = {}
    """From the shaking and the damage alone. The intervals in `expected` are wider, and nearer the truth."""
    groups: list[SimulatedGroup]
    """Their means sum to the total's. Their quantiles do not."""
    correlation_range: float | None
    """The range that was used, in metres. Null where no field was simulated."""
    excluded: list[Exclusion]
    """The buildings that could not be assessed, by reason. They are in no other figure."""
    notes: list[str]
    """What was assumed, interpolated or left out."""
    currency: str | None = None
    """That of all the amounts, where the inventory states it."""
    warnings: list[str] = []
    """Those of the models and uploads that the answer rests on, the gravest first."""


def summarise(samples: FloatArray, probabilities: Sequence[float]) -> list[Distribution]:
    """One for each column of (simulations, columns)."""
    means, stds = samples.mean(axis=0), samples.std(axis=0, ddof=1)
    quantiles = np.quantile(samples, probabilities, axis=0).T.tolist() if samples.size else []
    names = [f"{probability:g}" for probability in probabilities]
    return [
        Distribution(
            mean=mean,
            standard_error=std / np.sqrt(len(samples)),
            std=std,
            quantiles=dict(zip(names, values, strict=True)),
        )
        for mean, std, values in zip(means, stds, quantiles, strict=True)
    ]


def exceedance_curve(losses: FloatArray) -> LossExceedance:
    """At simulated losses: half of them evenly spaced in probability, and half ever closer in the tail."""
    ordered, count = np.sort(losses), len(losses)
    ranks = np.concatenate([space(1, count, CURVE_POINTS // 2) for space in (np.linspace, np.geomspace)])
    levels = np.unique(ordered[count - np.rint(ranks).astype(int)])
    probability = (count - np.searchsorted(ordered, levels)) / count
    return LossExceedance(loss=levels.tolist(), probability=probability.tolist())


def variance_shares(stages: Sequence[FloatArray], has_fields: bool) -> VarianceShares | None:
    """The law of total variance, from each simulation's expected loss as more and more of it becomes known.

    The stages are: nothing known, the event term, all the shaking, the curves too, and the loss itself.
    """
    parts = np.mean(np.diff(stages, axis=0) ** 2, axis=1)
    parts[parts <= (1e-9 * np.mean(stages[0])) ** 2] = 0
    if not parts.any():
        return None
    between, shaking, model, damage = (parts / parts.sum()).tolist()
    return VarianceShares(
        between_event=between,
        within_event=0.0 if has_fields else shaking,
        fields=shaking if has_fields else 0.0,
        model=model,
        damage=damage,
    )
