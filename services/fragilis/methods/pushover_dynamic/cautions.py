"""Warnings about a `pushover-dynamic` model."""

import numpy as np

from fragilis.curves.model import FragilityModel
from fragilis.methods.pushover_dynamic.family import Case, PushedFrame, central_building
from fragilis.methods.pushover_dynamic.summary import Family, family_statistics
from fragilis.structure.pushover.fema356 import conforming_columns
from fragilis.structure.stock.modelling import HingeSpec
from fragilis.structure.stock.specs import unwrap

POOR_FIT = 0.15
"""The difference in probability between a curve and its points that is pointed out. Our choice."""


def cautions(
    case: Case, family: Family, central: PushedFrame, model: FragilityModel, unconverged: int
) -> list[str]:
    found = [
        "Every motion matches one spectrum, so the betas leave out most of the scatter between earthquakes "
        "of the same PGA."
    ]
    if unwrap(case.building).hinge != HingeSpec():
        found.append("The building's hinge options were not used: this method has the hinges of FEMA 356.")
    hinges = central.condensed.hinges
    if brittle := int(hinges.shear_critical.sum()) // 2:
        found.append(f"{brittle} members of the central frame fail in shear before they yield in flexure.")
    conforming = conforming_columns(central_building(case))
    if not conforming.all():
        found.append(
            f"{(~conforming).sum()} of the central frame's {conforming.size} columns have hoops that do not "
            "conform to FEMA 356, so they lose their strength at a plastic rotation of 0.006 or less. Tested "
            "columns often last several times as long: monte-carlo may give far higher medians."
        )
    if fallen := family.capacities.count(None):
        found.append(f"{fallen} frames cannot carry their own weight, and count as collapsed at every level.")
    if unconverged:
        found.append(f"{unconverged} time histories did not converge, and count as collapses.")
    typical, least = family_statistics(family).median, case.options.limits.least_ductility
    if not family.scale and (ductility := typical.ultimate_drift / typical.yield_drift) < least:
        found.append(
            f"The frames' ductility is {ductility:.1f}, and below {least:.1f} the thesis's shares put life "
            "safety before yield. That limit was raised to the yield drift, and collapse prevention with it."
        )
    misfits = np.abs(model.exceedance(family.levels) - family.probabilities(family.everyone)).max(axis=0)
    for state, misfit in zip(model.states, misfits, strict=True):
        if state.extrapolated:
            found.append(
                f"The probability of {state.name} never crosses one half at these levels; widen them."
            )
        elif misfit > POOR_FIT:
            found.append(
                f"The curve of {state.name} misses one of its points by {misfit:.2f} in probability."
            )
    return found
