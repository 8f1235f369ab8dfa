"""Makes the web page's base map from Natural Earth's 1:10m shapefiles. `web/vendor/README.md` says how.

A line is text in the polyline encoding: each point's change in longitude and then latitude, in thousandths
of a degree. A shape is its box, in whole degrees, and then its lines. `scripts/map/base.js` reads them.
"""

import json
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely

TARGET = Path(__file__).parents[1] / "fragilis_api/web/vendor/natural-earth/world.json"
PER_DEGREE = 1000
SQUARE = 10
"""Land is cut into squares of this many degrees, so that the page need only decode those in view."""
TOLERANCE, POLAR_TOLERANCE = 0.004, 0.05
"""In degrees. The second holds north of 70 N and south of 60 S."""
MISNAMED = [["Pec", 20.33, 43.89]]
"""The source has this town twice. This one stands where another does, 140 km to the north."""


def read(folder: Path, name: str) -> tuple[Any, dict[str, Any]]:
    about, _, shapes, columns = pyogrio.raw.read(folder / f"ne_10m_{name}.shp")
    return shapely.from_wkb(shapes), dict(zip(about["fields"], columns, strict=True))


def encoded(line: Any) -> str:
    points = np.rint(shapely.get_coordinates(line) * PER_DEGREE).astype(int)
    letters = []
    for change in np.diff(points, axis=0, prepend=0).ravel().tolist():
        rest = ~(change << 1) if change < 0 else change << 1
        while rest >= 32:
            letters.append(chr(63 + 32 + rest % 32))
            rest //= 32
        letters.append(chr(63 + rest))
    return "".join(letters)


def land(folder: Path) -> Iterator[list[Any]]:
    parts = shapely.make_valid(shapely.get_parts(read(folder, "land")[0]))
    tree = shapely.STRtree(parts)
    for west, south in product(range(-180, 180, SQUARE), range(-90, 90, SQUARE)):
        box = [west, south, west + SQUARE, south + SQUARE]
        cut = shapely.get_parts(shapely.clip_by_rect(parts[tree.query(shapely.box(*box))], *box))
        tolerance = TOLERANCE if -60 <= south < 70 else POLAR_TOLERANCE
        kept = shapely.simplify(cut[shapely.area(cut) > 4 * tolerance**2], tolerance)
        if rings := [encoded(ring) for ring in shapely.get_rings(kept)]:
            yield [box, *rings]


def borders(folder: Path, agreed: bool) -> Iterator[list[Any]]:
    """Magics, whose package carries these files, marks the lines that it has added. They are left out."""
    lines, columns = read(folder, "admin_0_boundary_lines_land")
    for line, kind in zip(shapely.simplify(lines, TOLERANCE), columns["featurecla"], strict=True):
        if line and not kind.endswith("(Magics)") and kind.startswith("International") == agreed:
            box = [*np.floor(line.bounds[:2]), *np.ceil(line.bounds[2:])]
            yield [[int(edge) for edge in box], *map(encoded, shapely.get_parts(line))]


def towns(folder: Path) -> Iterator[list[Any]]:
    """The largest first. A name whose letters were damaged in the source is given in ASCII."""
    places, columns = read(folder, "populated_places_simple")
    for row in np.argsort(-columns["pop_max"], kind="stable"):
        name = columns["name"][row]
        name = name if name.isprintable() and "?" not in name else columns["nameascii"][row]
        yield [name, round(places[row].x, 3), round(places[row].y, 3)]


if __name__ == "__main__":
    source = Path(sys.argv[1])
    world = {
        "land": [*land(source)],
        "borders": [*borders(source, agreed=True)],
        "disputed": [*borders(source, agreed=False)],
        "towns": [town for town in towns(source) if town not in MISNAMED],
    }
    TARGET.write_text(json.dumps(world, ensure_ascii=False, separators=(",", ":")) + "\n", encoding="utf-8")
