"""The `capacity-spectrum` method: its options, its working and its steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from pydantic import ConfigDict, Field

from fragilis.curves.model import State
from fragilis.damage.building_scales import drift_scale
from fragilis.damage.scales import DamageScale
from fragilis.errors import AnalysisError, InputError
from fragilis.methods.base import Derivation, FragilityCase, Method
from fragilis.methods.capacity_spectrum.assessment import (
    CAPACITY_BETA,
    COLLAPSE,
    FIRST_YIELD,
    RESPONSE_BETA,
    Capacity,
    CapacityPoint,
    find_capacities,
    limit_states,
    weakest,
)
from fragilis.methods.capacity_spectrum.cautions import cautions
from fragilis.methods.capacity_spectrum.risk import (
    HazardSpec,
    LimitStateRisk,
    limit_state_risk,
    resolve_hazard,
)
from fragilis.methods.computed_curves import curve_model, has_measured_strengths, one_chunk
from fragilis.methods.random_vibration.strengths import mean_materials
from fragilis.motion.soils import resolve_soil
from fragilis.schema import Request, Result
from fragilis.steps import Chunk, Inputs, Part, Steps
from fragilis.structure.building import Building
from fragilis.structure.codes.seaoc_1990 import code_period, site_coefficient
from fragilis.structure.population import detailing_of, nominal_building, nominal_frame
from fragilis.structure.pushover.analysis import push_seconds
from fragilis.structure.pushover.interaction import interaction_of
from fragilis.structure.pushover.plastic_frame import cracked, perfectly_plastic, plastic_frame
from fragilis.structure.pushover.spectrum import behaviour_of
from fragilis.structure.pushover.working import PushoverWorking, describe_pushover
from fragilis.structure.solver import CondensedFrame, condense
from fragilis.structure.stock.specs import FrameByProperties, unwrap
from fragilis.units import G

NAME = "capacity-spectrum"
CITATION = "Hwang and Hsu (1991), NCEER-91-0023, Section 6"


class CapacitySpectrumOptions(Request):
    """One pushover against a code spectrum: lognormal curves of first yield and of the mechanism, by PGA."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"name": NAME, "hazard": {"design_pga": 0.4}}]})

    name: Literal["capacity-spectrum"] = "capacity-spectrum"
    hazard: HazardSpec | None = None
    """With a hazard curve, the working also gives annual probabilities and the yield and collapse indices."""
    site_coefficient: float | None = Field(default=None, ge=0.5, le=2.5)
    """S of the spectrum. If left out, it is 1.0 from a Vs30 of 760 m/s, 1.2 from 360, 1.5 from 180, and 2.0
    below that. The pairing is our assumption."""
    stiffness: Literal["gross", "cracked"] | None = None
    """If left out, it is `gross` for the method's own states, as in Hwang and Hsu (1991), and `cracked` for
    states of drift. `cracked` is half the gross EI, and up to 0.7 of it in heavily loaded columns."""
    axial_interaction: bool = True
    """Whether each column's strength follows its axial load during the push."""
    capacity_beta: float = Field(default=CAPACITY_BETA, ge=0.01, le=2)
    """The log standard deviation of the capacity."""
    response_beta: float = Field(default=RESPONSE_BETA, ge=0.01, le=2)
    """The log standard deviation of the demand at a given PGA."""

    @property
    def beta(self) -> float:
        """Eq. 6.5."""
        return float(np.hypot(self.capacity_beta, self.response_beta))


class CapacitySpectrumWorking(Result):
    """The pushover, the capacity spectrum and the demand behind each curve."""

    method: Literal["capacity-spectrum"] = "capacity-spectrum"
    weight: float
    """N."""
    concrete_strength: float | None
    """The mean strength that was used, Pa. None for a frame given by its properties."""
    steel_strength: float | None
    site_coefficient: float
    code_period: float
    """s. It sets how the forces vary with height."""
    elastic_period: float
    mass_fraction: float
    """The first mode's effective mass over the whole."""
    roof_participation: float
    """Roof displacement over spectral displacement."""
    pushovers: list[PushoverWorking]
    """One for a symmetric frame; otherwise one each way."""
    first_yield: CapacityPoint | None
    """None where gravity alone forms a hinge."""
    collapse: CapacityPoint
    states: list[CapacityPoint]
    """The point of each of the model's states."""
    risk: LimitStateRisk | None
    """None without a `hazard`."""


Case = FragilityCase[CapacitySpectrumOptions]


@dataclass(frozen=True, eq=False)
class _Subject:
    scale: DamageScale | None
    building: Building | None
    """With mean strengths. None for a frame given by its properties."""
    condensed: CondensedFrame


def _scale(case: Case) -> DamageScale | None:
    return drift_scale(case.damage, case.building, NAME, f"{FIRST_YIELD} and {COLLAPSE}")


