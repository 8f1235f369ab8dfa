"""The steps of the `pushover-dynamic` method. A chunk pushes and shakes a few frames of the family."""

from collections.abc import Sequence

import numpy as np

from fragilis.curves.model import FragilityModel, Provenance
from fragilis.damage.building_scales import drift_scale
from fragilis.damage.scales import DamageScale
from fragilis.errors import AnalysisError
from fragilis.methods.base import Derivation, Method
from fragilis.methods.pushover_dynamic import summary
from fragilis.methods.pushover_dynamic.cautions import cautions
from fragilis.methods.pushover_dynamic.central_frame import (
    LEVELS,
    Limits,
    as_roof_drifts,
    bilinear_capacity,
    covering_levels,
    describe_central_frame,
)
from fragilis.methods.pushover_dynamic.exceedance import STATES, drift_limits
from fragilis.methods.pushover_dynamic.family import (
    Case,
    PushedFrame,
    central_building,
    check_family,
    family_member,
    prepare,
    push_building,
)
from fragilis.methods.pushover_dynamic.options import PushoverDynamicOptions
from fragilis.methods.pushover_dynamic.working import BilinearCapacity, PushoverDynamicWorking
from fragilis.motion.components import GEOMETRIC_MEAN
from fragilis.motion.intensity import measure
from fragilis.motion.soils import resolve_soil
from fragilis.simulation.ensemble import shake
from fragilis.steps import Chunk, Inputs, Part, Plot, Steps
from fragilis.structure.assumptions import assumptions
from fragilis.structure.codes.is_1893 import SoilType, is1893_motion, is1893_spectrum, soil_type_of
from fragilis.structure.population import detailing_of
from fragilis.structure.pushover.analysis import count_hinges, push_seconds
from fragilis.structure.pushover.spectrum import behaviour_of
from fragilis.structure.solver import CondensedFrame, UnstableFrameError, default_time_step
from fragilis.structure.stock.specs import ClassSpec, unwrap

NAME = "pushover-dynamic"
CITATION = "Choudhury, thesis, Delhi Technological University, Chapters 3 and 4"
MOST_UNCONVERGED = 0.05
_CHUNK_SECONDS = 2.0


def _scale(case: Case) -> DamageScale | None:
    return drift_scale(case.damage, case.building, NAME, ", ".join(STATES))


def _soil_type(case: Case) -> SoilType:
    return case.options.soil_type or soil_type_of(resolve_soil(case.soil))


def _axes(case: Case) -> tuple[str, list[str]]:
    scale = _scale(case)
    return "PGA", list(scale.states if scale else STATES)


def _seconds_per_frame(case: Case, condensed: CondensedFrame) -> float:
    storeys, bays = condensed.frame.storeys, condensed.frame.bays
    per_history = 3e-6 * count_hinges(storeys, bays) / default_time_step(condensed)
    levels = len(case.options.levels) if case.options.levels else LEVELS
    return 0.03 + 2 * push_seconds(storeys, bays) + levels * per_history


def _check(case: Case, inputs: Inputs) -> float:
    _scale(case)
    check_family(case)
    building = central_building(case)
    count_hinges(len(building.storey_heights), len(building.bay_widths))
    return 1 + case.options.samples * _seconds_per_frame(case, prepare(case, building)[0])


def _plan(case: Case, inputs: Inputs) -> list[Chunk]:
    central, scale, options = push_building(case, central_building(case)), _scale(case), case.options
    if scale:
        roof_drifts = as_roof_drifts(central, scale.measure, np.array(scale.thresholds))
    else:
        capacity = bilinear_capacity(central)
        roof_drifts = drift_limits(capacity.yield_drift, capacity.ultimate_drift, options.limits)
    levels = options.levels or covering_levels(central, is1893_spectrum(_soil_type(case)), roof_drifts)
    size = max(int(_CHUNK_SECONDS / _seconds_per_frame(case, central.condensed)), 1)
    return [
        {"start": start, "stop": min(start + size, options.samples), "levels": levels}
        for start in range(0, options.samples, size)
    ]


