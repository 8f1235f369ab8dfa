"""The warnings of a Monte Carlo model."""

import numpy as np

from fragilis.curves.model import State
from fragilis.methods.monte_carlo.working import MonteCarloState
from fragilis.motion.measures import parse_measure
from fragilis.motion.spectra import coarse_step_warnings
from fragilis.simulation.ensemble import Ensemble
from fragilis.simulation.runs import Runs
from fragilis.structure.solver import COLLAPSE_DRIFT

FEW_MOTIONS = 20
POOR_FIT = 0.1

_ABOUT_BASIS = {
    "never-reached": "no analysis reached {name!r}: its median is only the least that they allow. "
    "Run higher levels",
    "always-reached": "every analysis reached {name!r}: its median is only the greatest that they allow. "
    "Run lower levels",
    "assumed-beta": "the analyses do not fix the beta of {name!r}, so {beta:.2g} is assumed. "
    "Run more levels or samples",
    "steep": "the curve of {name!r} rises between neighbouring levels, so its beta of {beta:.2g} only "
    "reflects their spacing. Run closer levels or more samples",
}


def state_warnings(ensemble: Ensemble, states: list[State], checks: list[MonteCarloState]) -> list[str]:
    """Curves that the analyses do not bear out."""
    warnings = []
    noise = 1.36 / np.sqrt(ensemble.motion_numbers.max() + 1)
    for state, check in zip(states, checks, strict=True):
        if check.basis in _ABOUT_BASIS:
            warnings.append(_ABOUT_BASIS[check.basis].format(name=state.name, beta=state.beta))
        if state.extrapolated and not check.basis.endswith("-reached"):
            warnings.append(f"the median of {state.name!r} lies outside the levels that were run")
        if ensemble.scale.measure.endswith("-drift") and (state.threshold or 0) > COLLAPSE_DRIFT:
            warnings.append(
                f"{state.name!r} stands for collapse, which ends a run at {COLLAPSE_DRIFT:.0%} drift"
            )
        if check.largest_misfit > max(POOR_FIT, noise):
            warnings.append(
                f"a lognormal curve fits {state.name!r} poorly: "
                f"it misses the simulated probability by up to {check.largest_misfit:.2f}"
            )
    return warnings


def precision_warnings(precision: float | None, samples: int, checks: list[MonteCarloState]) -> list[str]:
    """States that the limit on samples, or the spacing of the levels, left less certain than was asked."""
    return [
        f"the median of {check.name!r} has a sampling error of {check.sampling_error:.3f} after {samples:,} "
        f"samples, above the precision of {precision:g} that was asked for"
        for check in checks
        if precision and (check.sampling_error or 0) > precision
    ]


def run_warnings(ensemble: Ensemble, runs: Runs) -> list[str]:
    """Analyses that gave no ordinary result."""
    warnings = []
    if unconverged := int(np.isnan(runs.damage).sum()):
        warnings.append(
            f"{unconverged} of {runs.analyses} analyses did not converge and are left out of the counts; "
            "if they were near collapse, the curves are too low. Try a shorter time_step"
        )
    if unstable := int(np.isnan(runs.period[:, 0]).sum()):
        warnings.append(
            f"{unstable} of {ensemble.samples} sampled frames cannot carry their own weight, "
            "and count as collapsed at every level"
        )
    return warnings


def motion_warnings(ensemble: Ensemble) -> list[str]:
    """Motions that leave part of the scatter out."""
    warnings = []
    if ensemble.stripes:
        if len({min(len(each), ensemble.samples) for each in ensemble.stripes.values()}) > 1:
            warnings.append("the stripes have different numbers of records, so the smaller sets repeat some")
        return warnings + [text for each in ensemble.by_level.values() for text in motion_warnings(each)]
    motions = min(len(ensemble.records) or ensemble.samples, ensemble.samples)
    if motions == 1:
        warnings.append("one motion was used: the betas and intervals hold no record-to-record scatter")
    elif motions < FEW_MOTIONS:
        warnings.append(f"only {motions} motions were used: the betas and intervals are rough")
    if ensemble.samples < len(ensemble.records):
        warnings.append(f"only the first {ensemble.samples} of the {len(ensemble.records)} records were used")
    if ensemble.generator and ensemble.generator.name == "matched-spectrum":
        warnings.append(
            "all motions match one spectrum, so the betas leave out the scatter of spectral shape"
        )
    if ensemble.generator is None and (periods := parse_measure(ensemble.intensity).periods):
        warnings += coarse_step_warnings(ensemble.records[: ensemble.samples], periods[0], ensemble.intensity)
    if ensemble.site.target:
        warnings += ensemble.site.target.cautions
    if ensemble.intensity == "MMI":
        warnings.append(
            "MMI is taken from each motion's PGV by Worden et al. (2012), "
            "without that relation's scatter and beyond its range above IX"
        )
    return warnings


def building_warnings(ensemble: Ensemble) -> list[str]:
    """Parts of the building that the damage measure or the records do not serve."""
    warnings, measure = [], ensemble.scale.measure
    if any(each.frame.has_panels for each in ensemble.nominal) and measure != "ems-98":
        warnings.append(
            f"{measure} does not grade the infill, whose damage is most of what is seen and paid for in the "
            "first states; ems-98 does"
        )
        if ensemble.scale.name.startswith("hazus"):
            warnings.append(
                "the Hazus drifts are those of bare frames (C1); an infilled frame is damaged at smaller "
                "ones, so these curves understate its damage"
            )
    alone = sum(place == partner for place, partner in enumerate(ensemble.partners[: ensemble.samples]))
    if alone and len(ensemble.nominal) > 1 and ensemble.generator is None:
        warnings.append(
            f"{alone} of the records have no known second component, so each shook both "
            "directions. That understates the damage of the worse"
        )
    return warnings
