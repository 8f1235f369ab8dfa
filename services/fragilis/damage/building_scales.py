"""A scale as it applies to one building. It stands apart so that models need not load the structure."""

from fragilis.damage.scales import DamageScale, DamageSpec, resolve_damage
from fragilis.errors import InputError
from fragilis.structure.population import detailing_of, hazus_level, storeys_of
from fragilis.structure.stock.specs import BuildingSpec, unwrap
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec


def scale_for(spec: DamageSpec, building: BuildingSpec) -> DamageScale:
    return resolve_damage(spec, storeys_of(building), hazus_level(building) or detailing_of(building))


def usual_damage(building: BuildingSpec, otherwise: DamageSpec) -> DamageSpec:
    """The scale of a time-history job that names none: a taxonomy class is graded as surveyors grade it."""
    return "ems-98" if isinstance(unwrap(building), TaxonomySpec) else otherwise


def drift_scale(
    damage: DamageSpec | None, building: BuildingSpec, method: str, own_states: str
) -> DamageScale | None:
    """The scale asked for, or None for the method's `own_states`. Refuses one that is not of drift."""
    if damage is None:
        return None
    scale = scale_for(damage, building)
    if scale.measure not in ("storey-drift", "roof-drift"):
        raise InputError(
            f"damage: {method} cannot give {scale.measure}. It can give its own states, {own_states} "
            "(leave damage out), the scales fema-356 and hazus, and your own states of storey-drift or "
            "roof-drift"
        )
    return scale
