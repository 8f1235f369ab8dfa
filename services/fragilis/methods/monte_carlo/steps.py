"""The Monte Carlo method as the steps of a job."""

from collections.abc import Sequence

from fragilis.methods.base import Derivation, Method
from fragilis.methods.monte_carlo import planning
from fragilis.methods.monte_carlo.case import DEFAULT_DAMAGE, Case, intensity_of, open_ensemble, scale_of
from fragilis.methods.monte_carlo.options import MonteCarloOptions
from fragilis.methods.monte_carlo.summary import summarise
from fragilis.methods.monte_carlo.working import MonteCarloWorking
from fragilis.steps import Chunk, Inputs, Part, Steps


def _check(case: Case, inputs: Inputs) -> float:
    return planning.check([open_ensemble(case, inputs)], case.options)


def _plan(case: Case, inputs: Inputs) -> list[Chunk]:
    return planning.first_round([open_ensemble(case, inputs)], case.options)


def _run(case: Case, inputs: Inputs, chunk: Chunk) -> Part:
    return planning.run([open_ensemble(case, inputs)], chunk)


def _extend(case: Case, inputs: Inputs, parts: Sequence[Part]) -> list[Chunk]:
    return planning.next_round([open_ensemble(case, inputs)], case.options, parts)


def _combine(case: Case, inputs: Inputs, parts: Sequence[Part]) -> Derivation:
    analysed = planning.analysed([open_ensemble(case, inputs)], case.options, parts)
    summary = summarise(analysed, case.name)
    return Derivation(model=summary.model, analyses=analysed.runs.analyses, working=summary.working)


def _axes(case: Case) -> tuple[str, list[str]]:
    return intensity_of(case), list(scale_of(case).states)


METHOD = Method(
    MonteCarloOptions,
    MonteCarloWorking,
    Steps(_check, _plan, _run, _combine, _extend),
    _axes,
    title="Monte Carlo",
    assumptions=[
        "Monte Carlo (Singhal and Kiremidjian 1997): sampled frames run through nonlinear time histories at "
        "rising levels of shaking, and lognormal curves are fitted to the shares that reach each state. "
        "Motions are scaled in amplitude only. The derived curves' intervals hold the error of the modelling "
        "as well as that of sampling."
    ],
    main_options={
        "samples": "Samples",
        "precision": "Precision",
        "levels": "Levels of shaking",
        "intensity": "Intensity measure",
        "records": "Ground motions",
    },
    default_damage=DEFAULT_DAMAGE,
    time_histories=True,
    sampled=True,
)
