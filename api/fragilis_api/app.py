"""The FastAPI application."""

from fastapi import FastAPI
from fastapi.routing import APIRoute

from fragilis.version import __version__
from fragilis_api.gate import Gate
from fragilis_api.openapi import operation_id, use_full_document
from fragilis_api.problems import handle_errors
from fragilis_api.routers import (
    buildings,
    catalog,
    earthquakes,
    hazards,
    health,
    inventories,
    jobs,
    keys,
    loss,
    manual,
    mappings,
    maps,
    methods,
    models,
    pages,
    projects,
    record_sets,
    region_sets,
    reports,
    scenarios,
    storage,
    surveys,
)
from fragilis_api.service import Service
from fragilis_worker.settings import Settings

ROUTERS = (
    jobs.router,
    methods.router,
    models.router,
    buildings.router,
    record_sets.router,
    surveys.router,
    earthquakes.router,
    catalog.router,
    inventories.router,
    scenarios.router,
    hazards.router,
    mappings.router,
    region_sets.router,
    loss.router,
    reports.router,
    maps.router,
    storage.router,
    keys.router,
    projects.router,
    health.router,
    pages.router,
    manual.router,
)


def routes() -> list[APIRoute]:
    return [route for router in ROUTERS for route in router.routes if isinstance(route, APIRoute)]


def create_app(settings: Settings) -> FastAPI:
    app = FastAPI(
        title="Fragilis",
        version=__version__,
        summary="Fragility curves for concrete frames, updated with observed damage, and regional loss",
        description="Bare numbers are SI. Intensities are in g. Drifts and ratios are fractions.",
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=operation_id,
        # A body with no Content-Type is read as JSON. Keys travel in a header, so no other site gains by it.
        strict_content_type=False,
    )
    app.state.service = Service(settings)
    app.add_middleware(Gate, service=app.state.service, routes=routes())
    handle_errors(app)
    for router in ROUTERS:
        app.include_router(router)
    use_full_document(app)
    return app
