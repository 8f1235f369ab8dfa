"""Scenario hazards: the shaking of a rupture at an inventory's buildings."""

import uuid
from typing import Annotated

from fastapi import APIRouter, Depends
from pydantic import Field
from sqlalchemy.orm import Session

from fragilis.formats.scenarios import ScenarioOptions, read_scenario_files
from fragilis.hazard.kinds import ScenarioShaking
from fragilis.hazard.scenario.request import ScenarioRequest
from fragilis.hazard.scenario.shaking import ScenarioFiles
from fragilis.studies.scenario_hazard import shake_inventory
from fragilis_api.dependencies import Transaction, Writer
from fragilis_api.heavy.costs import Cost, Demand, by_upload, heavy
from fragilis_api.routers.hazards import HazardSummary
from fragilis_api.uploads import MAX_NAME, Upload, upload_of, upload_route
from fragilis_db.inputs import StoredInputs, hold_references
from fragilis_db.queries import hazards, resources
from fragilis_db.queries.hazards import KIND

router = APIRouter(prefix="/v1/hazards/scenario", tags=["hazards"])


SITE = Cost(400, 5e-6)
"""Beyond reading its building: a site's distances and its eight default measures."""
FEWER = "ask for fewer measures, or split the inventory"


def _by_sites(demand: Demand) -> Cost:
    return by_upload(demand) + SITE * demand.named.buildings


class NewScenario(ScenarioRequest):
    """The shaking of one rupture at an inventory's buildings."""

    name: str | None = Field(default=None, min_length=1, max_length=MAX_NAME)
    """The name of the hazard."""


@router.post("", status_code=201)
@heavy(_by_sites, instead=FEWER)
def create_scenario(request: NewScenario, caller: Writer, session: Transaction) -> HazardSummary:
    """Store the shaking that ground-motion models expect of a rupture."""
    hazard = _shake(session, caller.project_id, request, ScenarioFiles())
    name = request.name or f"Magnitude {request.rupture.magnitude:g} scenario"
    resource = resources.create(
        session,
        caller.project_id,
        KIND,
        name,
        count=hazard.site_count,
        warnings=hazard.warnings,
        details=hazards.describe(hazard),
    )
    hazards.store(session, resource.id, hazard)
    return HazardSummary.of(resource)


@router.post("/files", **upload_route(ScenarioOptions))
@heavy(_by_sites, instead=FEWER)
def create_scenario_from_files(
    upload: Annotated[Upload[ScenarioOptions], Depends(upload_of(ScenarioOptions))], session: Transaction
) -> HazardSummary:
    """The same, with a rupture file, stations to condition on, or a site table or raster of Vs30."""
    loaded = read_scenario_files(upload.sources, upload.options.tables)
    hazard = _shake(session, upload.project_id, upload.options, loaded.value)
    details = hazards.describe(hazard) | {"detected": [one.model_dump() for one in loaded.detected]}
    resource = upload.create(session, KIND, hazard.site_count, hazard.warnings, details)
    if not upload.dry_run:
        hazards.store(session, resource.id, hazard)
    return HazardSummary.of(resource)


def _shake(
    session: Session, project_id: uuid.UUID, request: ScenarioRequest, files: ScenarioFiles
) -> ScenarioShaking:
    hold_references(session, project_id, request)
    return shake_inventory(request, files, StoredInputs(session, project_id))
