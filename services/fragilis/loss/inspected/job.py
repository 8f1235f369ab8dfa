"""The `inspection` job: shaking and curves updated together, and the damage of the buildings not yet seen."""

from collections.abc import Sequence

from fragilis.cautions import in_order
from fragilis.curves.vulnerability import with_states
from fragilis.errors import InputError, TooLargeError, quote_all
from fragilis.exposure.groups import form_groups
from fragilis.loss.answers import SHAKING_ALONE
from fragilis.loss.exclusions import exclusions, require_any
from fragilis.loss.expected.effects import effects
from fragilis.loss.inspected.aftermath import Aftermath, joined
from fragilis.loss.inspected.chain import WINDOW
from fragilis.loss.inspected.districts import Districts
from fragilis.loss.inspected.request import InspectionJob
from fragilis.loss.inspected.results import InspectionResult
from fragilis.loss.inspected.sightings import find_sightings
from fragilis.loss.inspected.summary import summarised
from fragilis.loss.reliance import answer_warnings
from fragilis.loss.scenario import shake
from fragilis.loss.simulated.job import MOST_GROUP_VALUES
from fragilis.loss.type_notes import of_costs_alone, require_value_alone
from fragilis.steps import Chunk, Inputs, JobKind, Part, Plot, Steps
from fragilis.streams import stream
from fragilis.surveys.query import as_query

CHAIN = 250
"""The most simulations in one chain, which is one chunk."""
MOST_COORDINATES = 1500
"""Of the curves: some 200 models of five states."""
SELECTION = (
    "Teams may choose places and classes as they like, the worst hit first. But among like buildings in one "
    "district, those inspected are taken to be no more and no less damaged than the rest. Where owners ask "
    "for inspections, they are more damaged, and the estimate for the rest is too high."
)


def check(job: InspectionJob, inputs: Inputs) -> float:
    aftermath = _prepare(job, inputs)
    portfolio, groups = aftermath.shaken.portfolio, aftermath.groups
    if len(groups) * job.simulations > MOST_GROUP_VALUES:
        raise TooLargeError(
            f"{len(groups):,} groups times {job.simulations:,} simulations pass {MOST_GROUP_VALUES:,}"
        )
    unknowns = len(aftermath.districts.inspected) * (len(portfolio.measures) + 2)
    trajectory = 8 * (2e-4 + 1e-9 * unknowns**2 + 3e-8 * len(aftermath.sightings.rows))
    each = trajectory * (1 + 5 * WINDOW / CHAIN) + sum(2e-4 + 2e-7 * len(s.rows) for s in portfolio.shares)
    return job.simulations * each


def plan(job: InspectionJob, inputs: Inputs) -> list[Chunk]:
    chains = -(-job.simulations // CHAIN)
    return [{"chain": n, "count": (job.simulations + n) // chains} for n in range(chains)]


def run(job: InspectionJob, inputs: Inputs, chunk: Chunk) -> Part:
    return _prepare(job, inputs).simulate(chunk["count"], stream(job.seed, "inspection", chunk["chain"]))


def combine(job: InspectionJob, inputs: Inputs, parts: Sequence[Part]) -> InspectionResult:
    aftermath = _prepare(job, inputs)
    fields, cautions = summarised(job, aftermath, joined(parts), [len(part["loss"]) for part in parts])
    reliances = [effect.reliance for effect in effects(aftermath.shaken, over_versions=False)]
    of_models = answer_warnings(aftermath.shaken.portfolio, reliances)
    return InspectionResult(
        **fields,
        excluded=exclusions(aftermath.shaken.portfolio),
        notes=_notes(job, aftermath),
        currency=aftermath.shaken.portfolio.inventory.currency,
        warnings=in_order([*cautions, *aftermath.sightings.warnings, *of_models]),
    )


def _prepare(job: InspectionJob, inputs: Inputs) -> Aftermath:
    shaken = shake(job, inputs)
    portfolio = shaken.portfolio
    require_any(portfolio)
    for share in portfolio.functions:
        with_states(share.model, "an inspection job")
    require_value_alone(job, portfolio, "an inspection job")
    if any(one.fields is not None for one in shaken.shaking.values()):
        raise InputError(
            "hazard: inspections cannot update ground-motion fields; use a scenario or a ShakeMap"
        )
    models = [share.model for share in portfolio.shares]
    if len(models) > (most := MOST_COORDINATES // (2 + max(len(model.states) for model in models))):
        raise TooLargeError(f"the buildings follow {len(models):,} models; an inspection job takes {most}")
    sightings = find_sightings(as_query(job.observations) if job.observations else None, portfolio, inputs)
    groups = form_groups(job, portfolio.inventory, portfolio.rows, inputs)
    districts = Districts.over(portfolio, sightings.rows, job.districts, job.district_size)
    return Aftermath(shaken, groups, sightings, districts, job.district_share)


def _notes(job: InspectionJob, aftermath: Aftermath) -> list[str]:
    notes = [SELECTION] if job.observations else []
    if side := aftermath.districts.side:
        notes.append(f"Squares of {side:,.0f} m stand for districts, wherever `districts` names none.")
    models = [share.model for share in aftermath.shaken.portfolio.shares]
    cut = [m.name for m in models if m.no_damage_limit or m.intensity_range or any(s.table for s in m.states)]
    if cut:
        notes.append(f"The curves of {quote_all(cut, 3)} were taken as plain lognormal ones, with no limits.")
    return notes + of_costs_alone(aftermath.shaken.notes)


KIND = JobKind(
    InspectionJob,
    InspectionResult,
    Steps(check, plan, run, combine),
    title="Loss given inspections",
    assumptions=[
        SELECTION,
        "Inspected buildings count as observed, and all their damage as this earthquake's.",
        SHAKING_ALONE,
    ],
    plots=[
        Plot(
            title="Total loss, given the inspections",
            x="exceedance.loss",
            y="exceedance.probability",
            x_label="Loss",
            y_label="Probability of reaching it (%)",
            y_factor=100,
        )
    ],
)
