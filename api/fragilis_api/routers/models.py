"""Fragility and vulnerability models: create, import, read, export."""

import uuid
from datetime import datetime
from typing import Annotated, Literal

from fastapi import APIRouter, Body, Depends, Query, Response
from pydantic import Field

from fragilis.curves.bands import Curves, tabulate
from fragilis.curves.hazus import builtin_model, builtin_models
from fragilis.curves.matrices import DamageMatrix, damage_matrix
from fragilis.curves.model import Provenance, State
from fragilis.curves.vulnerability import Model, ModelDocument
from fragilis.errors import ConflictError
from fragilis.formats.intake.reading import Detected
from fragilis.formats.models import ExportFormat, ModelOptions, export_model, read_models
from fragilis.schema import Result
from fragilis_api.dependencies import Paging, Reader, Transaction, Writer
from fragilis_api.downloads import DOWNLOAD, download
from fragilis_api.resources import Page
from fragilis_api.uploads import Upload, upload_of, upload_route
from fragilis_db.queries import models, resources
from fragilis_db.queries.models import KIND

router = APIRouter(prefix="/v1/models", tags=["models"])


class ModelSummary(Result):
    """A model without its draws and points."""

    id: str
    name: str
    kind: Literal["fragility", "vulnerability"] = "fragility"
    parent: str | None
    intensity: str
    states: list[State]
    """Empty for a vulnerability model."""
    loss_types: list[str] = []
    """Those of a vulnerability model's functions."""
    building_class: str | None
    source: str
    """The method or update that made it, or `import`, `built-in` or `user`."""
    warnings: list[str]
    created_at: datetime | None = None


class ImportedModels(Result):
    models: list[ModelDocument]
    warnings: list[str]
    detected: list[Detected]
    dry_run: bool = Field(description="True if the models were not stored.")


@router.post("", status_code=201)
def create_model(
    model: Annotated[ModelDocument, Body()], caller: Writer, session: Transaction
) -> ModelDocument:
    """Give `name`, `intensity`, `states` and optionally `median_uncertainty`. The service sets the id.

    A vulnerability model has `functions` in place of `states`.
    """
    model = _adopted(model, "user")
    models.store(session, caller.project_id, model)
    return model


@router.post("/import", **upload_route(ModelOptions))
def import_models(
    upload: Annotated[Upload[ModelOptions], Depends(upload_of(ModelOptions))], session: Transaction
) -> ImportedModels:
    """NRML 0.4 and 0.5, pelicun and Hazus CSV, IN-CORE JSON, and our own CSV and JSON.

    Send the vulnerability files of several loss types together: functions of one id make one model.
    """
    loaded = read_models(upload.sources, upload.options)
    imported = [_adopted(model, "import") for model in loaded.value]
    if not upload.dry_run:
        for model in imported:
            models.store(session, upload.project_id, model)
    return ImportedModels(
        models=imported, warnings=loaded.warnings, detected=loaded.detected, dry_run=upload.dry_run
    )


@router.get("")
def list_models(
    caller: Reader,
    window: Paging,
    session: Transaction,
    built_in: Annotated[bool, Query(description="List the built-in Hazus models instead")] = False,
) -> Page[ModelSummary]:
    """The newest first."""
    if built_in:
        every = list(builtin_models())
        shown = [_summarise(model) for model in every[window.offset : window.offset + window.limit]]
        return Page[ModelSummary].of(shown, len(every), window)
    found, total = resources.page(session, caller.project_id, KIND, window.limit, window.offset)
    shown = [
        ModelSummary(
            id=str(row.id), name=row.name, warnings=row.warnings, created_at=row.created_at, **row.details
        )
        for row in found
    ]
    return Page[ModelSummary].of(shown, total, window)


@router.get("/{id}")
def get_model(id: str, caller: Reader, session: Transaction) -> ModelDocument:
    return models.load(session, caller.project_id, id)


@router.get("/{id}/curves")
def get_curves(
    id: str,
    caller: Reader,
    session: Transaction,
    up_to: Annotated[float | None, Query(gt=1e-9, le=1e9, description="The highest intensity")] = None,
) -> Curves:
    """The curves and their 90% bands, tabulated for plotting."""
    return tabulate(models.load(session, caller.project_id, id), up_to)


@router.get("/{id}/damage-matrix")
def get_damage_matrix(id: str, caller: Reader, session: Transaction) -> DamageMatrix:
    """The probability of each damage state at each MMI."""
    return damage_matrix(models.load(session, caller.project_id, id))


@router.get("/{id}/lineage")
def get_lineage(id: str, caller: Reader, session: Transaction) -> list[ModelSummary]:
    """The model's first ancestor, each update in turn, and last the model itself."""
    return [_summarise(model) for model in models.lineage(session, caller.project_id, id)]


@router.get("/{id}/export", **DOWNLOAD)
def export(id: str, format: ExportFormat, caller: Reader, session: Transaction) -> Response:
    """The model as another tool's file. `nrml-vulnerability` uses the default loss ratios."""
    return _export(models.load(session, caller.project_id, id), format, None)


@router.post("/{id}/export", **DOWNLOAD)
def export_with_loss_ratios(
    id: str,
    format: ExportFormat,
    loss_ratios: Annotated[
        dict[str, Annotated[float, Field(ge=0, le=1)]],
        Body(
            embed=True,
            description="Repair cost over value, by state.",
            examples=[{"slight": 0.02, "complete": 1}],
        ),
    ],
    caller: Reader,
    session: Transaction,
) -> Response:
    """As the GET, with your own repair cost over value for each state. It stores nothing."""
    return _export(models.load(session, caller.project_id, id), format, loss_ratios)


@router.delete("/{id}", status_code=204)
def delete_model(id: str, caller: Writer, session: Transaction) -> None:
    """Refused, with 409, while a mapping, a job that read it, or a model made from it is stored.

    The job that made it is no obstacle, nor is one that failed or was cancelled.
    """
    if builtin_model(id):
        raise ConflictError("a built-in model cannot be deleted")
    resources.remove(session, caller.project_id, KIND, id)


def _export(model: Model, format: ExportFormat, loss_ratios: dict[str, float] | None) -> Response:
    exported = export_model(model, format, loss_ratios=loss_ratios)
    return download(exported.data, exported.media_type, exported.file_name, exported.warnings)


def _adopted(model: Model, source: str) -> Model:
    """A model from outside, under a new id and with no parent here.

    It keeps the record of the observations in it, so that they cannot be used on it a second time.
    """
    given = model.provenance
    provenance = Provenance(
        source=source, citation=given.citation, data=given.data, request=given.request, seed=given.seed
    )
    return model.model_copy(update={"id": str(uuid.uuid4()), "parent": None, "provenance": provenance})


def _summarise(model: Model) -> ModelSummary:
    return ModelSummary(id=model.id, name=model.name, warnings=model.warnings, **models.describe(model))
