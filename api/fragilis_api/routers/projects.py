"""Projects: each sees only its own data. The operator makes them."""

import uuid
from datetime import datetime

from fastapi import APIRouter
from pydantic import ConfigDict, Field

from fragilis.schema import Request, Result
from fragilis_api.dependencies import Operator, Paging, Transaction
from fragilis_api.resources import Page
from fragilis_db.queries import keys

router = APIRouter(prefix="/v1/projects", tags=["projects"])


class ProjectRequest(Request):
    name: str = Field(min_length=1, max_length=100, examples=["city-retrofit"])
    """The project's name."""


class ProjectChange(Request):
    quota_bytes: int | None = Field(gt=0, lt=10**18, examples=[10_000_000_000])
    """The most that the project may store. With null, FRAGILIS_MAX_PROJECT_BYTES applies, if it is set."""


class ProjectSummary(Result):
    model_config = ConfigDict(from_attributes=True)

    id: uuid.UUID
    name: str
    created_at: datetime
    quota_bytes: int | None


@router.post("", status_code=201)
def create_project(request: ProjectRequest, caller: Operator, session: Transaction) -> ProjectSummary:
    return ProjectSummary.model_validate(keys.create_project(session, request.name))


@router.get("")
def list_projects(caller: Operator, window: Paging, session: Transaction) -> Page[ProjectSummary]:
    found, total = keys.page_projects(session, window.limit, window.offset)
    return Page[ProjectSummary].of([ProjectSummary.model_validate(item) for item in found], total, window)


@router.get("/{id}")
def get_project(id: str, caller: Operator, session: Transaction) -> ProjectSummary:
    return ProjectSummary.model_validate(keys.get_project(session, id))


@router.patch("/{id}")
def change_project(id: str, change: ProjectChange, caller: Operator, session: Transaction) -> ProjectSummary:
    """Set the project's quota. What it already stores stays, even if that is more."""
    project = keys.get_project(session, id)
    project.quota_bytes = change.quota_bytes
    return ProjectSummary.model_validate(project)


@router.delete("/{id}", status_code=204)
def delete_project(id: str, caller: Operator, session: Transaction) -> None:
    """Delete a project that stores nothing, with its keys."""
    keys.remove_project(session, id)
