"""Variants of one Monte Carlo job on common random numbers: Singhal and Kiremidjian (1997), Section 5.3."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, Self

from pydantic import ConfigDict, Field, model_validator

from fragilis.arrays import IntArray
from fragilis.curves.model import FragilityModel
from fragilis.damage.scales import DamageSpec
from fragilis.errors import InputError
from fragilis.methods import monte_carlo
from fragilis.methods.base import PLANE_FRAME, FragilityCase
from fragilis.methods.monte_carlo import planning
from fragilis.methods.monte_carlo.case import motions_of, open_ensemble
from fragilis.methods.monte_carlo.options import MonteCarloOptions, TimeStep
from fragilis.methods.monte_carlo.summary import FittedRuns, summarise
from fragilis.methods.monte_carlo.working import MonteCarloWorking
from fragilis.motion.generators import Generator
from fragilis.motion.soils import SoilSpec
from fragilis.schema import RecordSetId, Request, Result, Seed
from fragilis.simulation.earthquakes import StatedEarthquake, check_motions_follow, site_under
from fragilis.simulation.ensemble import Ensemble
from fragilis.steps import Chunk, Inputs, JobKind, Part, Steps
from fragilis.structure.elements.frame import DampingModel
from fragilis.structure.population import describe
from fragilis.structure.stock.modelling import Bays, DampingRatio, Hinge
from fragilis.structure.stock.retrofits import Retrofit
from fragilis.structure.stock.specs import BuildingSpec, ClassSpec, DesignSpec, unwrap, with_retrofit, wrap
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec
from fragilis.studies.model_error import as_published

MOST_VARIANTS = 12


class DampingChange(Request):
    """Viscous damping. What is left out stays as in the base."""

    model: DampingModel | None = None
    """How the damping is spread over the modes."""
    ratio: DampingRatio | None = None
    """The fraction of critical damping."""


class SensitivityVariant(Request):
    """What differs from the base job. The measure, the damage scale, the levels and the seed never do."""

    name: str = Field(min_length=1, max_length=80)
    """What the result calls this variant."""
    building: BuildingSpec | None = None
    """Another building altogether. The next five fields then apply to it."""
    bays: Bays | None = None
    """For a class or a design, which is then sized again."""
    retrofit: Retrofit | None = None
    """Strengthens the building."""
    p_delta: bool | None = None
    """Whether the building's weight acts through its sway."""
    hinge: Hinge | None = None
    """Only the values given here change. The same goes for `damping`."""
    damping: DampingChange | None = None
    """Changes the viscous damping."""
    soil: SoilSpec | None = None
    """Changes the motions alone: the frame stays as designed for the base soil."""
    earthquake: StatedEarthquake | None = None
    """Another earthquake for the synthetic motions."""
    generator: Generator | None = None
    """Another way to make synthetic motions."""
    records: RecordSetId | None = None
    """Another record set."""
    time_step: TimeStep | None = None
    """Another longest step of the integration."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if all(value is None for field, value in self if field != "name"):
            raise ValueError(f"the variant {self.name!r} changes nothing")
        if self.records and self.generator:
            raise ValueError("give records or a generator, not both")
        return self


class SensitivityRequest(Request):
    """A Monte Carlo job and variants of it, all run with the same motions and the same sampled materials."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "kind": "sensitivity",
                    "building": "rc-special-mid",
                    "variants": [{"name": "no P-Delta", "p_delta": False}, {"name": "rock", "soil": "rock"}],
                    "seed": 1,
                }
            ]
        }
    )

    kind: Literal["sensitivity"] = "sensitivity"
    name: str | None = Field(default=None, min_length=1, max_length=200)
    """What lists and reports call the job."""
    building: BuildingSpec
    """A class, a GEM taxonomy string, a frame to design, or your own frame."""
    calibrated: bool = True
    """False gives a taxonomy class's curves as simulated. No other building is ever calibrated."""
    soil: SoilSpec = "firm"
    """The ground at the site: its name, its Vs30, or its Kanai-Tajimi filter."""
    damage: DamageSpec | None = None
    """If left out, `ems-98` for a taxonomy class and else `park-ang`."""
    method: MonteCarloOptions = MonteCarloOptions()
    """The Monte Carlo options that the base job and every variant share."""
    variants: list[SensitivityVariant] = Field(min_length=1, max_length=MOST_VARIANTS)
    """What to compare with the base job."""
    seed: Seed = 0
    """The same request and seed give the same numbers."""

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        if len({variant.name for variant in self.variants}) < len(self.variants):
            raise ValueError("variants: each needs its own name")
        return self


class MedianChange(Result):
    """How a variant moves one state's median. Above 1, the variant is less fragile."""

    state: str
    ratio: float | None
    """The variant's median over the base's. None where either is only a bound."""
    ratio_interval: tuple[float, float] | None
    """90%, from the paired sampling error."""
    sampling_error: float | None
    """The standard error of ln(ratio). Common random numbers make it smaller than that of either median."""
    significant: bool | None
    """Whether the interval leaves out 1."""


class VariantResult(Result):
    """One variant's curves, and how they differ from the base's."""

    name: str
    changes: list[MedianChange]
    model: FragilityModel
    working: MonteCarloWorking


class SensitivityResult(Result):
    """The base job's curves, and each variant's."""

    model: FragilityModel
    """The base job's curves."""
    working: MonteCarloWorking
    """The base job's working."""
    variants: list[VariantResult]
    """Each variant's curves, and the ratios of its medians to the base's."""
    analyses: int
    """How many structural analyses were run."""


