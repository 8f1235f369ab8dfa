"""Keys, and signing a browser in."""

import uuid
from datetime import datetime
from typing import Self

from fastapi import APIRouter
from pydantic import Field

from fragilis.schema import Request, Result
from fragilis_api.access import Caller, Role, unauthorized
from fragilis_api.dependencies import Admin, Paging, Reader, Transaction
from fragilis_api.resources import Page
from fragilis_db.queries import keys, resources
from fragilis_db.tables.access import Key

router = APIRouter(tags=["keys"])


class KeyRequest(Request):
    name: str = Field(min_length=1, max_length=100, examples=["analysts"])
    """What lists call the key."""
    role: Role = "writer"
    """What the key may do."""
    project: str | None = None
    """The id of another project than the caller's; for the operator only."""
    sign_in: bool = False
    """Give a one-time code for the web page, `/#sign-in=CODE`, in place of a secret."""


class SignIn(Request):
    code: str = Field(min_length=1, max_length=200, examples=["the code of a sign-in link"])
    """The code of a sign-in link."""


class KeySummary(Result):
    id: uuid.UUID
    name: str
    role: Role
    project: uuid.UUID
    created_at: datetime
    expires_at: datetime | None
    revoked_at: datetime | None

    @classmethod
    def of(cls, key: Key) -> Self:
        columns = {name: getattr(key, name) for name in KeySummary.model_fields if name != "project"}
        return cls.model_validate(columns | {"project": key.project_id})


class NewKey(KeySummary):
    key: str
    """The secret. It is shown only now."""


class Identity(Result):
    key: uuid.UUID | None
    """None for the operator's key."""
    role: str
    project: uuid.UUID
    project_name: str


def _reach(caller: Caller) -> uuid.UUID | None:
    """The project whose keys the caller manages; None, for all, if it is the operator."""
    return None if caller.is_operator else caller.project_id


@router.post("/v1/keys", status_code=201)
def create_key(request: KeyRequest, caller: Admin, session: Transaction) -> NewKey:
    project = keys.get_project(session, request.project or caller.project_id)
    if _reach(caller) not in (None, project.id):
        raise resources.not_found("projects", request.project or project.id)
    key, secret = keys.create(session, project.id, request.name, request.role, for_sign_in=request.sign_in)
    return NewKey(**dict(KeySummary.of(key)), key=secret)


@router.get("/v1/keys")
def list_keys(caller: Admin, window: Paging, session: Transaction) -> Page[KeySummary]:
    found, total = keys.page(session, _reach(caller), window.limit, window.offset)
    return Page[KeySummary].of([KeySummary.of(key) for key in found], total, window)


@router.get("/v1/keys/{id}")
def get_key(id: str, caller: Admin, session: Transaction) -> KeySummary:
    return KeySummary.of(keys.get(session, _reach(caller), id))


@router.delete("/v1/keys/{id}", status_code=204)
def revoke_key(id: str, caller: Admin, session: Transaction) -> None:
    """The key stops working at once, and stays in the list."""
    keys.revoke(keys.get(session, _reach(caller), id))


@router.get("/v1/me")
def identity(caller: Reader, session: Transaction) -> Identity:
    """Whose key this is."""
    project = keys.get_project(session, caller.project_id)
    return Identity(key=caller.key_id, role=caller.role, project=project.id, project_name=project.name)


@router.post("/sign-in")
def sign_in(request: SignIn, session: Transaction) -> NewKey:
    """Exchange the code of a sign-in link, once and within a day, for a key that lasts 30 days."""
    exchanged = keys.sign_in(session, request.code)
    if exchanged is None:
        raise unauthorized("this sign-in link is used up or has expired")
    return NewKey(**dict(KeySummary.of(exchanged[0])), key=exchanged[1])
