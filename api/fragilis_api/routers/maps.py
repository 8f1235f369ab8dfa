"""What the web page's maps need from the operator."""

from fastapi import APIRouter

from fragilis_api.dependencies import Reader, TheService
from fragilis_api.tiles import MapTiles

router = APIRouter(prefix="/v1/map-tiles", tags=["loss"])


@router.get("")
def get_map_tiles(caller: Reader, service: TheService) -> MapTiles:
    """The tile server that the operator has named for the page's maps, if any."""
    return service.tiles
