"""The catalog's earthquakes. Surveys refer to them by name."""

import datetime
from typing import Any

from fastapi import APIRouter
from pydantic import ConfigDict, Field, field_validator

from fragilis.schema import Request
from fragilis.surveys.query import Latitude, Longitude, Name
from fragilis_api.dependencies import Transaction, Writer
from fragilis_api.resources import Summary, add_resource_routes
from fragilis_db.queries import earthquakes, resources
from fragilis_db.queries.earthquakes import KIND

router = APIRouter(prefix="/v1/earthquakes", tags=["catalog"])

_FACTS: dict[str, Any] = {"date": "1994-01-17", "magnitude": 6.7, "lon": -118.54, "lat": 34.21}


class EarthquakeFacts(Request):
    """For people to read: no calculation uses these."""

    model_config = ConfigDict(json_schema_extra={"examples": [_FACTS]})

    date: datetime.date | None = None
    """The day on which it happened."""
    magnitude: float | None = Field(default=None, ge=0, le=10)
    """Its magnitude."""
    lon: Longitude | None = None
    """Of the epicentre, as is `lat`."""
    lat: Latitude | None = None
    """Of the epicentre."""


class NewEarthquake(EarthquakeFacts):
    model_config = ConfigDict(json_schema_extra={"examples": [{"name": "Northridge 1994", **_FACTS}]})

    name: Name
    """What a survey's `event` column says, in any letter case. It never changes."""

    @field_validator("name")
    @classmethod
    def _tidy(cls, name: str) -> str:
        if not name.strip():
            raise ValueError("must not be blank")
        return " ".join(name.split())


class EarthquakeSummary(Summary):
    date: datetime.date | None = None
    magnitude: float | None = None
    lon: float | None = None
    lat: float | None = None


@router.post("", status_code=201)
def add_earthquake(earthquake: NewEarthquake, caller: Writer, session: Transaction) -> EarthquakeSummary:
    """Refused, with 409, if the name is taken. Uploading a survey adds the earthquakes that it names."""
    resource = earthquakes.create(session, caller.project_id, earthquake.name)
    earthquakes.describe(session, resource, earthquake.model_dump(mode="json", exclude={"name"}))
    return EarthquakeSummary.of(resource)


@router.put("/{id}")
def describe_earthquake(
    id: str, facts: EarthquakeFacts, caller: Writer, session: Transaction
) -> EarthquakeSummary:
    """Replace the date, magnitude and epicentre."""
    resource = resources.get(session, caller.project_id, KIND, id, lock=True)
    earthquakes.describe(session, resource, facts.model_dump(mode="json"))
    return EarthquakeSummary.of(resource)


add_resource_routes(router, KIND, EarthquakeSummary)
