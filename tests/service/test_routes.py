"""Every route is admitted as heavy, or listed here as light. See docs/develop/architecture.md."""

import re

from fragilis_api.app import routes
from fragilis_api.heavy.costs import weight_of

OF_ANY_RESOURCE = re.compile(r"GET /v1/[\w-]+|(GET|DELETE) /v1/[\w-]+/\{id\}")
"""Listing, getting and deleting touch only summaries in the API's process."""
LIGHT = {
    "GET /",
    "GET /docs",
    "GET /healthz",
    "GET /manual",
    "GET /manual/{path:path}",
    "GET /metrics",
    "GET /readyz",
    "GET /static/{path:path}",
    "GET /v1/catalog/scales",
    "GET /v1/inventories/{id}/buildings",
    "GET /v1/inventories/{id}/buildings/{building:path}",
    "GET /v1/jobs/{id}/result",
    "GET /v1/mappings/{id}/rules",
    "GET /v1/models/{id}/curves",
    "GET /v1/models/{id}/damage-matrix",
    "GET /v1/models/{id}/export",
    "GET /v1/models/{id}/lineage",
    "PATCH /v1/projects/{id}",
    "POST /sign-in",
    "POST /v1/earthquakes",
    "POST /v1/jobs/{id}/cancel",
    "POST /v1/keys",
    "POST /v1/mappings",
    "POST /v1/models",
    "POST /v1/models/{id}/export",
    "POST /v1/projects",
    "POST /v1/storage/clear-jobs",
    "PUT /v1/earthquakes/{id}",
}


def test_every_route_is_heavy_or_is_listed_as_light():
    lines = {
        f"{method} {route.path}" for route in routes() if not weight_of(route) for method in route.methods
    }
    assert {line for line in lines if not OF_ANY_RESOURCE.fullmatch(line)} == LIGHT
