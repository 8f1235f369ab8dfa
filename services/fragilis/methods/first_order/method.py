"""The first-order method as the steps of a job."""

from collections.abc import Sequence

from fragilis.damage.building_scales import drift_scale
from fragilis.damage.scales import DamageScale
from fragilis.errors import InputError
from fragilis.methods.base import Derivation, FragilityCase, Method
from fragilis.methods.computed_curves import curve_model, named_storeys, one_chunk, summary_warnings
from fragilis.methods.first_order.analysis import STATE, analyse
from fragilis.methods.first_order.options import FirstOrderOptions
from fragilis.methods.first_order.working import FirstOrderWorking
from fragilis.motion.soils import resolve_soil
from fragilis.steps import Chunk, Inputs, Part, Steps
from fragilis.structure.population import nominal_building
from fragilis.structure.stock.specs import FrameByProperties, unwrap

Case = FragilityCase[FirstOrderOptions]
CITATION = "Portillo and Ang (1976), University of Illinois, Structural Research Series 433"
STIFF_SOIL_VS30 = 300.0
"""Our limit, in m/s, for the stiff soils of the records behind the spectrum."""


def damage_scale(case: Case) -> DamageScale | None:
    """None for the method's own state. Refuses a building or a damage definition that it cannot serve."""
    if isinstance(unwrap(case.building), FrameByProperties):
        raise InputError(
            "building: first-order finds the scatter of each strength from the section and its bars, "
            "but this frame is given by its properties alone; give its sections, or use another method"
        )
    return drift_scale(case.damage, case.building, "first-order", STATE)


def axes(case: Case) -> tuple[str, list[str]]:
    scale = damage_scale(case)
    return "PGA", list(scale.states) if scale else [STATE]


def check(case: Case, inputs: Inputs) -> float:
    damage_scale(case)
    building = nominal_building(case.building, case.soil)
    return 0.05 + 0.002 * len(building.columns) * len(building.columns[0])


def run(case: Case, inputs: Inputs, chunk: Chunk) -> Part:
    return {"working": analyse(case, damage_scale(case)).model_dump(mode="json")}


def combine(case: Case, inputs: Inputs, parts: Sequence[Part]) -> Derivation:
    working, scale = FirstOrderWorking.model_validate(parts[0]["working"]), damage_scale(case)
    thresholds: Sequence[float | None] = scale.thresholds if scale else [None]
    states = [curve.as_state(limit) for curve, limit in zip(working.curves, thresholds, strict=True)]
    warnings = [
        *_member_warnings(working),
        *_range_warnings(case, working),
        *summary_warnings(working.curves),
    ]
    model = curve_model(case, states, warnings, CITATION, scale.measure if scale else None)
    return Derivation(model=model, analyses=1, working=working)


def _member_warnings(working: FirstOrderWorking) -> list[str]:
    warnings = []
    if working.weak_column_storeys:
        where = named_storeys(working.weak_column_storeys)
        warnings.append(
            f"Weak columns: in {where} a column is likely to yield before the beams at its joint."
        )
    medians = {
        (one.member, one.storey, one.position, one.mode): one.median_pga or float("inf")
        for one in working.members
    }
    for kind in ("column", "beam"):
        brittle = {
            storey
            for (member, storey, position, mode), median in medians.items()
            if member == kind and mode == "shear" and median < medians[member, storey, position, "flexure"]
        }
        if brittle:
            warnings.append(
                f"In {named_storeys(sorted(brittle))} a {kind} is likely to fail in shear before it yields."
            )
    return warnings


def _range_warnings(case: Case, working: FirstOrderWorking) -> list[str]:
    warnings = []
    if case.options.velocity_ratio is None and resolve_soil(case.soil).vs30 < STIFF_SOIL_VS30:
        warnings.append(
            "The spectrum is that of stiff soil, and understates the shaking of flexible frames on "
            "this one. Give method.velocity_ratio for the site."
        )
    if beyond := [curve.state for curve in working.curves if curve.median > working.first_failure.median]:
        warnings.append(
            f"The frame is no longer elastic at the median of {', '.join(beyond)}. Drift is taken as "
            "that of the linear frame, which misses soft storeys, loss of strength and P-Delta."
        )
    return warnings


METHOD = Method(
    FirstOrderOptions,
    FirstOrderWorking,
    Steps(check, one_chunk, run, combine),
    axes,
    title="First-order reliability",
    needs_sections=True,
    bare_because="it weighs the elastic forces in beams and columns against their strengths, and has no "
    "statistics for anything else",
    assumptions=[
        "First-order reliability (Portillo and Ang 1976): the frame is linear, so failure means first yield "
        "or first shear failure, not collapse."
    ],
)
