"""Which analyses a Monte Carlo job runs, round by round. A sensitivity job plans all its variants as one."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragilis.curves.fits.balancing import Balance, balance
from fragilis.methods.monte_carlo.case import FIRST_ROUND, HYPERCUBE
from fragilis.methods.monte_carlo.options import DEFAULT_LEVELS, MOST_SAMPLES, MonteCarloOptions
from fragilis.methods.monte_carlo.summary import Analysed, fit_runs
from fragilis.motion.generators import parameter_scores
from fragilis.motion.intensity import amplitude
from fragilis.simulation.ensemble import Ensemble
from fragilis.simulation.levels import PILOT_RUNS, choose_levels, run_pilot
from fragilis.simulation.runs import gather, plan_chunks, run_chunk
from fragilis.simulation.search import USUAL_RUNS, Guide
from fragilis.steps import AHEAD, Chunk, Part

FEWEST_BALANCED = 40
SAMPLES_PER_VARIABLE = 3
"""With fewer, weights would be too uneven to gain anything. Our choices."""
_USUAL_SCATTER = 0.3
"""The sampling error times the root of the samples. It only estimates the cost."""
_MOST_GROWTH = 4
"""A round multiplies the samples by at most this, since an error from few samples is itself rough."""


def is_sparing(ensemble: Ensemble, options: MonteCarloOptions) -> bool:
    """Whether samples are run only where they must be. Real records break the search's rule more often."""
    return options.levels is None and ensemble.generator is not None and ensemble.scales_its_motions


def check(ensembles: Sequence[Ensemble], options: MonteCarloOptions) -> float:
    """Refuse what cannot run, or give the cost in core-seconds."""
    levels, seconds = options.levels or DEFAULT_LEVELS, 0.0
    for ensemble in ensembles:
        ensemble.check()
        if isinstance(levels, list):
            amplitude(ensemble.intensity, levels[-1])
        runs, pilot = (len(levels), 0) if isinstance(levels, list) else (levels, PILOT_RUNS)
        set_up, per_run = ensemble.costs()
        per_sample = set_up + per_run * (USUAL_RUNS if is_sparing(ensemble, options) else runs)
        seconds += _expected_samples(ensemble, options) * per_sample + pilot * per_run
    return seconds


def _expected_samples(ensemble: Ensemble, options: MonteCarloOptions) -> float:
    if options.precision is None:
        return ensemble.samples
    return float(np.clip((_USUAL_SCATTER / options.precision) ** 2, FIRST_ROUND, MOST_SAMPLES))


def first_round(ensembles: Sequence[Ensemble], options: MonteCarloOptions) -> list[Chunk]:
    levels = options.levels or DEFAULT_LEVELS
    guides: list[Guide | None] = [None] * len(ensembles)
    if isinstance(levels, int):
        pilots = [run_pilot(ensemble) for ensemble in ensembles]
        levels = choose_levels(pilots, levels)
        for study, (ensemble, pilot) in enumerate(zip(ensembles, pilots, strict=True)):
            if is_sparing(ensemble, options):
                guides[study] = pilot.guide(levels[0])
    return _round(ensembles, levels, guides, 0, _expected_samples(ensembles[0], options))


def next_round(
    ensembles: Sequence[Ensemble], options: MonteCarloOptions, parts: Sequence[Part]
) -> list[Chunk]:
    """More samples, until the precision is reached. How many follows from the seed alone."""
    if options.precision is None:
        return []
    studies = [analysed(ensembles, options, parts, study) for study in range(len(ensembles))]
    done = studies[0].ensemble.samples
    wanted = min(done * (max(map(_reducible_error, studies)) / options.precision) ** 2, MOST_SAMPLES)
    if wanted <= done:
        return []
    samples = HYPERCUBE * math.ceil(min(wanted, _MOST_GROWTH * done) / HYPERCUBE)
    stored = {part["study"]: part["guide"] for part in parts}
    guides = [Guide(*stored[study]) if stored[study] else None for study in range(len(ensembles))]
    larger = [replace(ensemble, samples=samples) for ensemble in ensembles]
    return _round(larger, studies[0].levels.tolist(), guides, done, wanted)


def _round(
    ensembles: Sequence[Ensemble], levels: list[float], guides: list[Guide | None], done: int, expected: float
) -> list[Chunk]:
    ahead = max(expected - ensembles[0].samples, 0) / (ensembles[0].samples - done)
    return [
        chunk | {"study": study, AHEAD: ahead}
        for study, (ensemble, guide) in enumerate(zip(ensembles, guides, strict=True))
        for chunk in plan_chunks(ensemble, levels, guide, done)
    ]


def _reducible_error(study: Analysed) -> float:
    """The largest of any median. That from the spacing of the levels is left out: no sample lessens it."""
    _, fit, error = fit_runs(study)
    assert error
    stds = replace(error, grid_variances=0 * error.grid_variances).log_median_stds
    return float(stds[[not basis.endswith("-reached") for basis in fit.bases]].max(initial=0.0))


def run(ensembles: Sequence[Ensemble], chunk: Chunk) -> Part:
    return run_chunk(ensembles[chunk["study"]], chunk)


def analysed(
    ensembles: Sequence[Ensemble], options: MonteCarloOptions, parts: Sequence[Part], study: int = 0
) -> Analysed:
    """All that the rounds so far have found of one ensemble."""
    own = [part for part in parts if part["study"] == study]
    ensemble = replace(ensembles[study], samples=max(part["samples"][1] for part in own))
    variables = sorted({name for part in own for name in part["variables"]})
    weights = _balance(ensemble, variables) if is_sparing(ensemble, options) else None
    return Analysed(ensemble, *gather(ensemble, own), weights, options.precision)


def _balance(ensemble: Ensemble, variables: list[str]) -> Balance | None:
    """On the motions' parameters, and with samples enough on the buildings' variables too.

    The hypercube has all but balanced the latter. They are there to stay so, and for the error to know it.
    """
    if ensemble.samples < FEWEST_BALANCED or ensemble.records or ensemble.generator is None:
        return None
    samples = range(ensemble.samples)
    rows = [parameter_scores(ensemble.generator, ensemble.seed, index) for index in samples]
    choices = [np.array(rows)]
    if ensemble.samples >= SAMPLES_PER_VARIABLE * (len(rows[0]) + len(variables)):
        fractiles = np.array(
            [[point(name) for name in variables] for point in map(ensemble.fractiles, samples)]
        )
        choices.insert(0, np.column_stack([rows, np.sqrt(12) * (fractiles - 0.5)]))
    return next(filter(None, (balance(scores) for scores in choices if scores.size)), None)
