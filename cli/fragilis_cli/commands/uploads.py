"""Record sets, hazards, mappings and region sets."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fragilis.views.display import table_of
from fragilis_cli import terminal
from fragilis_cli.commands import options, resources
from fragilis_cli.commands.options import AsJson, Id, Url
from fragilis_cli.commands.resources import ask, show_item
from fragilis_cli.connection import connect
from fragilis_cli.routes import route_of

record_sets = resources.group("record-sets", "Accelerograms, uploaded or synthesised.")
hazards = resources.group(
    "hazards", "Scenarios, ShakeMaps, ground-motion fields, site intensities and hazard curves."
)
mappings = resources.group("mappings", "Rules that choose a model for each building.")
region_sets = resources.group("region-sets", "Named polygons to total by.")

resources.add_upload(
    record_sets, "record-sets", "Upload AT2, ESM, K-NET, CSMIP V2, columns (--set unit=g), or a zip."
)
resources.add_upload(
    hazards, "hazards", "Upload a hazard. Give a ShakeMap's uncertainty, or fields' sites, with it."
)
resources.add_upload(mappings, "mappings", "Import a table of rules, and any consequence table.", "import")
resources.add_upload(region_sets, "region-sets", "Upload named polygons, as GeoJSON.")


@record_sets.command()
def synthesise(
    soil: Annotated[str | None, typer.Option(help="rock, firm or soft.")] = None,
    count: Annotated[int | None, typer.Option(help="The number of motions.")] = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same motions.")] = None,
    settings: options.Settings = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Make and store the motions that a monte-carlo job would use."""
    request = options.fields(settings, soil=soil, count=count, seed=seed)
    show_item(ask(url, "POST", "/v1/record-sets/synthetic", json=request), as_json)


