"""The `loss` command: its options, as a loss query."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from fragilis_cli.commands import options
from fragilis_cli.commands.models import PICTURES
from fragilis_cli.commands.options import AsJson, Url, fields
from fragilis_cli.commands.run import PANEL

app = typer.Typer()
_MODELS, _TOTALS, _FILES = "Models", "Totals", "Files"
_COORDINATES = (b"lon", b"longitude", b"lng", b"long", b"x", b"geometry", b"wkt")


def _repeated(panel: str | None, metavar: str, purpose: str) -> Any:
    return typer.Option(metavar=metavar, help=f"{purpose} Repeatable.", rich_help_panel=panel)


def _once(panel: str | None, purpose: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=purpose, rich_help_panel=panel, **more)


@app.command(rich_help_panel=PANEL)
def loss(
    inventory: Annotated[str | None, typer.Argument(help="A file or an id.")] = None,
    hazard: Annotated[list[str] | None, typer.Argument(help="An id, or the files of one hazard.")] = None,
    shaking: Annotated[list[str] | None, _repeated(None, "MEASURE=LEVEL", "In place of a hazard.")] = None,
    shaking_uncertainty: Annotated[
        bool, _once(None, "Let the shaking scatter.", "--shaking-uncertainty")
    ] = False,
    component: Annotated[
        Literal["geometric-mean", "rotd50", "random", "larger"] | None,
        _once(None, "The horizontal component of the shaking, in place of the hazard's own."),
    ] = None,
    column: options.Columns = None,
    classes: options.Classes = None,
    query: Annotated[Path | None, _once(None, "A query in TOML or JSON, which the options add to.")] = None,
    settings: options.Settings = None,
    model: Annotated[
        list[str] | None,
        _repeated(
            _MODELS,
            "CLASS=MODEL",
            "A class's model: a file or an id. A FILE alone gives a model for each of its ids.",
        ),
    ] = None,
    vulnerability: Annotated[
        list[Path] | None,
        _repeated(
            _MODELS, "FILE", "Vulnerability functions, which apply to the cost of their own loss type."
        ),
    ] = None,
    mapping: Annotated[str | None, _once(_MODELS, "hazus, a file or an id, for the other classes.")] = None,
    loss_ratio: Annotated[
        list[str] | None, _repeated(_MODELS, "STATE=RATIO", "Repair cost over value.")
    ] = None,
    consequences: Annotated[
        list[Path] | None, _repeated(_MODELS, "FILE", "A table of losses or casualties by damage state.")
    ] = None,
    loss_type: Annotated[
        list[str] | None, _repeated(_MODELS, "TYPE", "Give only this, such as contents or deaths.")
    ] = None,
    time_of_day: Annotated[
        Literal["night", "day", "transit", "average"] | None, _once(_MODELS, "Whose occupants can be hurt.")
    ] = None,
    model_uncertainty: Annotated[
        bool, _once(_MODELS, "Average over the curves' draws.", "--model-uncertainty")
    ] = False,
    after: Annotated[list[str] | None, _repeated(_MODELS, "CLASS=MODEL", "Compare with this model.")] = None,
    after_mapping: Annotated[str | None, _once(_MODELS, "Compare with this mapping.")] = None,
    group_by: Annotated[list[str] | None, _repeated(_TOTALS, "COLUMN", "Total by this.")] = None,
    regions: Annotated[str | None, _once(_TOTALS, "Total by the regions of this file or id.")] = None,
    grid: Annotated[
        float | None, _once(_TOTALS, "Total by map cells of this side.", metavar="DEGREES")
    ] = None,
    map: Annotated[Path | None, _once(_FILES, "Save a map, as PNG, SVG or PDF.", metavar="FILE")] = None,
    export: Annotated[
        Path | None, _once(_FILES, "Save the losses, as .csv or .geojson.", metavar="FILE")
    ] = None,
    report: Annotated[Path | None, _once(_FILES, "Save a report, as .html.", metavar="FILE")] = None,
    by: Annotated[Literal["building", "group"], _once(_FILES, "What a row of the export is.")] = "building",
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Expected damage and loss of an inventory in one earthquake, with a map.

    With no model and no mapping, the built-in Hazus curves apply.

    Example: fragilis loss buildings.csv grid.xml --group-by class --map loss.png
    """
    options.require_writable(map, *PICTURES)
    options.require_writable(export, ".csv", ".geojson")
    options.require_writable(report, ".html")
    options.require_files([*(vulnerability or ()), *(consequences or ())])
    from fragilis.formats.source import asset_tables

    tables = asset_tables(Path(inventory or ""))
    assets = [path for path in hazard or () if Path(path).name.lower() in tables]
    hazard = [path for path in hazard or () if path not in assets]
    model_files = [text for text in model or () if Path(text).is_file()]
    given = fields(
        settings,
        inventory=located(inventory),
        hazard=located(hazard[0]) if hazard else None,
        shaking=options.values("--shaking", shaking),
        shaking_component=component,
        shaking_uncertainty=shaking_uncertainty or None,
        model_uncertainty=model_uncertainty or None,
        models=_models("--model", [text for text in model or () if text not in model_files]),
        mapping=located(mapping),
        loss_ratios=options.values("--loss-ratio", loss_ratio),
        loss_types=loss_type,
        time_of_day=time_of_day,
        after=fields(models=_models("--after", after), mapping=located(after_mapping)),
        filter=fields(classes=classes),
        group_by=group_by,
        regions=located(regions),
        grid=fields(degrees=grid),
    )
    from fragilis.jobs.job_file import JobFile
    from fragilis_cli.loss_query import add_consequences, answer_query

    file = JobFile.of(query or {})
    file.job = options.merged(file.job, given)
    if column:
        mapped = {str(file.job.get("inventory")): {"columns": options.pairs("--column", column)}}
        file.uploads = options.merged(file.uploads, mapped)
    if assets:
        together = {"files": [located(path) for path in (inventory, *assets)]}
        file.uploads = options.merged(file.uploads, {given["inventory"]: together})
    if hazard and len(hazard) > 1:
        file.uploads[given["hazard"]] = {"files": [located(path) for path in hazard]}
    if regions and names_only_regions(Path(inventory or "")):
        file.uploads = options.merged({given["inventory"]: {"regions": given["regions"]}}, file.uploads)
    if consequences:
        add_consequences(file, consequences)
    answer_query(
        file,
        url,
        as_json,
        map,
        export,
        by,
        [*model_files, *(str(path) for path in vulnerability or ())],
        report,
    )


def names_only_regions(path: Path) -> bool:
    """Whether this is a CSV file in GEM's layout with no coordinates, which `--regions` then places."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        words = set(re.split(rb"\W+", file.readline(10_000).lower()))
    return any(re.fullmatch(rb"(name|id)_\d", word) for word in words) and words.isdisjoint(_COORDINATES)


def located(reference: str | None) -> str | None:
    """A path starts at the working folder, although those of a query file start at its own."""
    is_path = reference and reference != "hazus" and Path(reference).exists()
    return str(Path(str(reference)).absolute()) if is_path else reference


def _models(option: str, texts: list[str] | None) -> dict[str, str | None]:
    return {name: located(model) for name, model in options.pairs(option, texts).items()}
