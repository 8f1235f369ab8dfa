"""A Monte Carlo case with its defaults filled in."""

from collections.abc import Sequence
from functools import partial
from typing import Final

from fragilis.damage.building_scales import scale_for, usual_damage
from fragilis.damage.scales import DamageScale
from fragilis.errors import InputError
from fragilis.methods.base import FragilityCase
from fragilis.methods.monte_carlo.options import DEFAULT_SAMPLES, MOST_SAMPLES, MonteCarloOptions
from fragilis.motion.generators import GeneratorSpec, KanaiTajimiArma, source_records
from fragilis.motion.records import Record
from fragilis.simulation.earthquakes import site_under
from fragilis.simulation.ensemble import Ensemble
from fragilis.steps import Inputs
from fragilis.structure.population import default_intensity

Case = FragilityCase[MonteCarloOptions]
DEFAULT_DAMAGE: Final = "park-ang"
HYPERCUBE, FIRST_ROUND = 25, 50
"""A job with a precision begins with so many samples, and adds them in whole Latin hypercubes."""


def intensity_of(case: Case) -> str:
    return case.options.intensity or default_intensity(case.building)


def scale_of(case: Case) -> DamageScale:
    return scale_for(case.damage or usual_damage(case.building, DEFAULT_DAMAGE), case.building)


def motions_of(options: MonteCarloOptions, inputs: Inputs) -> tuple[GeneratorSpec | None, Sequence[Record]]:
    """The generator, if motions are synthetic, and the records that are used or imitated."""
    if options.stripes:
        return None, min((inputs.several(Record, stripe.records) for stripe in options.stripes), key=len)
    if options.records:
        return None, inputs.several(Record, options.records)
    generator = options.generator or KanaiTajimiArma()
    return generator, source_records(generator, partial(inputs.several, Record))


def open_ensemble(case: Case, inputs: Inputs) -> Ensemble:
    generator, records = motions_of(case.options, inputs)
    stripes = {stripe.level: inputs.several(Record, stripe.records) for stripe in case.options.stripes or ()}
    usual = FIRST_ROUND if case.options.precision else DEFAULT_SAMPLES
    samples = case.options.samples or (usual if generator else max(map(len, [records, *stripes.values()])))
    if not 1 <= samples <= MOST_SAMPLES:
        raise InputError(f"method.records: a job takes 1 to {MOST_SAMPLES:,} records, not {samples:,}")
    return Ensemble(
        building=case.building,
        design_soil=case.soil,
        site=site_under(case.soil, case.options.earthquake),
        scale=scale_of(case),
        intensity=intensity_of(case),
        generator=generator,
        records=records,
        samples=samples,
        time_step=case.options.time_step,
        seed=case.seed,
        stripes=stripes,
        hypercube=HYPERCUBE if case.options.precision else None,
    )