def _ensembles(request: SensitivityRequest, inputs: Inputs) -> list[Ensemble]:
    """The base, then each variant."""
    case = FragilityCase(request.building, request.soil, request.damage, request.method, request.seed, "")
    base = open_ensemble(case, inputs)
    return [base, *(_vary(base, variant, request.method.earthquake, inputs) for variant in request.variants)]


def _vary(
    base: Ensemble, variant: SensitivityVariant, earthquake: StatedEarthquake | None, inputs: Inputs
) -> Ensemble:
    ensemble = replace(
        base, building=_building(base.building, variant), time_step=variant.time_step or base.time_step
    )
    if variant.records or variant.generator:
        options = MonteCarloOptions(records=variant.records, generator=variant.generator)
        generator, records = motions_of(options, inputs)
        if records and base.records and len(records) != len(base.records):
            raise InputError(f"the variant {variant.name!r} needs as many records as the base, to be paired")
        if records and base.hypercube:
            raise InputError(f"the variant {variant.name!r} has records, so give samples and no precision")
        ensemble = replace(ensemble, generator=generator, records=records, stripes={})
    if variant.soil and (ensemble.records or getattr(ensemble.generator, "spectrum", None)):
        raise InputError(
            f"the variant {variant.name!r} changes the soil, which these motions do not depend on"
        )
    if variant.earthquake:
        try:
            check_motions_follow(ensemble.generator, bool(ensemble.records))
        except ValueError as error:
            raise InputError(f"the variant {variant.name!r}: {error}") from None
    earthquake = None if ensemble.records else variant.earthquake or earthquake
    return replace(ensemble, site=site_under(variant.soil or base.design_soil, earthquake))


def _building(base: BuildingSpec, variant: SensitivityVariant) -> BuildingSpec:
    description = unwrap(variant.building or base)
    if variant.bays and not isinstance(description, ClassSpec | TaxonomySpec | DesignSpec):
        raise InputError(f"the variant {variant.name!r} cannot change a given frame's bays; give a building")
    changes = variant.model_dump(include={"bays", "p_delta"}, exclude_none=True)
    for field in ("hinge", "damping"):
        if given := getattr(variant, field):
            changes[field] = getattr(description, field).model_copy(
                update=given.model_dump(exclude_none=True)
            )
    changed = wrap(description.model_copy(update=changes))
    return with_retrofit(changed, variant.retrofit) if variant.retrofit else changed


def _check(request: SensitivityRequest, inputs: Inputs) -> float:
    return planning.check(_ensembles(request, inputs), request.method)


def _plan(request: SensitivityRequest, inputs: Inputs) -> list[Chunk]:
    return planning.first_round(_ensembles(request, inputs), request.method)


def _run(request: SensitivityRequest, inputs: Inputs, chunk: Chunk) -> Part:
    return planning.run(_ensembles(request, inputs), chunk)


def _extend(request: SensitivityRequest, inputs: Inputs, parts: Sequence[Part]) -> list[Chunk]:
    return planning.next_round(_ensembles(request, inputs), request.method, parts)


def _combine(request: SensitivityRequest, inputs: Inputs, parts: Sequence[Part]) -> SensitivityResult:
    planned = _ensembles(request, inputs)
    studies = [planning.analysed(planned, request.method, parts, index) for index in range(len(planned))]
    ensembles = [study.ensemble for study in studies]
    title = request.name or describe(request.building)

    def published(index: int, fitted: FittedRuns) -> FragilityModel:
        building, soil = ensembles[index].building, index and request.variants[index - 1].soil
        # Every variant takes the base's calibration, so that the models keep the ratios of `changes`.
        case = FragilityCase(
            building,
            soil or request.soil,
            request.damage,
            request.method,
            request.seed,
            "",
            request.calibrated,
        )
        return as_published(fitted.model, case)

    base = summarise(studies[0], title)
    variants = []
    for index, variant in enumerate(request.variants, start=1):
        other = summarise(studies[index], f"{title}: {variant.name}")
        motions = min(ensembles[0].motion_numbers, ensembles[index].motion_numbers, key=max)
        changes = median_changes(base, other, motions)
        variants.append(
            VariantResult(
                name=variant.name, changes=changes, model=published(index, other), working=other.working
            )
        )
    analyses = sum(study.runs.analyses for study in studies)
    return SensitivityResult(
        model=published(0, base), working=base.working, variants=variants, analyses=analyses
    )


def median_changes(base: FittedRuns, other: FittedRuns, motions: IntArray) -> list[MedianChange]:
    """`motions` numbers the groups of samples that are independent of each other in both jobs."""
    base_error, other_error = (each.outcomes.error(each.fit, motions) for each in (base, other))
    error = other_error - base_error if base_error and other_error else None
    changes = []
    for index, state in enumerate(base.model.states):
        ratio = interval = std = None
        if not any(each.fit.bases[index].endswith("-reached") for each in (base, other)):
            ratio = other.fit.medians[index] / base.fit.medians[index]
        if ratio and error:
            factor, std = error.interval_factors[index], error.log_median_stds[index]
            interval = (ratio / factor, ratio * factor)
        significant = not interval[0] <= 1 <= interval[1] if interval else None
        changes.append(
            MedianChange(
                state=state.name,
                ratio=ratio,
                ratio_interval=interval,
                sampling_error=std,
                significant=significant,
            )
        )
    return changes


KIND = JobKind(
    SensitivityRequest,
    SensitivityResult,
    Steps(_check, _plan, _run, _combine, _extend),
    title="Sensitivity of the curves",
    assumptions=["The variants share the base's random numbers.", PLANE_FRAME],
    uses=lambda request: [monte_carlo.METHOD],
)
