"""The `event-set` job: loss by return period, average annual loss and the event loss table."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.cautions import in_order
from fragilis.errors import InputError, quote_all
from fragilis.exposure.groups import Groups, form_groups
from fragilis.loss.answers import SHAKING_ALONE
from fragilis.loss.by_type import group_sums, type_fields
from fragilis.loss.events.exceedance import by_return_period, drawn_losses
from fragilis.loss.events.field_losses import FieldLosses
from fragilis.loss.events.request import EventSetJob
from fragilis.loss.events.results import EventGroup, EventLoss, EventSetResult
from fragilis.loss.events.sources import Ruptures, StoredFields, gathered
from fragilis.loss.events.versions import interval
from fragilis.loss.exclusions import exclusions, unassessed
from fragilis.loss.portfolio import Portfolio
from fragilis.loss.reliance import Reliance, answer_warnings, recounted_damage
from fragilis.loss.type_notes import of_costs_alone
from fragilis.steps import Chunk, Inputs, JobKind, Part, Plot, Steps
from fragilis.streams import stream

CHUNK_SECONDS = 5.0
FEWEST_IN_CHUNK = 100
MOST_IN_CHUNK = 5000
FEWEST_BEYOND = 5
"""A return period within which fewer fields fall draws a warning."""

Source = Ruptures | StoredFields


def check(job: EventSetJob, inputs: Inputs) -> float:
    source, _ = _prepare(job, inputs)
    portfolio = source.portfolio
    if not portfolio.gives_loss or not portfolio.value.sum():
        raise InputError("inventory: an event set needs buildings with a value, and models that bear on it")
    for share in portfolio.shares:
        if np.isnan(share.ratios[share.ratio_set]).any():
            raise InputError(f"loss_ratios: give one for each of {', '.join(share.model.state_names[1:])}")
    for own in portfolio.functions:
        if np.isnan(portfolio.value_ratio(own, dict.fromkeys(own.functions, own.weight))).any():
            raise InputError(f"the model {own.model.name!r} has no function for the inventory's value")
    source.check()
    return len(source.rates) * source.per_event * _seconds_each(source)


def plan(job: EventSetJob, inputs: Inputs) -> list[Chunk]:
    source, _ = _prepare(job, inputs)
    count, size = len(source.rates) * source.per_event, CHUNK_SECONDS / _seconds_each(source)
    chunks = int(np.ceil(count / np.clip(size, FEWEST_IN_CHUNK, MOST_IN_CHUNK)))
    edges = np.linspace(0, count, chunks + 1).round().astype(int).tolist()
    return [{"start": start, "stop": stop} for start, stop in pairwise(edges)]


def run(job: EventSetJob, inputs: Inputs, chunk: Chunk) -> Part:
    source, groups = _prepare(job, inputs)
    start, stop, losses = chunk["start"], chunk["stop"], FieldLosses(job, source.portfolio)
    means, (central, variance) = np.zeros((stop - start, losses.versions)), np.zeros((2, stop - start))
    for numbers, fields in source.blocks(start, stop):
        own, rates = numbers - start, source.rates[numbers // source.per_event] / source.per_event
        means[own], central[own], variance[own] = losses.add(fields, rates)
    scores = stream(job.seed, "damage").standard_normal((int(stop),))[start:]
    by_type = group_sums(losses.annual_amounts(), groups)
    return {
        "means": means,
        "variance": variance,
        "losses": drawn_losses(means, central, variance, source.portfolio.value.sum(), scores),
        "by_group": groups.sums(losses.by_row),
        "types": list(by_type),
        "by_type": np.array(list(by_type.values())),
        "by_model": losses.by_model,
        "remarks": [list(remark) for remark in source.remarks],
    }


def combine(job: EventSetJob, inputs: Inputs, parts: Sequence[Part]) -> EventSetResult:
    source, groups = _prepare(job, inputs)
    portfolio, rates = source.portfolio, np.repeat(source.rates / source.per_event, source.per_event)
    means, variance, losses = (
        np.concatenate([part[name] for part in parts]) for name in ("means", "variance", "losses")
    )
    annual, by_event = rates @ means, means.reshape(len(source.rates), source.per_event, -1)
    reliances = [
        Reliance(share.model, np.array([whole, 0.0]), np.array([outside, 0.0]))
        for share, (whole, outside) in zip(
            portfolio.all_shares, sum(p["by_model"] for p in parts), strict=True
        )
    ]
    remarks = gathered((tuple(remark) for part in parts for remark in part["remarks"]), source.names)
    sums = {
        kind: (parts[0]["by_type"][index, 0], np.sum([part["by_type"][index, 1] for part in parts], axis=0))
        for index, kind in enumerate(parts[0]["types"])
    }
    typed_fields: list[dict[str, Any]] = [
        {"annual_loss_by_type": costs, "casualties_per_year": people}
        for costs, people in type_fields(sums, unassessed(portfolio, groups))
    ]
    total, *by_group = typed_fields
    notes = portfolio.notes if portfolio.loss_types else of_costs_alone(portfolio.notes)
    return EventSetResult(
        **total,
        buildings=portfolio.count.sum(),
        value=portfolio.value.sum(),
        average_annual_loss=annual.mean(),
        annual_loss_interval=interval(annual).tolist() if len(annual) > 1 else None,
        standard_error=_standard_error(by_event.mean(axis=2), source.rates),
        annual_rate=source.rates.sum(),
        fields=len(rates),
        currency=portfolio.inventory.currency,
        return_periods=by_return_period(losses, rates, sorted(set(job.return_periods))),
        events=list(_table(source, by_event, variance)),
        groups=list(
            _groups(portfolio, groups, np.sum([part["by_group"] for part in parts], axis=0), by_group)
        ),
        excluded=exclusions(portfolio),
        notes=list(dict.fromkeys([*_error_notes(job, portfolio), *source.notes, *notes])),
        warnings=in_order(
            [
                *recounted_damage(portfolio),
                *_thin_tail(job, rates[losses.any(axis=1)]),
                *answer_warnings(portfolio, reliances),
                *remarks,
            ]
        ),
    )


def _prepare(job: EventSetJob, inputs: Inputs) -> tuple[Source, Groups]:
    source = Ruptures(job, inputs) if job.ruptures else StoredFields(job, inputs)
    return source, form_groups(job, source.portfolio.inventory, source.portfolio.rows, inputs)


def _seconds_each(source: Source) -> float:
    portfolio = source.portfolio
    rows = sum(len(share.rows) for share in portfolio.all_shares)
    return 6e-4 + 4e-7 * rows + 1e-7 * len(portfolio.sites) * len(portfolio.measures)


def _standard_error(means: FloatArray, rates: FloatArray) -> float:
    """`means` are (events, fields). Where each event is one field, their number is taken as Poisson's."""
    variances = means.var(axis=1, ddof=1) / means.shape[1] if means.shape[1] > 1 else means[:, 0] ** 2
    return float(np.sqrt(rates**2 @ variances))