def _run(case: Case, inputs: Inputs, chunk: Chunk) -> Part:
    scale, levels = _scale(case), chunk["levels"]
    drift = scale.measure if scale else "roof-drift"
    capacities, drifts, peaks = [], [], []
    for index in range(chunk["start"], chunk["stop"]):
        motion, pushed = is1893_motion(_soil_type(case), case.seed, index), _push_member(case, index)
        capacities.append(bilinear_capacity(pushed).model_dump() if pushed else None)
        drifts.append(
            [
                shake(pushed.condensed, motion.scaled(level), drift).damage if pushed else np.inf
                for level in levels
            ]
        )
        peaks.append(measure(motion, "PGA"))
    return {"levels": levels, "capacities": capacities, "drifts": np.array(drifts), "peaks": np.array(peaks)}


def _push_member(case: Case, index: int) -> PushedFrame | None:
    try:
        return push_building(case, family_member(case, index))
    except UnstableFrameError:
        return None


def _gather(case: Case, parts: Sequence[Part]) -> tuple[summary.Family, int]:
    """The family, and how many of its time histories did not converge."""
    capacities = [BilinearCapacity(**each) if each else None for part in parts for each in part["capacities"]]
    drifts = np.concatenate([part["drifts"] for part in parts])
    lost = np.isnan(drifts)
    if 2 * capacities.count(None) > len(capacities):
        raise AnalysisError("most of the sampled frames cannot carry their own weight; check the loads")
    if lost.mean() > MOST_UNCONVERGED:
        raise AnalysisError(
            f"{lost.sum()} of {lost.size} time histories did not converge, too many to trust the rest"
        )
    levels = np.array(parts[0]["levels"])
    return summary.Family(
        case.options, _scale(case), capacities, levels, np.where(lost, np.inf, drifts)
    ), int(lost.sum())


def _combine(case: Case, inputs: Inputs, parts: Sequence[Part]) -> Derivation:
    family, unconverged = _gather(case, parts)
    central, given = push_building(case, central_building(case)), unwrap(case.building)
    states, draws = summary.fit_states(family, case.seed)
    drift = family.scale.measure if family.scale else "roof-drift"
    model = FragilityModel(
        name=case.name,
        intensity="PGA",
        component=GEOMETRIC_MEAN,
        states=states,
        building_class=given.name if isinstance(given, ClassSpec) else None,
        damage_measure=drift,
        simulated=summary.counted_points(family),
        level_damage=summary.level_damage(family),
        draws=draws,
        provenance=Provenance(source=NAME, citation=CITATION),
    )
    warnings = cautions(case, family, central, model, unconverged) + assumptions(case.building, case.soil)
    limits = Limits(family.state_names, as_roof_drifts(central, drift, family.thresholds(family.everyone)))
    demand = is1893_spectrum(_soil_type(case), case.options.performance_pga)
    working = PushoverDynamicWorking(
        soil_type=_soil_type(case),
        distribution=case.options.distribution,
        frames=family.capacities,
        statistics=summary.family_statistics(family),
        limits=dict(zip(STATES, family.own_limits(family.everyone).tolist(), strict=True)),
        levels=summary.drift_levels(family),
        recorded_pga_ratio=np.concatenate([part["peaks"] for part in parts]).mean(),
        central_frame=describe_central_frame(
            central, demand, behaviour_of(detailing_of(case.building)), limits
        ),
    )
    standing = len(family.capacities) - family.capacities.count(None)
    return Derivation(
        model=model.model_copy(update={"warnings": warnings}),
        analyses=standing * (1 + len(family.levels)) + 1,
        working=working,
    )


METHOD = Method(
    PushoverDynamicOptions,
    PushoverDynamicWorking,
    Steps(_check, _plan, _run, _combine),
    _axes,
    title="Pushover and time histories",
    needs_sections=True,
    bare_because="its hinges are FEMA 356's for conforming bars, and its drift limits come from a bilinear"
    " curve with no early drop in strength",
    assumptions=[
        "Pushover and dynamic analysis: a family of sampled frames is pushed and shaken, and the curves are "
        "fitted to the probability that the drift passes each state's limit."
    ],
    plots=[
        Plot(
            title="Median drift of the frames left standing",
            x="levels.pga",
            y="levels.median",
            x_label="PGA (g)",
            y_label="Peak drift (%)",
            y_factor=100,
        )
    ],
    main_options={"samples": "Frames sampled"},
    time_histories=True,
    sampled=True,
)