def _subject(case: Case) -> _Subject:
    scale = _scale(case)
    if isinstance(unwrap(case.building), FrameByProperties):
        if case.options.stiffness:
            raise InputError(
                "method.stiffness: a frame given by its properties keeps its own EI; leave this out"
            )
        return _Subject(scale, None, condense(perfectly_plastic(nominal_frame(case.building, case.soil))))
    building = nominal_building(case.building, case.soil)
    if not has_measured_strengths(case.building):
        building = replace(building, materials=mean_materials(building.materials))
    frame = plastic_frame(building)
    if (case.options.stiffness or ("cracked" if scale else "gross")) == "cracked":
        frame = cracked(frame, building)
    return _Subject(scale, building, condense(frame))


def _gravity_yields() -> InputError:
    return InputError(
        "building: a hinge forms under gravity alone, so first-yield has no curve. Check the loads and the "
        "beams' top steel, or ask for states of storey-drift or roof-drift"
    )


def _axes(case: Case) -> tuple[str, list[str]]:
    scale = _scale(case)
    return "PGA", list(scale.states) if scale else [FIRST_YIELD, COLLAPSE]


def _check(case: Case, inputs: Inputs) -> float:
    subject = _subject(case)
    if not subject.scale and subject.condensed.under_gravity.hinges["rotation"].any():
        raise _gravity_yields()
    return 2 * push_seconds(subject.condensed.frame.storeys, subject.condensed.frame.bays)


def _run(case: Case, inputs: Inputs, chunk: Chunk) -> Part:
    subject, options = _subject(case), case.options
    building, frame = subject.building, subject.condensed.frame
    site = options.site_coefficient or site_coefficient(resolve_soil(case.soil).vs30)
    interaction = interaction_of(building) if building and options.axial_interaction else None
    capacities = find_capacities(subject.condensed, interaction, site, go_on=subject.scale is not None)
    first_yield, collapse = limit_states(capacities)
    if subject.scale:
        states = _drift_points(case, subject.scale, capacities)
    elif first_yield:
        states = [first_yield, collapse]
    else:
        raise _gravity_yields()
    yield_median = first_yield.median if first_yield else None
    hazard = resolve_hazard(options.hazard) if options.hazard else None
    working = CapacitySpectrumWorking(
        weight=G * frame.floor_masses.sum(),
        concrete_strength=building.materials.concrete_strength if building else None,
        steel_strength=building.materials.steel_strength if building else None,
        site_coefficient=site,
        code_period=code_period(frame.storey_heights.sum()),
        elastic_period=subject.condensed.periods[0],
        mass_fraction=capacities[0].spectrum.mass_fraction,
        roof_participation=capacities[0].spectrum.roof_participation,
        pushovers=[describe_pushover(each.curve, each.spectrum, each.sign) for each in capacities],
        first_yield=first_yield,
        collapse=collapse,
        states=states,
        risk=limit_state_risk(hazard, yield_median, collapse.median, options.beta) if hazard else None,
    )
    warnings = cautions(building, frame, capacities, collapse, states)
    if hazard:
        warnings += hazard.cautions(yield_median or collapse.median, options.beta)
    return {"working": working.model_dump(mode="json"), "warnings": warnings}


def _drift_points(case: Case, scale: DamageScale, capacities: list[Capacity]) -> list[CapacityPoint]:
    behaviour = behaviour_of(detailing_of(case.building))
    return [
        weakest([capacity.at_drift(state, scale.measure, threshold, behaviour) for capacity in capacities])
        for state, threshold in zip(scale.states, scale.thresholds, strict=True)
    ]


def _combine(case: Case, inputs: Inputs, parts: Sequence[Part]) -> Derivation:
    working, scale = CapacitySpectrumWorking.model_validate(parts[0]["working"]), _scale(case)
    medians = np.maximum.accumulate([point.median for point in working.states])
    if not 1e-4 <= medians[0] <= medians[-1] <= 100:
        raise AnalysisError(
            f"the median PGAs run from {medians[0]:.2g} to {medians[-1]:.2g} g, which is no real frame; "
            "check the units of its strengths, masses and drifts"
        )
    states = [
        State(
            name=point.state,
            median=median,
            beta=case.options.beta,
            threshold=scale.thresholds[index] if scale else None,
            extrapolated=point.roof_displacement > working.collapse.roof_displacement and scale is not None,
        )
        for index, (point, median) in enumerate(zip(working.states, medians, strict=True))
    ]
    model = curve_model(case, states, parts[0]["warnings"], CITATION, scale.measure if scale else None)
    return Derivation(model=model, analyses=len(working.pushovers), working=working)


METHOD = Method(
    CapacitySpectrumOptions,
    CapacitySpectrumWorking,
    Steps(_check, one_chunk, _run, _combine),
    _axes,
    title="Capacity spectrum",
    bare_because="its limit states are the first hinge and the mechanism of a ductile frame, which such a "
    "building does not reach intact",
    assumptions=[
        "Capacity spectrum (Hwang and Hsu 1991): one static pushover stands for the frame, and is compared "
        "with a damped response spectrum. Higher modes and cyclic damage are left out."
    ],
)