@record_sets.command()
def select(
    pool: Annotated[str, typer.Argument(help="A record set: a folder, a file or an id.")],
    request: Annotated[Path, typer.Argument(help="The target, band, count and limits, in TOML or JSON.")],
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the fit as a PNG image.")] = None,
    name: options.Name = None,
    settings: options.Settings = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Choose and scale records to match a target spectrum, and store them as a new set."""
    body = _written(request, settings, name=name)
    if plot:
        options.require_writable(plot)
    with connect(url) as client:
        body["records"] = resources.stored_id(client, "record-sets", pool)
        answer = client.request("POST", "/v1/record-sets/select", json=body).json()
        if plot:
            resources.download(client, "GET", route_of("record-sets", answer["id"], "plot"), plot)
    if not as_json:
        fit = answer.pop("selection")
        answer |= {key: fit[key] for key in ("mean_error", "log_std_error", "candidates")}
        for record, chosen in zip(answer["records"], fit["chosen"], strict=True):
            record["scale"] = chosen["scale"]
    show_item(answer, as_json)


@record_sets.command()
def opensees(
    records: Annotated[str, typer.Argument(help="A record set: a folder, a file or an id.")],
    request: Annotated[Path, typer.Argument(help="The building, record and scale, in TOML or JSON.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to save it.")] = Path("frame.py"),
    settings: options.Settings = None,
    url: Url = None,
) -> None:
    """Save an OpenSeesPy script that runs a frame under one of the records, to check our drifts."""
    body = _written(request, settings)
    options.require_writable(out)
    with connect(url) as client:
        body["records"] = resources.stored_id(client, "record-sets", records)
        resources.download(client, "POST", "/v1/buildings/opensees", out, json=body)


def _written(request: Path, settings: list[str] | None, **given: Any) -> dict[str, Any]:
    """A request's file, with what the options add."""
    from fragilis.formats.job_files import read_job_file
    from fragilis.formats.source import Source

    return options.merged(read_job_file(Source.from_path(request)), options.fields(settings, **given))


@record_sets.command("export")
def export_records(
    id: Id,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to save it.")] = Path("records.zip"),
    url: Url = None,
) -> None:
    """Save a zip archive of PEER AT2 files."""
    options.require_writable(out)
    with connect(url) as client:
        resources.download(client, "GET", route_of("record-sets", id, "export"), out)


@hazards.command()
def scenario(
    inventory: Annotated[str, typer.Argument(help="A file or an id.")],
    files: Annotated[
        list[Path] | None, typer.Argument(help="A rupture, stations, and site tables or rasters of Vs30.")
    ] = None,
    model: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[=WEIGHT]", help="A ground-motion model, such as boore-2014. Repeatable."),
    ] = None,
    vs30: Annotated[str | None, typer.Option(help="In m/s, or the inventory's column.")] = None,
    measure: Annotated[list[str] | None, typer.Option(help="Such as PGA or SA(1.0). Repeatable.")] = None,
    request: Annotated[
        Path | None, typer.Option(help="A request in TOML or JSON, which the options add to.")
    ] = None,
    name: options.Name = None,
    settings: options.Settings = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Store the shaking of a rupture at an inventory's buildings, conditioned on any stations.

    Example: fragilis hazards scenario buildings.csv rupture.json --model boore-2014 --vs30 400
    """
    from fragilis.formats.job_files import read_job_file
    from fragilis.formats.source import Source

    options.require_files(files or [])
    ground = vs30 and (options.value_of(vs30) if vs30[0].isdigit() else {"column": vs30})
    given = options.fields(
        settings, name=name, ground_motion_model=_weights(model), vs30=ground, measures=measure
    )
    written = read_job_file(Source.from_path(request)) if request else {}
    body = options.merged(
        {key: one for key, one in written.items() if not (model and key == "ground_motion_model")}, given
    )
    with connect(url) as client:
        body["inventory"] = resources.stored_id(client, "inventories", inventory)
        if files:
            answer = client.send_files("POST", "/v1/hazards/scenario/files", files, body)
        else:
            answer = client.request("POST", "/v1/hazards/scenario", json=body).json()
    if not as_json:
        answer["stations"] = [
            one
            | {
                "flagged": len(one["flagged"]),
                "outliers": ", ".join(each["station"] for each in one["outliers"]),
            }
            for one in answer.pop("scenario")["stations"]
        ]
    show_item(answer, as_json)


def _weights(models: list[str] | None) -> dict[str, Any]:
    """Models that are named without weights count equally."""
    if models and not any("=" in name for name in models):
        return dict.fromkeys(models, 1 / len(set(models)))
    return options.values("--model", models)


@mappings.command()
def create(
    file: Annotated[Path, typer.Argument(help="TOML or JSON, with the fields of `rules --json`.")],
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Store a mapping that is written out."""
    from fragilis.formats.job_files import read_job_file
    from fragilis.formats.source import Source

    show_item(ask(url, "POST", "/v1/mappings", json=read_job_file(Source.from_path(file))), as_json)


@mappings.command()
def rules(id: Id, url: Url = None, as_json: AsJson = False) -> None:
    """Print a mapping's rules."""
    mapping = ask(url, "GET", route_of("mappings", id, "rules"))
    if as_json:
        return terminal.print_json(mapping)
    filled = [
        {name: None if one in ([], {}) else one for name, one in rule.items()} for rule in mapping["rules"]
    ]
    terminal.show_table(table_of(mapping["name"], filled))


@region_sets.command("export")
def export_regions(id: Id, out: options.OutFile = None, url: Url = None) -> None:
    """Write the polygons as GeoJSON."""
    options.require_writable(out)
    with connect(url) as client:
        resources.download(client, "GET", route_of("region-sets", id, "export"), out)


resources.add_stored(record_sets, "record-sets", "count")
resources.add_stored(hazards, "hazards", "kind", "measures", "count")
resources.add_stored(mappings, "mappings", "count", "fallback")
resources.add_stored(region_sets, "region-sets", "count")
