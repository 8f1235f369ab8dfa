"""The tile server that an operator may name for the web page's maps."""

import re

from fragilis.errors import InputError
from fragilis.schema import Result
from fragilis_worker.settings import Settings

_ADDRESS = re.compile(r"(https?://(?:\{s\}\.)?[A-Za-z0-9.-]+(?::\d{1,5})?)/(?:[^\s{}]|\{[zxyr]\}|\{-y\})*")
_SUBDOMAINS = "abc"
"""What Leaflet puts in place of `{s}`."""


class MapTiles(Result):
    """Both are null unless an operator has set them. The page then loads nothing from another host."""

    address: str | None
    """With `{z}`, `{x}` and `{y}` in place of a tile's numbers."""
    attribution: str | None
    """Plain text, which every map shows."""


def tiles_of(settings: Settings) -> MapTiles:
    address = settings.map_tiles
    if not address:
        return MapTiles(address=None, attribution=None)
    if not _ADDRESS.fullmatch(address) or not all(part in address for part in ("{z}", "{x}", "y}")):
        raise InputError(
            "FRAGILIS_MAP_TILES must be an address such as https://tiles.example.org/{z}/{x}/{y}.png, "
            "with no user name or password before the host"
        )
    if not settings.map_attribution:
        raise InputError(
            "FRAGILIS_MAP_TILES needs FRAGILIS_MAP_ATTRIBUTION, the credit that the tiles ask for"
        )
    return MapTiles(address=address, attribution=settings.map_attribution)


def origins_of(tiles: MapTiles) -> list[str]:
    """Those that the page's content security policy must allow images from."""
    found = _ADDRESS.fullmatch(tiles.address or "")
    return sorted({found[1].replace("{s}", letter) for letter in _SUBDOMAINS}) if found else []
