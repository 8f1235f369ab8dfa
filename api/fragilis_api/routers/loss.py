"""Expected damage and loss, answered at once. These routes store nothing."""

from typing import Annotated, Literal, cast

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse
from sqlalchemy.orm import Session

from fragilis.errors import TooLargeError
from fragilis.exposure.regions import RegionSet
from fragilis.formats.loss_export import MEDIA_TYPES, ExportFormat, export_buildings, export_groups
from fragilis.jobs import runner
from fragilis.loss.answers import BuildingLoss, LossAnswer
from fragilis.loss.expected.by_building import loss_by_building
from fragilis.loss.expected.comparison import LossComparison, compare
from fragilis.loss.expected.query import expected_loss
from fragilis.loss.queries import ComparisonQuery, LossQuery, Scenario
from fragilis.loss.simulated.distributions import LossDistribution
from fragilis.loss.simulated.job import LossJob
from fragilis_api.access import Caller
from fragilis_api.dependencies import Paging, Reader, Transaction
from fragilis_api.downloads import DOWNLOAD, download
from fragilis_api.heavy.costs import Cost, by_inputs_and, heavy
from fragilis_api.resources import Page
from fragilis_db.inputs import StoredInputs, hold_references

router = APIRouter(prefix="/v1/loss", tags=["loss"])

AS_A_JOB = 'send it to /v1/jobs with "kind": "loss", whose result has the expected loss too'
MOST_SIMULATED_SECONDS = 30


class BuildingLossPage(Page[BuildingLoss]):
    notes: list[str] = []
    warnings: list[str] = []
    """Those of the whole query, the gravest first."""


@router.post("")
@heavy(instead=AS_A_JOB)
def query_loss(query: LossQuery, caller: Reader, session: Transaction) -> LossAnswer:
    """Expected buildings in each state, loss, and occupants of collapsed buildings: in total and by group."""
    return expected_loss(query, _inputs(session, caller, query))


@router.post("/buildings")
@heavy(instead=AS_A_JOB)
def query_loss_by_building(
    query: LossQuery, caller: Reader, window: Paging, session: Transaction
) -> BuildingLossPage:
    """The same for each row of the inventory, in its order. Excluded rows are listed with their reason."""
    found = loss_by_building(query, _inputs(session, caller, query))
    page = Page[BuildingLoss].of(found.page(window.offset, window.limit), len(found.table), window)
    return BuildingLossPage(**dict(page), notes=found.notes, warnings=found.warnings)


@router.post("/compare")
@heavy(instead=AS_A_JOB)
def compare_loss(query: ComparisonQuery, caller: Reader, session: Transaction) -> LossComparison:
    """Before and after an update or a retrofit, on the buildings that both sides can assess."""
    return compare(query, _inputs(session, caller, query))


@router.post("/simulate")
@heavy(by_inputs_and(Cost(memory=2e8, seconds=5)), instead=AS_A_JOB)
def simulate_loss(job: LossJob, caller: Reader, session: Transaction) -> LossDistribution:
    """What a `loss` job of this body gives, if it is estimated at 30 seconds or less. It stores nothing."""
    inputs = _inputs(session, caller, job)
    if (seconds := runner.check(job, inputs)) > MOST_SIMULATED_SECONDS:
        raise TooLargeError(
            f"the simulations would take about {seconds:,.0f} s, and the limit here is "
            f"{MOST_SIMULATED_SECONDS} s; ask for fewer, or {AS_A_JOB}"
        )
    return cast(LossDistribution, runner.run_here(job, inputs))


@router.post("/export", **DOWNLOAD)
@heavy(instead=AS_A_JOB)
def export_loss(
    query: LossQuery,
    caller: Reader,
    session: Transaction,
    format: ExportFormat = "csv",
    by: Annotated[Literal["building", "group"], Query(description="What a row or feature is")] = "building",
) -> Response:
    """As a file. In GeoJSON a building is a point, and a group has the shape of its cell or region."""
    inputs = _inputs(session, caller, query)
    media_type, name = MEDIA_TYPES[format], f"loss-by-{by}.{format}"
    if by == "group":
        answer = expected_loss(query, inputs)
        regions = inputs.one(RegionSet, query.regions) if query.regions else None
        return download(
            export_groups(answer, format, regions), media_type, name, answer.warnings + answer.notes
        )
    found = loss_by_building(query, inputs)
    headers = download(b"", media_type, name, found.warnings + found.notes).headers
    del headers["content-length"]
    return StreamingResponse(export_buildings(found.table, format, found.warnings), headers=headers)


def _inputs(session: Session, caller: Caller, query: Scenario) -> StoredInputs:
    hold_references(session, caller.project_id, query)
    return StoredInputs(session, caller.project_id)
