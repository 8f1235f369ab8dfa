"""Reading and writing users' files from a program. The options are those of the uploads."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from fragilis.cautions import carrying
from fragilis.errors import FragilisWarning, InputError
from fragilis.formats import (
    accelerograms,
    consequences,
    hazards,
    inventories,
    mappings,
    models,
    regions,
    surveys,
)
from fragilis.formats.data_frames import LAYOUT, frame_source, is_frame
from fragilis.formats.intake.reading import Loaded
from fragilis.formats.origins import FileRead, Reading, remember_reading
from fragilis.formats.source import Source, files_of
from fragilis.schema import parse

if TYPE_CHECKING:
    from fragilis.curves.vulnerability import Model
    from fragilis.exposure.inventory import Inventory
    from fragilis.exposure.mapping import LossRatioTable, ModelMapping
    from fragilis.exposure.regions import RegionSet
    from fragilis.hazard.kinds import Hazard
    from fragilis.motion.records import Record
    from fragilis.surveys.survey import Survey

T = TypeVar("T")
PathLike = str | Path
Table = Any
"""A path, or a data frame of polars or pandas, which is read as its CSV file would be."""


def read_records(*paths: PathLike, **options: Any) -> list[Record]:
    """Accelerograms from files, folders or zip archives."""
    return _read(accelerograms.read_records, accelerograms.RecordOptions, paths, options)


def read_models(*paths: PathLike, **options: Any) -> list[Model]:
    """Fragility and vulnerability models. Read the files of a class's several loss types together."""
    return _read(models.read_models, models.ModelOptions, paths, options)


def read_inventory(*paths: Table, regions: RegionSet | PathLike | None = None, **options: Any) -> Inventory:
    """`regions` places the rows that name a region and have no coordinates."""
    given = read_regions(regions) if isinstance(regions, str | Path) else regions
    reader = partial(inventories.read_inventory, regions=given)
    return _read(reader, inventories.InventoryOptions, paths, options, {"regions": given})


def read_hazard(*paths: PathLike, **options: Any) -> Hazard:
    """A ShakeMap, a raster, intensities by site, ground-motion fields, or hazard curves."""
    return _read(hazards.read_hazard, hazards.HazardOptions, paths, options)


def read_mapping(*paths: PathLike, **options: Any) -> ModelMapping:
    """Rules that give each building a model, such as OpenQuake's taxonomy mapping."""
    return _read(mappings.read_mapping, mappings.MappingOptions, paths, options)


def read_consequences(*paths: PathLike, **options: Any) -> dict[str, Any]:
    """The `loss_ratios` and `consequences` of a loss query, from consequence tables."""
    tables: dict[str, LossRatioTable] = _read(
        consequences.read_consequence_tables, consequences.ConsequenceOptions, paths, options
    )
    written = {kind: table.model_dump() for kind, table in tables.items()}
    fields = {"loss_ratios": written.pop("structural", None), "consequences": written}
    return {name: value for name, value in fields.items() if value}


def read_regions(*paths: PathLike, **options: Any) -> RegionSet:
    """Named polygons, from GeoJSON, a shapefile or a GeoPackage."""
    return _read(regions.read_regions, regions.RegionOptions, paths, options)


def read_survey(
    *paths: Table, hazard: Hazard | None = None, inventory: Inventory | None = None, **options: Any
) -> Survey:
    """`hazard` gives the shaking at each row's coordinates, and `inventory` what the rows lack."""
    named = {
        name: name for name, given in (("hazard", hazard), ("inventory", inventory)) if given is not None
    }
    return _read(
        lambda sources, parsed: surveys.read_survey(sources, parsed, hazard=hazard, inventory=inventory),
        surveys.SurveyOptions,
        paths,
        options | named,
        {"hazard": hazard, "inventory": inventory},
    )


def read_labelled_survey(path: Table, scales: Sequence[Sequence[str]]) -> Survey:
    """One whose labels may also be the states of any of `scales`."""
    return _read(partial(surveys.read_survey, own_scales=scales), surveys.SurveyOptions, [path], {})


def write_model(
    model: Model,
    path: PathLike,
    format: models.ExportFormat,
    loss_ratios: Mapping[str, float] | None = None,
) -> None:
    """`format` is `nrml`, `nrml-vulnerability`, `pelicun`, `incore`, `csv` or `json`."""
    exported = models.export_model(model, format, loss_ratios=loss_ratios)
    Path(path).write_bytes(exported.data)
    _warn(exported.warnings)


def write_record(record: Record, path: PathLike) -> None:
    """As a PEER AT2 file."""
    Path(path).write_bytes(accelerograms.write_at2(record))


def write_file(path: PathLike, data: bytes) -> None:
    try:
        Path(path).write_bytes(data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def sources_of(paths: Iterable[Table]) -> list[tuple[Source, Path | None]]:
    """Each file with its path. A data frame has none."""
    given = [frame_source(one) if is_frame(one) else one for one in paths]
    files = files_of(one for one in given if not isinstance(one, Source))
    frames = [(one, None) for one in given if isinstance(one, Source)]
    return [*((Source.from_path(file), file) for file in files), *frames]


def _read(
    reader: Callable[..., Loaded[T]],
    kind: Any,
    paths: Iterable[Table],
    options: dict[str, Any],
    objects: Mapping[str, object] | None = None,
) -> T:
    """`objects` are the other inputs that the reader was given."""
    found = sources_of(paths)
    if found and all(path is None for _, path in found) and LAYOUT.keys() <= kind.model_fields.keys():
        options = LAYOUT | options
    loaded = reader([source for source, _ in found], parse(kind, options, "the options"))
    _warn(loaded.warnings)
    value = carrying(loaded.value, loaded.warnings)
    files, count = [FileRead.of(*one) for one in found], len(value) if isinstance(value, list) else 1
    remember_reading(value, Reading(files, {**options, **(objects or {})}, count))
    return value


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, FragilisWarning, stacklevel=4)
