"""A building as Fragilis would analyse it."""

from fastapi import APIRouter, Response
from pydantic import ConfigDict

from fragilis.formats.opensees import ScriptRequest, write_script
from fragilis.motion.soils import SoilSpec
from fragilis.schema import Request
from fragilis.structure.outline import BuildingOutline, outline
from fragilis.structure.stock.specs import BuildingSpec
from fragilis_api.dependencies import Reader, Transaction
from fragilis_api.downloads import DOWNLOAD, download
from fragilis_api.heavy.costs import Cost, by_inputs_and, heavy
from fragilis_db.inputs import StoredInputs, hold_references

router = APIRouter(prefix="/v1/buildings", tags=["buildings"])


class OutlineRequest(Request):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"building": "rc-special-mid", "soil": "firm"}]}
    )

    building: BuildingSpec
    """A class, a GEM taxonomy string, a frame to design, or your own frame."""
    soil: SoilSpec = "firm"
    """The ground at the site: its name, its Vs30, or its Kanai-Tajimi filter."""


@router.post("/outline")
@heavy()
def outline_building(request: OutlineRequest, caller: Reader) -> BuildingOutline:
    """The geometry, sections, strengths and design forces of a building. It stores nothing."""
    return outline(request.building, request.soil)


@router.post("/opensees", **DOWNLOAD)
@heavy(by_inputs_and(Cost(memory=1e8, seconds=2)))
def export_to_opensees(request: ScriptRequest, caller: Reader, session: Transaction) -> Response:
    """An OpenSeesPy script that runs one frame under one record, and prints its drifts beside ours."""
    hold_references(session, caller.project_id, request)
    script = write_script(request, StoredInputs(session, caller.project_id))
    return download(script.data, script.media_type, script.file_name, script.warnings)