def _table(source: Source, by_event: FloatArray, variance: FloatArray) -> Iterator[EventLoss]:
    by_version = by_event.mean(axis=1)
    loss, (low, high), varies = by_version.mean(axis=1), interval(by_version), by_version.shape[1] > 1
    std = np.sqrt(by_event.var(axis=1).mean(axis=1) + variance.reshape(len(loss), -1).mean(axis=1))
    shares = loss * source.rates / (loss @ source.rates or 1.0)
    for event in np.argsort(-shares, kind="stable"):
        yield EventLoss(
            event=source.names[event],
            annual_rate=source.rates[event],
            magnitude=source.magnitudes[event],
            loss=loss[event],
            std=std[event],
            low=low[event] if varies else None,
            high=high[event] if varies else None,
            share=shares[event],
        )


def _groups(
    portfolio: Portfolio, groups: Groups, annual: FloatArray, by_type: list[dict[str, Any]]
) -> Iterator[EventGroup]:
    count, value, unknown = (
        groups.sums(portfolio.count),
        groups.sums(portfolio.value),
        unassessed(portfolio, groups),
    )
    for index, label in enumerate(groups.labels, 1):
        loss = None if unknown[index] else annual[index]
        yield EventGroup(
            **label,
            buildings=count[index],
            value=value[index],
            average_annual_loss=loss,
            **by_type[index - 1],
        )


def _error_notes(job: EventSetJob, portfolio: Portfolio) -> list[str]:
    exact = [
        one.model.name for one in portfolio.shares if not (one.model.draws or one.model.median_log_stds.any())
    ]
    exact += [share.model.name for share in portfolio.functions]
    if not exact or not job.model_uncertainty:
        return []
    taken = (
        f"share a model_error of {job.model_error:g}"
        if job.model_error
        else "count as exact; see model_error"
    )
    return [f"The models that state no uncertainty ({quote_all(exact, 3)}) {taken}."]


def _thin_tail(job: EventSetJob, rates: FloatArray) -> list[str]:
    """`rates` are those of the fields that cause any loss."""
    thin = [
        period for period in job.return_periods if period * rates.max(initial=0) * FEWEST_BEYOND > 1 + 1e-9
    ]
    more = "raise fields_per_rupture" if job.ruptures else "use fields of more years"
    return (
        [f"From {min(thin):g} years on, a loss may rest on under {FEWEST_BEYOND} fields; {more}."]
        if thin
        else []
    )


KIND = JobKind(
    EventSetJob,
    EventSetResult,
    Steps(check, plan, run, combine),
    title="Loss by return period",
    assumptions=[
        "Earthquakes come independently, at steady rates, and each finds the buildings repaired.",
        "A return period is that of one earthquake's loss, not of a year's sum.",
        "A model errs in the same way in every earthquake. The intervals hold that error alone, and not that "
        "of the rates or of the ground-motion models.",
        SHAKING_ALONE,
    ],
    plots=[
        Plot(
            title="Loss by return period",
            x="return_periods.return_period",
            y="return_periods.loss",
            x_label="Return period (years)",
            y_label="Loss",
            logarithmic=True,
        )
    ],
)
