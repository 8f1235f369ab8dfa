"""USGS ShakeMap grids: `grid.xml` of versions 3.5 and 4, and version 4's `uncertainty.xml`."""

import io
import warnings as python_warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.cautions import UNUSED_COLUMNS
from fragilis.errors import InputError, quote, quote_all
from fragilis.formats.intake import limits
from fragilis.formats.intake.measure_headers import parse_measure_header, unit_factor
from fragilis.formats.intake.plausibility import implausible_intensities
from fragilis.formats.intake.reading import Detected, Loaded, Problems
from fragilis.formats.source import Source
from fragilis.formats.text.decoding import decode_numeric
from fragilis.formats.text.xml_text import Element, parse_xml
from fragilis.hazard.kinds import ShakeMap
from fragilis.motion.components import GEOMETRIC_MEAN, LARGER, Component


@dataclass(frozen=True)
class _Grid:
    event: str | None
    bounds: tuple[float, float, float, float]
    shape: tuple[int, int]
    medians: dict[str, FloatArray]
    sigmas: dict[str, FloatArray]
    detected: Detected
    epicentre: tuple[float, float] | None


def read_shakemap(sources: Sequence[Source]) -> Loaded[ShakeMap]:
    """One grid, with or without its file of uncertainties. The spacing follows from the bounds."""
    problems, grids = Problems(), []
    if len(sources) > 2:
        raise InputError(
            f"a ShakeMap is grid.xml and uncertainty.xml, not {quote_all([s.name for s in sources])}"
        )
    for source in sources:
        text = decode_numeric(source)
        root = parse_xml(text, source.name)
        with problems.gather(source.name):
            grids.append(_read_grid(root, source.name, text.encoding))
    problems.check("the ShakeMap")
    main, *others = sorted(grids, key=lambda grid: not grid.medians)
    if not main.medians:
        raise InputError(
            f"{main.detected.file} holds no intensities; send uncertainty.xml together with its grid.xml"
        )
    sigmas = dict(main.sigmas)
    for other in others:
        pair = f"{main.detected.file} and {other.detected.file}"
        if other.medians:
            raise InputError(f"{pair} are two ShakeMaps; send one at a time")
        if (
            other.event != main.event
            or other.shape != main.shape
            or not np.allclose(other.bounds, main.bounds, 0, 1e-3)
        ):
            raise InputError(f"{pair} are not of the same event and grid")
        sigmas |= other.sigmas
    sigmas = {measure: sigma for measure, sigma in sigmas.items() if measure in main.medians}
    warnings = []
    if without := [measure for measure in main.medians if measure not in sigmas]:
        warnings.append(
            f"there is no sigma for {', '.join(without)}; send the ShakeMap's "
            "uncertainty.xml too, if it has one"
        )
    for seen in (grid.detected for grid in grids):
        if unused := [name for name in seen.headers if name not in ("LON", "LAT", *seen.columns.values())]:
            warnings.append(f"{seen.file}: {UNUSED_COLUMNS}: {quote_all(unused, 100)}")
    component = _component(main.detected.file)
    shakemap = ShakeMap(*main.bounds, main.medians, sigmas, component=component, epicentre=main.epicentre)
    return Loaded(shakemap, warnings, [grid.detected for grid in grids])


def _component(file: str) -> Component:
    """ShakeMap names the file after its component, unless that is the usual one."""
    name = file.lower()
    return "rotd50" if "rotd50" in name else GEOMETRIC_MEAN if "geometric_mean" in name else LARGER


