"""Storing and reading hazards."""

import io
import uuid
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any, get_args

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from fragilis.hazard.kinds import Hazard, ScenarioShaking
from fragilis.hazard.scenario_report import ScenarioReport, Station
from fragilis.motion.components import LARGER, Component
from fragilis_db.queries import resources
from fragilis_db.queries.bulk import copy_rows_in, copy_values_out
from fragilis_db.tables.hazards import HazardArray
from fragilis_db.tables.resources import Resource

KIND = "hazards"
_TYPES = {kind.kind: kind for kind in get_args(Hazard)}


def describe(hazard: Hazard) -> dict[str, Any]:
    """The `details` of a hazard's resource."""
    report = hazard.report if isinstance(hazard, ScenarioShaking) else None
    return {
        "kind": hazard.kind,
        "scenario": report and report.model_dump(mode="json"),
        "stations": [one.model_dump(mode="json") for one in getattr(hazard, "stations", ())],
        "epicentre": getattr(hazard, "epicentre", None),
        "measures": hazard.measures,
        "component": hazard.component,
        "sigmas": list(getattr(hazard, "sigmas", [])),
        "events": getattr(hazard, "events", None),
        "bounds": [float(edge) for edge in hazard.bounds],
    }


def component_of(resource: Resource) -> Component | None:
    """A ShakeMap that was stored before components were recorded gives the larger, as they all do."""
    implied = LARGER if resource.details["kind"] == "shakemap" else None
    component: Component | None = resource.details.get("component", implied)
    return component


def store(session: Session, hazard_id: uuid.UUID, hazard: Hazard) -> None:
    rows = (
        (hazard_id, position, field, measure, _npy(value))
        for position, (field, measure, value) in enumerate(_arrays(hazard))
    )
    copy_rows_in(session, HazardArray.__tablename__, rows)


def load(session: Session, project_id: uuid.UUID, reference: str) -> Hazard:
    resource = resources.get(session, project_id, KIND, reference)
    labels = select(HazardArray.field, HazardArray.measure).where(HazardArray.hazard_id == resource.id)
    names = session.execute(labels.order_by(HazardArray.position)).all()
    query = "SELECT data FROM hazard_arrays WHERE hazard_id = %(id)s ORDER BY position"
    values: dict[str, Any] = {}
    arrays = copy_values_out(
        session, query, {"id": str(resource.id)}, lambda data: np.load(io.BytesIO(data), allow_pickle=False)
    )
    for (field, measure), array in zip(names, arrays, strict=True):
        if measure:
            values.setdefault(field, {})[measure] = array
        else:
            values[field] = array if array.ndim else float(array)
    if report := resource.details.get("scenario"):
        values["report"] = ScenarioReport.model_validate(report)
        values["stations"] = tuple(map(Station.model_validate, resource.details.get("stations", ())))
    if epicentre := resource.details.get("epicentre"):
        values["epicentre"] = tuple(epicentre)
    hazard: Hazard = _TYPES[resource.details["kind"]](**values, component=component_of(resource))
    return hazard


def _arrays(hazard: Hazard) -> Iterator[tuple[str, str | None, Any]]:
    for field in (field for field in fields(hazard) if not field.kw_only):
        value = getattr(hazard, field.name)
        for measure, array in value.items() if isinstance(value, Mapping) else [(None, value)]:
            yield field.name, measure, array


def _npy(value: Any) -> bytes:
    data = io.BytesIO()
    np.save(data, np.asarray(value, float), allow_pickle=False)
    return data.getvalue()
