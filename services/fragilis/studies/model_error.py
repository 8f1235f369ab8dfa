"""How wrong a derived model may be. Every method's model passes through `as_published`."""

from typing import Any

from fragilis.curves.model import FragilityModel, ModelError
from fragilis.curves.model_error import with_model_error
from fragilis.damage.scales import EMS_98
from fragilis.methods.base import FragilityCase
from fragilis.structure.stock.specs import unwrap
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec
from fragilis.studies.calibration import ANY_EARTHQUAKE, STATED_EARTHQUAKE, calibrate

FAMILY = "fragilis"
"""All the methods idealise buildings in the same way, so they are taken to err together."""

ASSUMED = ModelError(
    log_std=0.5,
    shared=1.0,
    family=FAMILY,
    basis="An assumption: no survey has measured the error for this kind of building and method.",
)


NOT_CALIBRATED = (
    "these curves are not calibrated, since the surveys grade damage by ems-98 alone. Uncalibrated classes "
    "have overstated the damage of real earthquakes"
)


def as_published(model: FragilityModel, case: FragilityCase[Any]) -> FragilityModel:
    """A method's own model, as users get it: a taxonomy class is calibrated, and all state their error."""
    if not isinstance(unwrap(case.building), TaxonomySpec):
        return with_model_error(model, ASSUMED)
    is_particular = any(getattr(case.options, name, None) for name in ("earthquake", "records", "stripes"))
    calibration = STATED_EARTHQUAKE if is_particular else ANY_EARTHQUAKE
    basis = "Estimated from the surveys of nine earthquakes, as the spread between earthquakes and places"
    if case.calibrated and model.damage_measure == EMS_98.measure:
        model, log_std = calibrate(model, calibration), calibration.model_error
    else:
        log_std, basis = calibration.raw_error, f"{basis}, with the bias of the uncalibrated curves"
        model = model.model_copy(update={"warnings": model.warnings + [NOT_CALIBRATED] * case.calibrated})
    return with_model_error(model, ModelError(log_std=log_std, shared=1.0, family=FAMILY, basis=f"{basis}."))
