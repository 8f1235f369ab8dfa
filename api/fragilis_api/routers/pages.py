"""The web page and the API's reference. Both are static files, and need no key to load."""

from pathlib import Path

from fastapi import APIRouter, Request, Response
from starlette.staticfiles import StaticFiles

from fragilis_api.tiles import origins_of

router = APIRouter(include_in_schema=False)

_FILES = StaticFiles(directory=Path(__file__).parents[1] / "web")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src {images}; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@router.get("/")
async def web_page(request: Request) -> Response:
    return await _serve("index.html", request)


@router.get("/docs")
async def api_reference(request: Request) -> Response:
    return await _serve("docs.html", request)


@router.get("/static/{path:path}")
async def static_file(path: str, request: Request) -> Response:
    return await _serve(path, request)


async def _serve(path: str, request: Request) -> Response:
    """Browsers check each file before they reuse it, so that an upgrade never mixes two releases' scripts."""
    response = await _FILES.get_response(path, request.scope)
    policy = _POLICY.format(
        images=" ".join(["'self'", "data:", *origins_of(request.app.state.service.tiles)])
    )
    response.headers.update({"Content-Security-Policy": policy, "Cache-Control": "no-cache"})
    return response
