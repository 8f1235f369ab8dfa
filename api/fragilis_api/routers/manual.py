"""The manual, which needs no key."""

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.concurrency import run_in_threadpool
from starlette.staticfiles import StaticFiles

from fragilis_api.manual import Builder, ManualError

router = APIRouter(include_in_schema=False)

_BUILDER = Builder()
_HEADERS = {
    # Beyond the web page's policy, the theme and the figures have inline styles, and the search is a form.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-cache",
}
_WAITING = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Fragilis manual</title><link rel="icon" href="data:,">
<main style="font: 16px/1.5 system-ui, sans-serif; max-width: 34em; margin: 20vh auto; padding: 0 1em">
<h1>Preparing the manual</h1>
<p>This happens once after an installation, and takes about half a minute. The page will open by itself.</p>
</main></html>"""


@router.get("/manual")
async def manual() -> Response:
    """The address is relative, so that it also holds behind a proxy that adds a prefix."""
    return RedirectResponse("manual/")


@router.get("/manual/{path:path}")
async def manual_file(path: str, request: Request) -> Response:
    try:
        site = await run_in_threadpool(_BUILDER.site)
    except ManualError as error:
        raise HTTPException(503, str(error)) from None
    if site is None:
        return HTMLResponse(_WAITING, 202, _HEADERS | {"Refresh": "2", "Cache-Control": "no-store"})
    response = await StaticFiles(directory=site).get_response(path or "index.html", request.scope)
    response.headers.update(_HEADERS)
    return response
