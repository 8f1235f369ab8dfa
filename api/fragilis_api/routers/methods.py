"""What the fragility methods and the kinds of job say of themselves."""

from functools import cache

from fastapi import APIRouter

from fragilis.jobs.descriptions import Descriptions, describe_all
from fragilis_api.dependencies import Reader
from fragilis_api.openapi import name_bounds

router = APIRouter(prefix="/v1/methods", tags=["jobs"])


@router.get("")
def list_methods(caller: Reader) -> Descriptions:
    """Each fragility method and each kind of job, with its assumptions and the JSON schema of its options."""
    return _descriptions()


@cache
def _descriptions() -> Descriptions:
    found = describe_all()
    name_bounds([one.options for one in found.methods + found.kinds] + list(found.requests.values()))
    return found
