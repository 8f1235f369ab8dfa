"""Hazards: ShakeMaps, ground-motion fields, intensities at sites, and hazard curves."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends

from fragilis.formats.hazards import HazardOptions, read_hazard
from fragilis.formats.intake.reading import Detected
from fragilis.hazard.geography import Box
from fragilis.hazard.layers import HazardLayers, LayersQuery, layers_of
from fragilis.hazard.scenario_report import ScenarioReport
from fragilis.motion.components import Component
from fragilis_api.dependencies import Reader, Transaction
from fragilis_api.heavy.costs import heavy
from fragilis_api.resources import Summary, add_resource_routes
from fragilis_api.uploads import Upload, upload_of, upload_route
from fragilis_db.queries import hazards, resources
from fragilis_db.queries.hazards import KIND

router = APIRouter(prefix="/v1/hazards", tags=["hazards"])


class HazardSummary(Summary):
    """`count` is the number of sites or grid nodes."""

    kind: Literal["shakemap", "sites", "scenario", "fields", "curves"]
    measures: list[str]
    component: Component | None = None
    """The horizontal component of the shaking, where it is known."""
    sigmas: list[str]
    """The measures whose uncertainty is given."""
    events: int | None
    """The number of ground-motion fields."""
    bounds: Box
    """West, south, east, north."""
    scenario: ScenarioReport | None = None
    """What a scenario was made from, and what its stations showed."""
    detected: list[Detected] = []


@router.post("", **upload_route(HazardOptions))
def upload_hazard(
    upload: Annotated[Upload[HazardOptions], Depends(upload_of(HazardOptions))], session: Transaction
) -> HazardSummary:
    """A ShakeMap with its uncertainty, fields with their sites, intensities by site, or hazard curves."""
    loaded = read_hazard(upload.sources, upload.options)
    details = hazards.describe(loaded.value) | {"detected": [one.model_dump() for one in loaded.detected]}
    resource = upload.create(session, KIND, loaded.value.site_count, loaded.warnings, details)
    if not upload.dry_run:
        hazards.store(session, resource.id, loaded.value)
    return HazardSummary.of(resource)


@router.post("/{id}/layers")
@heavy()
def hazard_layers(id: str, query: LayersQuery, caller: Reader, session: Transaction) -> HazardLayers:
    """For a map: contours of the median shaking, the rupture and the stations. It stores nothing."""
    resources.hold(session, caller.project_id, KIND, id)
    return layers_of(hazards.load(session, caller.project_id, id), query)


add_resource_routes(router, KIND, HazardSummary)