def _read_grid(root: Element, name: str, encoding: str) -> _Grid:
    if root.tag != "shakemap_grid":
        raise InputError(
            "it is XML, but no ShakeMap grid, hazard curves or hazard map; export other results as CSV"
        )
    specification = root.child("grid_specification")
    west, south, east, north, columns, rows = map(
        specification.number, ("lon_min", "lat_min", "lon_max", "lat_max", "nlon", "nlat")
    )
    east += 360 * (east < west)
    if (
        min(rows, columns) < 2
        or rows % 1
        or columns % 1
        or not (-360 <= west < east <= 720 and -90 <= south < north <= 90)
    ):
        raise specification.error("it describes no grid of at least two rows and columns")
    shape, bounds = (int(rows), int(columns)), (west, south, east, north)
    limits.check_count(name, shape[0] * shape[1], limits.GRID_POINTS, "grid points")
    fields = sorted(root.all("grid_field"), key=lambda field: field.number("index"))
    names = [field.require("name").upper() for field in fields]
    if [field.number("index") for field in fields] != list(range(1, len(fields) + 1)) or len(
        set(names)
    ) < len(names):
        raise InputError("its grid_field elements must have different names, and be numbered from 1")
    limits.check_shape(name, shape[0] * shape[1], len(names))
    table = _read_rows(root.child("grid_data"), shape[0] * shape[1], len(names))
    values = {key: np.ascontiguousarray(table[:, index]).reshape(shape) for index, key in enumerate(names)}
    _check_nodes(values, bounds)
    medians, sigmas, used = {}, {}, {}
    for field, key in zip(fields, names, strict=True):
        if header := parse_measure_header(key):
            used[header.measure + "_sigma" * header.is_sigma] = key
            if header.is_sigma:  # In log units, whatever the unit inside the logarithm.
                sigmas[header.measure] = values[key]
            else:
                medians[header.measure] = _intensities(values[key], header.measure, field)
    seen = Detected(
        file=name,
        format="shakemap",
        encoding=encoding,
        count=len(table),
        headers=names,
        columns=used,
        first_rows=[[f"{value:.8g}" for value in row] for row in table[:5]],
    )
    return _Grid(root.get("event_id"), bounds, shape, medians, sigmas, seen, _epicentre(root))


def _epicentre(root: Element) -> tuple[float, float] | None:
    """Only a map shows it, so a missing or faulty one refuses nothing."""
    event = root.first("event")
    try:
        lon, lat = (event.number("lon"), event.number("lat")) if event else (np.nan, np.nan)
    except InputError:
        return None
    return (lon, lat) if abs(lon) <= 360 and abs(lat) <= 90 else None


def _read_rows(data: Element, count: int, width: int) -> FloatArray:
    if len(data.text) > 40 * count * width + 1000:
        raise data.error(f"the grid holds more than the {count:,} points that its header says")
    try:
        with python_warnings.catch_warnings(action="ignore"):
            table = np.loadtxt(
                io.BytesIO(data.text.replace("\xa0", " ").encode()), ndmin=2, max_rows=count + 1
            )
    except ValueError as error:
        raise data.error(
            f"below this line, the grid's data cannot be read: {quote(str(error).split(';')[0], 150)}"
        ) from None
    if table.shape != (count, width):
        found = "more" if len(table) > count else f"{len(table):,}"
        raise data.error(
            f"the header says {count:,} rows of {width} values, but there are "
            f"{found} rows of {table.shape[1]}"
        )
    if np.isinf(table).any():
        raise data.error("the grid holds an infinite value")
    return table


def _check_nodes(values: dict[str, FloatArray], bounds: tuple[float, float, float, float]) -> None:
    """Every row's own coordinates must be those of its place in the grid, within half a cell."""
    if "LON" not in values or "LAT" not in values:
        raise InputError("it has no LON or no LAT field")
    west, south, east, north = bounds
    rows, columns = values["LON"].shape
    across = (values["LON"] - np.linspace(west, east, columns) + 180) % 360 - 180
    down = values["LAT"] - np.linspace(north, south, rows)[:, None]
    placed = (np.abs(across) < (east - west) / (columns - 1) / 2) & (
        np.abs(down) < (north - south) / (rows - 1) / 2
    )
    if not placed.all():
        raise InputError(
            f"row {placed.argmin() + 1:,} of its data is not where the grid_specification puts it; "
            "rows must run from the north-west corner, eastwards first"
        )


def _intensities(values: FloatArray, measure: str, field: Element) -> FloatArray:
    unit = field.get("units") if measure == "MMI" else field.require("units")
    values = values * (unit_factor(measure, unit) if unit else 1.0)
    if implausible_intensities(values.ravel(), measure, share_above=0.01)[0].any():
        raise field.error(f"the values of {measure} are too large to be in {quote(unit)}, as it says")
    return values
